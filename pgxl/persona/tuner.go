package persona

import (
	"context"
	"fmt"
	"net"
	"sync"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/internal/device"
)

// Tuner shows a [shack.Tuner] as a Tuner Genius XL.
type Tuner struct {
	tuner    shack.Tuner
	controls Controls
	radio    *smartsdr.Client
	cfg      Config
}

// NewTuner returns a persona that reads tuner and works it through controls.
// The caller runs radio, which must carry no other persona. It does no I/O.
//
// If tuner is also a [shack.Amplifier], a fault that both report is left for
// the [Amplifier] persona to show.
func NewTuner(tuner shack.Tuner, controls Controls, radio *smartsdr.Client, cfg Config) *Tuner {
	return &Tuner{tuner: tuner, controls: controls, radio: radio, cfg: cfg.withDefaults("Tuner")}
}

// Serve takes connections on ln, usually at [pgxl.TunerPort], and registers
// that port on each connection to the radio. When ctx ends it aborts its tune
// cycle, zeroes the meters, closes ln and returns nil. End it before the
// radio's client, which carries those last values.
func (t *Tuner) Serve(ctx context.Context, ln net.Listener) error {
	face := &tunerFace{tuner: t.tuner, controls: t.controls}
	face.core = newCore(ctx, pgxl.TunerGeniusXL, t.radio, t.cfg, face)
	return face.serve(ln)
}

// tunerFace is the tuner's part of one call of Serve.
type tunerFace struct {
	*core
	tuner    shack.Tuner
	controls Controls

	mu       sync.Mutex
	mode     mode
	changing bool // a command is about to set mode
	cycle    cycle
	maxWatts float64
}

// mode holds a TGXL's two flags. Either one bypasses the real tuner.
type mode struct{ standby, bypass bool }

func (m mode) bypassed() bool { return m.standby || m.bypass }

func (f *tunerFace) watch(ctx context.Context) error {
	return watch.Each(ctx, f.tuner.WatchTuner, func(s shack.TunerState) {
		f.update(func() {})
		if amp, both := f.tuner.(shack.Amplifier); both && amp.AmplifierState().Fault == s.Fault {
			s.Fault = ""
		}
		if s.Connected {
			f.toasts.fault(s.Fault)
		}
	})
}

// update makes a change, pushes the result if that is news, and returns it.
func (f *tunerFace) update(change func()) device.TunerStatus {
	f.mu.Lock()
	defer f.mu.Unlock()
	change()
	radio := f.radio.RadioState()
	status := device.TunerStatus{Radio: f.radioName(), Tuning: f.cycle.abort != nil}
	if radio.Connected {
		status.Frequency, status.Band, status.Keyed = radio.Frequency, radio.Band, radio.Phase == shack.Transmitting
	}
	if s := f.tuner.TunerState(); s.Connected && s.Powered {
		if !f.changing && f.mode.bypassed() != s.Bypassed { // somebody else switched it
			f.mode = mode{bypass: s.Bypassed}
		}
		if s.ForwardWatts > f.maxWatts {
			f.maxWatts = s.ForwardWatts
		}
		status.Operate, status.Bypass = !f.mode.standby, f.mode.bypass
		status.Tuning, status.Antenna = status.Tuning || s.Tuning, s.Antenna
		status.Watts, status.PeakWatts, status.MaxWatts, status.SWR = s.ForwardWatts, s.ForwardWatts, f.maxWatts, s.SWR
	}
	f.server.Publish(status.Push())
	return status
}

func (f *tunerFace) readings() readings {
	s := f.tuner.TunerState()
	if !s.Connected || !s.Powered {
		return readings{}
	}
	return readings{active: s.Tuning, watts: s.ForwardWatts, swr: s.SWR}
}

func (f *tunerFace) handle(r *device.Request) {
	switch r.Name {
	case "status":
		r.ReplyStatus(f.update(func() {}).String())
	case "autotune":
		f.autotune(r)
	case "operate set=":
		if n, ok := r.Choice("0", "1"); ok {
			f.setMode(r, [...]string{"standby", "operate"}[n], func(m *mode) { m.standby = n == 0 })
		}
	case "bypass set=":
		if n, ok := r.Choice("0", "1"); ok {
			f.setMode(r, [...]string{"leaving bypass", "bypass"}[n], func(m *mode) { m.bypass = n == 1 })
		}
	case "activate ant=":
		if n, ok := r.Choice("1", "2", "3"); ok {
			f.queue.add(func(ctx context.Context) error { return f.controls.SetAntenna(ctx, n+1) },
				f.answer(r, fmt.Sprint("antenna ", n+1)))
		}
	case "activate ch=":
		if _, ok := r.Choice("1"); ok { // there is one radio port
			r.Reply()
		}
	default:
		f.handleRead(r)
	}
}

func (f *tunerFace) setMode(r *device.Request, what string, change func(*mode)) {
	f.queue.add(func(ctx context.Context) (err error) {
		var want mode
		f.update(func() {}) // learns of a change at the front panel
		f.update(func() { want, f.changing = f.mode, true })
		change(&want)
		if s := f.tuner.TunerState(); !s.Connected || !s.Powered || s.Bypassed != want.bypassed() {
			err = f.controls.SetBypass(ctx, want.bypassed())
		}
		f.update(func() {
			if f.changing = false; err == nil {
				f.mode = want
			}
		})
		return err
	}, f.answer(r, what))
}
