package service

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"slices"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/pgtg"
)

// Driver adds a type of radio or device to the settings, or replaces a built-in
// one. Set NewRadio or NewDevice. They must do no I/O, since they are also called
// to check settings. If what they return is a [shack.Runner], the station runs it,
// and so does [Doctor]: connecting must key and switch nothing.
//
// Package [github.com/shackkit/shack/driver] holds a driver's state and redials,
// and [OpenAddress] opens its port.
type Driver struct {
	// Type is the name in the settings, and a device's ID on the WebSocket API.
	Type string
	// Name is for people; empty means Type.
	Name string
	// MaxWatts is the full scale of a device's power meter; 0 means that it has no meters.
	MaxWatts float64
	// NewRadio makes a radio. The keys "maxDriveWatts" and "antennas" work only if
	// its state has DriveWatts and Antenna.
	NewRadio func(settings RadioSettings, log *slog.Logger) (shack.Radio, error)
	// NewDevice makes a [shack.Amplifier] or a [shack.Tuner]. An amplifier that is
	// also a [shack.Switch] takes the key "software", and each control, such as
	// [shack.OperateControl], reaches the clients. An amplifier is keyed only while
	// its state has Powered, Operate, and the radio's band as Band and among Bands.
	NewDevice func(settings DeviceSettings, log *slog.Logger) (shack.Follower, error)
}

// OpenAddress opens the address of an entry, for a [Driver]: a host and port, or
// a serial port as 8N1 at baud. It sets RTS and DTR low, and shares the port with
// a pin on it, such as the key "rts:COM4". Close ends a blocked Read.
func OpenAddress(ctx context.Context, address string, baud int) (io.ReadWriteCloser, error) {
	return serialport.Opener(baud, 0)(ctx, address)
}

// isOwn reports whether one of the program's drivers serves a type.
func (s surroundings) isOwn(typeName string) bool {
	return slices.ContainsFunc(s.drivers, func(d Driver) bool { return d.Type == typeName })
}

// kind is a type in the settings. Its entry is S, and it makes a T without I/O.
type kind[S, T any] struct {
	name  string
	keys  []string // those that it takes, beyond the ones that all have
	build func(b *builder, entry S, log *slog.Logger) (T, error)
}

type (
	radioKind  = kind[RadioSettings, shack.Radio]
	deviceKind = kind[DeviceSettings, *device]
)

// amplifierKeys returns the keys that every amplifier takes, and more.
func amplifierKeys(more ...string) []string {
	return append(more, "key", "antennas", "bands", "maxDriveWatts")
}

func radioKinds(drivers []Driver) []radioKind {
	var kinds []radioKind
	for _, d := range drivers {
		if d.NewRadio != nil {
			kinds = append(kinds, radioKind{d.Type, []string{"address", "baud", "serial"}, d.buildRadio})
		}
	}
	return slices.Concat(kinds, []radioKind{flexKind()}, tciKinds(), rigKinds(), bandLineKinds())
}

func deviceKinds(drivers []Driver) []deviceKind {
	var kinds []deviceKind
	for _, d := range drivers {
		if d.NewDevice != nil {
			kinds = append(kinds, deviceKind{d.Type, amplifierKeys("address", "baud"), d.buildDevice})
		}
	}
	return slices.Concat(kinds, elecraftKinds(), geniusKinds(), xpaAmplifierKinds(), monitorKinds())
}

// pick finds the kind that an entry names, and checks the entry's keys against it.
func pick[S, T any](kinds []kind[S, T], name *string, entry S) (kind[S, T], error) {
	var names []string
	for _, k := range kinds {
		names = append(names, k.name)
	}
	if err := oneOf("type", name, names...); err != nil {
		return kind[S, T]{}, err
	}
	k := kinds[slices.Index(names, *name)]
	return k, onlyKeys(entry, k.name, k.keys...)
}

// ownPort resolves and claims the address of a program's own type, if it is a
// serial port. Any other is for the driver to check.
func (b *builder) ownPort(addr string, baud int) (string, error) {
	if !link.IsSerial(addr) {
		return addr, nil
	}
	return b.stream(addr, baud, 0)
}

func (d Driver) buildRadio(b *builder, entry RadioSettings, log *slog.Logger) (_ shack.Radio, err error) {
	if entry.Address, err = b.ownPort(entry.Address, entry.Baud); err != nil {
		return nil, err
	}
	radio, err := d.NewRadio(entry, log)
	if radio == nil && err == nil {
		err = mistake("type", "the driver for %q made no radio", d.Type)
	}
	return radio, err
}

func (d Driver) buildDevice(b *builder, entry DeviceSettings, log *slog.Logger) (_ *device, err error) {
	if entry.Address, err = b.ownPort(entry.Address, entry.Baud); err != nil {
		return nil, err
	}
	driver, err := d.NewDevice(entry, log)
	if err != nil {
		return nil, err
	}
	dev := &device{id: d.Type, name: cmp.Or(d.Name, d.Type), driver: driver, power: pgtg.Meter{Max: d.MaxWatts}}
	dev.softwareKey, _ = driver.(shack.Switch)
	if dev.amplifier() == nil && dev.tuner() == nil {
		return nil, mistake("type", "the driver for %q made neither an amplifier nor a tuner", d.Type)
	}
	return dev, nil
}
