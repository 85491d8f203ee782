package flexemu_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/flexemu/internal/peertest"
	"github.com/shackkit/shack/internal/testenv"
)

var lan = flexemu.Config{LANKeying: true}

// keyed brings amp through the cycle to TRANSMITTING.
func keyed(t *testing.T, r *rig, amp *peertest.Peer) {
	t.Helper()
	r.key(true)
	require.Contains(t, brief(amp.Take()), "PTT_REQUESTED")
	amp.Ask("interlock ready 4")
	peertest.Pass(30 * time.Millisecond)
	require.Equal(t, []string{"TRANSMITTING"}, brief(amp.Take()))
	require.True(t, r.emu.State().Keyed)
}

func TestRecordedKeying(t *testing.T) {
	bubble(t, lan, func(t *testing.T, r *rig) {
		tgxl := peertest.Connect(t, r.open)
		tgxl.Register(t, "genius/tgxl-register.tsv")
		pgxl, listener := r.amplifier(t), peertest.Connect(t, r.open)
		r.Update(func(s *shack.RadioState) { s.Phase, s.Tuning = shack.Transmitting, true })
		peertest.Pass(17 * time.Millisecond)
		assert.Equal(t, "0|", tgxl.Ask("interlock ready 4"))
		assert.Equal(t, "0|", pgxl.Ask("interlock ready 5"))
		peertest.Pass(time.Second)
		r.key(false)
		peertest.Pass(time.Second)

		ours := strings.NewReplacer("0x096016A4", tgxl.Handle, "0x22E8213A", pgxl.Handle)
		var want []string
		for _, row := range peertest.Transcript(t, "genius/keying.tsv") {
			if strings.HasPrefix(row.Line, "S0|interlock") {
				want = append(want, ours.Replace(row.Line))
			}
		}
		got := listener.Take()
		require.Len(t, got, len(want)+1) // the excerpt lacks the last repeat of READY
		assert.Equal(t, want, got[:len(want)])
	})
}

func TestBandComesBeforeTheKey(t *testing.T) {
	bubble(t, lan, func(t *testing.T, r *rig) {
		amp := r.amplifier(t)
		r.Update(func(s *shack.RadioState) {
			s.Frequency, s.Band, s.Phase = 21_200_000, shack.Band15m, shack.Transmitting
		})
		assert.Equal(t, []string{"S0|slice 0 RF_frequency=21.200000", "S0|slice 0 tx=1", "PTT_REQUESTED"}, brief(amp.Take()))
	})
}

func TestNothingSwitchesUnderRF(t *testing.T) {
	bubble(t, lan, func(t *testing.T, r *rig) {
		amp := r.amplifier(t)
		keyed(t, r, amp)
		r.tune(14_300_000, shack.ModeUSB)
		peertest.Pass(time.Second)
		assert.Empty(t, amp.Take())
		r.tune(21_200_000, shack.ModeUSB)
		peertest.Pass(time.Second)
		assert.Equal(t, []string{"UNKEY_REQUESTED", "READY"}, brief(amp.Take()))
		r.tune(14_200_000, shack.ModeUSB)
		peertest.Pass(time.Second)
		assert.Empty(t, amp.Take(), "out of line for the rest of the transmission")
		r.key(false)
		assert.Equal(t, []string{"S0|slice 0 RF_frequency=14.200000"}, brief(amp.Take()))
		keyed(t, r, amp)
	})
}

func TestReleaseComesBeforeGoingAway(t *testing.T) {
	for name, lose := range map[string]func(*rig){
		"source lost":   func(r *rig) { r.connect(false) },
		"source closed": func(r *rig) { r.Close() },
		"stopped":       func(r *rig) { r.stop() },
	} {
		t.Run(name, func(t *testing.T) {
			bubble(t, lan, func(t *testing.T, r *rig) {
				amp := r.amplifier(t)
				keyed(t, r, amp)
				lose(r)
				assert.Equal(t, []string{"UNKEY_REQUESTED", "READY"}, brief(amp.Take()))
				assert.True(t, amp.Closed())
				assert.False(t, r.emu.State().Online)
			})
		})
	}
}

func TestNothingKeysInMidTransmission(t *testing.T) {
	for name, before := range map[string]func(*rig){
		"the amplifier returns": func(*rig) {},
		"the source returns":    func(r *rig) { r.connect(false); r.connect(true) },
	} {
		t.Run(name, func(t *testing.T) {
			bubble(t, lan, func(t *testing.T, r *rig) {
				r.key(true)
				before(r)
				amp := peertest.Connect(t, r.open)
				lines := amp.Say("C1|sub slice all", "C2|interlock create type=AMP name=PG-XL", "C3|interlock ready 4")
				peertest.Pass(time.Second)
				assert.Equal(t, []string{"READY", "R1|0|", "R2|0|4", "R3|0|"}, brief(append(lines, amp.Take()...))[1:])
				r.key(false)
				r.key(true)
				assert.Contains(t, brief(amp.Take()), "PTT_REQUESTED")
			})
		})
	}
}

func TestNoKeyWithoutReadyOrOffTheBands(t *testing.T) {
	bubble(t, lan, func(t *testing.T, r *rig) {
		amp := r.amplifier(t)
		r.key(true)
		peertest.Pass(time.Second)
		assert.Equal(t, []string{
			"S0|slice 0 tx=1", "PTT_REQUESTED", "M31000003|Interlock is preventing transmission", "UNKEY_REQUESTED", "READY",
		}, brief(amp.Take()))
		for _, f := range []shack.Frequency{144_300_000, 27_000_000} {
			r.key(false)
			r.tune(f, shack.ModeUSB)
			amp.Take()
			r.key(true)
			assert.Equal(t, []string{"S0|slice 0 tx=1"}, brief(amp.Take()), f)
		}
	})
}

func TestTXLimit(t *testing.T) {
	bubble(t, flexemu.Config{LANKeying: true, TXLimit: time.Minute, TXBlock: 10 * time.Second}, func(t *testing.T, r *rig) {
		amp := r.amplifier(t)
		keyed(t, r, amp)
		peertest.Pass(59 * time.Second)
		assert.Empty(t, amp.Take())
		peertest.Pass(2 * time.Second)
		assert.Equal(t, []string{"UNKEY_REQUESTED", "READY"}, brief(amp.Take()))
		r.key(false)
		r.key(true)
		peertest.Pass(time.Minute)
		assert.Equal(t, []string{"S0|slice 0 tx=1"}, brief(amp.Take()), "blocked, and then it needs a new key-down")
		r.key(false)
		keyed(t, r, amp)
	})
}

// overtaken is a radio whose watch lags behind an unkey.
type overtaken struct{ source }

func (o overtaken) RadioState() shack.RadioState {
	s := o.Get()
	s.Phase = shack.Receiving
	return s
}

func TestAKeyDownThatIsOverKeysNothing(t *testing.T) {
	bubble(t, lan, func(t *testing.T, r *rig) {
		r.stop()
		cfg := lan
		cfg.Listen, cfg.Dial, cfg.AnnounceTo = r.listen, r.devices.Dial, r.announceTo
		testenv.Go(t, flexemu.New(overtaken{r.source}, cfg).Run)
		amp := r.amplifier(t)
		r.key(true)
		assert.Equal(t, []string{"S0|slice 0 tx=1"}, brief(amp.Take()))
	})
}
