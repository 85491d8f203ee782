// Package pairing pairs Genius devices with emulated radios. [Open] reads what they
// have, [Job.Plan] says what will change, and [Job.Apply] changes and confirms it.
package pairing

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/shackkit/shack/pgxl"
)

// NewSerial makes a serial number of digits, like a real radio's.
func NewSerial() string {
	return fmt.Sprintf("%04d-%04d-%04d-%04d", 1000+rand.N(9000), rand.N(10000), rand.N(10000), rand.N(9999))
}

// Device is a PGXL or a TGXL.
type Device struct {
	// Name is for the operator.
	Name      string
	Amplifier bool
	// Address, Serial and Code are as for its client.
	Address, Serial, Code string
}

// Job holds the links to the devices that are being paired.
type Job struct {
	units []*unit
	say   func(format string, args ...any)
}

// Open connects to every device and reads the pairings of its inputs. Each later
// step is told to say, as a sentence for the operator.
func Open(ctx context.Context, devices []Device, inputs []pgxl.Input, say func(format string, args ...any)) (*Job, error) {
	j := &Job{say: say}
	for _, d := range devices {
		u := &unit{Device: d}
		if err := u.read(ctx, inputs); err != nil {
			j.Close()
			return nil, fmt.Errorf("%s: %w", d.Name, err)
		}
		j.units = append(j.units, u)
	}
	return j, nil
}

// Close ends the links.
func (j *Job) Close() {
	for _, u := range j.units {
		_ = u.Close() // it cannot fail
	}
}

// Uses reports whether any input is paired already with the radio that serialOn names for it.
func (j *Job) Uses(serialOn func(pgxl.Input) string) bool {
	return slices.ContainsFunc(j.units, func(u *unit) bool {
		return slices.ContainsFunc(u.has, func(p pgxl.Pairing) bool { return p.Serial == serialOn(p.Input) })
	})
}

// Plan settles and says what pairing each input with its radio changes. It sends nothing.
func (j *Job) Plan(serialOn func(pgxl.Input) string, lanKeying bool) {
	for _, u := range j.units {
		u.plan(serialOn, lanKeying, j.say)
	}
}

// Apply makes the planned changes, and reads them back after each device's reboot.
func (j *Job) Apply(ctx context.Context) error {
	for _, u := range j.units {
		if err := u.apply(ctx, j.say); err != nil {
			return fmt.Errorf("%s: %w", u.Name, err)
		}
	}
	return nil
}
