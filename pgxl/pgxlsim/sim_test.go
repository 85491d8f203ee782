package pgxlsim_test

import (
	"context"
	"fmt"
	"io"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/pgxlsim"
	"github.com/shackkit/shack/vita49"
)

var (
	beacon = vita49.Announcement{Serial: "1234-5678-9012-3456", IP: netip.MustParseAddr("127.0.0.1"), Port: 1}
	paired = []pgxl.Pairing{{Input: pgxl.InputA, Serial: beacon.Serial}}
)

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// join runs a simulator that has just heard of the radio behind cable.
func join(t *testing.T, newSim func(pgxlsim.Config) *pgxlsim.Sim, cable *testenv.Cable, pairings []pgxl.Pairing) *pgxlsim.Sim {
	t.Helper()
	sim := newSim(pgxlsim.Config{Dial: cable.Open, Pairings: pairings})
	testenv.Go(t, sim.Run)
	sim.Hear(beacon)
	pass(500 * time.Millisecond)
	return sim
}

func TestRegistrationIsAsRecorded(t *testing.T) {
	for name, newSim := range map[string]func(pgxlsim.Config) *pgxlsim.Sim{"pgxl": pgxlsim.NewAmplifier, "tgxl": pgxlsim.NewTuner} {
		var want []string
		for _, match := range regexp.MustCompile(`\t`+name+`\t(.*)`).FindAllSubmatch(testenv.Wire(t, "genius/"+name+"-register.tsv"), -1) {
			want = append(want, regexp.MustCompile(`ip=\S+`).ReplaceAllString(string(match[1]), "ip=127.0.0.1"))
		}
		want = slices.Compact(want)
		require.Greater(t, len(want), 6)
		synctest.Test(t, func(t *testing.T) {
			cable := testenv.NewCable(flexsim.New(flexsim.Config{Dial: unplugged().Open}).Open)
			sim := join(t, newSim, cable, paired)
			pass(time.Second)
			assert.Equal(t, want, strings.Split(cable.Sent(), "\n")[:len(want)])
			assert.True(t, sim.State().A.Registered)
		})
	}
}

func unplugged() *testenv.Cable {
	cable := testenv.NewCable(nil)
	cable.Unplug(true)
	return cable
}

func TestTheRecordedKeyingCycle(t *testing.T) {
	var lines []string
	for _, match := range regexp.MustCompile(`\tradio\t(.*)`).FindAllSubmatch(testenv.Wire(t, "genius/keying.tsv"), -1) {
		lines = append(lines, string(match[1]))
	}
	synctest.Test(t, func(t *testing.T) {
		cable := testenv.NewCable(flexsim.New(flexsim.Config{Dial: unplugged().Open}).Open)
		amp := join(t, pgxlsim.NewAmplifier, cable, paired)
		cable.Inject("S0|slice 0 client_handle=0x1\n" + lines[0] + "\n")
		synctest.Wait()
		assert.False(t, amp.State().Keyed, "the slice is another station's")
		cable.Inject("S0|slice 0 client_handle=0x66B137B7\n")
		var keyed []bool
		for _, line := range lines {
			cable.Inject(line + "\n")
			synctest.Wait()
			keyed = append(keyed, amp.State().Keyed)
		}
		assert.Equal(t, []bool{true, true, true, false, false, false, false, false}, keyed)
		assert.Equal(t, 1, strings.Count(cable.Sent(), "|interlock ready 4\n"))
	})
}

func TestAnAmplifierFollowsOnlyItsPairedRadio(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		radio := flexsim.New(flexsim.Config{Dial: unplugged().Open})
		cable := testenv.NewCable(radio.Open)
		join(t, pgxlsim.NewAmplifier, cable, []pgxl.Pairing{{Input: pgxl.InputA, Serial: "another"}})
		assert.Empty(t, cable.Sent())

		amp := join(t, pgxlsim.NewAmplifier, cable, append(slices.Clone(paired), pgxl.Pairing{Input: pgxl.InputB, Serial: beacon.Serial, Antenna: "ANT2"}))
		radio.SetSplit(7100 * shack.KHz)
		radio.SetAntenna("ANT2")
		radio.SetPTT(true)
		amp.SetDrive(pgxl.InputB, 40)
		pass(100 * time.Millisecond)
		s := amp.State()
		assert.Equal(t, []any{true, shack.NoBand, shack.Band40m, 1200.0}, []any{radio.State().RF, s.A.Band, s.B.Band, s.ForwardWatts})

		cable.Cut()
		pass(time.Second)
		assert.False(t, amp.State().Keyed || amp.State().B.Registered)
		radio.SetPTT(false)
		amp.Hear(beacon)
		amp.SetOperate(false)
		pass(time.Second)
		assert.False(t, radio.State().Holds[0].Enabled, "the radio does not wait for an amplifier in standby")
	})
}

func TestATunerTakesTheAmplifierOutAndKeysTheRadio(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var amp, tuner *pgxlsim.Sim
		radio := flexsim.New(flexsim.Config{Dial: func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
			if strings.HasSuffix(addr, ":9008") {
				return amp.Open(ctx, addr)
			}
			return tuner.Open(ctx, addr)
		}})
		cfg := pgxlsim.Config{Dial: radio.Open, Pairings: paired}
		amp, tuner = pgxlsim.NewAmplifier(cfg), pgxlsim.NewTuner(cfg)
		radio.OnRF(func(s flexsim.State) { tuner.SetDrive(pgxl.InputA, s.Watts) })
		for _, sim := range []*pgxlsim.Sim{amp, tuner} {
			testenv.Go(t, sim.Run)
			sim.Hear(beacon)
		}
		pass(time.Second)
		require.NoError(t, radio.Autotune())
		pass(time.Second)
		assert.True(t, radio.State().RF && !amp.State().Operate)
		pass(2 * time.Second)
		assert.True(t, !radio.State().RF && amp.State().Operate && tuner.State().Matched)
	})
}

func Example() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	var amp *pgxlsim.Sim
	radio := flexsim.New(flexsim.Config{Dial: func(ctx context.Context, addr string) (io.ReadWriteCloser, error) { return amp.Open(ctx, addr) }})
	amp = pgxlsim.NewAmplifier(pgxlsim.Config{Dial: radio.Open, Pairings: []pgxl.Pairing{{Input: pgxl.InputA, Serial: "1234"}}})
	go func() { _ = amp.Run(ctx) }()
	amp.Hear(vita49.Announcement{Serial: "1234"})
	for state, err := range amp.Watch(ctx) {
		if err != nil || state.A.Registered {
			fmt.Println(state.A.Band)
			break
		}
	}
	// Output: 20m
}
