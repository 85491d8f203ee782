package service

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/pgtg/service/internal/doctor"
)

// Problem is a kind of trouble with a link. More may be added.
type Problem string

// The problems that [Doctor] tells apart.
const (
	ProblemMissing     = Problem(doctor.Missing)      // no such port, pin, file, program or host name
	ProblemPermission  = Problem(doctor.NoPermission) // this user may not use it
	ProblemBusy        = Problem(doctor.Busy)         // another program has it
	ProblemRefused     = Problem(doctor.Refused)      // the host has no server on that port
	ProblemSilent      = Problem(doctor.Silent)       // nothing answers
	ProblemBaud        = Problem(doctor.WrongBaud)    // the device answers at another speed
	ProblemWrongDevice = Problem(doctor.WrongDevice)  // another device answers
	ProblemLogin       = Problem(doctor.WrongLogin)   // the password or access code is refused
	ProblemFirmware    = Problem(doctor.OldFirmware)  // the firmware cannot do what the settings ask
	ProblemOther       = Problem(doctor.Other)        // none of these
)

// Finding is the outcome of trying one link.
type Finding struct {
	// Setting is the path of the entry, such as "devices[0]" or "webSocketPort".
	Setting string `json:"setting"`
	// Tried names the link, as in "kpa500 at /dev/ttyUSB0".
	Tried string `json:"tried"`
	// Problem is empty if the link is fine.
	Problem Problem `json:"problem,omitempty"`
	// Detail is the cause of the problem, or else what was found.
	Detail string `json:"detail"`
	// Advice says what to do about the problem.
	Advice string `json:"advice,omitempty"`
}

// OK reports whether the link is fine.
func (f Finding) OK() bool { return f.Problem == "" }

// String returns one line for a link that is fine, and a second with the advice for one that is not.
func (f Finding) String() string {
	if f.OK() {
		return fmt.Sprintf("ok    %s: %s: %s", f.Setting, f.Tried, f.Detail)
	}
	return fmt.Sprintf("FAIL  %s: %s: %s\n      %s", f.Setting, f.Tried, f.Detail, f.Advice)
}

// Findings are in the order of the settings: radios, devices, then the rest.
type Findings []Finding

// OK reports whether every link is fine.
func (f Findings) OK() bool { return f.problems() == 0 }

func (f Findings) problems() int { return len(slices.DeleteFunc(slices.Clone(f), Finding.OK)) }

// String returns the findings and a summary, without a final newline.
func (f Findings) String() string {
	var text strings.Builder
	for _, finding := range f {
		fmt.Fprintln(&text, finding)
	}
	fmt.Fprintf(&text, "%d tried, %d with a problem.", len(f), f.problems())
	return text.String()
}

// Doctor tries every link that the settings name, side by side, which takes
// seconds if one is silent. It never keys, switches or registers anything, and
// opens no other port. A listening port of 0 is not tried. The error is that of
// faulty settings or of ctx.
//
// Stop the station first, or its ports are found busy. A relay service drops its
// client for a new one, so it is not tried while the WebSocket port is taken.
func Doctor(ctx context.Context, settings Settings, cfg Config) (Findings, error) {
	around := surroundings{drivers: cfg.Drivers, log: logs.OrSilent(cfg.Logger)}
	st, err := assemble(settings, around)
	if err != nil {
		return nil, err
	}
	tries := planTries(ctx, st.settings, around)
	verdicts := doctor.All(ctx, tries)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	findings := make(Findings, len(tries))
	for i, v := range verdicts {
		findings[i] = Finding{tries[i].Setting, tries[i].What, Problem(v.Problem), v.Detail, v.Advice}
	}
	return findings, nil
}
