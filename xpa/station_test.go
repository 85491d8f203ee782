package xpa_test

import (
	"bufio"
	"context"
	"io"
	"iter"
	"net"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/pins/pinsim"
	"github.com/shackkit/shack/xpa/rigctl"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

// plainAmplifier is on a band 20 ms after it is told.
type plainAmplifier struct {
	*watch.Hub[shack.AmplifierState]
}

func (a plainAmplifier) AmplifierState() shack.AmplifierState { return a.Get() }

func (a plainAmplifier) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return a.Watch(ctx)
}

func (a plainAmplifier) Follow(_ context.Context, band shack.Band, _ shack.Frequency) error {
	if a.Get().Band != band {
		time.Sleep(20 * time.Millisecond)
	}
	a.Update(func(s *shack.AmplifierState) { s.Band = band })
	return nil
}

// plainRadio is whatever a test sets it to.
type plainRadio struct{ *watch.Hub[shack.RadioState] }

func (r plainRadio) RadioState() shack.RadioState { return r.Get() }

func (r plainRadio) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return r.Watch(ctx)
}

// desk is a controller behind the real engine, with everything on simulated wires.
type desk struct {
	*xpa.Controller
	t        *testing.T
	amp      plainAmplifier
	key, ptt *pinsim.Line
	icom     plainRadio
	rig      *rigctlsim.Sim
	cable    *testenv.Cable
	web      *http.Client
	stop     func()
}

func newDesk(t *testing.T, cfg xpa.ControllerConfig) *desk {
	t.Helper()
	d := &desk{t: t, key: pinsim.NewLine(), ptt: pinsim.NewLine(), rig: rigctlsim.New(rigctlsim.Config{})}
	up := shack.Link{Connected: true}
	d.amp.Hub = watch.NewHub(shack.AmplifierState{Link: up, Powered: true, Operate: true, Bands: shack.BandRange(shack.Band160m, shack.Band6m)}, watch.AmplifierEdge)
	d.icom.Hub = watch.NewHub(shack.RadioState{Link: up, Frequency: 7074000, Band: shack.Band40m, Mode: shack.ModeLSB}, watch.RadioEdge)
	d.cable = testenv.NewCable(d.rig.Open)
	cfg.PTT, cfg.Amplifier, cfg.Radios = d.ptt, "xpa125b", map[xpa.Mode]shack.Radio{xpa.ModeIcom: d.icom}
	cfg.NewRigctl = func(addr string) xpa.Rig {
		return rigctl.New(addr, rigctl.Config{Open: d.cable.Open, PollInterval: 50 * time.Millisecond})
	}
	d.Controller = xpa.NewController(cfg)
	engine := bridge.New(bridge.Config{
		Radio: d.Controller, Amplifier: d.amp, Key: d.key, Drivers: []shack.Runner{d.Controller}, TXLimit: 300 * time.Second,
	})
	go func() {
		for s, err := range engine.Watch(context.Background()) {
			if err == nil {
				d.Report(xpa.Station{Keyed: s.Keyed, BlockedUntil: s.BlockedUntil})
			}
		}
	}()
	d.stop = testenv.Go(t, engine.Run)
	ln := testenv.NewPipeListener()
	testenv.Go(t, func(ctx context.Context) error { return d.Serve(ctx, ln) })
	d.web = &http.Client{Transport: &http.Transport{DialContext: ln.Dial, DisableKeepAlives: true, ExpectContinueTimeout: time.Minute}}
	return d
}

// onDesk runs a test on a fake clock.
func onDesk(t *testing.T, cfg xpa.ControllerConfig, test func(t *testing.T, d *desk)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		d := newDesk(t, cfg)
		pause()
		test(t, d)
	})
}

var withRig = xpa.ControllerConfig{Mode: xpa.ModeRigctl, RigctlAddress: "rig.lan:51111"}

// pause lets a poll and a band change pass, on a fake clock.
func pause() {
	time.Sleep(400 * time.Millisecond)
	synctest.Wait()
}

// answer is what matters of an HTTP response.
type answer struct {
	status              int
	kind, body, refused string
}

func (d *desk) request(method, path, form string, headers ...string) answer {
	d.t.Helper()
	req, err := http.NewRequest(method, "http://xpa125b.local"+path, strings.NewReader(form))
	require.NoError(d.t, err)
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if form != "" { // a refusal closes the pipe, which would fail a body that is still being written
		req.Header.Set("Expect", "100-continue")
	}
	for i := 0; i < len(headers); i += 2 {
		req.Header.Set(headers[i], headers[i+1])
	}
	resp, err := d.web.Do(req)
	require.NoError(d.t, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	require.NoError(d.t, err)
	return answer{resp.StatusCode, resp.Header.Get("Content-Type"), string(body), resp.Header.Get("X-Refused")}
}

func (d *desk) get(path string) string { return d.request(http.MethodGet, path, "").body }

// set posts "/path form" pairs that must be carried out, and then pauses.
func (d *desk) set(commands ...string) {
	d.t.Helper()
	for _, command := range commands {
		path, form, _ := strings.Cut(command, " ")
		got := d.request(http.MethodPost, path, form)
		require.Equal(d.t, answer{http.StatusOK, got.kind, got.body, ""}, got, command)
	}
	pause()
}

func (d *desk) press(on bool) {
	require.NoError(d.t, d.ptt.Set(d.t.Context(), on))
	pause()
}

// expectKeyed checks the amplifier's key and /state together.
func (d *desk) expectKeyed(want bool, why ...any) {
	d.t.Helper()
	assert.Equal(d.t, want, d.key.SwitchState().On, why...)
	assert.Equal(d.t, want, d.get("/state") == "tx", why...)
}

// terminal is the far end of a console.
type terminal struct {
	net.Conn
	mu    sync.Mutex
	lines []string
}

func (d *desk) terminal() *terminal {
	ours, theirs := net.Pipe()
	testenv.Go(d.t, func(ctx context.Context) error { return d.ServeConsole(ctx, theirs) })
	term := &terminal{Conn: ours}
	go func() {
		for r := bufio.NewReader(ours); ; {
			line, err := r.ReadString('\n')
			if err != nil {
				return
			}
			term.mu.Lock()
			term.lines = append(term.lines, line)
			term.mu.Unlock()
		}
	}()
	pause()
	return term
}

var stamped = regexp.MustCompile(`^\[\d\d:\d\d:\d\d\] (.*)\r\n$`)

// send returns the lines printed since the last call. One that is not in the usual form is left whole.
func (term *terminal) send(text string) (lines []string) {
	if text != "" {
		_, _ = io.WriteString(term, text+"\n") // the lines show a failure
	}
	pause()
	term.mu.Lock()
	defer term.mu.Unlock()
	for _, line := range term.lines {
		lines = append(lines, stamped.ReplaceAllString(line, "$1"))
	}
	term.lines = nil
	return lines
}
