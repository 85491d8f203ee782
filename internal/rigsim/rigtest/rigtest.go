// Package rigtest holds the tests that every client of a transceiver must pass.
package rigtest

import (
	"context"
	"io"
	"os/exec"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/testenv"
)

// Client is a radio that can be tuned and keyed.
type Client interface {
	shack.Radio
	shack.Runner
	shack.Transmitter
	SetFrequency(ctx context.Context, f shack.Frequency) error
	SetMode(ctx context.Context, mode shack.Mode) error
}

// Panel is a simulator.
type Panel interface {
	SetFrequency(f shack.Frequency)
	SetSplit(tx shack.Frequency)
	SetMode(mode shack.Mode)
	SetPTT(on bool)
	Open(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// Subject is a client with its simulator.
type Subject struct {
	// NewSim also returns a function that tells whether RF is on.
	NewSim    func() (Panel, func() bool)
	NewClient func(addr string, open link.Opener, txLimit time.Duration) Client
	// Key and Unkey are what the client sends for PTT.
	Key, Unkey string
	// Edge is the longest time from PTT to the client's state.
	Edge time.Duration
	// Serial is true if the client works on a serial port.
	Serial bool
}

const txLimit = 20 * time.Second

type bench struct {
	Subject
	sim     Panel
	rf      func() bool
	cable   *testenv.Cable
	client  Client
	stop    func()
	opened  int
	onWrite func(text string) // set while the bubble is idle
}

type tap struct {
	io.ReadWriteCloser
	bench *bench
}

func (t tap) Write(p []byte) (int, error) {
	if t.bench.onWrite != nil {
		t.bench.onWrite(string(p))
	}
	return t.ReadWriteCloser.Write(p)
}

func (b *bench) await(t *testing.T, done func(shack.RadioState) bool) shack.RadioState {
	t.Helper()
	return testenv.Await(t, b.client.WatchRadio, done)
}

func up(s shack.RadioState) bool    { return s.Connected }
func down(s shack.RadioState) bool  { return !s.Connected }
func keyed(s shack.RadioState) bool { return s.Phase == shack.Transmitting }

func on(f shack.Frequency) func(shack.RadioState) bool {
	return func(s shack.RadioState) bool { return s.Frequency == f }
}

// Run runs each test on a fake clock.
func Run(t *testing.T, subject Subject) {
	for name, test := range map[string]func(*testing.T, *bench){
		"P1TXLimit": limit, "P1Stop": stop, "P1Reconnect": reconnect, "P2Abandoned": abandoned, "P6Split": split,
		"P10Silence": silence, "BandComesWithKey": bandWithKey, "EdgeTime": edgeTime, "Settings": settings,
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b, addr := &bench{Subject: subject}, "radio:1"
				if subject.Serial {
					addr = "COM9"
				}
				b.sim, b.rf = subject.NewSim()
				b.cable = testenv.NewCable(b.sim.Open)
				b.client = subject.NewClient(addr, func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
					b.opened++
					conn, err := b.cable.Open(ctx, addr)
					return tap{conn, b}, err
				}, txLimit)
				require.ErrorIs(t, b.client.SetPTT(t.Context(), true), shack.ErrNotConnected)
				b.stop = testenv.Go(t, b.client.Run)
				s := b.await(t, up)
				assert.Equal(t, shack.RadioState{Link: s.Link, Frequency: 14074000, Band: shack.Band20m, Mode: shack.ModeUSB}, s)
				synctest.Wait()
				test(t, b)
			})
		})
	}
}

func (b *bench) key(t *testing.T) {
	t.Helper()
	require.NoError(t, b.client.SetPTT(t.Context(), true))
	require.True(t, b.rf())
	require.True(t, keyed(b.client.RadioState()))
}

func limit(t *testing.T, b *bench) {
	b.key(t)
	time.Sleep(txLimit - time.Second)
	b.key(t) // asking again does not extend it
	time.Sleep(2 * time.Second)
	assert.False(t, b.rf())
}

func stop(t *testing.T, b *bench) {
	b.key(t)
	b.stop()
	assert.False(t, b.rf())
}

func reconnect(t *testing.T, b *bench) {
	b.key(t)
	b.cable.Unplug(true)
	assert.False(t, keyed(b.await(t, down)))
	time.Sleep(5 * time.Second)
	require.True(t, b.rf())
	b.cable.Unplug(false)
	assert.False(t, keyed(b.await(t, up)))
	assert.False(t, b.rf())
	assert.Equal(t, 1, strings.Count(b.cable.Sent(), b.Key))

	b.sim.SetPTT(true) // the operator's own transmission is not ours to end
	b.await(t, keyed)
	b.stop()
	assert.True(t, b.rf())
}

