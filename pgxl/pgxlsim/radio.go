package pgxlsim

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/vita49"
)

const (
	radioSilence = 5 * time.Second
	maxUnsent    = 256
)

// Run connects to each paired radio that is heard, and again when it is next heard
// after a loss. It returns nil when ctx ends.
func (s *Sim) Run(ctx context.Context) error {
	group := task.NewGroup(ctx)
	group.Go(func(ctx context.Context) error {
		for {
			select {
			case heard := <-s.heard:
				if r := s.claim(heard); r != nil {
					group.Go(func(ctx context.Context) error {
						s.cfg.Logger.Debug("left the radio", "cause", r.serve(ctx, heard.Addr().String()))
						return nil
					})
				}
			case <-ctx.Done():
				return nil
			}
		}
	})
	return group.Wait()
}

// ServeDiscovery takes radios' announcements from conn until ctx ends, then closes
// conn and returns nil. A real device listens on [vita49.DiscoveryPort].
func (s *Sim) ServeDiscovery(ctx context.Context, conn net.PacketConn) error {
	return udp.Receive(ctx, conn, func(datagram []byte, _ netip.Addr) {
		if heard, err := vita49.ParseAnnouncement(datagram); err == nil {
			s.Hear(heard)
		}
	})
}

// Hear hands the device one announcement.
func (s *Sim) Hear(radio vita49.Announcement) {
	select {
	case s.heard <- radio:
	default: // as a datagram is lost
	}
}

// claim returns a new link for a radio that is paired and has none.
func (s *Sim) claim(heard vita49.Announcement) *radio {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := &radio{
		sim: s, serial: heard.Serial, name: cmp.Or(heard.Nickname, heard.Model),
		slices: map[string]slice{}, amplifiers: map[string]bool{},
	}
	if heard.Serial == "" || s.state.Rebooting || s.radios[heard.Serial] != nil || len(r.inputs()) == 0 {
		return nil
	}
	s.radios[heard.Serial] = r
	return r
}

// radio is the link to one radio. The lock of the simulator guards it.
type radio struct {
	sim          *Sim
	serial, name string
	outbox       *accept.Outbox // nil until the radio has answered the dial

	seq       uint32   // an amplifier's next
	script    []string // what an amplifier has yet to say to register
	creating  uint32   // the number of "interlock create"
	interlock string   // its id
	disabled  bool

	slices     map[string]slice
	amplifiers map[string]bool // whether each is in operate, by handle
	station    smartsdr.Handle // the one that transmits
	phase      smartsdr.InterlockState
}

// inputs returns those that are paired with the radio.
func (r *radio) inputs() (paired []*Input) {
	for _, in := range r.sim.state.inputs() {
		if in.Pairing.Serial == r.serial {
			paired = append(paired, in)
		}
	}
	return paired
}

func (r *radio) serve(ctx context.Context, addr string) error {
	s := r.sim
	ctx, hangUp := s.untilReboot(ctx)
	defer hangUp()
	defer s.change(func() {
		delete(s.radios, r.serial)
		for _, in := range r.inputs() {
			*in = Input{Pairing: in.Pairing, KeyLine: in.KeyLine, DriveWatts: in.DriveWatts}
		}
	})
	stream, err := s.cfg.Dial(ctx, addr)
	if err != nil {
		return err
	}
	conn := link.NewConn(stream, radioSilence, s.cfg.Logger)
	outbox := accept.NewOutbox(maxUnsent, hangUp)
	var own netip.AddrPort
	s.change(func() { r.outbox, own = outbox, s.addr })
	if socket, ok := stream.(net.Conn); ok && own.Addr().IsUnspecified() {
		own = netip.AddrPortFrom(udp.AddrPort(socket.LocalAddr()).Addr(), own.Port())
	}
	return conn.Serve(ctx, func() error { return r.read(conn, own) }, func(ctx context.Context) error {
		return task.All(ctx,
			func(ctx context.Context) error { return outbox.Drain(ctx, conn) },
			func(ctx context.Context) error {
				return task.Every(ctx, time.Second, func() error {
					s.change(r.ping)
					return nil
				})
			})
	})
}

func (r *radio) read(conn *link.Conn, own netip.AddrPort) error {
	frames := link.NewFrames(conn, "\r\n", smartsdr.MaxLine)
	for {
		frame, err := frames.Next()
		if err != nil {
			return err
		}
		line, err := smartsdr.ParseLine(string(frame))
		if err != nil {
			continue
		}
		conn.Heard()
		r.sim.change(func() {
			switch line.Kind {
			case smartsdr.KindHandle:
				r.register(own)
			case smartsdr.KindReply:
				r.hearReply(line)
			case smartsdr.KindStatus:
				r.hearStatus(line.Text)
			}
		})
	}
}

// send numbers an amplifier's commands from 0. A tuner has a fixed number for each kind.
func (r *radio) send(tunerSeq uint32, format string, args ...any) {
	seq := tunerSeq
	if !r.sim.isTuner() {
		seq = r.seq
		r.seq++
	}
	r.outbox.Send(fmt.Appendf(nil, "C%d|%s\n", seq, fmt.Sprintf(format, args...)))
}

func (r *radio) ping() {
	if r.interlock != "" && len(r.script) == 0 {
		r.send(3, "ping")
	}
}

// enable keeps the radio from waiting for an amplifier in standby.
func (r *radio) enable(on bool) {
	if r.interlock == "" || r.disabled != on {
		return
	}
	if r.disabled = !on; on {
		r.send(0, "interlock enable %s", r.interlock)
	} else {
		r.send(0, "interlock disable %s", r.interlock)
	}
}
