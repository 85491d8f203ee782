package persona_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgxl/persona"
	"github.com/shackkit/shack/vita49"
)

var up = shack.Link{Connected: true}

// journal is a list that goroutines add to.
type journal[T any] struct {
	mu      sync.Mutex
	entries []T
}

func (j *journal[T]) add(entry T) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.entries = append(j.entries, entry)
}

// take lets the fake clock's goroutines settle, and returns what is new.
func (j *journal[T]) take() []T {
	synctest.Wait()
	j.mu.Lock()
	defer j.mu.Unlock()
	entries := j.entries
	j.entries = nil
	return entries
}

// The fake devices leave their commands nil: a persona that called one would panic.
type fakeAmp struct {
	shack.Amplifier
	*watch.Hub[shack.AmplifierState]
}

func (a fakeAmp) AmplifierState() shack.AmplifierState { return a.Get() }

func (a fakeAmp) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return a.Watch(ctx)
}

type fakeTuner struct {
	shack.Tuner
	shack.AntennaControl
	*watch.Hub[shack.TunerState]
}

func (u fakeTuner) TunerState() shack.TunerState { return u.Get() }

func (u fakeTuner) WatchTuner(ctx context.Context) iter.Seq2[shack.TunerState, error] {
	return u.Watch(ctx)
}

// station holds the devices and is their Controls.
type station struct {
	amp    fakeAmp
	tuner  fakeTuner
	calls  journal[string]
	before func(ctx context.Context, call string) error // may delay or refuse
	tuned  chan error
}

func newStation() *station {
	return &station{
		amp:    fakeAmp{Hub: watch.NewHub(shack.AmplifierState{Link: up, Powered: true, Band: shack.Band20m}, watch.AmplifierEdge)},
		tuner:  fakeTuner{Hub: watch.NewHub(shack.TunerState{Link: up, Powered: true, Antenna: 1}, watch.TunerEdge)},
		before: func(context.Context, string) error { return nil },
		tuned:  make(chan error),
	}
}

func (s *station) call(ctx context.Context, call string, effect func()) error {
	s.calls.add(call)
	err := s.before(ctx, call)
	if err == nil {
		effect()
	}
	return err
}

func (s *station) SetOperate(ctx context.Context, on bool) error {
	return s.call(ctx, fmt.Sprint("operate ", on), func() { s.amp.Update(func(a *shack.AmplifierState) { a.Operate = on }) })
}

func (s *station) SetBypass(ctx context.Context, on bool) error {
	return s.call(ctx, fmt.Sprint("bypass ", on), func() { s.tuner.Update(func(u *shack.TunerState) { u.Bypassed = on }) })
}

func (s *station) SetAntenna(ctx context.Context, n int) error {
	return s.call(ctx, fmt.Sprint("antenna ", n), func() { s.tuner.Update(func(u *shack.TunerState) { u.Antenna = n }) })
}

func (s *station) Tune(ctx context.Context) error {
	if err := s.call(ctx, "tune", func() {}); err != nil {
		return err
	}
	select {
	case err := <-s.tuned:
		return err
	case <-ctx.Done():
		s.calls.add("aborted")
		return ctx.Err()
	}
}

// scriptedRadio accepts every command, and notes those of a persona.
type scriptedRadio struct {
	created, toasts journal[string]
	packets         journal[[]vita49.Meter]
}

func (r *scriptedRadio) serve(_ context.Context, conn io.ReadWriteCloser) error {
	fmt.Fprint(conn, "V1.4.0.0\nH10000001\n")
	meter := 97
	for lines := bufio.NewScanner(conn); lines.Scan(); {
		seq, command, _ := strings.Cut(lines.Text()[1:], "|")
		body := ""
		switch {
		case command == "info":
			body = `model="FLEX-6600",chassis_serial="1-2-3-4",name="Loft",callsign="N0CALL"`
		case strings.HasPrefix(command, "message "):
			r.toasts.add(command)
		case strings.HasPrefix(command, "meter create"):
			meter++
			body = fmt.Sprint(meter)
			fallthrough
		case strings.Contains(command, " create "):
			r.created.add(command)
		}
		fmt.Fprintf(conn, "R%s|0|%s\n", seq, body)
	}
	return nil
}

func (r *scriptedRadio) Write(datagram []byte) (int, error) {
	meters, err := vita49.ParseMeters(datagram)
	r.packets.add(meters)
	return len(datagram), err
}

func (r *scriptedRadio) Close() error { return nil }

// portListener works on the fake clock, and has a port to register.
type portListener struct{ *testenv.PipeListener }

func (portListener) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 19008} }

// rig is a persona on the fake clock, with a radio and one Genius client.
type rig struct {
	*station
	radio    scriptedRadio
	cable    *testenv.Cable
	ln       portListener
	conn     net.Conn
	heard    journal[string]
	greeting []string
	stop     func()
}

type server interface {
	Serve(ctx context.Context, ln net.Listener) error
}

type builder func(*station, *smartsdr.Client) server

func amplifier(s *station, radio *smartsdr.Client) server {
	return persona.NewAmplifier(s.amp, s, radio, persona.Config{Nickname: "KPA 1500", Antennas: []string{"ant1"}})
}

func tuner(s *station, radio *smartsdr.Client) server {
	return persona.NewTuner(s.tuner, s, radio, persona.Config{})
}

func newRig(t *testing.T, build builder) *rig {
	t.Helper()
	r := &rig{station: newStation()}
	r.cable = testenv.NewCable(func(context.Context, string) (io.ReadWriteCloser, error) { return accept.Pipe(r.radio.serve), nil })
	client := smartsdr.New("radio", smartsdr.Config{
		Open:       r.cable.Open,
		OpenMeters: func(context.Context, string) (io.WriteCloser, error) { return &r.radio, nil },
	})
	testenv.Go(t, client.Run)
	r.ln = portListener{testenv.NewPipeListener()}
	r.stop = testenv.Go(t, func(ctx context.Context) error { return build(r.station, client).Serve(ctx, r.ln) })
	near, err := r.ln.DialFrom(t.Context(), nil)
	require.NoError(t, err)
	r.conn = near
	go func() {
		for lines := bufio.NewScanner(near); lines.Scan(); {
			r.heard.add(lines.Text())
		}
	}()
	r.greeting = r.heard.take()
	return r
}

// ask sends commands, numbered from 1, and returns the lines that follow at once.
func (r *rig) ask(commands ...string) []string {
	var text strings.Builder
	for i, command := range commands {
		fmt.Fprintf(&text, "C%d|%s\n", i+1, command)
	}
	fmt.Fprint(r.conn, text.String())
	return r.heard.take()
}
