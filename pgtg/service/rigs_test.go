package service_test

import (
	"context"
	"fmt"
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/xpa/civ/civsim"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

// rigBehindKPA1500 starts a station whose amplifier is in operate and has that key.
func rigBehindKPA1500(t *testing.T, radio, key, moreDevices string) (running, *elecraftsim.Sim) {
	t.Helper()
	amp := elecraftsim.NewKPA1500(elecraftsim.Config{})
	amp.SetOperate(true)
	svc := start(t, `"radios": [{%s}], "devices": [{"type": "kpa1500", "address": %q, "key": %q}%s]`,
		radio, testenv.Serve(t, amp.Serve), key, moreDevices)
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Radio.Connected && s.Station.Amplifier.Connected })
	return svc, amp
}

func awaitKPA1500(t *testing.T, amp *elecraftsim.Sim, band shack.Band, keyed bool) {
	t.Helper()
	testenv.Await(t, amp.Watch, func(s elecraftsim.State) bool { return s.Band == band && s.Keyed == keyed })
}

func TestP6RigsDriveAnAmplifier(t *testing.T) {
	for keys, radio := range map[string]interface {
		Serve(context.Context, net.Listener) error
		SetSplit(shack.Frequency)
		SetPTT(bool)
	}{
		`"type": "rigctl"`:                   rigctlsim.New(rigctlsim.Config{VFOMode: true}),
		`"type": "icom", "civAddress": "a4"`: civsim.New(civsim.Config{Address: 0xA4, Echo: true}),
		`"type": "elecraft", "pollMs": 20`:   elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{}),
	} {
		t.Run(keys, func(t *testing.T) {
			t.Parallel()
			ln := testenv.Listen(t)
			unplug := testenv.Go(t, func(ctx context.Context) error { return radio.Serve(ctx, ln) })
			svc, amp := rigBehindKPA1500(t, fmt.Sprintf(`%s, "address": %q`, keys, ln.Addr()), "software", "")
			svc.awaitReady(t)
			radio.SetSplit(f40)
			radio.SetPTT(true)
			awaitKPA1500(t, amp, shack.Band40m, true)
			unplug()
			awaitKPA1500(t, amp, shack.Band40m, false)
		})
	}
}

func TestP1RealRigctldIsKilledUnderRF(t *testing.T) {
	t.Parallel()
	server := testenv.StartRigctld(t)
	svc, amp := rigBehindKPA1500(t, fmt.Sprintf(`"type": "rigctl", "address": %q`, server.Addr), "software", "")
	for _, f := range []shack.Frequency{f40, 21074000} {
		server.Ask(fmt.Sprintf("F %d", f))
		testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Radio.Frequency == f })
		svc.awaitReady(t)
		server.Ask("T 1")
		awaitKPA1500(t, amp, f.Band(), true)
		server.Kill()
		awaitKPA1500(t, amp, f.Band(), false)
		server.Restart()
	}
}

func TestHermesSetsTheBand(t *testing.T) {
	t.Parallel()
	radio := newHermes(t)
	svc, amp := rigBehindKPA1500(t, fmt.Sprintf(`"type": "hermes", "address": %q`, testenv.ServePTY(t, radio.ServeConn)), "wired", "")
	radio.SetFrequency(f40)
	awaitKPA1500(t, amp, shack.Band40m, false)
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Radio.Frequency == f40 })
}

func TestAirMonitorsFollowUnseen(t *testing.T) {
	t.Parallel()
	radio, icom := rigctlsim.New(rigctlsim.Config{}), civsim.New(civsim.Config{Address: 0x70})
	kx3 := elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{})
	svc, amp := rigBehindKPA1500(t, fmt.Sprintf(`"type": "rigctl", "address": %q`, testenv.Serve(t, radio.Serve)), "software",
		fmt.Sprintf(`, {"type": "civout", "address": %q, "civAddress": 70}, {"type": "catout", "address": %q}, {"type": "catout", "address": %q}`,
			testenv.Serve(t, icom.Serve), testenv.Serve(t, kx3.Serve), testenv.Listen(t).Addr())) // the last one never reads
	radio.SetSplit(f40)
	radio.SetMode(shack.ModeDataLSB)
	testenv.Await(t, icom.Watch, func(s civsim.State) bool { return s == civsim.State{Frequency: f40, Mode: shack.ModeLSB} })
	testenv.Await(t, kx3.Watch, func(s elecraftsim.TransceiverState) bool { return s.Frequency == f40 && s.Mode == shack.ModeLSB })
	svc.awaitReady(t)
	radio.SetPTT(true)
	awaitKPA1500(t, amp, shack.Band40m, true)

	assert.Len(t, testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool { return len(s.Devices) > 0 }).Devices, 1)
	assert.ErrorContains(t, svc.api.DeviceCommand(t.Context(), "catout", "TX;"), "not found")
}

func TestMistakesInRigSettings(t *testing.T) {
	const keyed = `, "devices": [{"type": "kpa1500", "address": "COM4", "key": "software"}]`
	for keys, want := range map[string]string{
		`"radios": [{"type": "rigctl"}]`:                                                                      "radios[0].address: missing",
		`"radios": [{"type": "rigctl", "address": "/dev/ttyUSB0"}]`:                                           "radios[0].address",
		`"radios": [{"type": "rigctl", "address": "pi.lan", "pollMs": -1}]`:                                   "pollMs: -1 is out of range",
		`"radios": [{"type": "icom", "address": "pi.lan"}]`:                                                   "port",
		`"radios": [{"type": "icom", "address": "COM3", "civAddress": 148}]`:                                  `civAddress: invalid value: "148" is not a CI-V address`,
		`"radios": [{"type": "icom", "address": "COM3", "listenOnly": true}]` + keyed:                         "nothing would key the amplifier",
		`"radios": [{"type": "hermes", "address": "COM3"}]` + keyed:                                           "nothing would key the amplifier",
		`"radios": [{"type": "icom", "address": "COM3"}], "devices": [{"type": "civout", "address": "COM3"}]`: "COM3 is used twice",
		`"devices": [{"type": "catout", "address": "COM3", "civAddress": "94"}]`:                              "does not apply",
		`"devices": [{"type": "civout", "address": "COM3", "civAddress": "FD"}]`:                              "devices[0].civAddress",
	} {
		_, err := service.Load(writeFile(t, "{"+keys+"}"))
		require.ErrorContains(t, err, want, keys)
	}
}
