package dashboard

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
)

// commandLimit outlasts an amplifier's start and a whole tune cycle.
const commandLimit = 45 * time.Second

var (
	errNoCommand   = errors.New("no such command")
	errStopped     = errors.New("the bridge is stopped")
	errTuning      = errors.New("a tune cycle is running already")
	errForeignTune = errors.New("no tune cycle was started from the dashboard")
)

// serveCommand answers once the station has carried the command out.
func (b *Board) serveCommand(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), commandLimit)
	defer cancel()
	if err := b.command(ctx, r.PathValue("control"), r.PathValue("value")); err != nil {
		access.Error(w, statusOf(err), err.Error())
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

func (b *Board) command(ctx context.Context, control, value string) error {
	switch control + "/" + value {
	case "bridge/start":
		return b.backend.Start(ctx)
	case "bridge/stop":
		return b.backend.Stop(ctx)
	case "tune/stop":
		return b.tune.stop()
	}
	do, err := b.engineCommand(control, value)
	if err != nil {
		return err
	}
	engine := b.backend.Station().Engine
	if engine == nil {
		return errStopped
	}
	return do(ctx, engine)
}

var switches = map[string]func(Engine, context.Context, bool) error{
	"operate": Engine.SetOperate, "bypass": Engine.SetBypass, "power": Engine.SetPower,
}

func (b *Board) engineCommand(control, value string) (func(context.Context, Engine) error, error) {
	switch set := switches[control]; {
	case set != nil && value != "on" && value != "off":
		return nil, fmt.Errorf("%w: %s takes on or off, not %.20q", shack.ErrInvalid, control, value)
	case set != nil:
		return func(ctx context.Context, e Engine) error { return set(e, ctx, value == "on") }, nil
	case control == "antenna":
		n, err := strconv.ParseUint(value, 10, 8)
		if err != nil || n == 0 {
			return nil, fmt.Errorf("%w: antenna takes a number from 1, not %.20q", shack.ErrInvalid, value)
		}
		return func(ctx context.Context, e Engine) error { return e.SetAntenna(ctx, int(n)) }, nil
	case control == "fault" && value == "clear":
		return func(ctx context.Context, e Engine) error { return e.ClearFault(ctx) }, nil
	case control == "tune" && value == "start":
		return b.tune.run, nil
	}
	return nil, fmt.Errorf("%w: %.40q", errNoCommand, control+"/"+value)
}

func statusOf(err error) int {
	switch {
	case errors.Is(err, errNoCommand):
		return http.StatusNotFound
	case errors.Is(err, shack.ErrInvalid):
		return http.StatusBadRequest
	}
	return http.StatusConflict
}

// tuneCycle lets any viewer stop the cycle that one has started. The zero value works.
type tuneCycle struct {
	cancel atomic.Pointer[context.CancelCauseFunc]
}

var errTuneStopped = errors.New("stopped by the operator")

// run ends with ctx, so the carrier stops when the page that asked for it is closed.
func (t *tuneCycle) run(ctx context.Context, e Engine) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if !t.cancel.CompareAndSwap(nil, &cancel) {
		return errTuning
	}
	defer t.cancel.Store(nil)
	if err := e.Tune(ctx); !errors.Is(context.Cause(ctx), errTuneStopped) {
		return err
	}
	return nil
}

func (t *tuneCycle) stop() error {
	cancel := t.cancel.Load()
	if cancel == nil {
		return errForeignTune
	}
	(*cancel)(errTuneStopped)
	return nil
}
