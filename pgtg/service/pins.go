package service

import (
	"fmt"
	"strings"
	"sync"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/pgtg/pigpio"
	"github.com/shackkit/shack/xpa/pins"
)

// The keys that are not pins.
const (
	softwareKey = "software"
	wiredKey    = "wired"
)

// simulatedPins holds pins by name that stand in for real ones. Only tests fill it.
var simulatedPins sync.Map

// pinSet holds what several pins share. The zero value works.
type pinSet struct {
	relays map[string]*pigpio.Client // by address
	keys   []shack.Switch            // the outputs of relay boards that follow the key
}

// key returns the switch that keys an amplifier, or nil if a wire does.
func (b *builder) key(amp *device) (shack.Switch, error) {
	entry := &amp.entry
	if entry.Key == "" {
		entry.Key = wiredKey
		if amp.softwareKey != nil && b.followed().Type == flexType {
			entry.Key = softwareKey
		}
	}
	if strings.Contains(entry.Key, ":") {
		output, err := b.output(entry.Key)
		return output, at("key", err)
	}
	if err := oneOf("key", &entry.Key, softwareKey, wiredKey); err != nil || entry.Key == wiredKey {
		return nil, err
	}
	if amp.softwareKey == nil {
		return nil, mistake("key", "a %s has no software key; name a pin, or use %q", entry.Type, wiredKey)
	}
	return amp.softwareKey, nil
}

// output returns the on-or-off pin that spec names, and has it run.
func (b *builder) output(spec string) (shack.RemoteSwitch, error) {
	name, inverted := strings.CutPrefix(strings.TrimSpace(spec), "!")
	scheme, rest, _ := strings.Cut(name, ":")
	if fold(scheme) != "pigpio" {
		return usePin[shack.RemoteSwitch](b, spec, pins.NewOutput, pins.Config{})
	}
	if inverted {
		return nil, fmt.Errorf("%q cannot be inverted: it would be on whenever this program is not running", name)
	}
	return b.relayOutput(strings.TrimSpace(rest))
}

// input returns the PTT input that spec names, and has it run. A GPIO is active when grounded.
func (b *builder) input(spec string) (shack.Input, error) {
	return usePin[shack.Input](b, spec, pins.NewPTTInput, pins.Config{})
}

// usePin makes the pin that spec names, claims it and has it run. P must be a T.
func usePin[T any, P fmt.Stringer](b *builder, spec string, newPin func(string, pins.Config) (P, error), cfg pins.Config) (none T, err error) {
	if pin, ok := simulatedPins.Load(spec); ok {
		return pin.(T), b.claim(spec)
	}
	if scheme, target, _ := strings.Cut(spec, ":"); isRelative(fold(scheme), strings.TrimSpace(target)) {
		spec = scheme + ":" + b.path(strings.TrimSpace(target))
	}
	cfg.Logger = b.log
	pin, err := newPin(spec, cfg)
	if err != nil {
		return none, err
	}
	b.drive(pin)
	return any(pin).(T), b.claim(pin.String())
}

// isRelative reports whether a pin's target is a path that starts at the settings file's folder.
func isRelative(scheme, target string) bool {
	scheme = strings.TrimPrefix(scheme, "!")
	return strings.HasPrefix(target, ".") || target != "" && (scheme == "pwm" || scheme == "iio")
}

// relayOutput shares one client among a service's outputs, as it serves only one.
func (b *builder) relayOutput(spec string) (shack.RemoteSwitch, error) {
	host, output, _ := strings.Cut(spec, "/")
	addr, err := link.HostPort(host, pigpio.DefaultPort)
	if err != nil || output == "" {
		return nil, fmt.Errorf("%q is not a relay output, such as pigpio:pi.lan:5555/output1", "pigpio:"+spec)
	}
	if err := b.claim("pigpio:" + addr + "/" + output); err != nil {
		return nil, err
	}
	if b.pins.relays == nil {
		b.pins.relays = map[string]*pigpio.Client{}
	}
	if b.pins.relays[addr] == nil {
		b.pins.relays[addr] = pigpio.New(addr, pigpio.Config{Logger: b.log.With("relays", addr)})
		b.drive(b.pins.relays[addr])
	}
	return b.pins.relays[addr].Output(output), nil
}
