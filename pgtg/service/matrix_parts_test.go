package service_test

import (
	"context"
	"fmt"
	"net"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/tci/tcisim"
	"github.com/shackkit/shack/xpa/civ/civsim"
	"github.com/shackkit/shack/xpa/hardrock/hardrocksim"
	"github.com/shackkit/shack/xpa/pins/pinsim"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

// anyRadio is a simulated radio of any type, as its operator sees it.
type anyRadio struct {
	entry  string
	tune   func(shack.Frequency)
	ptt    func(on bool)
	unplug func()
	flex   *flex // nil for the others
}

// simulatedLines returns the names of a radio's band lines, to go between quotes.
func simulatedLines(tb testing.TB, radio *pinsim.Radio) string {
	tb.Helper()
	var names []string
	for _, line := range radio.Lines {
		names = append(names, service.SimulatedPin(tb, line))
	}
	return strings.Join(names, `", "`)
}

func newAnyRadio(t *testing.T, kind string) anyRadio {
	t.Helper()
	served := func(sim interface {
		Serve(context.Context, net.Listener) error
		SetFrequency(shack.Frequency)
		SetPTT(bool)
	},
	) anyRadio {
		ln := testenv.Listen(t)
		return anyRadio{
			entry: fmt.Sprintf(`{"type": %q, "address": %q}`, kind, ln.Addr()), tune: sim.SetFrequency, ptt: sim.SetPTT,
			unplug: testenv.Go(t, func(ctx context.Context) error { return sim.Serve(ctx, ln) }),
		}
	}
	wired := func(sim *pinsim.Radio, pins string) anyRadio {
		return anyRadio{
			entry: fmt.Sprintf(`{"type": %q, "pins": ["%s"], "pttInput": %q}`, kind, pins, service.SimulatedPin(t, sim.PTT)),
			tune:  func(f shack.Frequency) { sim.SetBand(f.Band()) }, ptt: sim.SetPTT,
			unplug: func() { sim.Lines[0].Unplug(true); sim.Voltage.Unplug(true) },
		}
	}
	switch kind {
	case "flex":
		sim := newFlex(t)
		return anyRadio{sim.entry, sim.SetFrequency, sim.SetPTT, sim.stop, &sim}
	case "tci":
		return served(tcisim.New(tcisim.Config{}))
	case "rigctl":
		return served(rigctlsim.New(rigctlsim.Config{}))
	case "icom":
		return served(civsim.New(civsim.Config{}))
	case "elecraft":
		return served(elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{}))
	case "hermes":
		return served(newHermes(t))
	case "yaesu":
		sim := pinsim.NewYaesu()
		return wired(sim, simulatedLines(t, sim))
	case "sunsdr":
		sim := pinsim.NewSunSDR()
		return wired(sim, simulatedLines(t, sim))
	case "yaesu817":
		sim := pinsim.NewFT817()
		return wired(sim, service.SimulatedPin(t, sim.Voltage))
	}
	t.Fatalf("the matrix has no simulator for the radio %q", kind)
	return anyRadio{}
}

// hardware is what the relays of a simulated device do.
type hardware struct {
	band shack.Band
	// amplifying is true for an amplifier that is keyed and in operate.
	amplifying bool
}

// anyDevice is a simulated amplifier or tuner of any type.
type anyDevice struct {
	entry    string // without its key and closing brace
	hardware func() hardware
	// key is the amplifier's key socket, and socket passes it on to a simulator that has its own.
	key    *pinsim.Line
	socket func(on bool)
	// discovery is where a Genius hears radios.
	discovery string
	// hotSwitches counts the changes of band while it amplified.
	hotSwitches *atomic.Int32
}

// keyPin is a key line that reaches the amplifier before Set returns, as a wire does.
type keyPin struct {
	*pinsim.Line
	socket func(on bool)
}

func (p keyPin) Set(ctx context.Context, on bool) error {
	p.socket(on)
	return p.Line.Set(ctx, on)
}

