package pgtg_test

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/web"
	"github.com/shackkit/shack/pgtg"
)

func dial(t *testing.T, addr string, cfg pgtg.Config) *pgtg.Client {
	t.Helper()
	c, err := pgtg.Dial(t.Context(), addr, cfg)
	require.NoError(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func TestClientOverTCP(t *testing.T) {
	ctx, backend := t.Context(), newStation()
	addr := testenv.Serve(t, pgtg.NewServer(backend, pgtg.ServerConfig{Access: shack.Access{Token: "s3cret"}}).Serve)
	_, err := pgtg.Dial(ctx, addr, pgtg.Config{})
	require.ErrorIs(t, err, shack.ErrRejected)
	require.ErrorContains(t, err, `"token" setting`)

	c := dial(t, "ws://"+addr, pgtg.Config{Token: "s3cret"})
	assert.Equal(t, pgtg.Running, c.State().Bridge)
	assert.Equal(t, backend.Get().Meters, c.State().Meters)
	assert.Equal(t, backend.Get().Devices, c.State().Devices)
	state := testenv.Await(t, c.Watch, func(s pgtg.State) bool { return s.Band == shack.Band20m })
	assert.Equal(t, 14200*shack.KHz, state.Frequency)
	assert.Equal(t, pgtg.Reading{Value: 1.3, Units: "SWR", Min: 1, Max: 3}, state.Readings[pgtg.AmpSWR])

	radios, err := c.Radios(ctx)
	require.NoError(t, err)
	assert.Equal(t, backend.Radios(ctx), radios)
	_, err = c.Command(ctx, pgtg.Command{Command: "Bogus"})
	require.ErrorIs(t, err, shack.ErrRejected)
	assert.Equal(t, pgtg.Running, c.State().Bridge)

	require.NoError(t, c.Toast(ctx, "73"))
	require.ErrorIs(t, c.Toast(ctx, strings.Repeat("x", 64<<10)), shack.ErrInvalid)
	require.NoError(t, c.DeviceCommand(ctx, pgtg.KPA1500ID, "^ON1;"))
	assert.Equal(t, []string{"73", "^ON1;"}, backend.carriedOut())
	require.ErrorIs(t, c.DeviceCommand(ctx, "x", "^ON1;"), pgtg.ErrNotFound)
	require.ErrorIs(t, c.DeviceCommand(ctx, pgtg.KPA1500ID, "^FL;"), pgtg.ReadOnlyError{Command: "FL"})
	require.ErrorIs(t, c.DeviceCommand(ctx, pgtg.KPA1500ID, "unplugged"), shack.ErrNotConnected)

	require.NoError(t, c.Stop(ctx))
	state = testenv.Await(t, c.Watch, func(s pgtg.State) bool { return s.Bridge == pgtg.ReadyToStart })
	assert.Empty(t, state.Readings)
	require.ErrorIs(t, c.Toast(ctx, "73"), pgtg.ErrNotRunning)
	for _, request := range []func(context.Context) error{c.Start, c.Restart} {
		require.NoError(t, request(ctx))
		bridge, err := c.Status(ctx)
		require.NoError(t, err)
		assert.Equal(t, pgtg.Running, bridge)
	}
}

func TestClientReconnects(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		cable := testenv.NewCable(b.ln.Open)
		c := pgtg.New("pi", pgtg.Config{Open: cable.Open})
		require.ErrorIs(t, c.Start(t.Context()), shack.ErrNotConnected)
		testenv.Go(t, c.Run)
		await := func(connected bool) pgtg.State {
			return testenv.Await(t, c.Watch, func(s pgtg.State) bool { return s.Connected == connected })
		}
		await(true)

		cable.Unplug(true)
		assert.Equal(t, pgtg.NotDetected, await(false).Bridge)
		b.pass(pgtg.ReadyToStart)
		time.Sleep(time.Minute)
		cable.Unplug(false)
		assert.Equal(t, pgtg.ReadyToStart, await(true).Bridge)

		sent := cable.Sent()
		time.Sleep(time.Minute) // nothing is pushed, and the link stays
		assert.NotContains(t, strings.TrimPrefix(cable.Sent(), sent), "Upgrade")
		cable.Silence(true)
		require.ErrorIs(t, await(false).Err, shack.ErrTimeout)
		cable.Silence(false)
		await(true)
	})
}

func TestLateAnswerIsNotTakenForTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		c := dial(t, "pi", pgtg.Config{Open: b.ln.Open})
		brief, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		require.ErrorIs(t, c.DeviceCommand(brief, pgtg.KPA1500ID, "slow"), context.DeadlineExceeded)
		require.ErrorIs(t, c.DeviceCommand(t.Context(), "x", "^ON1;"), pgtg.ErrNotFound)

		hasty := dial(t, "pi", pgtg.Config{Open: b.ln.Open, Timeout: time.Second})
		require.ErrorIs(t, hasty.DeviceCommand(t.Context(), pgtg.KPA1500ID, "slow"), shack.ErrTimeout)
	})
}

// foreignServer answers every request with all that the API leaves open.
func foreignServer(w http.ResponseWriter, r *http.Request) {
	ws, err := websocket.Accept(w, r, nil)
	if err != nil {
		return
	}
	defer func() { _ = ws.CloseNow() }()
	lines := map[string][]string{"/data": {configJSON}, "/device": {`{"type":"layout"}`, kpa1500JSON}}[r.URL.Path]
	for err == nil {
		for _, line := range lines {
			_ = ws.Write(r.Context(), websocket.MessageText, []byte(line))
		}
		var request []byte
		_, request, err = ws.Read(r.Context())
		lines = []string{`{"type":"response","command":"RequestStatus","state":"TrialExpired","data":null}`}
		if strings.Contains(string(request), "RadioList") {
			lines = []string{`nonsense`, `{"type":"linkState","up":true}`,
				`{"type":"response","command":"RequestRadioList","state":"RequestRadioList","data":{"r":{"serial":7,"name":"Flex"}}}`}
		}
	}
}

func TestClientToleratesAForeignServer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ln := testenv.NewPipeListener()
		testenv.Go(t, func(ctx context.Context) error {
			return web.Serve(ctx, ln, http.HandlerFunc(foreignServer), web.Config{})
		})
		c := dial(t, "pi", pgtg.Config{Open: ln.Open})
		assert.Equal(t, pgtg.TrialExpired, c.State().Bridge)
		synctest.Wait()
		first := make(chan pgtg.Message)
		go func() { first <- testenv.Await(t, c.Messages, func(pgtg.Message) bool { return true }) }()
		synctest.Wait()
		radios, err := c.Radios(t.Context())
		require.NoError(t, err)
		assert.Equal(t, []pgtg.Radio{{ID: "r", Name: "Flex"}}, radios)
		assert.Equal(t, pgtg.Unknown{Name: "linkState", JSON: []byte(`{"type":"linkState","up":true}`)}, <-first)
	})
}
