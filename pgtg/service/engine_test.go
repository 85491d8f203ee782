package service_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/service"
)

func TestRule4AProgramCommandsItsStation(t *testing.T) {
	t.Parallel()
	ctx, radio, amp := t.Context(), newFlex(t), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
	svc := start(t, `"autoStart": false, "radios": [%s], "devices": [{"type": "kpa1500", "address": %q}]`, radio.entry, testenv.Serve(t, amp.Serve))
	started := func() *bridge.Engine {
		_, err := svc.Engine()
		require.ErrorIs(t, err, pgtg.ErrNotRunning)
		require.NoError(t, svc.Start(ctx))
		svc.awaitReady(t)
		engine, err := svc.Engine()
		require.NoError(t, err)
		return engine
	}
	first := started()
	require.NoError(t, first.SetAntenna(ctx, 2))
	assert.Equal(t, 2, amp.State().Antenna)

	require.NoError(t, svc.Stop(ctx))
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Bridge == pgtg.ReadyToStart })
	second := started()
	require.Error(t, first.SetAntenna(ctx, 1), "the engine of a stopped station")

	radio.SetPTT(true)
	radio.awaitRF(t, true)
	require.ErrorIs(t, second.SetAntenna(ctx, 1), shack.ErrTransmitting)
	assert.Equal(t, 2, amp.State().Antenna)
	require.NoError(t, second.SetOperate(ctx, false))
	assert.False(t, amp.State().Operate)
	assert.ErrorContains(t, svc.api.DeviceCommand(ctx, pgtg.KPA1500ID, "operate=1"), "transmitting", "the words of every amplifier")

	svc.stop()
	_, err := svc.Engine()
	require.ErrorIs(t, err, pgtg.ErrNotRunning)
	require.ErrorIs(t, svc.Start(ctx), shack.ErrClosed)
	require.ErrorIs(t, svc.Stop(ctx), shack.ErrClosed)
}

func TestAProgramCannotStartAStationWithoutARadio(t *testing.T) {
	svc, err := service.New(service.DefaultSettings(), service.Config{})
	require.NoError(t, err)
	assert.ErrorContains(t, svc.Start(t.Context()), "no radio")
}