func abandoned(t *testing.T, b *bench) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	b.onWrite = func(text string) {
		if strings.Contains(text, b.Key) {
			cancel()
			time.Sleep(50 * time.Millisecond)
		}
	}
	require.ErrorIs(t, b.client.SetPTT(ctx, true), context.Canceled)
	time.Sleep(100 * time.Millisecond)
	_, since, _ := strings.Cut(b.cable.Sent(), b.Key)
	assert.Contains(t, since, b.Unkey)
	assert.False(t, b.rf())

	require.ErrorIs(t, b.client.SetPTT(ctx, true), context.Canceled)
	assert.Equal(t, 1, strings.Count(b.cable.Sent(), b.Key), "an ended context sends no key")
	b.key(t)
	require.NoError(t, b.client.SetPTT(ctx, false), "but it does send an unkey")
	assert.False(t, b.rf())
}

func split(t *testing.T, b *bench) {
	b.sim.SetSplit(7074000)
	assert.Equal(t, shack.Band40m, b.await(t, on(7074000)).Band)
	b.sim.SetFrequency(21074000)
	b.sim.SetPTT(true)
	b.await(t, keyed)
	for range 200 {
		require.EqualValues(t, 7074000, b.client.RadioState().Frequency)
		time.Sleep(7 * time.Millisecond)
	}
	b.sim.SetPTT(false)
	b.sim.SetSplit(0)
	b.await(t, on(21074000))
}

func silence(t *testing.T, b *bench) {
	b.key(t)
	b.cable.Silence(true)
	began := time.Now()
	s := b.await(t, down)
	assert.Less(t, time.Since(began), 3*time.Second)
	require.ErrorIs(t, s.Err, shack.ErrTimeout)
	assert.Equal(t, shack.RadioState{Link: s.Link}, s)
	time.Sleep(10 * time.Second)
	b.sim.SetFrequency(3573000)
	b.cable.Silence(false)
	assert.EqualValues(t, 3573000, b.await(t, up).Frequency)
	assert.False(t, b.rf())
	if b.Serial {
		assert.Equal(t, 1, b.opened, "P13: the port is opened once")
	}
}

func bandWithKey(t *testing.T, b *bench) {
	for i := range shack.Frequency(40) {
		time.Sleep(time.Duration(i) * 7 * time.Millisecond)
		synctest.Wait()
		f := (1 + i) * shack.MHz
		if b.sim.SetSplit(i % 2 * f); i%2 == 0 {
			b.sim.SetFrequency(f)
		}
		b.sim.SetPTT(true)
		require.Equal(t, f, b.await(t, keyed).Frequency)
		b.sim.SetPTT(false)
		b.await(t, func(s shack.RadioState) bool { return !keyed(s) })
	}
}

func edgeTime(t *testing.T, b *bench) {
	for i := range 100 {
		time.Sleep(time.Duration(i) * 300 * time.Microsecond)
		b.sim.SetPTT(i%2 == 0)
		began := time.Now()
		b.await(t, func(s shack.RadioState) bool { return keyed(s) == (i%2 == 0) })
		require.LessOrEqual(t, time.Since(began), b.Edge)
	}
}

func settings(t *testing.T, b *bench) {
	ctx := t.Context()
	require.NoError(t, b.client.SetFrequency(ctx, 144390000))
	assert.EqualValues(t, 144390000, b.client.RadioState().Frequency)
	for _, mode := range []shack.Mode{shack.ModeCWReverse, shack.ModeDataUSB, shack.ModeUSB, shack.ModeDataLSB, shack.ModeFM} {
		require.NoError(t, b.client.SetMode(ctx, mode))
		assert.Equal(t, mode, b.client.RadioState().Mode)
	}
	b.sim.SetMode(shack.ModeAM)
	b.await(t, func(s shack.RadioState) bool { return s.Mode == shack.ModeAM })
	for _, f := range []shack.Frequency{0, -5, 1e12} {
		require.ErrorIs(t, b.client.SetFrequency(ctx, f), shack.ErrInvalid)
	}
	for _, mode := range []shack.Mode{"", "USB 0\nT 1", "USB;TX"} {
		require.ErrorIs(t, b.client.SetMode(ctx, mode), shack.ErrInvalid)
	}
	b.sim.SetPTT(true)
	b.await(t, keyed)
	require.ErrorIs(t, b.client.SetFrequency(ctx, 7074000), shack.ErrTransmitting)
	require.ErrorIs(t, b.client.SetMode(ctx, shack.ModeCW), shack.ErrTransmitting)
	assert.NotContains(t, b.cable.Sent(), b.Key)
}

// Rigctl runs Hamlib's rigctl, and returns the words that it prints.
func Rigctl(t *testing.T, port, args string) string {
	t.Helper()
	words := append([]string{"-r", port, "-C", "cache_timeout=0"}, strings.Fields(args)...)
	out, err := exec.CommandContext(t.Context(), testenv.Program(t, "rigctl"), words...).CombinedOutput()
	require.NoError(t, err, "%s", out)
	return strings.Join(strings.Fields(string(out)), " ")
}
