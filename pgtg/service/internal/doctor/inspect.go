package doctor

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/pgtg/pigpio"
	"github.com/shackkit/shack/xpa/pins"
)

// Radio describes a radio that is connected.
func Radio(radio shack.Radio) Verdict {
	if f := radio.RadioState().Frequency; f != 0 {
		return Fine("answers, on %v", f)
	}
	return Fine("answers, with no transmit frequency yet")
}

// DeviceLink returns the link of an amplifier or tuner.
func DeviceLink(device shack.Follower) shack.Link {
	if amp, ok := device.(shack.Amplifier); ok {
		return amp.AmplifierState().Link
	}
	return device.(shack.Tuner).TunerState().Link
}

// Device judges an amplifier or tuner that is connected, and its software key if that is used.
func Device(device shack.Follower, key shack.Switch) Verdict {
	if remote, ok := key.(shack.RemoteSwitch); ok {
		if err := remote.SwitchState().Err; errors.Is(err, errors.ErrUnsupported) {
			return Verdict{OldFirmware, err.Error(), `Update the firmware with the maker's utility, or wire the key line and set "key": "wired".`}
		}
	}
	var powered bool
	var fault, mode string
	if amp, ok := device.(shack.Amplifier); ok {
		s := amp.AmplifierState()
		if s.Powered && s.Bands == 0 {
			return Verdict{Other, "answers, but its driver names no band that it works, so it would never be keyed", "Have the driver set Bands in its state."}
		}
		if powered, fault, mode = s.Powered, s.Fault, ", in standby"; s.Operate {
			mode = ", in operate"
		}
	} else {
		s := device.(shack.Tuner).TunerState()
		powered, fault = s.Powered, s.Fault
	}
	switch {
	case fault != "":
		return Verdict{Other, "answers, with a fault: " + fault, "Remove the cause, then clear the fault on the device or the dashboard."}
	case !powered:
		return Fine("answers, and is switched off")
	}
	return Fine("answers%s", mode)
}

// WouldDisplace is the verdict on a relay service that a running station may be using.
var WouldDisplace = Verdict{Busy, "not tried, as a station seems to be running, and the service would drop it for us", "Stop the station, and try again."}

// Relays judges a relay service that is connected, and must have these outputs.
func Relays(state pigpio.State, outputs []string) Verdict {
	slices.Sort(outputs)
	for _, name := range outputs {
		if _, ok := state.Outputs[name]; !ok {
			return Verdict{Missing, fmt.Sprintf("it has no output %q", name),
				"Name one of its outputs: " + strings.Join(slices.Sorted(maps.Keys(state.Outputs)), ", ") + "."}
		}
	}
	return Fine("answers, and has %s", strings.Join(outputs, ", "))
}

// Pin tries a pin of package pins. A GPIO output is taken at its off level. Other
// outputs are not opened, as that would pulse RTS and DTR, or change a band voltage.
func Pin(ctx context.Context, pin shack.Runner) Verdict {
	name := fmt.Sprint(pin)
	var state func() (shack.Link, string)
	switch pin := pin.(type) {
	case *pins.Input:
		state = func() (shack.Link, string) {
			s := pin.InputState()
			return s.Link, map[bool]string{true: "reads active", false: "reads inactive"}[s.Active]
		}
	case *pins.VoltageInput:
		state = func() (shack.Link, string) {
			s := pin.VoltageState()
			return s.Link, fmt.Sprintf("reads %d mV", s.Millivolts)
		}
	case *pins.Output:
		if strings.HasPrefix(name, "gpio:") {
			state = func() (shack.Link, string) { return pin.SwitchState().Link, "free, and left off" }
		}
	}
	_, target, _ := strings.Cut(name, ":")
	if verdict, taken := heldElsewhere(target); taken {
		return verdict
	}
	if state == nil {
		return Untouched(name, true)
	}
	verdict, err := Reach(ctx, pin, func() shack.Link { l, _ := state(); return l }, func() Verdict { _, text := state(); return Verdict{Detail: text} })
	if err != nil {
		return Explain(err, name)
	}
	return verdict
}

// Open tries a link on which nothing can be asked.
func Open(ctx context.Context, open link.Opener, addr string) Verdict {
	if verdict, taken := heldElsewhere(addr); taken {
		return verdict
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	stream, err := open(ctx, addr)
	if err != nil {
		return Explain(err, addr)
	}
	_ = stream.Close() // nothing was sent
	return Fine("opens; it is asked nothing, so its speed and kind are not checked")
}
