package smartsdr

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
)

// Limits on what a radio can make us remember. The largest has 8 slices.
const (
	maxSlices     = 32
	maxAmplifiers = 32
	maxMeters     = 64
)

// mirror is the radio's state on one connection. Status lines are deltas: an
// absent key keeps its value, as does one whose value cannot be read.
type mirror struct {
	State
	onAir
	meterIDs map[string]uint16 // our own meters, by name
}

// merge applies a status line and reports whether it concerned the state.
func (m *mirror) merge(line Line) bool {
	object, fields := ParseObject(line.Text)
	kind, id, _ := strings.Cut(object, " ")
	switch {
	case object == "interlock":
		m.mergeInterlock(fields)
	case object == "transmit":
		m.mergeTransmit(line.Handle, fields)
	case object == "radio":
		m.mergeInfo(fields)
	case kind == "slice":
		m.mergeSlice(id, fields)
	case kind == "amplifier":
		m.mergeAmplifier(id, fields)
	case object == "meter":
		m.mergeMeters(fields)
		return false
	default:
		return false
	}
	return true
}

func (m *mirror) mergeInterlock(fields Fields) {
	for key, value := range fields.All() {
		switch key {
		case "state":
			m.Interlock.State = InterlockState(value)
		case "reason":
			m.Interlock.Reason = value
		case "source":
			m.Interlock.Source = value
		case "tx_allowed":
			m.Interlock.Blocked = value == "0"
		case "tx_client_handle":
			setHandle(&m.Interlock.Station, value)
		}
	}
}

func (m *mirror) mergeTransmit(from Handle, fields Fields) {
	for key, value := range fields.All() {
		switch key {
		case "freq":
			if setFrequency(&m.Transmit.Frequency, value) {
				m.retune(from, m.Transmit.Frequency)
			}
		case "tx_antenna":
			m.Transmit.Antenna = value
		case "rfpower":
			setInt(&m.Transmit.DrivePercent, value)
		case "tunepower":
			setInt(&m.Transmit.TuneDrivePercent, value)
		case "tune":
			setBool(&m.Transmit.Tune, value)
		}
	}
}

// mergeInfo takes the reply to "info" as well as radio status.
func (m *mirror) mergeInfo(fields Fields) {
	for key, value := range fields.All() {
		switch key {
		case "model":
			m.Info.Model = value
		case "chassis_serial":
			m.Info.Serial = value
		case "name", "nickname":
			m.Info.Nickname = value
		case "callsign":
			m.Info.Callsign = value
		case "software_ver":
			m.Info.Version = value
		}
	}
}

func (m *mirror) mergeSlice(id string, fields Fields) {
	id, rest, _ := strings.Cut(id, " ")
	index, err := strconv.Atoi(id)
	if err != nil || index < 0 || index >= maxSlices {
		return
	}
	at, known := slices.BinarySearchFunc(m.Slices, index, func(s Slice, index int) int { return cmp.Compare(s.Index, index) })
	inUse, _ := fields.Get("in_use")
	if inUse == "0" || rest == "removed" {
		if known {
			m.Slices = slices.Delete(slices.Clone(m.Slices), at, at+1)
		}
		m.retuned[index] = 0
		return
	}
	before := Slice{Index: index}
	if known {
		before = m.Slices[at]
	}
	after, tuned := mergedSlice(before, fields)
	switch {
	case !known && !tuned && inUse != "1":
		return // a late word on a slice that is gone
	case known && after == before:
	case known:
		m.Slices = slices.Clone(m.Slices)
		m.Slices[at] = after
	default:
		m.Slices = slices.Insert(slices.Clone(m.Slices), at, after)
	}
	m.noteSlice(before, after, tuned)
}

// mergedSlice also reports whether the fields gave the frequency.
func mergedSlice(s Slice, fields Fields) (_ Slice, tuned bool) {
	for key, value := range fields.All() {
		switch key {
		case "RF_frequency":
			tuned = setFrequency(&s.Frequency, value)
		case "index_letter":
			s.Letter = value
		case "client_handle":
			setHandle(&s.Owner, value)
		case "mode":
			s.Mode = shack.ParseMode(value)
		case "txant":
			s.TXAntenna = value
		case "tx":
			setBool(&s.TX, value)
		case "active":
			setBool(&s.Active, value)
		case "xit_on":
			setBool(&s.XIT, value)
		case "xit_freq":
			setInt(&s.XITOffset, value)
		case "tx_offset_freq": // the repeater keys only store what a GUI works this out from
			setOffset(&s.TXOffset, value)
		}
	}
	return s, tuned
}

func (m *mirror) mergeAmplifier(id string, fields Fields) {
	id, rest, _ := strings.Cut(id, " ")
	handle, err := ParseHandle(id)
	if err != nil {
		return
	}
	list := slices.Clone(m.Amplifiers)
	at := slices.IndexFunc(list, func(a Amplifier) bool { return a.Handle == handle })
	switch removed := rest == "removed"; {
	case at >= 0 && removed:
		list = slices.Delete(list, at, at+1)
	case at >= 0:
		list[at] = mergedAmplifier(list[at], fields)
	case !removed && len(list) < maxAmplifiers:
		list = append(list, mergedAmplifier(Amplifier{Handle: handle}, fields))
	}
	m.Amplifiers = list
}

func mergedAmplifier(a Amplifier, fields Fields) Amplifier {
	for key, value := range fields.All() {
		switch key {
		case "model":
			a.Model = value
		case "serial_num":
			a.Serial = value
		case "ip":
			a.IP, _ = netip.ParseAddr(value) // not valid if unreadable
		case "port":
			setInt(&a.Port, value)
		case "ant":
			a.Antennas = value
		case "state":
			a.State = value
		case "operate":
			setBool(&a.Operate, value)
		case "bypass":
			setBool(&a.Bypass, value)
		case "tuning":
			setBool(&a.Tuning, value)
		}
	}
	return a
}

// mergeMeters notes the ids of the meters that this connection created.
func (m *mirror) mergeMeters(fields Fields) {
	for key, name := range fields.All() {
		number, isName := strings.CutSuffix(key, ".nam")
		if !isName || len(m.meterIDs) >= maxMeters {
			continue
		}
		var owner Handle
		source, _ := fields.Get(number + ".num")
		setHandle(&owner, source)
		if id, err := strconv.ParseUint(number, 10, 16); err == nil && owner == m.Handle {
			m.meterIDs[name] = uint16(id)
		}
	}
}

func setBool(to *bool, value string) {
	if value == "1" || value == "0" || value == "" {
		*to = value == "1"
	}
}

func setInt[T ~int | ~int64](to *T, value string) {
	if n, err := strconv.ParseInt(cmp.Or(value, "0"), 10, 32); err == nil {
		*to = T(n)
	}
}

func setHandle(to *Handle, value string) {
	if h, err := ParseHandle(cmp.Or(value, "0")); err == nil {
		*to = h
	}
}

func setOffset(to *shack.Frequency, value string) {
	if size, down := strings.CutPrefix(value, "-"); setFrequency(to, size) && down {
		*to = -*to
	}
}

func setFrequency(to *shack.Frequency, value string) bool {
	f, err := shack.ParseFrequency(cmp.Or(value, "0"), shack.MHz)
	if err == nil {
		*to = f
	}
	return err == nil
}
