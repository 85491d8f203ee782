package pgtg_test

import (
	"context"
	"fmt"
	"iter"
	"net/http"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg"
)

// station is a backend that changes state at once, the hardest case for ordering.
type station struct {
	*watch.Hub[pgtg.Snapshot]
	startErr      error
	afterSnapshot func() // may delay its return

	mu   sync.Mutex
	done []string // the toasts and device commands that were carried out
}

func newStation() *station {
	return &station{Hub: watch.NewHub(pgtg.Snapshot{
		Bridge: pgtg.Running,
		Meters: []pgtg.Meter{
			{Name: pgtg.AmpForward, Units: pgtg.UnitWatts, Max: 1500, GreenMax: 1250, YellowMax: 1400},
			{Name: pgtg.AmpSWR, Units: pgtg.UnitSWR, Min: 1, Max: 3},
		},
		Readings:  map[string]float64{pgtg.AmpForward: 750.5, pgtg.AmpSWR: 1.3},
		Frequency: 14200 * shack.KHz,
		Devices:   []pgtg.Device{kpa1500()},
	}, func(a, b pgtg.Snapshot) bool { return a.Bridge != b.Bridge || a.Transmitting != b.Transmitting })}
}

func kpa1500() pgtg.Device {
	return pgtg.Device{ID: pgtg.KPA1500ID, Name: "Elecraft KPA1500", Values: pgtg.KPA1500{
		Antenna: 1, Powered: true, LEDs: pgtg.LEDs{Operate: true, ATUInline: true},
		BandNumber: 5, ATUInline: true, FanSpeed: 2, Operate: true,
	}}
}

func (s *station) Snapshot() pgtg.Snapshot {
	if s.afterSnapshot != nil {
		defer s.afterSnapshot()
	}
	return s.Get()
}

func (s *station) Watch(ctx context.Context) iter.Seq2[pgtg.Snapshot, error] { return s.Hub.Watch(ctx) }

func (s *station) pass(states ...pgtg.BridgeState) {
	for _, state := range states {
		s.Update(func(s *pgtg.Snapshot) { s.Bridge = state })
	}
}

func (s *station) Start(context.Context) error {
	if s.startErr == nil && s.Get().Bridge != pgtg.Running {
		s.pass(pgtg.Starting, pgtg.Running)
	}
	return s.startErr
}

func (s *station) Stop(context.Context) error {
	if s.Get().Bridge != pgtg.ReadyToStart {
		s.pass(pgtg.Stopping, pgtg.ReadyToStart)
	}
	return nil
}

func (s *station) Restart(context.Context) error {
	s.pass(pgtg.Restarting, pgtg.Starting, pgtg.Running)
	return nil
}

func (s *station) Radios(context.Context) []pgtg.Radio {
	return []pgtg.Radio{{ID: "radio-1", Name: "Flex-6700"}}
}

func (s *station) Toast(ctx context.Context, text string) error {
	return s.DeviceCommand(ctx, pgtg.KPA1500ID, text)
}

func (s *station) DeviceCommand(ctx context.Context, id, command string) error {
	switch {
	case s.Get().Bridge != pgtg.Running:
		return pgtg.ErrNotRunning
	case id != pgtg.KPA1500ID:
		return pgtg.ErrNotFound
	case command == "^FL;":
		return fmt.Errorf("kpa1500: %w", pgtg.ReadOnlyError{Command: "FL"})
	case command == "^BN03;":
		return shack.ErrTransmitting
	case command == "unplugged":
		return fmt.Errorf("kpa1500: %w", shack.ErrNotConnected)
	case command == "panic":
		panic("a bug")
	case command == "slow":
		if err := task.Sleep(ctx, 8*time.Second); err != nil {
			return err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.done = append(s.done, command)
	return nil
}

func (s *station) carriedOut() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.done
}

// bench is a server in memory.
type bench struct {
	*station
	t    *testing.T
	ln   *testenv.PipeListener
	stop func()
}

// newBench starts a server, for a test on the fake clock.
func newBench(t *testing.T) *bench {
	t.Helper()
	b := &bench{station: newStation(), t: t, ln: testenv.NewPipeListener()}
	server := pgtg.NewServer(b.station, pgtg.ServerConfig{})
	b.stop = testenv.Go(t, func(ctx context.Context) error { return server.Serve(ctx, b.ln) })
	return b
}

// mute connects to an endpoint and reads nothing.
func (b *bench) mute(path string) *websocket.Conn {
	client := &http.Client{Transport: &http.Transport{DialContext: b.ln.Dial}}
	ws, _, err := websocket.Dial(b.t.Context(), "ws://pi"+path, &websocket.DialOptions{HTTPClient: client}) //nolint:bodyclose // Dial closes it
	require.NoError(b.t, err)
	b.t.Cleanup(func() { _ = ws.CloseNow() })
	return ws
}

// terminal sends and receives literal text.
type terminal struct {
	t     *testing.T
	ws    *websocket.Conn
	lines chan string
	err   error // valid once lines is closed
}

func (b *bench) terminal(path string) *terminal {
	synctest.Wait() // the server has heard of the backend's last change
	c := &terminal{t: b.t, ws: b.mute(path), lines: make(chan string, 4096)}
	go func() {
		defer close(c.lines)
		for {
			_, data, err := c.ws.Read(context.Background())
			if c.err = err; err != nil {
				return
			}
			c.lines <- string(data)
		}
	}()
	synctest.Wait()
	return c
}

func (c *terminal) send(lines ...string) *terminal {
	for _, line := range lines {
		require.NoError(c.t, c.ws.Write(c.t.Context(), websocket.MessageText, []byte(line)))
	}
	return c
}

// take returns all that has arrived by the time that everything is at rest.
func (c *terminal) take() (lines []string) {
	synctest.Wait()
	for len(c.lines) > 0 {
		lines = append(lines, <-c.lines)
	}
	return lines
}

func (c *terminal) expect(lines ...string) {
	c.t.Helper()
	require.Equal(c.t, lines, c.take())
}
