package service

// checkFit refuses what needs more than the station's radio tells, as it would
// seem to work or to protect, and do nothing. A program's own radio is trusted.
func (b *builder) checkFit() error {
	radio := b.followed()
	if b.radio == nil || radio.Type == flexType || b.isOwn(radio.Type) {
		return nil
	}
	who, bandOnly := "a radio of type "+radio.Type, len(radio.Pins) > 0
	if b.settings.XPA != nil {
		who = "the XPA controller"
	}
	if bandOnly && radio.PTTInput == "" && b.wiring.Key != nil {
		return mistake(radioPath(0)+".pttInput", `missing, so nothing would key the amplifier; name the pin on the radio's key line, or make the amplifier's key "wired"`)
	}
	for i, d := range b.devices {
		var err error
		switch entry := d.entry; {
		case len(entry.MaxDriveWatts) > 0:
			err = mistake("maxDriveWatts", "would protect nothing, as %s does not tell its power in watts; leave it out, and limit the power at the radio", who)
		case entry.Antennas != nil:
			err = mistake("antennas", "would have no effect, as %s does not tell its antenna; leave it out", who)
		case bandOnly && (entry.Type == "catout" || entry.Type == "civout"):
			err = mistake("type", "a %s needs the frequency, and %s tells only the band", entry.Type, who)
		}
		if err != nil {
			return at(devicePath(i), err)
		}
	}
	return nil
}
