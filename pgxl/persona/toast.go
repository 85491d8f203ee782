package persona

import (
	"context"
	"errors"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	// maxToasts is how many may wait. More are dropped; the log has them.
	maxToasts = 8
	// quietTime keeps a client that repeats a failing command from filling the screen.
	quietTime = 2 * time.Second
	// retryPause is how often a fault is offered to a radio that is away.
	retryPause = time.Second
)

// toasts tells the operator of faults and failures, without holding up the teller.
type toasts struct {
	radio *smartsdr.Client
	cfg   Config

	faults   *watch.Hub[string] // the present fault, or ""
	failures chan string
}

func newToasts(radio *smartsdr.Client, cfg Config) *toasts {
	return &toasts{
		radio: radio, cfg: cfg, failures: make(chan string, maxToasts),
		faults: watch.NewHub("", func(a, b string) bool { return a != b }),
	}
}

// fault takes the device's present fault, which may be none or the same again.
func (t *toasts) fault(text string) {
	t.faults.UpdateIf(func(present *string) bool {
		changed := *present != text
		*present = text
		return changed
	})
}

// failure takes a failed command.
func (t *toasts) failure(what string, err error) {
	select {
	case t.failures <- t.cfg.Nickname + ": " + what + " failed: " + err.Error():
	default:
	}
}

func (t *toasts) run(ctx context.Context) error { return task.All(ctx, t.showFaults, t.showFailures) }

// showFaults shows each fault once. One that comes while the radio is away is
// shown on its return, if it still stands.
func (t *toasts) showFaults(ctx context.Context) error {
	return watch.Each(ctx, t.faults.Watch, func(fault string) {
		for fault != "" && errors.Is(t.show(ctx, shack.SeverityError, t.cfg.Nickname+" fault: "+fault), shack.ErrNotConnected) {
			if task.Sleep(ctx, retryPause) != nil || t.faults.Get() != fault {
				return
			}
		}
	})
}

func (t *toasts) showFailures(ctx context.Context) error {
	var last string
	var lastAt time.Time
	for {
		select {
		case text := <-t.failures:
			if text != last || time.Since(lastAt) >= quietTime {
				last, lastAt = text, time.Now()
				_ = t.show(ctx, shack.SeverityWarning, text) // logged, and stale by the time the radio is back
			}
		case <-ctx.Done():
			return nil
		}
	}
}

func (t *toasts) show(ctx context.Context, severity shack.Severity, text string) error {
	err := t.radio.Notify(ctx, severity, text)
	if err != nil && !errors.Is(err, shack.ErrNotConnected) {
		t.cfg.Logger.Debug("toast not shown", "text", text, "error", err)
	}
	return err
}
