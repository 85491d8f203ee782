package service

import (
	"context"
	"errors"
	"fmt"

	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/pgtg/service/internal/pairing"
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
	return pair(ctx, settings, cfg, pairing.NewSerial(), " If the bridge is running, start it again.")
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
	emulator := st.settings.FlexEmulator
	devices, inputs := st.geniusDevices(), emulator.inputs()
	switch {
	case len(devices) == 0:
		return settings, errors.New(`there is nothing to pair; add {"type": "pgxl"} or {"type": "tgxl"} to devices`)
	case len(inputs) == 0:
		return settings, errors.New("there is no emulated radio to pair with; set flexEmulator.enabled")
	}
	job, err := pairing.Open(ctx, devices, inputs, say)
	if err != nil {
		return settings, err
	}
	defer job.Close()
	renamed := !job.Uses(emulator.serial) && st.settings.lacksSerial()
	if renamed {
		emulator.Serial = serial
		say("The emulated radio will get a serial number of its own, saved in %s.", settings.File)
	}
	job.Plan(emulator.serial, emulator.LANKeying)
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
	if err := job.Apply(ctx); err != nil {
		return settings, err
	}
	if !emulator.LANKeying {
		say("Wire the radio's PTT output to the PTT input: the network carries the band, not the key.")
	}
	return settings, nil
}

func (st *station) geniusDevices() (devices []pairing.Device) {
	for _, d := range st.devices {
		if isGenius(d) {
			devices = append(devices, pairing.Device{
				Name: d.id, Amplifier: d.amplifier() != nil, Address: d.entry.Address, Serial: d.entry.Serial, Code: d.entry.Code,
			})
		}
	}
	return devices
}

// lacksSerial is true if the emulated radio has the default serial number, and the file does not ask for it.
func (s *Settings) lacksSerial() bool {
	if s.File == "" || s.FlexEmulator.Serial != flexemu.DefaultSerial {
		return false
	}
	data, err := readFile(s.File)
	if err != nil {
		return false
	}
	_, doc, err := decode(data)
	return err == nil && !doc.Has("flexEmulator.serial")
}
