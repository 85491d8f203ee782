package simulation

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/pigpio"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
)

// The ways to key an amplifier.
const (
	software = "software key"
	relay    = "relay service"
	pin      = "pin"
	wired    = "wired key"
	both     = "software key and a wire"
)

const (
	kpa1500 = "KPA1500"
	kpa500  = "KPA500"
)

// layout is what a station is made of.
type layout struct {
	radio, amplifier, key string
	kat500                bool
}

var layouts = []layout{
	{flex, kpa1500, software, false},
	{flex, kpa500, relay, true},
	{flex, kpa500, wired, true},
	{flex, kpa500, pin, false},
	{flex, kpa1500, both, false},
	{thetis, kpa1500, wired, false},
	{thetis, kpa1500, both, false},
	{expertSDR, kpa1500, software, false},
	{rigctld, kpa500, wired, false},
	{rigctld, kpa500, pin, true},
}

func (l layout) waits() bool    { return l.radio == flex }
func (l layout) hasWire() bool  { return l.key == wired || l.key == both }
func (l layout) hasTuner() bool { return l.kat500 || l.amplifier == kpa1500 }

// plan is a layout with its settings and the speed of its hardware.
type plan struct {
	layout
	lead, tail, limit, block time.Duration
	inhibit, slowObservers   bool
	relayLag, keyDelay       time.Duration
	tuneTime                 time.Duration
}

func newPlan(seed uint64, dice *rand.Rand) plan {
	p := plan{
		layout: layouts[seed%uint64(len(layouts))], lead: pick(dice, 5*ms, 15*ms), tail: pick(dice, 0, 0, 40*ms),
		inhibit: dice.IntN(5) == 0, slowObservers: dice.IntN(4) == 0,
		relayLag: pick(dice, 2*ms, 10*ms, 20*ms), keyDelay: pick(dice, 2*ms, 30*ms), tuneTime: pick(dice, 150*ms, 150*ms, 400*ms, time.Hour),
	}
	if dice.IntN(4) == 0 {
		p.limit, p.block = 2*time.Second, time.Second
	}
	return p
}

func (p plan) String() string {
	return fmt.Sprintf("%s, %s, %s, KAT500 %t; lead %v, tail %v, limit %v, inhibit %t, slow observers %t, relays %v",
		p.radio, p.amplifier, p.key, p.kat500, p.lead, p.tail, p.limit, p.inhibit, p.slowObservers, p.relayLag)
}

func pick[T any](dice *rand.Rand, from ...T) T { return from[dice.IntN(len(from))] }

// station is the simulated hardware, cabled up, and the software that runs it.
type station struct {
	plan
	*record
	seed     uint64
	life     context.Context
	tasks    sync.WaitGroup
	rig      rig
	ampSim   *elecraftsim.Sim
	tunerSim *elecraftsim.Sim // nil without a KAT500

	wires                                  []*wire
	radioWire, ampWire, keyWire, tunerWire *wire

	engine *bridge.Engine
	halt   func() error
}

func newStation(life context.Context, seed uint64, p plan) *station {
	s := &station{plan: p, seed: seed, life: life, record: &record{start: time.Now(), samples: make([]sample, 1, 2048)}}
	cfg := elecraftsim.Config{Operate: true, RelayLag: p.relayLag, TuneTime: p.tuneTime}
	if s.ampSim = elecraftsim.NewKPA500(cfg); p.amplifier == kpa1500 {
		s.ampSim = elecraftsim.NewKPA1500(cfg)
	}
	s.ampWire = s.newWire("amplifier", s.ampSim.Open, &s.ampLog)
	if p.kat500 {
		s.tunerSim = elecraftsim.NewKAT500(cfg)
		s.tunerWire = s.newWire("tuner", s.tunerSim.Open, &s.tunerLog)
		follow(s, s.tunerSim.Watch, func(t elecraftsim.State) {
			s.see(func(h *hardware) { h.Tuner, h.Tuning = relaysOf(t), t.Tuning })
		})
	}
	if p.key == relay {
		service := pigpiosim.New(pigpiosim.Config{})
		s.keyWire = s.newWire("key", service.Open, &s.keyLog)
		follow(s, service.Watch, func(r pigpiosim.State) { s.setKeyLine(r.Outputs["output1"]) })
	}
	follow(s, s.ampSim.Watch, s.seeAmplifier)
	s.addRadio()
	return s
}

func (s *station) newWire(name string, device link.Opener, log *linkLog) *wire {
	w := &wire{name: name, device: device, record: s.record, log: log, traced: *traced}
	for way := range w.dice {
		w.dice[way] = rand.New(rand.NewPCG(s.seed, uint64(1+2*len(s.wires)+way)))
	}
	s.wires = append(s.wires, w)
	return w
}

