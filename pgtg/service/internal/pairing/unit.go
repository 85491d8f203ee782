package pairing

import (
	"context"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgxl"
)

const (
	rebootWithin = 2 * time.Minute
	rebootPoll   = 250 * time.Millisecond
)

// pairable is a client of either Genius.
type pairable interface {
	Pairing(ctx context.Context, input pgxl.Input) (pgxl.Pairing, error)
	Pair(ctx context.Context, pairings ...pgxl.Pairing) error
	Close() error
}

// unit is a Genius that is being paired.
type unit struct {
	pairable
	Device
	has, changes []pgxl.Pairing
}

// read makes a new link, always to the same device, and reads the pairings.
func (u *unit) read(ctx context.Context, inputs []pgxl.Input) error {
	if u.pairable != nil {
		_ = u.Close() // it cannot fail
	}
	cfg := pgxl.Config{AccessCode: u.Code, Serial: u.Serial}
	if u.Amplifier {
		amp, err := pgxl.DialAmplifier(ctx, u.Address, cfg)
		if err != nil {
			return err
		}
		u.pairable, u.Serial = amp, amp.State().Info.Serial
	} else {
		tuner, err := pgxl.DialTuner(ctx, u.Address, cfg)
		if err != nil {
			return err
		}
		u.pairable, u.Serial = tuner, tuner.State().Info.Serial
	}
	u.has = nil
	for _, input := range inputs {
		p, err := u.Pairing(ctx, input)
		if err != nil {
			_ = u.Close() // it cannot fail
			return err
		}
		u.has = append(u.has, p)
	}
	return nil
}

func (u *unit) plan(serialOn func(pgxl.Input) string, lanKeying bool, say func(string, ...any)) {
	for _, has := range u.has {
		want := pgxl.Pairing{Input: has.Input, Serial: serialOn(has.Input), Antenna: "ANT1", PTT: pgxl.PTTLAN}
		if !u.Amplifier && !lanKeying {
			want.PTT = pgxl.PTTRCA
		}
		if has == want {
			say("%s %s, input %v: already %s.", u.Name, u.Serial, has.Input, describe(has))
			continue
		}
		u.changes = append(u.changes, want)
		say("%s %s, input %v: is %s; will be %s.", u.Name, u.Serial, has.Input, describe(has), describe(want))
	}
}

func describe(p pgxl.Pairing) string {
	if p.Serial == "" {
		return "not paired"
	}
	return fmt.Sprintf("paired with %s (%s, PTT %s)", p.Serial, p.Antenna, p.PTT)
}

func (u *unit) apply(ctx context.Context, say func(string, ...any)) error {
	if len(u.changes) == 0 {
		return nil
	}
	say("%s: saving, and waiting for it to reboot.", u.Name)
	if err := u.Pair(ctx, u.changes...); err != nil {
		return err
	}
	if err := u.awaitReturn(ctx); err != nil {
		return fmt.Errorf("the pairing was sent, but is not confirmed: %w", err)
	}
	for i, want := range u.changes {
		if u.has[i] != want {
			return fmt.Errorf("%w: after the reboot input %v is %s", shack.ErrRejected, want.Input, describe(u.has[i]))
		}
		say("%s, input %v: confirmed, %s.", u.Name, want.Input, describe(want))
	}
	return nil
}

// awaitReturn reads the changed inputs as soon as the device answers again.
func (u *unit) awaitReturn(ctx context.Context) error {
	ctx, cancel := context.WithTimeoutCause(ctx, rebootWithin, fmt.Errorf("%w within %v", shack.ErrTimeout, rebootWithin))
	defer cancel()
	var inputs []pgxl.Input
	for _, p := range u.changes {
		inputs = append(inputs, p.Input)
	}
	for task.Sleep(ctx, rebootPoll) == nil {
		if u.read(ctx, inputs) == nil {
			return nil
		}
	}
	return context.Cause(ctx)
}
