package dmr003_test

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/dmr003"
	"github.com/shackkit/shack/iwi/dmr003/dmr003sim"
)

var _ interface {
	iwi.AudioRadio
	iwi.FrequencyControl
	iwi.SquelchControl
	iwi.VolumeControl
	Firmware() string
	ModuleStatus() int
	shack.PowerControl
} = (*dmr003.Client)(nil)

var errBroken = errors.New("the line is broken")

// faulty is a line that can fail, or say that it works and do nothing.
type faulty struct {
	shack.Switch
	broken, stuck atomic.Bool
}

func (f *faulty) Set(ctx context.Context, on bool) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case f.broken.Load():
		return errBroken
	case f.stuck.Load():
		return nil
	}
	return f.Switch.Set(ctx, on)
}

// rig is a running client and its module, on a fake clock.
type rig struct {
	*dmr003.Client
	sim            *dmr003sim.Sim
	control, audio *testenv.Cable
	key, power     *faulty
	stop           func()
}

func newRig(t *testing.T, cfg dmr003.Config, module dmr003sim.Config) *rig {
	sim := dmr003sim.New(module)
	r := &rig{sim: sim, control: testenv.NewCable(sim.Open), audio: testenv.NewCable(sim.Open), key: &faulty{Switch: sim.Key()}, power: &faulty{Switch: sim.Power()}}
	cfg.Key, cfg.Power = r.key, r.power
	cfg.Open = func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
		if addr == dmr003sim.Audio {
			return r.audio.Open(ctx, addr)
		}
		return r.control.Open(ctx, addr)
	}
	r.Client = dmr003.New(dmr003sim.Control, dmr003sim.Audio, cfg)
	r.stop = testenv.Go(t, r.Run)
	synctest.Wait()
	return r
}

// powered runs test with a module that is on.
func powered(t *testing.T, cfg dmr003.Config, test func(t *testing.T, r *rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, cfg, dmr003sim.Config{})
		require.NoError(t, r.SetPower(t.Context(), true))
		test(t, r)
	})
}

// ramp returns samples that are all different and none 0.
func ramp(n int) []int16 {
	samples := make([]int16, n)
	for i := range samples {
		samples[i] = int16(i + 1)
	}
	return samples
}

// begin starts f, and returns where its result will be.
func begin(f func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- f() }()
	return result
}
