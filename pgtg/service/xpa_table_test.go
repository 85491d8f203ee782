package service_test

import (
	"context"
	"fmt"
	"io"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/civ/civsim"
	"github.com/shackkit/shack/xpa/hardrock/hardrocksim"
	"github.com/shackkit/shack/xpa/pins/pinsim"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

// xpaBands holds the published band voltages.
var xpaBands = []struct {
	name           xpa.Band
	frequency      shack.Frequency
	filter         shack.Band
	xpa125b, ft817 int
}{
	{160, 1840000, shack.Band160m, 230, 330}, {80, 3573000, shack.Band80m, 460, 670}, {60, 5357000, shack.Band60m, 690, 1000},
	{40, 7074000, shack.Band40m, 920, 1000}, {30, 10136000, shack.Band30m, 1150, 1330}, {20, 14074000, shack.Band20m, 1380, 1670},
	{17, 18100000, shack.Band17m, 1610, 2000}, {15, 21074000, shack.Band15m, 1840, 2330}, {11, 27185000, shack.Band10m, 2300, 3000},
	{12, 24915000, shack.Band12m, 2070, 2670}, {10, 28074000, shack.Band10m, 2300, 3000}, {6, 50313000, shack.Band6m, 2530, 3330},
}

// xpaSource is what an operator works in one mode.
type xpaSource struct {
	tune func(f shack.Frequency)
	ptt  func(on bool)
}

// xpaShack starts a station with a source for every mode.
func xpaShack(t *testing.T, device string) (s xpaStation, _ map[xpa.Mode]xpaSource) {
	t.Helper()
	rig, icom, hermes := rigctlsim.New(rigctlsim.Config{}), civsim.New(civsim.Config{}), newHermes(t)
	k3 := elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{})
	yaesu, sunsdr, ft817, cable := pinsim.NewYaesu(), pinsim.NewSunSDR(), pinsim.NewFT817(), pinsim.NewLine()
	consoles := make(chan io.Writer, 1)
	port := testenv.ServePTY(t, func(_ context.Context, conn io.ReadWriteCloser) error {
		_, _ = conn.Read(make([]byte, 1)) // the greeting shows that the port is open; the rest stays unread
		consoles <- conn
		return nil
	})
	broker := testenv.StartMosquitto(t)
	sub := broker.Subscribe("xpa125b/mode")
	s = startXPA(t, fmt.Sprintf(`"pttInput": %q, "console": %q`, service.SimulatedPin(t, cable), port),
		`"mqtt": {"broker": %q}, "devices": [%s], "radios": [
			{"type": "rigctl", "address": %q}, {"type": "icom", "address": %q}, {"type": "hermes", "address": %q}, {"type": "elecraft", "address": %q},
			{"type": "yaesu", "pins": ["%s"]}, {"type": "sunsdr", "pins": ["%s"]}, {"type": "yaesu817", "pins": [%q]}]`,
		broker.Addr, device, testenv.Serve(t, rig.Serve), testenv.Serve(t, icom.Serve), testenv.Serve(t, hermes.Serve), testenv.Serve(t, k3.Serve),
		simulatedLines(t, yaesu), simulatedLines(t, sunsdr), service.SimulatedPin(t, ft817.Voltage))
	sub.Await(t, "none")
	console := <-consoles

	byCable := func(on bool) { assert.NoError(t, cable.Set(t.Context(), on)) }
	byLines := func(r *pinsim.Radio) xpaSource {
		return xpaSource{func(f shack.Frequency) { r.SetBand(xpa.BandAt(f).Amateur()) }, byCable}
	}
	byText := func(send func(command, value string)) xpaSource {
		return xpaSource{
			func(f shack.Frequency) { send("setfreq", fmt.Sprint(int64(f))) },
			func(on bool) { send("setstate", map[bool]string{true: "tx", false: "rx"}[on]) },
		}
	}
	return s, map[xpa.Mode]xpaSource{
		xpa.ModeRigctl: {rig.SetFrequency, rig.SetPTT}, xpa.ModeElecraft: {k3.SetFrequency, k3.SetPTT},
		xpa.ModeIcom: {icom.SetFrequency, byCable}, xpa.ModeHermes: {hermes.SetFrequency, byCable},
		xpa.ModeYaesu: byLines(yaesu), xpa.ModeSunSDR: byLines(sunsdr), xpa.ModeYaesu817: byLines(ft817),
		xpa.ModeMQTT:   byText(func(command, value string) { broker.Publish("xpa125b/"+command, value) }),
		xpa.ModeSerial: byText(func(command, value string) { fmt.Fprintln(console, command, value) }),
		xpa.ModeHTTP: {
			func(f shack.Frequency) { assert.NoError(t, s.rest.SetFrequency(t.Context(), f)) },
			func(on bool) { assert.NoError(t, s.rest.SetPTT(t.Context(), on)) },
		},
		xpa.ModeNone: {rig.SetFrequency, byCable},
	}
}

