package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
	"github.com/shackkit/shack/pgtg/service"
)

var withHomebrew = service.Config{Drivers: []service.Driver{homebrew}}

// hardware is the amplifier's end of the serial port.
type hardware struct {
	band atomic.Value
	deaf atomic.Bool
}

func (h *hardware) serve(ctx context.Context, conn io.ReadWriteCloser) error {
	h.band.Store("80")
	return accept.One(ctx, conn, func(context.Context, io.ReadWriteCloser) error {
		for lines := bufio.NewScanner(conn); lines.Scan(); {
			if band, ok := strings.CutPrefix(lines.Text(), "BAND "); ok {
				h.band.Store(band)
			}
			if !h.deaf.Load() {
				fmt.Fprintln(conn, h.band.Load(), 512)
			}
		}
		return nil
	})
}

func TestTheStationWorksTheNewAmplifier(t *testing.T) {
	var amp hardware
	radio, relays := flexsim.New(flexsim.Config{KeyDelay: -1}), pigpiosim.New(pigpiosim.Config{})
	settings := service.DefaultSettings()
	settings.Listen, settings.WebSocketPort, settings.Discovery, settings.Persona.Enabled = "127.0.0.1", 0, "127.0.0.1:0", false
	settings.Radios = []service.RadioSettings{{Type: "flex", Address: testenv.Serve(t, radio.Serve)}}
	settings.Devices = []service.DeviceSettings{{
		Type: "homebrew", Address: testenv.ServePTY(t, amp.serve), Key: "pigpio:" + testenv.Serve(t, relays.Serve) + "/output1",
	}}
	findings, err := service.Doctor(t.Context(), settings, withHomebrew)
	require.NoError(t, err)
	assert.True(t, findings.OK(), findings)
	assert.Equal(t, "80", amp.band.Load(), "the doctor switches nothing")

	station, err := service.New(settings, withHomebrew)
	require.NoError(t, err)
	testenv.Go(t, station.Run)
	radio.SetFrequency(7100 * shack.KHz)
	ready := testenv.Await(t, station.Watch, func(s service.State) bool {
		return s.Station.Radio.Connected && s.Station.Amplifier.Band == shack.Band40m
	})
	api, err := pgtg.Dial(t.Context(), ready.Address, pgtg.Config{})
	require.NoError(t, err)
	defer api.Close()
	shown := testenv.Await(t, api.Watch, func(s pgtg.State) bool { return len(s.Devices) > 0 })
	assert.Equal(t, "Homebrew 600", shown.Devices[0].Name)

	radio.SetPTT(true)
	testenv.Await(t, radio.Watch, func(s flexsim.State) bool { return s.RF })
	assert.Equal(t, "40", amp.band.Load())
	assert.True(t, relays.State().Outputs["output1"])
	testenv.Await(t, api.Watch, func(s pgtg.State) bool { return s.Readings[pgtg.AmpForward].Value == 512 })
	radio.SetPTT(false)
	testenv.Await(t, relays.Watch, func(s pigpiosim.State) bool { return !s.Outputs["output1"] })

	amp.deaf.Store(true)
	testenv.Await(t, station.Watch, func(s service.State) bool { return !s.Station.Amplifier.Connected })
	radio.SetPTT(true)
	testenv.Await(t, station.Watch, func(s service.State) bool { return s.Station.Transmission.Reason == bridge.Unreachable })
	assert.False(t, relays.State().Outputs["output1"])
}

func TestMistakesInItsEntry(t *testing.T) {
	settings := service.DefaultSettings()
	settings.Radios = []service.RadioSettings{{Type: "icom", Address: "COM3"}}
	for address, want := range map[string]string{"": `devices[0]: needs an "address"`, "COM3": "COM3 is used twice"} {
		settings.Devices = []service.DeviceSettings{{Type: "homebrew", Address: address}}
		_, err := service.New(settings, withHomebrew)
		assert.ErrorContains(t, err, want)
	}
}
