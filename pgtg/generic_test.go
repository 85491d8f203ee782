package pgtg_test

import (
	"context"
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
)

func TestEveryModelHasAGenericShape(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]pgtg.Generic{
		`"elecraft.kpa1500","data":{"ON":1,"OS":1,"BN":5,"AN":2,"AI":0,"LQ":{"tx":true}}`: {
			Amplifier: true, Tuner: true, Connected: true, Powered: true, Operate: true, Keyed: true, Bypassed: true, Band: "20m", Antenna: 2,
		},
		`"elecraft.kpa500","data":{"BN":10,"FL":4,"FaultDesc":"hot"}`: {Amplifier: true, Connected: true, Band: "6m", Fault: "hot"},
		`"elecraft.kpa500","data":{"BN":11,"connected":false}`:        {Amplifier: true},
		`"elecraft.kpa500","data":{}`:                                 {Amplifier: true},
		`"elecraft.kat500","data":{"PS":1,"BYP":"B","AN":3,"FLT":2}`:  {Tuner: true, Connected: true, Powered: true, Bypassed: true, Antenna: 3, Fault: "fault 2"},
		`"pgxl","data":{"amplifier":true,"tuner":false,"keyed":true}`: {Amplifier: true, Keyed: true},
		`"rotator","data":{"AZ":90}`:                                  {},
	} {
		var device pgtg.Device
		require.NoError(t, json.Unmarshal([]byte(`{"deviceId":`+text+`}`), &device))
		assert.Equal(t, want, device.Generic(), text)
	}
}

func TestSetOperateSpeaksEachAmplifiersLanguage(t *testing.T) {
	t.Parallel()
	tuner := pgtg.Device{ID: pgtg.KAT500ID, Values: pgtg.KAT500{}}
	connect := func(devices ...pgtg.Device) (*pgtg.Client, *echoing) {
		backend := &echoing{newStation()}
		backend.Update(func(s *pgtg.Snapshot) { s.Devices = devices })
		client, err := pgtg.Dial(t.Context(), testenv.Serve(t, pgtg.NewServer(backend, pgtg.ServerConfig{}).Serve), pgtg.Config{})
		require.NoError(t, err)
		t.Cleanup(func() { _ = client.Close() })
		return client, backend
	}
	for _, c := range []struct {
		amp  pgtg.Device
		want []string
	}{
		{kpa1500(), []string{"elecraft.kpa1500 ^OS0;", "elecraft.kpa1500 ^OS1;"}},
		{pgtg.Device{ID: pgtg.KPA500ID}, []string{"elecraft.kpa500 ^OS0;", "elecraft.kpa500 ^OS1;"}},
		{pgtg.Device{ID: "pgxl", Values: pgtg.Generic{Amplifier: true}}, []string{"pgxl operate=0", "pgxl operate=1"}},
	} {
		client, backend := connect(tuner, c.amp)
		require.NoError(t, client.SetOperate(t.Context(), false))
		require.NoError(t, client.SetOperate(t.Context(), true))
		assert.Equal(t, c.want, backend.carriedOut())
	}

	client, backend := connect(tuner)
	require.ErrorIs(t, client.SetOperate(t.Context(), false), pgtg.ErrNotFound)
	assert.Empty(t, backend.carriedOut())
	require.NoError(t, client.Close())
	assert.ErrorIs(t, client.SetOperate(t.Context(), false), shack.ErrNotConnected)
}

// echoing takes any command for any device.
type echoing struct{ *station }

func (e *echoing) DeviceCommand(ctx context.Context, id, command string) error {
	return e.station.DeviceCommand(ctx, pgtg.KPA1500ID, id+" "+command)
}
