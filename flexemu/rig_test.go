package flexemu_test

import (
	"context"
	"io"
	"iter"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/flexemu/internal/peertest"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
)

// source is a radio that a test works directly.
type source struct{ *watch.Hub[shack.RadioState] }

func newSource() source {
	return source{watch.NewHub(shack.RadioState{
		Link: shack.Link{Connected: true}, Frequency: 14_250_000, Band: shack.Band20m, Mode: shack.ModeUSB,
	}, watch.RadioEdge)}
}

func (s source) RadioState() shack.RadioState { return s.Get() }

func (s source) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return s.Watch(ctx)
}

func (s source) tune(f shack.Frequency, mode shack.Mode) {
	s.Update(func(s *shack.RadioState) { s.Frequency, s.Band, s.Mode = f, f.Band(), mode })
}

func (s source) key(on bool) {
	s.Update(func(s *shack.RadioState) {
		if s.Phase = shack.Receiving; on {
			s.Phase = shack.Transmitting
		}
	})
}

func (s source) connect(on bool) { s.Update(func(s *shack.RadioState) { s.Connected = on }) }

// sink returns a socket for announcements.
func sink(t *testing.T) net.PacketConn {
	t.Helper()
	conn, err := net.ListenPacket("udp4", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// rig is an emulator whose TCP side is in memory.
type rig struct {
	source
	emu        *flexemu.Emulator
	devices    *peertest.Devices
	stop       func()
	announceTo []string

	mu        sync.Mutex
	ln        *testenv.PipeListener
	listenErr error
}

func (r *rig) listen(context.Context, string) (net.Listener, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.ln = testenv.NewPipeListener()
	return r.ln, r.listenErr
}

func (r *rig) failListen(err error) {
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.listenErr = err
}

func (r *rig) listener() *testenv.PipeListener {
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.ln
}

func (r *rig) open(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
	return r.listener().Open(ctx, addr)
}

// amplifier connects as a PGXL, with interlock 4 if it is the first.
func (r *rig) amplifier(t *testing.T) *peertest.Peer {
	t.Helper()
	p := peertest.Connect(t, r.open)
	p.Say("C0|amplifier create ip=192.0.2.10 port=9008 model=PowerGeniusXL serial_num=1 ant=ANT1:PORTA,ANT2:NONE",
		"C1|sub slice all", "C2|interlock create type=AMP valid_antennas=ANT1 name=PG-XL serial=1")
	return p
}

// bubble runs test on a fake clock.
func bubble(t *testing.T, cfg flexemu.Config, test func(t *testing.T, r *rig)) {
	t.Helper()
	cfg.AnnounceTo = []string{sink(t).LocalAddr().String()}
	synctest.Test(t, func(t *testing.T) {
		r := &rig{source: newSource(), devices: &peertest.Devices{TB: t}, announceTo: cfg.AnnounceTo}
		cfg.Listen, cfg.Dial = r.listen, r.devices.Dial
		r.emu = flexemu.New(r.source, cfg)
		r.stop = testenv.Go(t, r.emu.Run)
		synctest.Wait()
		test(t, r)
	})
}

// brief drops transmit status, and cuts interlock status down to its state.
func brief(lines []string) (short []string) {
	for _, line := range lines {
		if _, rest, found := strings.Cut(line, " state="); found && strings.HasPrefix(line, "S0|interlock") {
			line, _, _ = strings.Cut(rest, " ")
		}
		if !strings.HasPrefix(line, "S0|transmit") && (len(short) == 0 || line != "READY" || short[len(short)-1] != line) {
			short = append(short, line)
		}
	}
	return short
}
