package elecraft_test

import (
	"context"
	"io"
	"iter"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type amplifier interface {
	shack.Amplifier
	shack.OperateControl
	shack.PowerControl
	shack.FaultClearer
	shack.Commander
	shack.Runner
}

type tuner interface {
	shack.Tuner
	shack.AntennaControl
	shack.PowerControl
	shack.FaultClearer
	shack.Commander
	shack.Runner
}

var (
	_ amplifier = (*elecraft.KPA1500)(nil)
	_ amplifier = (*elecraft.KPA500)(nil)
	_ tuner     = (*elecraft.KPA1500)(nil)
	_ tuner     = (*elecraft.KAT500)(nil)
)

// These addresses only ever reach a simulator's Open.
const (
	network = "simulator:1500"
	serial  = "/dev/simulator"
)

type opener = func(ctx context.Context, addr string) (io.ReadWriteCloser, error)

// bench is a running client, its simulator and the cable between them.
type bench[C any] struct {
	client C
	sim    *elecraftsim.Sim
	cable  *testenv.Cable
	stop   func()
	seen   int
}

// start runs a client on the fake clock until its link has had time to come up.
func start[C shack.Runner](t *testing.T, newClient func(string, elecraft.Config) C, addr string, sim *elecraftsim.Sim, wires ...func(opener) opener) *bench[C] {
	t.Helper()
	open := sim.Open
	for _, wire := range wires {
		open = wire(open)
	}
	b := &bench[C]{sim: sim, cable: testenv.NewCable(open)}
	b.client = newClient(addr, elecraft.Config{Open: b.cable.Open})
	t.Cleanup(func() { pass(time.Second) }) // for the wires to empty
	b.stop = testenv.Go(t, b.client.Run)
	pass(time.Second)
	return b
}

func kpa1500(t *testing.T, cfg elecraftsim.Config, wires ...func(opener) opener) *bench[*elecraft.KPA1500] {
	t.Helper()
	return start(t, elecraft.NewKPA1500, network, elecraftsim.NewKPA1500(cfg), wires...)
}

func kpa500(t *testing.T, cfg elecraftsim.Config) *bench[*elecraft.KPA500] {
	t.Helper()
	return start(t, elecraft.NewKPA500, serial, elecraftsim.NewKPA500(cfg))
}

func kat500(t *testing.T, cfg elecraftsim.Config) *bench[*elecraft.KAT500] {
	t.Helper()
	return start(t, elecraft.NewKAT500, serial, elecraftsim.NewKAT500(cfg))
}

// sent returns what the client has sent since the last call.
func (b *bench[C]) sent() string {
	synctest.Wait()
	all := b.cable.Sent()
	news := all[b.seen:]
	b.seen = len(all)
	return news
}

// pass lets fake time go by.
func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// record collects a watch; call the result only after [pass].
func record[T any](t *testing.T, watch func(context.Context) iter.Seq2[T, error]) func() []T {
	t.Helper()
	states := make(chan T, 4096)
	go func() {
		for state, err := range watch(t.Context()) {
			if err == nil {
				states <- state
			}
		}
	}()
	synctest.Wait()
	return func() (all []T) {
		for len(states) > 0 {
			all = append(all, <-states)
		}
		return all
	}
}

// tap passes each direction of a link through a function, frame by frame.
func tap(toDevice, toClient func(frame string) string) func(opener) opener {
	carry := func(to io.WriteCloser, from io.Reader, change func(string) string) {
		frames := make(chan string, 256) // a port's buffer
		go func() {
			defer close(frames)
			buf := make([]byte, 256)
			for {
				n, err := from.Read(buf)
				for frame := range strings.SplitAfterSeq(string(buf[:n]), ";") {
					if frame != "" {
						frames <- frame
					}
				}
				if err != nil {
					return
				}
			}
		}()
		defer to.Close()
		for frame := range frames {
			_, _ = io.WriteString(to, change(frame))
		}
	}
	return func(open opener) opener {
		return func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
			device, err := open(ctx, addr)
			if err != nil {
				return nil, err
			}
			client, near := net.Pipe()
			go carry(device, near, toDevice)
			go carry(near, device, toClient)
			return client, nil
		}
	}
}

func unchanged(frame string) string { return frame }

// byteTime is that of 8N1 at 38400 baud.
const byteTime = 10 * time.Second / 38400

func at38400(frame string) string {
	time.Sleep(time.Duration(len(frame)) * byteTime)
	return frame
}