// keyedBy returns the entry with a key: "software", "wired" or "pin".
func (d anyDevice) keyedBy(t *testing.T, key, moreKeys string) string {
	t.Helper()
	if key == "pin" {
		key = service.SimulatedPin(t, &keyPin{d.key, d.socket})
	}
	if strings.Contains(d.entry, `"relay"`) {
		return fmt.Sprintf(`%s, "outputs": [{"pin": %q, "follows": "key"}]}`, d.entry, key)
	}
	return fmt.Sprintf(`%s, "key": %q%s}`, d.entry, key, moreKeys)
}

func newAnyDevice(t *testing.T, model string, radio anyRadio) anyDevice {
	t.Helper()
	kind, variant, _ := strings.Cut(model, " ")
	d := anyDevice{key: pinsim.NewLine(), socket: func(bool) {}, hotSwitches: new(atomic.Int32)}
	var last hardware
	judge := func(now hardware) {
		if now.band != last.band && last.amplifying {
			d.hotSwitches.Add(1)
		}
		last = now
	}
	served := func(serve func(context.Context, net.Listener) error) string {
		return fmt.Sprintf(`{"type": %q, "address": %q`, kind, testenv.Serve(t, serve))
	}
	elecraft := map[string]func(elecraftsim.Config) *elecraftsim.Sim{
		"kpa1500": elecraftsim.NewKPA1500, "kpa500": elecraftsim.NewKPA500, "kat500": elecraftsim.NewKAT500,
	}
	switch {
	case elecraft[kind] != nil:
		sim := elecraft[kind](elecraftsim.Config{Operate: kind != "kat500"})
		view := func(s elecraftsim.State) hardware { return hardware{s.Band, s.Keyed && s.Operate} }
		follow(t, sim.Watch, func(s elecraftsim.State) { judge(view(s)) })
		d.entry, d.socket, d.hardware = served(sim.Serve), sim.SetKeyLine, func() hardware { return view(sim.State()) }
	case kind == "hardrock50" && variant != "voltage":
		sim := hardrocksim.New(hardrocksim.Config{})
		view := func(s hardrocksim.State) hardware { return hardware{s.Band, s.Keyed} }
		follow(t, sim.Watch, func(s hardrocksim.State) { judge(view(s)) })
		d.entry, d.socket, d.hardware = served(sim.Serve)+`, "settleMs": 1`, sim.SetKeyLine, func() hardware { return view(sim.State()) }
	case kind == "xpa125b", kind == "minipa50", kind == "hardrock50":
		sim := pinsim.NewMiniPA50()
		if kind == "xpa125b" {
			sim = pinsim.NewXPA125B()
		}
		view := func(s pinsim.AmplifierState) hardware { return hardware{s.Band, s.Keyed} }
		follow(t, sim.Watch, func(s pinsim.AmplifierState) { judge(view(s)) })
		d.entry = fmt.Sprintf(`{"type": %q, "band": %q, "settleMs": 1`, kind, service.SimulatedPin(t, sim.Band))
		d.socket, d.hardware = func(on bool) { assert.NoError(t, sim.Key.Set(context.Background(), on)) }, func() hardware { return view(sim.State()) }
	case kind == "pgxl", kind == "tgxl": // a Genius takes its band from the radio, and guards its own relays
		var sim genius
		if radio.flex != nil {
			sim = newGeniusBehind(t, *radio.flex, kind)
		} else {
			sim = newGenius(t, kind, "1001")
			d.discovery = sim.discovery
		}
		d.entry, d.socket = strings.TrimSuffix(sim.entry, "}"), func(on bool) { sim.SetKeyLine(pgxl.InputA, on) }
		d.hardware = func() hardware { s := sim.State(); return hardware{s.A.Band, s.Keyed} }
	case kind == "relay": // it keys an amplifier whose band the operator sets
		d.entry, d.hardware = `{"type": "relay"`, func() hardware { return hardware{shack.NoBand, d.key.SwitchState().On} }
	default:
		t.Fatalf("the matrix has no simulator for the device %q", kind)
	}
	return d
}
