package flexemu_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/flexemu/internal/peertest"
)

func TestRecordedRegistrations(t *testing.T) {
	for _, name := range []string{"flex/pgxl-connect.tsv", "genius/pgxl-register.tsv"} {
		bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
			replies := peertest.Connect(t, r.open).Register(t, name)
			assert.Contains(t, replies[6], `model="FLEX-6600",chassis_serial="LOG4-YM00-0000-0001"`)
			require.Len(t, r.emu.State().Devices, 1)
			assert.Equal(t, "PowerGeniusXL", r.emu.State().Devices[0].Model)
		})
	}
	bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
		assert.Equal(t, []string{"R16|0|", "R1|0|", "R9|0|", "R4|0|4", "R13|0|98", "R13|0|98", "R14|0|99", "R3|0|"},
			peertest.Connect(t, r.open).Register(t, "genius/tgxl-register.tsv"))
	})
}

func TestNewDeviceGetsThePresentState(t *testing.T) {
	bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
		r.tune(7_150_000, shack.ModeLSB)
		lines := peertest.Connect(t, r.open).Say("C7|sub slice all")
		require.Len(t, lines, 4)
		assert.Subset(t, strings.Fields(lines[0]), strings.Fields("S0|slice 0 in_use=1 RF_frequency=7.150000 mode=LSB "+
			"client_handle=0x66B137B7 index_letter=A txant=ANT1 tx=1 active=1 filter_lo=-2900 filter_hi=-100"))
		assert.Subset(t, strings.Fields(lines[1]), strings.Fields("S0|transmit freq=7.150000 tx_antenna=ANT1"))
		assert.Equal(t, []string{"READY", "R7|0|"}, brief(lines[2:]))
	})
}

func TestSliceFlagStaysAndNothingKeys(t *testing.T) {
	bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
		amp := r.amplifier(t)
		r.key(true)
		peertest.Pass(time.Second)
		assert.Equal(t, []string{"S0|slice 0 tx=1"}, amp.Take())
		assert.True(t, r.emu.State().Transmitting)
		assert.False(t, r.emu.State().Keyed)
		r.key(false)
		assert.Empty(t, amp.Take())
		r.tune(7_150_000, shack.ModeLSB)
		assert.Equal(t, []string{
			"S0|slice 0 RF_frequency=7.150000 mode=LSB filter_lo=-2900 filter_hi=-100", "S0|transmit freq=7.150000 tx_slice_mode=LSB",
		}, amp.Take())
	})
}

func TestPTTFlagSendsTheSpecifiedLines(t *testing.T) {
	bubble(t, flexemu.Config{TXFlag: flexemu.TXFlagPTT}, func(t *testing.T, r *rig) {
		amp := peertest.Connect(t, r.open)
		assert.Contains(t, amp.Say("C1|sub slice all"), "S0|slice 0 RF_frequency=14.250000 mode=USB tx=0 active=1")
		r.key(true)
		r.key(false)
		r.tune(7_150_000, shack.ModeLSB)
		r.key(true)
		r.connect(false)
		assert.Equal(t, []string{
			"S0|slice 0 tx=1", "S0|slice 0 tx=0", "S0|slice 0 RF_frequency=7.150000 mode=LSB tx=0", "S0|slice 0 tx=1", "S0|slice 0 tx=0",
		}, brief(amp.Take()))
	})
}

func TestTuningIsPacedButBandAndKeyAreNot(t *testing.T) {
	bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
		amp := r.amplifier(t)
		for i := range shack.Frequency(10) {
			r.tune(14_200_000+i, shack.ModeUSB)
			peertest.Pass(4 * time.Millisecond)
		}
		assert.Equal(t, []string{"S0|slice 0 RF_frequency=14.200000"}, brief(amp.Take()))
		peertest.Pass(10 * time.Millisecond)
		assert.Equal(t, []string{"S0|slice 0 RF_frequency=14.200009"}, brief(amp.Take()))
		r.tune(21_200_000, shack.ModeUSB)
		assert.Equal(t, []string{"S0|slice 0 RF_frequency=21.200000"}, brief(amp.Take()))
		r.tune(21_201_000, shack.ModeUSB)
		r.key(true)
		assert.Equal(t, []string{"S0|slice 0 RF_frequency=21.201000", "S0|slice 0 tx=1"}, brief(amp.Take()))
	})
}

func TestSourcesThatKnowLess(t *testing.T) {
	bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
		amp := r.amplifier(t)
		r.Update(func(s *shack.RadioState) {
			s.Frequency, s.Band, s.Mode, s.Antenna = 0, shack.Band40m, "X tx=0\nS0|", "A txant=B"
		})
		assert.Equal(t, []string{"S0|slice 0 RF_frequency=7.150000"}, brief(amp.Take()))
		r.tune(0, "")
		assert.Equal(t, []string{"S0|slice 0 in_use=0", "RECEIVE"}, brief(amp.Take()))
		r.tune(3_600_000, shack.ModeCW)
		lines := brief(amp.Take())
		require.Len(t, lines, 2)
		assert.Contains(t, lines[0], "in_use=1 RF_frequency=3.600000")
		assert.Equal(t, "READY", lines[1])
	})
}

func TestGoesAndReturnsWithTheSource(t *testing.T) {
	bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
		amp := r.amplifier(t)
		r.connect(false)
		assert.True(t, amp.Closed())
		assert.Equal(t, flexemu.State{}, r.emu.State())
		_, err := r.open(t.Context(), "")
		require.Error(t, err)

		busy := errors.New("address in use")
		r.failListen(busy)
		r.connect(true)
		peertest.Pass(time.Second)
		require.ErrorIs(t, r.emu.State().Err, busy)
		assert.ErrorContains(t, r.emu.State().Err, ":4992")
		r.failListen(nil)
		r.tune(28_400_000, shack.ModeUSB)
		peertest.Pass(time.Second)
		assert.Contains(t, peertest.Connect(t, r.open).Say("C1|sub slice all")[0], "RF_frequency=28.400000")
		assert.NoError(t, r.emu.State().Err)
		assert.ErrorContains(t, r.emu.Run(t.Context()), "already running")
	})
}
