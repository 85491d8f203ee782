package service

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/pgtg/bridge"
)

// assemble makes the station that the settings describe, without I/O. It is
// also how settings are checked, so whatever passes a check can be run.
func assemble(settings Settings, around surroundings) (*station, error) {
	around.log = logs.OrSilent(around.log)
	settings.Radios, settings.Devices = slices.Clone(settings.Radios), slices.Clone(settings.Devices)
	b := newBuilder(settings, around)
	for _, step := range []func() error{b.settings.check, b.nameRadios, b.addDevices, b.addRelayKeys, b.addRadios, b.checkMQTT, b.addXPA, b.addEmulator, b.checkFit, b.checkIWI, b.addSharing} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	b.setRules()
	b.meters, b.subject = metersOf(b.amplifier, b.tuner), b.observerSubject()
	b.engine = bridge.New(b.wiring)
	return b.station, nil
}

func (b *builder) setRules() {
	s, e := &b.settings, &b.wiring
	none := time.Duration(-1) // where the engine reads 0 as its default
	e.InhibitWhenUnreachable, e.KeyDuringTune = s.WhenUnreachable == inhibit, s.KeyAmpDuringTune
	e.KeyLead = cmp.Or(time.Duration(s.KeyLeadMs)*time.Millisecond, none)
	e.KeyTail = time.Duration(s.KeyTailMs) * time.Millisecond
	e.TXLimit = time.Duration(s.TXLimitSeconds) * time.Second
	e.TXBlock = cmp.Or(time.Duration(s.TXBlockSeconds)*time.Second, none)
	e.Logger = b.log
}

func radioPath(i int) string  { return fmt.Sprintf("radios[%d]", i) }
func devicePath(i int) string { return fmt.Sprintf("devices[%d]", i) }

// nameRadios settles each radio's type and ID, on which the devices depend.
func (b *builder) nameRadios() error {
	radios := b.settings.Radios
	for i := range radios {
		entry := &radios[i]
		if _, err := pick(radioKinds(b.drivers), &entry.Type, *entry); err != nil {
			return at(radioPath(i), err)
		}
		entry.ID = cmp.Or(entry.ID, entry.Type)
		if slices.ContainsFunc(radios[:i], func(other RadioSettings) bool { return fold(other.ID) == fold(entry.ID) }) {
			return mistake(radioPath(i)+".id", "%q is used twice; give each radio an id of its own", entry.ID)
		}
	}
	return nil
}

func (b *builder) addRadios() error {
	for i, entry := range b.settings.Radios {
		kind, _ := pick(radioKinds(b.drivers), &entry.Type, entry) // nameRadios has checked it
		radio, err := kind.build(b, entry, b.log.With("radio", entry.ID))
		if err != nil {
			return at(radioPath(i), err)
		}
		b.radios[entry.ID] = radio
		if b.follows(entry) {
			b.radio, b.wiring.Radio = radio, b.useRadio(entry.ID)
		}
	}
	return nil
}

func (b *builder) addDevices() error {
	for i := range b.settings.Devices {
		if err := b.addDevice(&b.settings.Devices[i]); err != nil {
			return at(devicePath(i), err)
		}
	}
	if b.tuner == nil && b.amplifier != nil && b.amplifier.tuner() != nil {
		b.tuner = b.amplifier
	}
	if b.tuner != nil {
		b.wiring.Tuner = b.tuner.tuner()
	}
	return nil
}

func (b *builder) addDevice(entry *DeviceSettings) error {
	kind, err := pick(deviceKinds(b.drivers), &entry.Type, *entry)
	if err != nil {
		return err
	}
	d, err := kind.build(b, *entry, b.log.With("device", entry.Type))
	if err != nil {
		return err
	}
	d.entry = *entry
	b.devices = append(b.devices, d)
	b.drive(d.driver)
	switch {
	case d.amplifier() != nil:
		err = b.setAmplifier(d)
	case d.tuner() != nil && b.tuner != nil:
		err = mistake("type", "a station has one tuner, and this one has a %s already", b.tuner.entry.Type)
	case d.tuner() != nil:
		b.tuner = d
	}
	*entry = d.entry
	return cmp.Or(err, b.setAntennas(entry.Antennas))
}

func (b *builder) setAmplifier(d *device) (err error) {
	if b.amplifier != nil {
		return mistake("type", "a station has one amplifier, and this one has a %s already", b.amplifier.entry.Type)
	}
	entry := d.entry
	if entry.Bands != nil && shack.BandsOf(entry.Bands...) == 0 {
		return mistake("bands", "names no band; leave it out to allow all")
	}
	for _, band := range entry.Bands {
		if has := d.amplifier().AmplifierState().Bands; has != 0 && !has.Has(band) {
			return mistake("bands", "a %s has no %v band, only %v", entry.Type, band, has)
		}
	}
	for _, watts := range entry.MaxDriveWatts {
		if !(watts > 0) {
			return mistake("maxDriveWatts", "%g is out of range; expected more than 0", watts)
		}
	}
	b.amplifier, b.wiring.Amplifier = d, d.amplifier()
	b.wiring.Bands, b.wiring.MaxDriveWatts = shack.BandsOf(entry.Bands...), entry.MaxDriveWatts.byBand()
	b.wiring.Key, err = b.key(d)
	return err
}

// setAntennas takes the radio's ports from either device, as the two are in series.
func (b *builder) setAntennas(antennas []string) error {
	if antennas == nil {
		return nil
	}
	if len(antennas) == 0 {
		return mistake("antennas", "names no antenna; leave it out for ANT1 and ANT2")
	}
	names := slices.Clone(antennas)
	for i := range names {
		if err := oneOf(fmt.Sprintf("antennas[%d]", i), &names[i], "ANT1", "ANT2", "ANT3", "XVTR", "XVTA", "XVTB"); err != nil {
			return err
		}
	}
	slices.Sort(names)
	if known := b.wiring.Antennas; known != nil && !slices.Equal(known, names) {
		return mistake("antennas", "must be those of the other device: %s", strings.Join(known, ", "))
	}
	b.wiring.Antennas = names
	return nil
}
