package service_test

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/xpa/hardrock"
	"github.com/shackkit/shack/xpa/hardrock/hardrocksim"
)

// statesAfter returns the bridge's states from the call of act until it reaches last.
func (r running) statesAfter(t *testing.T, act func(), last pgtg.BridgeState) (states []pgtg.BridgeState) {
	t.Helper()
	testenv.Await(t, r.Watch, func(s service.State) bool {
		if states == nil {
			act()
		} else if s.Bridge == states[len(states)-1] {
			return false
		}
		states = append(states, s.Bridge)
		return len(states) > 1 && s.Bridge == last
	})
	return states[1:]
}

func TestStopStartAndRestart(t *testing.T) {
	t.Parallel()
	svc, radio, amp := startKPA1500(t)
	ask := func(request func(context.Context) error) func() {
		return func() { require.NoError(t, request(t.Context())) }
	}
	radio.SetPTT(true)
	radio.awaitRF(t, true)

	assert.Equal(t, []pgtg.BridgeState{pgtg.Stopping, pgtg.ReadyToStart}, svc.statesAfter(t, ask(svc.api.Stop), pgtg.ReadyToStart))
	assert.False(t, amp.State().Keyed)
	testenv.Await(t, radio.Watch, func(s flexsim.State) bool { return s.Clients == 0 && !s.RF })
	assert.ErrorIs(t, svc.api.DeviceCommand(t.Context(), pgtg.KPA1500ID, "^OS0;"), pgtg.ErrNotRunning)
	radio.SetPTT(false)

	assert.Equal(t, []pgtg.BridgeState{pgtg.Starting, pgtg.Running}, svc.statesAfter(t, ask(svc.api.Start), pgtg.Running))
	assert.Equal(t, []pgtg.BridgeState{pgtg.Restarting, pgtg.Starting, pgtg.Running}, svc.statesAfter(t, ask(svc.api.Restart), pgtg.Running))
	svc.awaitReady(t)
	assert.False(t, amp.State().Keyed)
}

func TestLossOfTheRadioUnkeysAndRestarts(t *testing.T) {
	t.Parallel()
	svc, radio, amp := startKPA1500(t)
	radio.SetPTT(true)
	radio.awaitRF(t, true)
	assert.Equal(t, []pgtg.BridgeState{pgtg.Restarting, pgtg.Starting}, svc.statesAfter(t, radio.stop, pgtg.Starting))
	testenv.Await(t, amp.Watch, func(s elecraftsim.State) bool { return !s.Keyed })
	require.NoError(t, svc.api.DeviceCommand(t.Context(), pgtg.KPA1500ID, "^OS0;"))

	ln, err := net.Listen("tcp", radio.addr.String())
	require.NoError(t, err)
	testenv.Go(t, func(ctx context.Context) error { return radio.Serve(ctx, ln) })
	svc.awaitBridge(t, pgtg.Running)
}

func TestWithoutAutoStartItWaits(t *testing.T) {
	t.Parallel()
	radio := newFlex(t)
	svc := start(t, `"autoStart": false, "radios": [%s]`, radio.entry)
	svc.awaitBridge(t, pgtg.ReadyToStart)
	assert.Zero(t, radio.State().Clients)
	require.NoError(t, svc.api.Start(t.Context()))
	svc.awaitBridge(t, pgtg.Running)

	require.NoError(t, svc.api.Toast(t.Context(), "CQ Contest!"))
	testenv.Await(t, radio.Watch, hasToast("CQ Contest!"))
	radios, err := svc.api.Radios(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []pgtg.Radio{{
		ID: "1234-5678-9012-3456", Name: "Simulator", Model: "FLEX-6600", Serial: "1234-5678-9012-3456", Address: radio.addr.String(),
	}}, radios)
}

func TestWithoutARadioItStaysReadyToStart(t *testing.T) {
	t.Parallel()
	svc := start(t, "")
	svc.awaitBridge(t, pgtg.ReadyToStart)
	require.NoError(t, svc.api.Start(t.Context()))
	state, err := svc.api.Status(t.Context())
	require.NoError(t, err)
	assert.Equal(t, pgtg.ReadyToStart, state)
}

func TestARadioIsFoundByItsSerial(t *testing.T) {
	t.Parallel()
	probe, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, probe.Close())
	discovery := probe.LocalAddr().String()
	radio := newFlex(t)
	svc := startFile(t, writeFile(t, fmt.Sprintf(`{"listen": "127.0.0.1", "webSocketPort": 0, "discovery": %q,
		"radios": [{"type": "flex", "serial": "1234-5678-9012-3456"}]}`, discovery)))
	testenv.Go(t, func(ctx context.Context) error { return radio.Announce(ctx, radio.addr, discovery) })
	svc.awaitBridge(t, pgtg.Running)
}

func TestABusyPortCountsDownAndIsSaved(t *testing.T) {
	t.Parallel()
	_, busy, _ := net.SplitHostPort(testenv.Listen(t).Addr().String())
	text := "{\n  // my shack\n  \"webSocketPort\": " + busy + `, "listen": "127.0.0.1", "discovery": "127.0.0.1:0",` + "\n}\n"
	path := writeFile(t, text)
	_, found, _ := net.SplitHostPort(startFile(t, path).State().Address)
	assert.Less(t, found, busy)
	saved, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, strings.Replace(text, busy, found, 1), string(saved))
}

func TestTheTokenGuardsTheAPI(t *testing.T) {
	t.Parallel()
	_, err := pgtg.Dial(t.Context(), start(t, `"token": "open sesame"`).State().Address, pgtg.Config{})
	assert.ErrorIs(t, err, shack.ErrRejected)
}

type brokenRadio struct{ shack.Radio }

func (brokenRadio) Run(context.Context) error { panic("a driver's bug") }

func TestADriversPanicIsTheErrorState(t *testing.T) {
	t.Parallel()
	svc := startFile(t, writeFile(t, "{"+onLoopback+`, "radios": [{"type": "broken"}]}`), service.Driver{
		Type: "broken",
		NewRadio: func(service.RadioSettings, *slog.Logger) (shack.Radio, error) {
			return brokenRadio{smartsdr.New("", smartsdr.Config{})}, nil
		},
	})
	svc.awaitBridge(t, pgtg.Failed)
	assert.ErrorIs(t, svc.State().Err, task.ErrPanic)
}

func TestAnyAmplifierTakesStandbyFromAClient(t *testing.T) {
	t.Parallel()
	amp := hardrocksim.New(hardrocksim.Config{})
	svc := start(t, `"radios": [%s], "devices": [{"type": "hardrock50", "address": %q}]`, newFlex(t).entry, testenv.Serve(t, amp.Serve))
	svc.awaitReady(t)
	testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool { return len(s.Devices) == 1 })
	require.NoError(t, svc.api.SetOperate(t.Context(), false))
	assert.Equal(t, hardrock.KeyingOff, amp.State().Keying)
}
