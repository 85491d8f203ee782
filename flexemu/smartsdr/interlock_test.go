package smartsdr

import (
	"bytes"
	"context"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
)

func TestInterlockLastsFromBeforeConnectedUntilExit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPeer()
		p.script("interlock create", noReply)
		c := New("radio", Config{Open: p.open, Interlock: &InterlockConfig{
			Name: "my amp\nC1|x=1", Serial: "7", Antennas: []string{" ant2"},
		}})
		stop := testenv.Go(t, c.Run)
		sleep(time.Second)
		require.False(t, c.State().Connected)
		require.ErrorIs(t, c.SetReady(t.Context(), true), shack.ErrNotConnected)
		assert.Equal(t, append(setUpCommands, "interlock create type=AMP valid_antennas=ANT2 name=my_amp_C1x1 serial=7"), p.take())

		p.say("R6|0|000000F4")
		require.True(t, c.State().Connected)
		assert.False(t, c.State().Interlocked, "the slice is on ANT1")
		p.say("S0|slice 0 txant=ANT2", interlockLine(0xA, InterlockPTTRequested))
		assert.True(t, c.State().Interlocked)

		ctx, cancel := context.WithCancel(t.Context())
		require.NoError(t, c.SetReady(ctx, true))
		cancel()
		require.ErrorIs(t, c.SetReady(ctx, true), context.Canceled)
		require.NoError(t, c.SetReady(ctx, false))
		stop()
		assert.Equal(t, []string{
			"keepalive enable", "interlock ready 000000F4", "interlock not_ready 000000F4", "interlock remove 000000F4",
		}, p.take())
	})
}

func TestNoInterlockMeansNoConnection(t *testing.T) {
	for _, reply := range []string{"50001000|", "0|", "0|4 xmit"} {
		synctest.Test(t, func(t *testing.T) {
			p := newPeer()
			p.script("interlock create", reply)
			_, err := Dial(t.Context(), "radio", Config{Open: p.open, Interlock: &InterlockConfig{}})
			assert.ErrorIs(t, err, shack.ErrRejected, reply)
			assert.ErrorContains(t, err, "interlock create")
		})
	}
}

func TestInterlockThatTheRadioLostIsMadeAnew(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		before := c.session.Load()
		p.script("interlock ready", "5000008D|")
		p.say(interlockLine(0xA, InterlockPTTRequested))
		require.NoError(t, c.SetReady(t.Context(), true))
		sleep(time.Second)
		assert.True(t, c.State().Connected)
		assert.NotSame(t, before, c.session.Load())
		assert.Contains(t, p.take(), "interlock create type=AMP valid_antennas=ANT1,ANT2 name=shack serial=0")
	})
}

func TestReadyWithoutARequestIsNotSent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		p.say(interlockLine(0xA, InterlockPTTRequested), idle)
		require.NoError(t, c.SetReady(t.Context(), true))
		synctest.Wait()
		assert.Empty(t, p.take(), "it would let the next request through unasked")
	})
}

func TestP8NormalInterlockTrafficIsNoFault(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		for _, step := range []struct {
			fields string
			want   Interlock
			phase  shack.Phase
		}{
			{"state=PTT_REQUESTED reason=AMP:TG source=MIC", Interlock{State: InterlockPTTRequested, Reason: "AMP:TG", Source: "MIC"}, shack.Requesting},
			{"state=TRANSMITTING reason=", Interlock{State: InterlockTransmitting, Source: "MIC"}, shack.Transmitting},
			{"tx_delay=0 timeout=0", Interlock{State: InterlockTransmitting, Source: "MIC"}, shack.Transmitting},
			{"state=UNKEY_REQUESTED reason=AMP:TG source=", Interlock{State: InterlockUnkeyRequested, Reason: "AMP:TG"}, shack.Receiving},
			{"state=NOT_READY reason= tx_allowed=0", Interlock{State: InterlockNotReady, Blocked: true}, shack.Receiving},
			{"state=NEW_STATE tx_allowed=1", Interlock{State: "NEW_STATE"}, shack.Receiving},
		} {
			p.say("S0|interlock " + step.fields)
			assert.Equal(t, step.want, c.State().Interlock)
			assert.Equal(t, step.phase, c.State().Phase, step.fields)
		}
	})
}

// keyCycle returns a function that plays one transmission, answered by a
// watcher. The scripted radio's share of it allocates nothing.
func keyCycle(tb testing.TB) func() {
	tb.Helper()
	p, answered, ended := newPeer(), make(chan struct{}), make(chan struct{})
	reply := make([]byte, 0, 64)
	p.fast = func(conn net.Conn, frame []byte) bool {
		seq, isReady := bytes.CutSuffix(frame[1:], []byte("|interlock ready 000000F4"))
		if isReady {
			_, _ = conn.Write(append(append(append(reply, 'R'), seq...), "|0|\n"...))
			answered <- struct{}{}
		}
		return isReady
	}
	c, err := Dial(tb.Context(), "radio", Config{Open: p.open, Interlock: &InterlockConfig{}})
	require.NoError(tb, err)
	tb.Cleanup(func() { _ = c.Close() })
	go func() {
		for s, err := range c.WatchRadio(tb.Context()) {
			switch {
			case err != nil || !s.Connected:
			case s.Phase == shack.Requesting:
				_ = c.SetReady(tb.Context(), true)
			case s.Phase == shack.Receiving:
				ended <- struct{}{}
			}
		}
	}()
	<-ended
	conn := p.link()
	request := []byte(interlockLine(0xA, InterlockPTTRequested) + "\n")
	rest := []byte(interlockLine(0xA, InterlockTransmitting) + "\n" + idle + "\n")
	return func() {
		_, _ = conn.Write(request)
		<-answered
		_, _ = conn.Write(rest)
		<-ended
	}
}

func TestKeyingAllocatesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cycle := keyCycle(t)
		for range 10 {
			cycle()
		}
		assert.Zero(t, testing.AllocsPerRun(200, cycle))
	})
}

func BenchmarkKeyCycle(b *testing.B) {
	cycle := keyCycle(b)
	b.ReportAllocs()
	for b.Loop() {
		cycle()
	}
}
