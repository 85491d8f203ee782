package tci_test

import (
	"context"
	"io"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/tci"
	"github.com/shackkit/shack/tci/tcisim"
)

// patience is the deadline of the calls that meet a stalled link.
const patience = 200 * time.Millisecond

// stall is a client whose radio can stop reading while the socket stays open.
type stall struct {
	bench
	until   atomic.Pointer[time.Time]
	keyings atomic.Int32
}

type stalledConn struct {
	io.ReadWriteCloser
	stall  *stall
	closed chan struct{}
	close  func()
}

func (c stalledConn) Write(p []byte) (int, error) {
	select {
	case <-time.After(time.Until(*c.stall.until.Load())):
	case <-c.closed:
	}
	return c.ReadWriteCloser.Write(p)
}

func (c stalledConn) Close() error {
	defer c.close()
	return c.ReadWriteCloser.Close()
}

func (s *stall) lasts(d time.Duration) { s.until.Store(new(time.Now().Add(d))) }

func withStall(t *testing.T, name string, test func(*testing.T, *stall)) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			s := &stall{bench: bench{sim: tcisim.New(tcisim.Config{})}}
			s.lasts(0)
			s.sim.OnRF(func(state tcisim.State) {
				if state.RF {
					s.keyings.Add(1)
				}
			})
			s.cable = testenv.NewCable(s.sim.Open)
			s.client = tci.New("radio", tci.Config{Open: func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
				conn, err := s.cable.Open(ctx, addr)
				closed := make(chan struct{})
				return stalledConn{conn, s, closed, sync.OnceFunc(func() { close(closed) })}, err
			}})
			t.Cleanup(func() { pass(2 * time.Second) }) // for the simulator's timers
			s.stop = testenv.Go(t, s.client.Run)
			awaitUp(t, s.client)
			test(t, s)
		})
	})
}

// givesUp requires a call to return soon after its deadline.
func (s *stall) givesUp(t *testing.T, call func(context.Context, *tci.Client) error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	start := time.Now()
	err := call(ctx, s.client)
	require.LessOrEqual(t, time.Since(start), patience+link.Grace)
	require.ErrorIs(t, err, context.DeadlineExceeded)
}

func unkey(ctx context.Context, c *tci.Client) error { return c.SetPTT(ctx, false) }

func tune(ctx context.Context, c *tci.Client) error {
	return c.SetFrequency(ctx, 0, tci.VFOA, 14200*shack.KHz)
}

func TestAStalledLinkHoldsNoCallerPastItsContext(t *testing.T) {
	for name, call := range map[string]func(context.Context, *tci.Client) error{
		"key": keys["PTT"], "carrier": keys["carrier"], "unkey": unkey, "setting": tune,
		"carrier off": func(ctx context.Context, c *tci.Client) error { return c.SetCarrier(ctx, false) },
		"StopCW":      func(ctx context.Context, c *tci.Client) error { return c.StopCW(ctx) },
		"Query": func(ctx context.Context, c *tci.Client) error {
			_, err := c.Query(ctx, tci.Message{Command: tci.CmdVFO})
			return err
		},
		"IQ": func(ctx context.Context, c *tci.Client) (err error) {
			for _, err = range c.IQ(ctx, 0) { //nolint:revive // only the end counts
			}
			return err
		},
	} {
		withStall(t, name+" is not read", func(t *testing.T, s *stall) {
			s.lasts(time.Hour)
			s.givesUp(t, call)
			s.givesUp(t, call) // behind the first
		})
		withStall(t, name+" is not answered", func(t *testing.T, s *stall) {
			s.cable.Silence(true)
			s.givesUp(t, call)
		})
	}
}

func TestP2AKeyThatLeavesLateIsFollowedByItsUnkey(t *testing.T) {
	for name, key := range keys {
		withStall(t, name, func(t *testing.T, s *stall) {
			s.lasts(900 * time.Millisecond)
			s.givesUp(t, key)
			pass(time.Second)
			assert.EqualValues(t, 1, s.keyings.Load())
			assert.False(t, s.sim.State().RF)

			s.sim.SetPTT(true)
			s.stop()
			assert.True(t, s.sim.State().RF, "the late confirmation has cleared the debt")
		})
	}
	withStall(t, "Morse", func(t *testing.T, s *stall) {
		s.lasts(900 * time.Millisecond)
		s.givesUp(t, func(ctx context.Context, c *tci.Client) error { return c.SendCW(ctx, 0, "CQ") })
		pass(time.Second)
		assert.Empty(t, s.sim.State().Morse)
	})
}

func TestAKeyThatIsGivenUpBeforeItsTurnNeverLeaves(t *testing.T) {
	for name, key := range keys {
		withStall(t, name, func(t *testing.T, s *stall) {
			s.lasts(900 * time.Millisecond)
			s.givesUp(t, tune)
			s.givesUp(t, key)
			pass(time.Second)
			assert.Zero(t, s.keyings.Load())
		})
	}
}

func TestP2AnUnkeyThatIsGivenUpKeepsItsPlace(t *testing.T) {
	withStall(t, "before Close", func(t *testing.T, s *stall) {
		s.sim.SetPTT(true)
		s.lasts(900 * time.Millisecond)
		s.givesUp(t, tune)
		s.givesUp(t, unkey)
		s.stop()
		assert.False(t, s.sim.State().RF)
	})
	withStall(t, "before the next key", func(t *testing.T, s *stall) {
		s.lasts(900 * time.Millisecond)
		s.givesUp(t, tune)
		s.givesUp(t, unkey)
		require.NoError(t, s.client.SetPTT(t.Context(), true))
		pass(time.Second)
		assert.True(t, s.sim.State().RF)
	})
	withStall(t, "on the next link", func(t *testing.T, s *stall) {
		require.NoError(t, s.client.SetPTT(t.Context(), true))
		s.lasts(1500 * time.Millisecond)
		s.givesUp(t, unkey)
		pass(time.Second)
		require.True(t, s.sim.State().RF)
		awaitUp(t, s.client)
		assert.False(t, s.sim.State().RF)
	})
}

func TestAStallInTransmitAudioEndsWithItsContext(t *testing.T) {
	withStall(t, "audio", func(t *testing.T, s *stall) {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		start := time.Now()
		err := s.client.TransmitAudio(ctx, 0, func(tci.Block) error {
			s.lasts(900 * time.Millisecond)
			return nil
		})
		require.ErrorIs(t, err, context.DeadlineExceeded)
		assert.LessOrEqual(t, time.Since(start), patience+link.Grace)
		pass(time.Second)
		assert.False(t, s.sim.State().RF)
	})
}
