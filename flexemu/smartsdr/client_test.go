package smartsdr

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
)

func sleep(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func TestDialFillsTheStateAndTakesNoSeat(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPeer()
		p.script("sub amplifier", "500000A3|") // an emulator may know only slices
		c, err := Dial(t.Context(), "radio", Config{Open: p.open})
		require.NoError(t, err)
		assert.Equal(t, shack.RadioState{
			Link:      shack.Link{At: time.Now(), Connected: true},
			Frequency: 14074 * shack.KHz, Band: shack.Band20m, Mode: shack.ModeUSB, Antenna: "ANT1", DriveWatts: 35,
		}, c.RadioState())
		assert.Equal(t, Info{"FLEX-6600", "1111", "Den", "N0CALL", "3.2.39.3374"}, c.State().Info)
		assert.Equal(t, ownHandle, c.State().Handle)
		require.ErrorIs(t, c.SetReady(t.Context(), true), errors.ErrUnsupported)

		require.NoError(t, c.Close())
		assert.Equal(t, append(setUpCommands, "keepalive enable"), p.take())
		_, err = c.Command(t.Context(), "info")
		assert.ErrorIs(t, err, shack.ErrNotConnected)
	})
}

func TestDialEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPeer()
		p.setMute(true)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := Dial(ctx, "radio", Config{Open: p.open})
		assert.ErrorIs(t, err, context.DeadlineExceeded)
	})
}

func TestP9RedialsThroughEveryKindOfFailure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPeer()
		var absent atomic.Bool
		absent.Store(true)
		c := New("radio", Config{Open: func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
			if absent.Load() {
				return nil, errors.New("refused")
			}
			return p.open(ctx, addr)
		}})
		testenv.Go(t, c.Run)
		sleep(time.Minute)
		require.EqualError(t, c.State().Err, "refused")

		p.setMute(true) // a stalled greeting
		absent.Store(false)
		sleep(time.Minute)
		require.ErrorIs(t, c.State().Err, shack.ErrTimeout)

		p.setMute(false)
		sleep(7 * time.Second)
		require.True(t, c.State().Connected)
		p.take()

		p.script("sub slice all", strings.NewReplacer("slice 0", "slice 3", "14.074", "7.074").Replace(slice20m), "0|")
		before := c.session.Load()
		p.hangUp()
		sleep(2 * time.Second)
		assert.Equal(t, append(setUpCommands, "keepalive enable"), p.take())
		s := c.State()
		assert.True(t, s.Connected)
		assert.NotSame(t, before, c.session.Load())
		assert.Equal(t, shack.Band40m, s.Band)
		assert.Len(t, s.Slices, 1, "the old connection's slice is forgotten")
	})
}

func TestP10SilentRadioIsNoticedWithinFiveSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		first := c.session.Load()
		sleep(time.Minute)
		p.locked(func() { assert.Equal(t, 61, p.pings) })

		p.setMute(true) // as during a profile change
		sleep(3 * time.Second)
		p.setMute(false)
		sleep(time.Minute)
		require.Same(t, first, c.session.Load())

		p.say(interlockLine(0xA, InterlockTransmitting))
		p.setMute(true)
		start := time.Now()
		s := testenv.Await(t, c.Watch, func(s State) bool { return !s.Connected })
		assert.Equal(t, 4500*time.Millisecond, time.Since(start))
		assert.ErrorIs(t, s.Err, shack.ErrTimeout)
		assert.Equal(t, shack.Receiving, s.Phase)
		assert.Zero(t, s.Frequency)
	})
}

