package service

import (
	"fmt"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/pgtg/pigpio"
)

// The keys that are not pins.
const (
	softwareKey = "software"
	wiredKey    = "wired"
)

// pinSet holds what several pins share. The zero value works.
type pinSet struct {
	relays map[string]*pigpio.Client // by address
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

// output returns the pin that spec names.
func (b *builder) output(spec string) (shack.Switch, error) {
	name, inverted := strings.CutPrefix(spec, "!")
	scheme, rest, _ := strings.Cut(name, ":")
	if fold(scheme) != "pigpio" {
		return nil, fmt.Errorf("unknown pin %q; expected pigpio:HOST:PORT/output1", spec)
	}
	if inverted {
		return nil, fmt.Errorf("%q cannot be inverted: it would be on whenever this program is not running", name)
	}
	return b.relayOutput(strings.TrimSpace(rest))
}

// relayOutput shares one client among a service's outputs, as it serves only one.
func (b *builder) relayOutput(spec string) (shack.Switch, error) {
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
