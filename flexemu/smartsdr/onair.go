package smartsdr

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shackkit/shack"
)

// onAir is what it takes, beside the slices, to know the transmit frequency.
type onAir struct {
	// retuned is, by slice, a frequency that only "transmit freq=" has told.
	// That is all that the client which tuned the slice gets.
	retuned [maxSlices]shack.Frequency
	// marked orders the slices by when they got tx=1. While the mark moves, two
	// slices of one station have it.
	marked [maxSlices]int
	marks  int
	// station is the last one that transmitted.
	station Handle
}

// shifted returns where the slice transmits when it is tuned to f.
func (s Slice) shifted(f shack.Frequency) shack.Frequency {
	if f == 0 {
		return 0
	}
	return max(0, f+s.xit()+s.TXOffset)
}

func (s Slice) xit() shack.Frequency {
	if s.XIT {
		return s.XITOffset
	}
	return 0
}

// explains reports whether "transmit freq=" tells nothing new of the slice. It
// is not known whether that figure includes XIT or the offset, so any will do.
func (s Slice) explains(f shack.Frequency) bool {
	shift := f - s.Frequency
	return s.TX && (shift == 0 || shift == s.xit() || shift == s.TXOffset || shift == s.xit()+s.TXOffset)
}

// retune gives a "transmit freq=" to its slice. The line names none, so with
// two stations it counts only if one of them caused it.
func (m *mirror) retune(from Handle, f shack.Frequency) {
	isStation := from != 0 && slices.ContainsFunc(m.Slices, func(s Slice) bool { return s.Owner == from })
	slice, found := m.soleTXSlice()
	if isStation {
		slice, found = m.txSliceOf(from)
	}
	switch {
	case found && slice.explains(f):
		m.retuned[slice.Index] = 0
	case found:
		m.retuned[slice.Index] = f
	}
}

// noteSlice lets a slice's own status overrule what "transmit freq=" told.
func (m *mirror) noteSlice(before, after Slice, tuned bool) {
	if after.TX && !before.TX {
		m.marks++
		m.marked[after.Index] = m.marks
	}
	if tuned || !after.TX {
		m.retuned[after.Index] = 0
	}
	// The figure may have run ahead of this line and gone to the wrong slice.
	for i, f := range m.retuned {
		if after != before && after.explains(f) {
			m.retuned[i] = 0
		}
	}
}

func (m *mirror) txSliceOf(owner Handle) (slice Slice, found bool) {
	for _, s := range m.Slices {
		if s.TX && s.Owner == owner && (!found || m.marked[s.Index] > m.marked[slice.Index]) {
			slice, found = s, true
		}
	}
	return slice, found
}

func (m *mirror) firstTXSlice() (Slice, bool) {
	if at := slices.IndexFunc(m.Slices, func(s Slice) bool { return s.TX }); at >= 0 {
		return m.txSliceOf(m.Slices[at].Owner)
	}
	return Slice{}, false
}

// soleTXSlice finds the transmit slice if just one station has one.
func (m *mirror) soleTXSlice() (Slice, bool) {
	slice, found := m.firstTXSlice()
	return slice, found && !slices.ContainsFunc(m.Slices, func(s Slice) bool { return s.TX && s.Owner != slice.Owner })
}

// txSlice finds the slice on the air. Between transmissions that is the one of
// the station that transmitted last, so that an amplifier stays on its band.
func (m *mirror) txSlice() (Slice, bool) {
	keyed := m.Interlock.State.Phase() != shack.Receiving
	m.station = cmp.Or(m.Interlock.Station, m.station)
	slice, found := m.txSliceOf(m.station)
	switch {
	case keyed && (!found || m.Interlock.Station == 0):
		return m.soleTXSlice() // between two stations, a guess could key the wrong band
	case found:
		return slice, true
	default:
		return m.firstTXSlice()
	}
}

// derive fills in the station's view of the radio.
func (m *mirror) derive(interlock *InterlockConfig) {
	m.Frequency, m.Mode, m.Antenna = 0, "", ""
	if slice, found := m.txSlice(); found {
		m.Frequency = slice.shifted(cmp.Or(m.retuned[slice.Index], slice.Frequency))
		m.Mode, m.Antenna = slice.Mode, cmp.Or(slice.TXAntenna, m.Transmit.Antenna)
	}
	m.Band = m.Frequency.Band()
	m.Phase = m.Interlock.State.Phase()
	m.Tuning = m.Transmit.Tune || m.Phase != shack.Receiving && m.Interlock.Source == "TUNE"
	percent := m.Transmit.DrivePercent
	if m.Tuning {
		percent = m.Transmit.TuneDrivePercent
	}
	m.DriveWatts = float64(percent) * fullPowerWatts(m.Info.Model) / 100
	// On an unknown antenna the radio may be waiting, and a spare "ready" does no harm.
	m.Interlocked = interlock != nil && (m.Antenna == "" || slices.Contains(interlock.Antennas, m.Antenna))
}

func fullPowerWatts(model string) float64 {
	if strings.HasPrefix(model, "AU-") { // the Aurora series
		return 500
	}
	return 100
}