// xpaAmplifier returns an entry for "devices", its key, and a check of the hardware against a row of xpaBands.
func xpaAmplifier(t *testing.T, model string) (entry string, key *pinsim.Line, check func(t *testing.T, row int)) {
	t.Helper()
	if model == "hardrock50 serial" {
		amp, key := hardrocksim.New(hardrocksim.Config{}), pinsim.NewLine()
		entry = fmt.Sprintf(`{"type": "hardrock50", "address": %q, "key": %q, "settleMs": 1}`, testenv.ServePTY(t, amp.ServeConn), service.SimulatedPin(t, key))
		follow(t, key.WatchSwitch, func(s shack.SwitchState) { amp.SetKeyLine(s.On) })
		return entry, key, func(t *testing.T, row int) {
			assert.Equal(t, xpaBands[row].filter, testenv.Await(t, amp.Watch, func(s hardrocksim.State) bool { return s.Keyed }).Band)
		}
	}
	amp := pinsim.NewMiniPA50()
	if model == "xpa125b" {
		amp = pinsim.NewXPA125B()
	}
	return voltageEntry(t, model, amp), amp.Key, func(t *testing.T, row int) {
		want := xpaBands[row].ft817
		if model == "xpa125b" {
			want = xpaBands[row].xpa125b
		}
		assert.Equal(t, want, amp.State().Millivolts)
		assert.Zero(t, amp.State().HotSwitches)
	}
}

// shownAs returns the row that a mode's source shows for a row: band lines have
// no 11 m, and Yaesu's no 60 m.
func shownAs(mode xpa.Mode, row int) int {
	yaesu := mode == xpa.ModeYaesu || mode == xpa.ModeYaesu817
	switch name := xpaBands[row].name; {
	case name == 60 && yaesu:
		return row + 1
	case name == 11 && (yaesu || mode == xpa.ModeSunSDR):
		return row + 2
	}
	return row
}

func TestEveryXPAModeWithEveryAmplifierOnEveryBand(t *testing.T) {
	t.Parallel()
	var all sync.WaitGroup // they mostly wait, so they need not be rationed as parallel tests are
	for _, model := range []string{"xpa125b", "minipa50", "hardrock50", "hardrock50 serial"} {
		all.Go(func() { t.Run(model, func(t *testing.T) { tryEveryXPAMode(t, model) }) })
	}
	all.Wait()
}

func tryEveryXPAMode(t *testing.T, model string) {
	entry, key, check := xpaAmplifier(t, model)
	s, sources := xpaShack(t, entry)
	require.Len(t, sources, len(xpa.Modes()))
	for _, mode := range xpa.Modes() {
		stateIn := func() xpa.State {
			require.NoError(t, s.rest.SetMode(t.Context(), mode))
			return s.rest.State()
		}
		stateIn()
		for row, band := range xpaBands {
			source, shown := sources[mode], shownAs(mode, row)
			require.True(t, t.Run(fmt.Sprint(mode, "/", band.name), func(t *testing.T) {
				defer awaitKeyLine(t, key, false)
				defer source.ptt(false)
				source.tune(band.frequency)
				if mode == xpa.ModeNone {
					source.ptt(true)
					now := stateIn()
					assert.False(t, now.Band != 0 || now.Transmitting || key.SwitchState().On)
					return
				}
				s.awaitBand(t, xpaBands[shown].filter)
				source.ptt(true)
				awaitKeyLine(t, key, true)
				check(t, shown)
				stateIn() // the APIs are told after the engine, so this reading may be too early
				now := testenv.Await(t, s.rest.Watch, func(s xpa.State) bool { return s.Transmitting })
				assert.Equal(t, xpaBands[shown].name, now.Band)
			}))
		}
	}
}
