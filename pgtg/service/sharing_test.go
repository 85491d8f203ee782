package service_test

import (
	"bufio"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os/exec"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/service"
)

func TestASharedKPA1500KeepsTheRules(t *testing.T) {
	t.Parallel()
	radio, amp := newFlex(t), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
	radio.feed(t, amp)
	radio.judge(t, amp, func() bool { return amp.State().SoftwareKey })
	svc, log := startLogged(t, `{%s, "radios": [%s], "devices": [{"type": "kpa1500", "address": %q, "sharePort": 0}]}`,
		onLoopback, radio.entry, testenv.Serve(t, amp.Serve))
	running{Service: svc}.awaitReady(t)
	conn, err := net.Dial("tcp", log.await(t, `shared at ([\d.:]+)`))
	require.NoError(t, err)
	defer conn.Close()
	require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	replies := bufio.NewReader(conn)
	ask := func(text string) string {
		_, _ = io.WriteString(conn, text) // the read fails too
		reply, err := replies.ReadString(';')
		require.NoError(t, err)
		return reply
	}
	assert.Equal(t, "^AN2;", ask("^AN2;^AN;"))
	assert.Equal(t, "^TQ0;", ask("^TX;^TX15;^FT;^TQ;"))
	radio.SetPTT(true)
	radio.awaitRF(t, true)
	assert.Equal(t, "^AN2;", ask("^AN1;^AN;"))
	assert.Equal(t, "^TQ1;", ask("^RX;^TQ;"))
	assert.Equal(t, "^OS0;", ask("^OS0;^OS;"))
}

func TestHamlibReadsASharedKPA1500(t *testing.T) {
	t.Parallel()
	ampctl := testenv.Program(t, "ampctl")
	svc, log := startLogged(t, `{%s, "radios": [%s], "devices": [{"type": "kpa1500", "address": %q, "sharePort": 0}]}`,
		onLoopback, newFlex(t).entry, testenv.Serve(t, elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true}).Serve))
	running{Service: svc}.awaitReady(t)
	out, err := exec.CommandContext(t.Context(), ampctl, "-m", "201", "-r", log.await(t, `shared at ([\d.:]+)`), "f").Output()
	require.NoError(t, err)
	assert.Regexp(t, `^14\d{3}000\n`, string(out))
}

func TestABusySharePortStopsNothing(t *testing.T) {
	t.Parallel()
	svc, log := startLogged(t, `{%s, "radios": [%s], "devices": [{"type": "kpa1500", "address": %q, "sharePort": %d}]}`, onLoopback, newFlex(t).entry,
		testenv.Serve(t, elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true}).Serve), testenv.Listen(t).Addr().(*net.TCPAddr).Port)
	log.await(t, `(the sharePort is not served)`)
	running{Service: svc}.awaitReady(t)
}

func TestPowerOnSwitchesBothDevicesOn(t *testing.T) {
	t.Parallel()
	amp, tuner := elecraftsim.NewKPA500(elecraftsim.Config{Off: true}), elecraftsim.NewKAT500(elecraftsim.Config{Off: true})
	svc := start(t, `"radios": [%s], "devices": [{"type": "kpa500", "address": %q, "powerOn": true}, {"type": "kat500", "address": %q, "powerOn": true}]`,
		newFlex(t).entry, testenv.Serve(t, amp.Serve), testenv.Serve(t, tuner.Serve))
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Amplifier.Powered && s.Station.Tuner.Powered })
	assert.False(t, amp.State().Operate)
}

func TestMistakesInSharingAndPublishing(t *testing.T) {
	const amp = `"devices": [{"type": "kpa500", "address": "COM3", `
	for keys, want := range map[string]string{
		amp + `"sharePort": 70000}]`: "devices[0].sharePort: 70000 is out of range",
		amp + `"sharePort": 4990}]`:  "is the webSocketPort",
		amp + `"sharePort": 4626}, {"type": "kat500", "address": "COM4", "sharePort": 4626}]`: "devices[1].sharePort",
		`"devices": [{"type": "hardrock50", "address": "COM3", "sharePort": 4626}]`:           "sharePort: does not apply",
		`"devices": [{"type": "hardrock50", "address": "COM3", "powerOn": true}]`:             "powerOn: does not apply",
		`"mqtt": {"homeAssistant": "ha/#"}`:                                                   "mqtt.homeAssistant",
	} {
		_, err := service.Load(writeFile(t, fmt.Sprintf("{%s}", keys)))
		assert.ErrorContains(t, err, want, keys)
	}
}

// heardLog is all that a service has logged.
type heardLog struct{ *watch.Hub[string] }

func (l heardLog) Write(p []byte) (int, error) {
	l.Update(func(text *string) { *text += string(p) })
	return len(p), nil
}

// await returns the first group of pattern, once that is logged.
func (l heardLog) await(tb testing.TB, pattern string) string {
	tb.Helper()
	re := regexp.MustCompile(pattern)
	return re.FindStringSubmatch(testenv.Await(tb, l.Watch, re.MatchString))[1]
}

// startLogged runs a whole formatted settings file.
func startLogged(tb testing.TB, file string, args ...any) (*service.Service, heardLog) {
	tb.Helper()
	settings, err := service.Load(writeFile(tb, fmt.Sprintf(file, args...)))
	require.NoError(tb, err)
	log := heardLog{watch.NewHub("", nil)}
	svc, err := service.New(settings, service.Config{Logger: slog.New(slog.NewTextHandler(log, nil))})
	require.NoError(tb, err)
	testenv.Go(tb, svc.Run)
	return svc, log
}
