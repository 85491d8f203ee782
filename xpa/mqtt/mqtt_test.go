package mqtt_test

import (
	"context"
	"io"
	"log/slog"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/mqtt"
)

type journal struct{ *watch.Hub[string] }

func (j journal) Write(p []byte) (int, error) {
	j.Update(func(all *string) { *all += string(p) })
	return len(p), nil
}

func (j journal) await(t *testing.T, text string) {
	t.Helper()
	testenv.Await(t, j.Watch, func(all string) bool { return strings.Contains(all, text) })
}

func start(t *testing.T, addr string, mode xpa.Mode, cfg mqtt.Config) (_ *xpa.Controller, log journal, stop func()) {
	t.Helper()
	log.Hub = watch.NewHub("", nil)
	cfg.Logger = slog.New(slog.NewTextHandler(log, nil))
	c := xpa.NewController(xpa.ControllerConfig{Mode: mode, MQTT: true, Logger: cfg.Logger})
	testenv.Go(t, c.Run)
	return c, log, testenv.Go(t, mqtt.New(addr, c, cfg).Run)
}

// lines is a pattern for these messages, in this order with none between.
func lines(messages ...string) string {
	return "xpa125b/" + strings.Join(messages, " 0\nxpa125b/") + " 0\n"
}

func awaitTX(t *testing.T, c *xpa.Controller, on bool) {
	t.Helper()
	testenv.Await(t, c.Watch, func(s xpa.State) bool { return s.Transmitting == on })
}

func TestTopics(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	sub := broker.Subscribe("xpa125b/#")
	c, log, stop := start(t, broker.Addr, xpa.ModeNone, mqtt.Config{Username: testenv.MosquittoUsername, Password: testenv.MosquittoPassword})
	sub.Await(t, lines("availability online", "mode none", "hybrid false", "frequency 0", "band 0", "rigmode none", "state rx", "txtime 0", "txblocktimer 0"))

	broker.Publish("xpa125b/setband", "20")
	log.await(t, "MQTT control disabled")
	for _, step := range [][]string{
		{"setmode mqtt", "mode mqtt"},
		{"sethybrid true", "hybrid true"},
		{"sethybrid false", "hybrid false"},
		{"setfreq 14074000", "frequency 14074000", "band 20"},
		{"setrigmode USB", "rigmode USB"},
		{"setband 40", "band 40"},
		{"setstate tx", "state tx", "txtime 0", "txtime 1"},
	} {
		topic, payload, _ := strings.Cut(step[0], " ")
		broker.Publish("xpa125b/"+topic, payload)
		sub.Await(t, lines(step...))
	}
	broker.Publish("xpa125b/setband", "junk")
	log.await(t, "junk")
	broker.Publish("xpa125b/setmqtt", "disable")
	log.await(t, "no such command")

	late := broker.Subscribe("xpa125b/#")
	late.Await(t, "txtime")
	var kept []string
	for line := range strings.Lines(late.Output()) {
		if message, ok := strings.CutSuffix(line, " 1\n"); ok {
			kept = append(kept, strings.TrimPrefix(message, "xpa125b/"))
		}
	}
	assert.ElementsMatch(t, []string{"availability online", "mode mqtt", "hybrid false", "band 40", "rigmode USB", "state rx"}, kept)

	c.Report(xpa.Station{BlockedUntil: time.Now().Add(time.Second)})
	sub.Await(t, lines("state rx", "txtime 0", "txblocktimer 1", "txblocktimer 0"))
	broker.Publish("xpa125b/setstate", "tx")
	awaitTX(t, c, true)
	stop()
	assert.False(t, c.State().Transmitting)
	sub.Await(t, "state rx 0\n(xpa125b/txtime 0 0\n)?"+lines("availability offline"))
}

func TestP1P16ABrokerThatIsKilledAndRestarted(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	for topic, payload := range map[string]string{"setband": "20", "setstate": "tx"} {
		broker.Publish("xpa125b/"+topic, payload, "-r")
	}
	c, log, _ := start(t, broker.Addr, xpa.ModeMQTT, mqtt.Config{})
	log.await(t, "topic=xpa125b/setband")
	log.await(t, "topic=xpa125b/setstate")
	assert.Zero(t, c.State().Band)

	broker.Publish("xpa125b/setband", "17")
	broker.Publish("xpa125b/setstate", "tx")
	awaitTX(t, c, true)
	broker.Kill()
	awaitTX(t, c, false)
	broker.Restart()
	sub := broker.Subscribe("xpa125b/#")
	for _, message := range []string{"band 17", "mode mqtt", "state rx"} {
		sub.Await(t, message)
	}
	assert.False(t, c.State().Transmitting)
	broker.Publish("xpa125b/setstate", "tx")
	awaitTX(t, c, true)
}

func TestTheWillTellsOfABrokenLink(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	sub := broker.Subscribe("shack/amp/availability")
	relay := testenv.Listen(t)
	start(t, relay.Addr().String(), xpa.ModeNone, mqtt.Config{Prefix: "shack/amp"})
	near, err := relay.Accept()
	require.NoError(t, err)
	defer near.Close()
	conn, err := net.Dial("tcp", broker.Addr)
	require.NoError(t, err)
	go io.Copy(near, conn) //nolint:errcheck // it ends with the link
	go io.Copy(conn, near) //nolint:errcheck // it ends with the link
	sub.Await(t, "online")
	require.NoError(t, conn.Close())
	require.NoError(t, relay.Close())
	sub.Await(t, "offline")
}

func TestSerialOnlyTakesTheLinkDownAndBack(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	sub := broker.Subscribe("xpa125b/availability")
	c, _, _ := start(t, broker.Addr, xpa.ModeNone, mqtt.Config{})
	ours, theirs := net.Pipe()
	testenv.Go(t, func(ctx context.Context) error { return c.ServeConsole(ctx, theirs) })
	go io.Copy(io.Discard, ours) //nolint:errcheck // it ends with the console
	seen := "(?s)online"
	for _, step := range [][2]string{{"serialonly true", "offline"}, {"serialonly false", "online"}, {"setmqtt disable", "offline"}, {"setmode mqtt", "online"}} {
		sub.Await(t, seen)
		_, err := io.WriteString(ours, step[0]+"\n")
		require.NoError(t, err)
		seen += ".*" + step[1]
	}
	sub.Await(t, seen)
}

func TestMistakesAreNamed(t *testing.T) {
	t.Parallel()
	c := xpa.NewController(xpa.ControllerConfig{})
	require.ErrorIs(t, mqtt.New("http://127.0.0.1", c, mqtt.Config{}).Run(t.Context()), shack.ErrInvalid)
	require.ErrorIs(t, mqtt.New("127.0.0.1", c, mqtt.Config{Prefix: "a/#"}).Run(t.Context()), shack.ErrInvalid)
	_, log, _ := start(t, testenv.StartMosquitto(t).Addr, xpa.ModeNone, mqtt.Config{Username: testenv.MosquittoUsername, Password: "wrong"})
	log.await(t, "not Authorized")
}
