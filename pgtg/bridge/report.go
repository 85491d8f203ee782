package bridge

import (
	"context"
	"log/slog"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// reporter tells the operator what the station does. It is an ordinary watcher,
// so a slow log delays nothing.
type reporter struct {
	*Engine
	old      State
	lastWarn Reason
	peak     float64 // watts in the present transmission
	warned   bool    // of the trailing key
}

func (e *Engine) report(ctx context.Context) error {
	r := reporter{Engine: e}
	return watch.Each(ctx, e.Watch, func(s State) {
		if !s.Transmission.sameOutcome(r.old.Transmission) {
			r.outcome(ctx, s)
		}
		if e.cfg.Logger.Enabled(ctx, slog.LevelWarn) {
			r.changes(s)
		}
		r.old = s
	})
}

// note logs a failure that no caller hears of. It does not wait for the log.
func (e *Engine) note(message string, err error) { go e.cfg.Logger.Warn(message, "error", err) }

func (r *reporter) outcome(ctx context.Context, s State) {
	tx, log := s.Transmission, r.cfg.Logger
	if tx.Reason.routine() && !tx.Inhibited {
		r.lastWarn = InLine
		switch {
		case !log.Enabled(ctx, slog.LevelInfo):
		case tx.Reason != InLine:
			log.Info("transmitting barefoot", where(s.Radio), "why", tx.Why())
		case r.cfg.wired():
			log.Info("transmitting, amplifier keyed by wire", where(s.Radio))
		default:
			log.Info("transmitting, amplifier keyed", where(s.Radio), "after", tx.Latency.Round(10*time.Microsecond))
		}
		return
	}
	message, severity := "Amplifier out of line: "+tx.Why(), shack.SeverityWarning
	if tx.Inhibited {
		message, severity = "Transmit inhibited: "+tx.Why(), shack.SeverityError
	}
	if notifier, ok := r.cfg.Radio.(shack.Notifier); ok && (tx.Inhibited || tx.Reason != r.lastWarn) {
		ctx, cancel := context.WithTimeout(ctx, time.Second)
		_ = notifier.Notify(ctx, severity, message) // the log has it too
		cancel()
	}
	r.lastWarn = tx.Reason
	log.Warn(message, where(s.Radio))
}

func where(radio shack.RadioState) slog.Attr {
	if radio.Frequency == 0 {
		return slog.Any("band", radio.Band)
	}
	return slog.Any("on", radio.Frequency)
}

func (r *reporter) changes(s State) {
	old, log := r.old, r.cfg.Logger
	if s.Radio.Connected && !s.Radio.Interlocked && r.cfg.Key != nil && r.cfg.ownsAntenna(s.Radio.Antenna) && !r.warned {
		r.warned = true
		log.Warn("this radio does not wait for the amplifier, so a software key trails the RF: wire the key line")
	}
	if s.Radio.Connected && s.Radio.Band != old.Radio.Band {
		log.Info("radio on "+s.Radio.Band.String(), where(s.Radio), "mode", s.Radio.Mode)
	}
	r.peak = max(r.peak, s.Amplifier.ForwardWatts, s.Tuner.ForwardWatts)
	if onAir(old.Radio) && !onAir(s.Radio) {
		log.Info("receiving", "after", time.Since(s.Transmission.Start).Round(10*time.Millisecond), "peakWatts", int(r.peak))
	}
	if !onAir(s.Radio) {
		r.peak = 0
	}
	if s.Amplifier.Connected && (!old.Amplifier.Connected || describe(s.Amplifier) != describe(old.Amplifier) || s.Amplifier.Band != old.Amplifier.Band) {
		log.Info("amplifier "+describe(s.Amplifier), "band", s.Amplifier.Band)
	}
	for _, fault := range [...]struct{ device, was, is string }{
		{"amplifier", old.Amplifier.Fault, s.Amplifier.Fault}, {"tuner", old.Tuner.Fault, s.Tuner.Fault},
	} {
		if fault.is != "" && fault.is != fault.was {
			log.Warn(fault.device+" fault", "fault", fault.is)
		}
	}
	if s.Tuning && !old.Tuning {
		log.Info("tuning", where(s.Radio))
	} else if old.Tuning && !s.Tuning {
		log.Info("tuning ended", "swr", s.Tuner.SWR)
	}
}

func describe(amp shack.AmplifierState) string {
	switch {
	case !amp.Powered:
		return "off"
	case amp.Operate:
		return "in operate"
	}
	return "in standby"
}
