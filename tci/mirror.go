package tci

import (
	"slices"
	"strings"

	"github.com/shackkit/shack"
)

// mirror folds the messages of one link into a State. No single message tells
// the transmit frequency on every server, so it is worked out here.
type mirror struct {
	State
	latest map[topic]Message // of every command that is kept
	ready  bool

	usual     int             // the receiver that was keyed last, or the configured one
	report    shack.Frequency // the last tx_frequency, while it counts
	reportRX2 bool            // Thetis says that it transmits from its second receiver
}

func newMirror(receiver int) *mirror {
	return &mirror{latest: map[topic]Message{}, usual: receiver}
}

func (r *mirror) apply(m *Message) {
	before := r.basis()
	r.State.apply(m)
	r.applyToReceivers(m)
	if m.is(kept | readable) {
		r.latest[m.topic()] = *m
	}
	reported := false
	switch m.Command {
	case CmdProtocol:
		r.Thetis = r.Thetis || strings.EqualFold(m.Text, "Thetis")
	case CmdModes:
		r.Modes = strings.FieldsFunc(m.Text, func(c rune) bool { return c == ',' || c == ' ' })
	case CmdReady:
		if !r.ready && !r.Thetis {
			r.report = 0 // the one in ExpertSDR3's greeting can be stale
		}
		r.ready = true
	case CmdVFO:
		if r.Thetis && m.Receiver == 1 && m.Channel == VFOB { // it has one VFO B under two names
			r.latest[topic{CmdVFO, 0, VFOB}] = Message{Command: CmdVFO, Channel: VFOB, Frequency: m.Frequency}
		}
	case CmdTXFrequency, CmdTXFrequencyEx:
		r.report, reported = m.Frequency, true
		if m.Variant || m.Command == CmdTXFrequencyEx {
			r.Thetis, r.reportRX2 = true, m.On && m.Channel == VFOB
		}
	}
	r.findTransmitter()
	if !r.Thetis && !reported && r.basis() != before {
		r.report = 0
	}
	r.TX.Frequency = r.frequency()
}

// applyToReceivers replaces the list if it changes, as watchers share the old one.
func (r *mirror) applyToReceivers(m *Message) {
	switch m.Command {
	case CmdReceiverCount:
		r.grow(min(m.Value, maxReceivers))
	case CmdStop: // a radio that is off does not transmit
		for i := range r.Receivers {
			r.apply(&Message{Command: CmdPTT, Receiver: i})
			r.apply(&Message{Command: CmdTune, Receiver: i})
		}
	default:
		before := r.receiver(m.Receiver)
		after := before
		if after.apply(m); after != before {
			r.grow(m.Receiver + 1)
			r.Receivers = slices.Clone(r.Receivers)
			r.Receivers[m.Receiver] = after
		}
	}
}

func (r *mirror) grow(count int) {
	for len(r.Receivers) < count {
		r.Receivers = append(slices.Clip(r.Receivers), r.receiver(len(r.Receivers)))
	}
}

func (r *mirror) receiver(i int) Receiver {
	if i < len(r.Receivers) {
		return r.Receivers[i]
	}
	return Receiver{Enabled: true, VFOs: [2]VFO{{Enabled: true}}}
}

func (r *mirror) findTransmitter() {
	keyed, permitted, permits := -1, 0, 0
	r.TX.Tuning = false
	for i := range r.Receivers {
		rx := &r.Receivers[i]
		if (rx.PTT || rx.Tune) && (keyed < 0 || i == r.usual) {
			keyed = i
		}
		if rx.TXEnabled && rx.Enabled {
			permitted, permits = i, permits+1
		}
		r.TX.Tuning = r.TX.Tuning || rx.Tune
	}
	switch r.TX.Keyed = keyed >= 0; {
	case r.TX.Keyed:
		r.TX.Receiver, r.usual = keyed, keyed
	case r.Thetis && r.reportRX2:
		r.TX.Receiver = 1
	case r.Thetis:
		r.TX.Receiver = 0
	case permits == 1:
		r.TX.Receiver = permitted
	default:
		r.TX.Receiver = r.usual
	}
	r.TX.Mode = r.receiver(r.TX.Receiver).Mode
}

// basis is all that the transmit frequency rests on. A change outdates a report.
type basis struct {
	receiver  int
	split     bool
	dial, xit shack.Frequency
}

func (r *mirror) basis() basis {
	rx := r.receiver(r.TX.Receiver)
	b := basis{receiver: r.TX.Receiver, split: rx.Split, dial: rx.VFOs[r.transmitChannel()].Frequency, xit: rx.XIT.applied()}
	if r.likeThetis() && rx.Split && b.receiver == 0 && r.latest[topic{CmdRXEnable, 1, 0}].On {
		b.dial = 0 // a sub-VFO that no message shows
	}
	return b
}

func (r *mirror) transmitChannel() Channel {
	if r.receiver(r.TX.Receiver).Split || r.TX.Receiver == 1 && r.likeThetis() {
		return VFOB
	}
	return VFOA
}

// likeThetis also knows an old Thetis that poses as ExpertSDR3, by its modes.
func (r *mirror) likeThetis() bool { return r.Thetis || slices.Contains(r.Modes, "CWL") }

func (r *mirror) frequency() shack.Frequency {
	b := r.basis()
	switch {
	case r.report != 0 && r.Thetis:
		b.dial = r.report
	case r.report != 0 && r.ready && r.report != b.dial:
		return r.report // it may have XIT in it already
	case b.dial == 0:
		return 0
	}
	return max(0, b.dial+b.xit)
}

func (r *mirror) has(command Command, receiver int, channel Channel) bool {
	_, found := r.latest[topic{command, receiver, channel}]
	return found
}

// filled reports whether the greeting has told all that matters, which "ready" does not promise.
func (r *mirror) filled() bool {
	for i := range r.Receivers {
		if !r.has(CmdPTT, i, 0) {
			return false
		}
	}
	return r.TX.Frequency != 0 && r.TX.Mode != "" && r.has(CmdPTT, 0, 0) && (r.report != 0 || !r.likeThetis())
}

// missing returns the reads for what the transmit state lacks.
func (r *mirror) missing() (reads []Message) {
	t := r.TX.Receiver
	wanted := []topic{{CmdSplit, t, 0}, {CmdXIT, t, 0}, {CmdXITOffset, t, 0}, {CmdMode, t, 0}, {CmdVFO, t, r.transmitChannel()}}
	if !r.TX.Keyed { // Thetis answers with the flag of whichever receiver is keyed
		wanted = append(wanted, topic{CmdPTT, 0, 0})
	}
	for _, w := range wanted {
		if !r.has(w.command, w.receiver, w.channel) {
			reads = append(reads, Message{Command: w.command, Query: true, Receiver: w.receiver, Channel: w.channel})
		}
	}
	return reads
}