func follow[T any](s *station, watch func(context.Context) iter.Seq2[T, error], f func(T)) {
	s.tasks.Go(func() {
		for state, err := range watch(s.life) {
			if err == nil {
				f(state)
			}
		}
	})
}

func relaysOf(d elecraftsim.State) relays {
	return relays{d.Band, d.Frequency.Kilohertz(), d.Antenna, d.Bypassed}
}

func (s *station) seeAmplifier(a elecraftsim.State) {
	s.see(func(h *hardware) {
		h.Powered, h.Operate, h.Keyed, h.Fault, h.Amp = a.Powered, a.Operate, a.Keyed, a.Fault != 0, relaysOf(a)
		if s.amplifier == kpa1500 {
			h.Key, h.Tuning = a.SoftwareKey, a.Tuning
		}
	})
}

// seeRadio is the coax, and the radio's own key line.
func (s *station) seeRadio(r hardware) {
	s.see(func(h *hardware) {
		h.Down, h.RF, h.Carrier, h.Elsewhere, h.Frequency = r.Down, r.RF, r.Carrier, r.Elsewhere, r.Frequency
	})
	watts := 0.0
	if r.driven() {
		watts = 20
	}
	if s.hasWire() {
		s.ampSim.SetKeyLine(r.driven())
	}
	s.ampSim.SetDrive(watts, r.Frequency)
	if s.tunerSim != nil {
		s.tunerSim.SetDrive(watts, r.Frequency)
	}
}

func (s *station) setKeyLine(on bool) {
	s.see(func(h *hardware) { h.Key = on })
	s.ampSim.SetKeyLine(on)
}

// keyPin is a plain output pin. It has no link, but can fail for a while.
type keyPin struct{ *station }

func (p keyPin) Set(_ context.Context, on bool) error {
	p.mu.Lock()
	broken := p.keyLog.mishaps[drop].touch(p.now(), p.now())
	p.mu.Unlock()
	if broken {
		return errors.New("input/output error")
	}
	p.setKeyLine(on)
	return nil
}

// slowLog takes a second over each record.
type slowLog struct{ life context.Context }

func (slowLog) Enabled(context.Context, slog.Level) bool { return true }
func (l slowLog) WithAttrs([]slog.Attr) slog.Handler     { return l }
func (l slowLog) WithGroup(string) slog.Handler          { return l }
func (l slowLog) Handle(context.Context, slog.Record) error {
	return task.Sleep(l.life, time.Second)
}

// boot starts the software afresh.
func (s *station) boot() {
	ctx, cancel := context.WithCancel(s.life)
	radio := s.rig.driver()
	cfg := bridge.Config{
		Radio: radio, Drivers: []shack.Runner{radio}, InhibitWhenUnreachable: s.inhibit,
		KeyLead: s.lead, KeyTail: s.tail, TXLimit: s.limit, TXBlock: s.block,
	}
	if s.amplifier == kpa1500 {
		amp := elecraft.NewKPA1500("kpa1500.invalid", elecraft.Config{Open: s.ampWire.open})
		cfg.Amplifier, cfg.Tuner, cfg.Drivers = amp, amp, append(cfg.Drivers, amp)
		if s.key != wired {
			cfg.Key = amp.Key()
		}
	} else {
		amp := elecraft.NewKPA500("COM1", elecraft.Config{Open: s.ampWire.open})
		cfg.Amplifier, cfg.Drivers = amp, append(cfg.Drivers, amp)
	}
	if s.kat500 {
		tuner := elecraft.NewKAT500("COM2", elecraft.Config{Open: s.tunerWire.open})
		cfg.Tuner, cfg.Drivers = tuner, append(cfg.Drivers, tuner)
	}
	switch s.key {
	case relay:
		service := pigpio.New("pi.invalid", pigpio.Config{Open: s.keyWire.open})
		cfg.Key, cfg.Drivers = service.Output("output1"), append(cfg.Drivers, service)
	case pin:
		cfg.Key = keyPin{s}
	}
	if s.slowObservers {
		cfg.Logger = slog.New(slowLog{ctx})
	}
	engine, done := bridge.New(cfg), make(chan error)
	go func() { done <- engine.Run(ctx) }()
	if s.slowObservers {
		s.tasks.Go(func() {
			for _, err := range engine.Watch(ctx) {
				if err == nil {
					<-ctx.Done()
				}
			}
		})
	}
	s.engine, s.halt = engine, func() error {
		cancel()
		return <-done
	}
}
