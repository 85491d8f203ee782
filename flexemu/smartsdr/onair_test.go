package smartsdr

import (
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

const (
	splitSlice   = "SA|slice 1 in_use=1 RF_frequency=7.074000 client_handle=0x0000000A mode=CW txant=ANT2 tx=0 active=1"
	otherStation = "SB|slice 1 in_use=1 RF_frequency=7.074000 client_handle=0x0000000B mode=CW txant=ANT2 tx=1"
)

// step is a line from the radio, and the transmit frequency after it.
type step struct {
	line string
	want shack.Frequency
}

func follow(t *testing.T, steps ...step) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		for i, step := range steps {
			p.say(step.line)
			require.Equal(t, step.want, c.State().Frequency, "step %d: %s", i, step.line)
			require.Equal(t, step.want.Band(), c.State().Band)
		}
	})
}

func TestP6SplitFollowsTheTransmitSlice(t *testing.T) {
	follow(t,
		step{splitSlice, 14_074_000},
		step{"SA|slice 1 tx=1", 7_074_000}, // both have the mark for a moment
		step{"SA|slice 0 tx=0", 7_074_000},
		step{"SA|slice 0 RF_frequency=21.000000 active=1", 7_074_000},
		step{"SA|slice 1 tx=0", 0},
		step{"SA|slice 0 tx=1", 21_000_000},
		step{"SA|slice 0 in_use=0", 0},
		step{"SA|slice 0 in_use=1 RF_frequency=3.500000", 0}, // a reused index starts afresh
	)
}

func TestP6TransmitLineAheadOfTheSliceLines(t *testing.T) {
	follow(t,
		step{splitSlice, 14_074_000},
		step{"SA|transmit freq=7.074000", 7_074_000},
		step{"SA|slice 1 tx=1", 7_074_000},
		step{"SA|slice 0 tx=0", 7_074_000},
		step{"SA|slice 0 tx=1", 14_074_000},
	)
}

func TestP6XITCountsOnceAndRITNever(t *testing.T) {
	follow(t,
		step{"SA|slice 0 rit_on=1 rit_freq=500 xit_freq=-1200", 14_074_000},
		step{"SA|slice 0 xit_on=1", 14_072_800},
		step{"SA|transmit freq=14.072800", 14_072_800},
		step{"SA|transmit freq=14.074000", 14_072_800},
		step{"SA|slice 0 RF_frequency=14.001000", 13_999_800}, // out of the band
		step{"SA|slice 0 xit_on=0", 14_001_000},
	)
}

func TestP6ARepeaterOffsetCountsOnce(t *testing.T) {
	follow(t,
		step{"SA|slice 0 RF_frequency=29.680000 mode=FM fm_repeater_offset_freq=0.100000 repeater_offset_dir=DOWN", 29_680_000},
		step{"SA|slice 0 tx_offset_freq=-0.100000", 29_580_000},
		step{"SA|transmit freq=29.580000", 29_580_000},
		step{"SA|transmit freq=29.680000", 29_580_000},
		step{"SA|slice 0 tx_offset_freq=--1", 29_580_000},
		step{"SA|transmit freq=29.780000", 29_680_000},         // ahead of the slice's line
		step{"SA|slice 0 tx_offset_freq=0.100000", 29_780_000}, // out of the band
		step{"SA|slice 0 xit_on=1 xit_freq=500", 29_780_500},
		step{"SA|transmit freq=29.780000", 29_780_500},
		step{"SA|slice 0 tx_offset_freq=-30.000000", 0},
		step{"SA|slice 0 xit_on=0 tx_offset_freq=0.000000", 29_680_000},
	)
}

func TestP7TwoStations(t *testing.T) {
	follow(t,
		step{otherStation, 14_074_000},
		step{interlockLine(0xB, InterlockPTTRequested), 7_074_000},
		step{"SA|transmit freq=21.074000", 7_074_000},
		step{"S0|transmit freq=28.074000", 7_074_000}, // whose it is cannot be told
		step{idle, 7_074_000},
		step{interlockLine(0xA, InterlockPTTRequested), 21_074_000},
		step{idle, 21_074_000},
		step{interlockLine(0xC, InterlockPTTRequested), 0}, // no guess between two stations
		step{interlockLine(0, InterlockPTTRequested), 0},
		step{"SA|slice 0 in_use=0", 7_074_000},
	)
}

func TestP7RequestComesWithItsStationsBand(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		p.say(otherStation)
		states := record(t, c)
		p.say(interlockLine(0xB, InterlockPTTRequested))
		got := states()
		require.Len(t, got, 2)
		assert.Equal(t, shack.Receiving, got[0].Phase, "tx=1 is not PTT")
		s := got[1]
		assert.Equal(t, []any{shack.Requesting, shack.Band40m, shack.ModeCW, "ANT2"}, []any{s.Phase, s.Band, s.Mode, s.Antenna})
	})
}

func TestOwnSliceChangesAreReadBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		p.script("sub slice all", strings.Replace(slice20m, "ANT1", "XVTA", 1), "0|")
		_, err := c.Command(t.Context(), "slice set 0 txant=XVTA")
		require.NoError(t, err)
		sleep(5 * time.Second)
		assert.Equal(t, "XVTA", c.State().Antenna)
		assert.Equal(t, []string{"slice set 0 txant=XVTA", "sub slice all"}, p.take())
	})
}

func TestRemovedSliceStaysRemovedAndOldStatesStayWhole(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		kept := c.State()
		p.say("SA|slice 0 mode=CW", "SA|slice 0 in_use=0", "SA|slice 0 tx=0 active=0 mode=AM")
		assert.Empty(t, c.State().Slices)
		assert.Equal(t, []Slice{{
			Letter: "A", Owner: 0xA, Frequency: 14_074_000, Mode: shack.ModeUSB, TXAntenna: "ANT1", TX: true, Active: true,
		}}, kept.Slices)
	})
}

func TestDriveIsTheTunePowerWhileTuning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		for _, step := range []struct {
			line   string
			tuning bool
			watts  float64
		}{
			{"S0|transmit tune=1", true, 10},
			{"S0|transmit tune=0", false, 35},
			{"S0|interlock state=PTT_REQUESTED source=TUNE", true, 10},
			{"S0|interlock state=READY", false, 35},
		} {
			p.say(step.line)
			assert.Equal(t, step.tuning, c.State().Tuning, step.line)
			assert.Equal(t, step.watts, c.State().DriveWatts, step.line)
		}
	})
}

func TestAmplifiersAndMessages(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		p.say("S0|amplifier 0x00000001 ip=192.0.2.1 port=9008 model=PowerGeniusXL serial_num=7 ant=ANT1:PORTA state=IDLE",
			"S0|amplifier 0x2 model=TunerGeniusXL operate=1 bypass=1 tuning=1", "S0|amplifier 0x1 state=STANDBY",
			"M31000003|Interlock is preventing transmission")
		want := []Amplifier{
			{Handle: 1, IP: netip.MustParseAddr("192.0.2.1"), Port: 9008, Model: "PowerGeniusXL", Serial: "7", Antennas: "ANT1:PORTA", State: "STANDBY"},
			{Handle: 2, Model: "TunerGeniusXL", Operate: true, Bypass: true, Tuning: true},
		}
		assert.Equal(t, want, c.State().Amplifiers)
		assert.Equal(t, Message{CodeInterlockBlocks, "Interlock is preventing transmission"}, c.State().Message)
		p.say("S0|amplifier 0x00000001 removed")
		assert.Equal(t, want[1:], c.State().Amplifiers)
	})
}
