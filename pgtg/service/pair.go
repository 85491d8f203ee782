package service

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgxl"
)

const (
	rebootWithin = 2 * time.Minute
	rebootPoll   = 250 * time.Millisecond
)

// PairConfig holds the options of [Pair]. The zero value works.
type PairConfig struct {
	// DryRun reports what would change, and changes nothing.
	DryRun bool
	// Report gets each step as a sentence for the operator; nil means silent.
	Report func(line string)
	// Drivers are as in [Config].
	Drivers []Driver
}

// Pair pairs the station's PGXL and TGXL with the emulated radios. It reports all
// that it will change before it changes anything, and reads the result back after
// the reboot. It leaves alone a device that is paired already, and an input that
// has no emulated radio. It keys nothing, and fails while a device transmits.
//
// If the settings file names no serial number, Pair makes one of digits, like a
// real radio's, and saves it there. It returns the settings in effect, with which
// a running station must then be started again.
func Pair(ctx context.Context, settings Settings, cfg PairConfig) (Settings, error) {
	return pair(ctx, settings, cfg, newSerial(), " If the bridge is running, start it again.")
}

func newSerial() string {
	return fmt.Sprintf("%04d-%04d-%04d-%04d", 1000+rand.N(9000), rand.N(10000), rand.N(10000), rand.N(9999))
}

// pair is given the serial number to make, so that a dry run can name the same
// one, and what to say once that is saved.
func pair(ctx context.Context, settings Settings, cfg PairConfig, serial, advice string) (Settings, error) {
	say := func(format string, args ...any) {
		if cfg.Report != nil {
			cfg.Report(fmt.Sprintf(format, args...))
		}
	}
	st, err := assemble(settings, surroundings{drivers: cfg.Drivers})
	if err != nil {
		return settings, err
	}
	units, err := findUnits(ctx, st)
	defer func() {
		for _, u := range units {
			_ = u.Close() // it cannot fail
		}
	}()
	if err != nil {
		return settings, err
	}
	emulator := st.settings.FlexEmulator
	renamed := needsSerial(st.settings, units)
	if renamed {
		emulator.Serial = serial
		say("The emulated radio will get a serial number of its own, saved in %s.", settings.File)
	}
	for _, u := range units {
		u.plan(emulator, say)
	}
	if cfg.DryRun {
		return settings, nil
	}
	if renamed {
		if err := saveValue(settings.File, "flexEmulator.serial", emulator.Serial); err != nil {
			return settings, fmt.Errorf("nothing was paired, as the serial number was not saved: %w", err)
		}
		settings.FlexEmulator.Serial = emulator.Serial
		say("Saved serial number %s.%s", emulator.Serial, advice)
	}
	for _, u := range units {
		if err := u.apply(ctx, say); err != nil {
			return settings, fmt.Errorf("%s: %w", u.id, err)
		}
	}
	if !emulator.LANKeying {
		say("Wire the radio's PTT output to the PTT input: the network carries the band, not the key.")
	}
	return settings, nil
}

// pairable is a client of either Genius.
type pairable interface {
	Pairing(ctx context.Context, input pgxl.Input) (pgxl.Pairing, error)
	Pair(ctx context.Context, pairings ...pgxl.Pairing) error
	Close() error
}

// unit is a Genius that is being paired.
type unit struct {
	pairable
	*device
	serial       string
	has, changes []pgxl.Pairing
}

// findUnits connects to every Genius of the station and reads its pairings.
func findUnits(ctx context.Context, st *station) (units []*unit, _ error) {
	inputs := st.settings.FlexEmulator.inputs()
	switch {
	case !slices.ContainsFunc(st.devices, isGenius):
		return nil, errors.New(`there is nothing to pair; add {"type": "pgxl"} or {"type": "tgxl"} to devices`)
	case len(inputs) == 0:
		return nil, errors.New("there is no emulated radio to pair with; set flexEmulator.enabled")
	}
	for _, d := range st.devices {
		if !isGenius(d) {
			continue
		}
		u := &unit{device: d, serial: d.entry.Serial}
		if err := u.read(ctx, inputs); err != nil {
			return units, fmt.Errorf("%s: %w", d.id, err)
		}
		units = append(units, u)
	}
	return units, nil
}

// read makes a new link, always to the same device, and reads the pairings.
func (u *unit) read(ctx context.Context, inputs []pgxl.Input) error {
	if u.pairable != nil {
		_ = u.Close() // it cannot fail
	}
	cfg := pgxl.Config{Code: u.entry.Code, Serial: u.serial}
	if u.amplifier() != nil {
		amp, err := pgxl.DialAmplifier(ctx, u.entry.Address, cfg)
		if err != nil {
			return err
		}
		u.pairable, u.serial = amp, amp.State().Info.Serial
	} else {
		tuner, err := pgxl.DialTuner(ctx, u.entry.Address, cfg)
		if err != nil {
			return err
		}
		u.pairable, u.serial = tuner, tuner.State().Info.Serial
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

// needsSerial is true if the default serial number is neither asked for nor in use.
func needsSerial(settings Settings, units []*unit) bool {
	emulator := settings.FlexEmulator
	if settings.File == "" || emulator.Serial != flexemu.DefaultSerial {
		return false
	}
	for _, u := range units {
		if slices.ContainsFunc(u.has, func(p pgxl.Pairing) bool { return p.Serial == emulator.serial(p.Input) }) {
			return false
		}
	}
	data, err := readFile(settings.File)
	if err != nil {
		return false
	}
	_, doc, err := decode(data)
	return err == nil && !doc.Has("flexEmulator.serial")
}

func (u *unit) plan(emulator FlexEmulatorSettings, say func(string, ...any)) {
	for _, has := range u.has {
		want := pgxl.Pairing{Input: has.Input, Serial: emulator.serial(has.Input), Antenna: "ANT1", PTT: pgxl.PTTLAN}
		if u.amplifier() == nil && !emulator.LANKeying {
			want.PTT = pgxl.PTTRCA
		}
		if has == want {
			say("%s %s, input %v: already %s.", u.id, u.serial, has.Input, describePairing(has))
			continue
		}
		u.changes = append(u.changes, want)
		say("%s %s, input %v: is %s; will be %s.", u.id, u.serial, has.Input, describePairing(has), describePairing(want))
	}
}

func describePairing(p pgxl.Pairing) string {
	if p.Serial == "" {
		return "not paired"
	}
	return fmt.Sprintf("paired with %s (%s, PTT %s)", p.Serial, p.Antenna, p.PTT)
}

func (u *unit) apply(ctx context.Context, say func(string, ...any)) error {
	if len(u.changes) == 0 {
		return nil
	}
	say("%s: saving, and waiting for it to reboot.", u.id)
	if err := u.Pair(ctx, u.changes...); err != nil {
		return err
	}
	if err := u.awaitReturn(ctx); err != nil {
		return fmt.Errorf("the pairing was sent, but is not confirmed: %w", err)
	}
	for i, want := range u.changes {
		if u.has[i] != want {
			return fmt.Errorf("%w: after the reboot input %v is %s", shack.ErrRejected, want.Input, describePairing(u.has[i]))
		}
		say("%s, input %v: confirmed, %s.", u.id, want.Input, describePairing(want))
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