func TestCommandResults(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		p.script("client program", "10000002|noted")
		body, err := c.Command(t.Context(), "client program x")
		require.NoError(t, err, "1xxxxxxx only informs")
		assert.Equal(t, "noted", body)

		p.script("locked", "50000068|unlock first")
		_, err = c.Command(t.Context(), "locked")
		assert.Equal(t, &Error{Command: "locked", Code: 0x50000068, Text: "unlock first"}, err)
		assert.ErrorIs(t, err, shack.ErrRejected)

		p.script("slow", noReply)
		_, err = c.Command(t.Context(), "slow")
		assert.ErrorIs(t, err, shack.ErrTimeout)

		var late []string // every number so far, so also that of "slow"
		for seq := range c.session.Load().seqForTest(t) {
			late = append(late, Line{Kind: KindReply, Seq: seq + 1, Text: "late"}.String())
		}
		p.script("next", append(late, "0|mine")...)
		body, err = c.Command(t.Context(), "next")
		require.NoError(t, err)
		assert.Equal(t, "mine", body)

		time.AfterFunc(time.Millisecond, func() { _ = p.link().Close() })
		_, err = c.Command(t.Context(), "slow")
		assert.ErrorIs(t, err, shack.ErrNotConnected)
	})
}

func (s *session) seqForTest(t *testing.T) (seq uint32) {
	t.Helper()
	require.NoError(t, s.inTurn(t.Context(), func(buf []byte) ([]byte, error) {
		seq = s.seq
		return buf, nil
	}))
	return seq
}

func TestTextStaysText(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		for _, text := range []string{"", " ", "info\nC9|xmit 1", "info\rC9|xmit 1", "a\x00b", strings.Repeat("x", MaxLine)} {
			_, err := c.Command(t.Context(), text)
			assert.ErrorIs(t, err, shack.ErrInvalid)
		}
		require.NoError(t, c.Notify(t.Context(), shack.SeverityWarning, "SWR \"3\"\r\nC9|xmit 1\\"))
		require.NoError(t, c.Notify(t.Context(), 9, strings.Repeat("é", 300)))
		assert.Equal(t, []string{
			`message severity=warning "SWR 3  C9xmit 1"`,
			`message severity=error "` + strings.Repeat("é", 200) + `"`,
		}, p.take())
	})
}

func TestNoiseIsSkipped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		before := c.State()
		p.say("", "\x00\xff", "S", "Szz|interlock state=TRANSMITTING", "R|", "R999|0|", "H1", "C1|xmit 1",
			"S0|interlock band 9 state=TRANSMITTING", "S0|transmit band 9 rfpower=99", "S0|slice x tx=0", "S0|slice 99 in_use=1",
			"S0|slice 0 RF_frequency=7,074 tx=maybe new_key=1", "S0|amplifier nobody state=IDLE",
			"S0|interlock state=TRANSMITTING "+strings.Repeat("x", MaxLine))
		assert.Equal(t, before, c.State())
		assert.Empty(t, p.take())
	})
}

func TestEachConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		var calls atomic.Int32
		refused := errors.New("refused")
		result := make(chan error)
		go func() {
			result <- c.EachConnection(t.Context(), func(ctx context.Context) error {
				if calls.Add(1) == 2 {
					return refused
				}
				<-ctx.Done()
				return errors.New("an error that comes with the loss of the link")
			})
		}()
		sleep(time.Minute)
		assert.EqualValues(t, 1, calls.Load())
		p.hangUp()
		assert.Equal(t, refused, <-result)
	})
}

type stuckWriter chan struct{}

func (w stuckWriter) Write(p []byte) (int, error) {
	<-w
	return len(p), nil
}

func TestStuckLogDelaysNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stuck := make(stuckWriter)
		defer close(stuck)
		p, start := newPeer(), time.Now()
		log := slog.New(slog.NewTextHandler(stuck, &slog.HandlerOptions{Level: slog.LevelDebug}))
		c := p.run(t, Config{Logger: log, Interlock: &InterlockConfig{}})
		p.say(interlockLine(0xA, InterlockPTTRequested))
		require.NoError(t, c.SetReady(t.Context(), true))
		assert.Zero(t, time.Since(start))
	})
}
