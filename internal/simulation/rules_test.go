package simulation

import (
	"slices"
	"time"
)

var checks = []func(*judge){
	(*judge).keyThenRF, (*judge).getsOnTheAir, (*judge).unkeys, (*judge).staysKeyed, (*judge).nothingSwitches,
	(*judge).leavesTheLine, (*judge).follows, (*judge).keysOnlyWhenAsked, (*judge).tuneEnds, (*judge).returnsToOperate,
	(*judge).limitsTransmissions, (*judge).redials,
}

// unknownWire is the time that it takes to learn of a key line that the settings do not name.
func (j *judge) unknownWire() time.Duration {
	if j.key == both {
		return ampPoll
	}
	return 0
}

// keyThenRF is rule 1, and rule 9 for a radio that does not wait.
func (j *judge) keyThenRF() {
	j.changes(func(at time.Duration, was, is hardware) {
		asked := j.keyDown(at).from
		switch {
		case j.waits() && is.Key && !was.Key && was.driven() && is.Operate:
			// Barefoot RF is allowed once a link is known to be down, and its last words may yet arrive.
			if !j.givenUp(at) && !j.radioLog.closed.touch(asked, at) && !j.crossed(asked, at) && !j.done(asked-ampPoll, at, operateButton) {
				j.blame(1, at, "the key closed under RF")
			}
		case j.waits() && j.key != wired && is.RF && !was.RF && !is.Keyed && is.Operate && is.covered() && !is.Carrier:
			if j.undisturbed(at) && j.inDoubt(asked, at) {
				j.blame(1, at, "RF began before the key was confirmed")
			}
		case j.waits() && is.amplifying() && !was.RF && !is.onBand():
			unseen := j.done(asked, at, bandChange) || j.unpolled.touch(asked, at) || j.ampLog.mishaps[lies].touch(asked-retry, at)
			outOfReach := j.hasWire() && (j.ampOut.touch(asked, at) || j.radioLog.closed.longer(greeting).touch(asked, at)) || j.key == both
			if !unseen && !outOfReach && !j.crossed(asked, at) && !j.stuck(asked, at) {
				j.blame(1, at, "RF began with the amplifier on another band")
			}
			if by := given(at, trip, j.radioOut); !unseen && !outOfReach && !j.stuck(asked, at) && j.keyDown(by).from == asked && j.at(by).driven() &&
				!j.radioLog.closed.touch(at, by) {
				j.blame(1, by, `RF goes on with a "ready" that was meant for another request`)
			}
		case !j.waits() && is.Key && !was.Key && is.amplifying() && !is.onBand():
			if !j.done(j.heardKeyDown(at-j.hearPTT), at, bandChange) && !j.done(at-ampPoll, at, bandButton) &&
				!j.radioOut.touch(at-j.hearPTT, at) && !j.ampOut.touch(asked, at) {
				j.blame(9, at, "the key closed with the amplifier on another band")
			}
		}
	})
}

// inDoubt reports whether the amplifier was long known to be in operate, and
// neither its link nor the key's can have been known to be down.
func (j *judge) inDoubt(asked, at time.Duration) bool {
	since := asked - retry - quiet
	for _, l := range []*linkLog{&j.ampLog, &j.keyLog} {
		long := slices.DeleteFunc(slices.Clone(l.mishaps[stall]), func(s span) bool { return min(s.to, at)-s.from < rejoin })
		if slices.Concat(l.closed, l.mishaps[noise], l.mishaps[lies], long).touch(since, at) {
			return false
		}
	}
	return !j.done(since, at, reboot, fault, tuneCommand) && !j.standby.touch(since, at)
}

// givenUp reports whether a stall that was long enough to end the key's link ends at t.
func (j *judge) givenUp(t time.Duration) bool {
	return slices.ContainsFunc(slices.Concat(j.ampLog.mishaps[stall], j.keyLog.mishaps[stall]), func(s span) bool {
		return s.to-s.from > 2*time.Second && s.to <= t && t <= s.to+longHop+hop
	})
}

// crossed reports whether the "ready" for one request may have served the next.
// The radio takes it at its word until the "not ready" behind it arrives.
func (j *judge) crossed(asked, at time.Duration) bool {
	before := j.keyDown(asked - 1)
	late := j.radioLog.mishaps[stall].longer(trip).touch(asked, at) || j.radioLog.mishaps[delay].longer(2*longHop).touch(asked, at)
	return late && (at-before.to < 2*longHop+trip+j.keyDelay || j.radioLog.mishaps[stall].touch(at-j.keyDelay-trip, at))
}

// stuck reports whether the key was closed from before, and could not be opened.
func (j *judge) stuck(asked, at time.Duration) bool {
	return j.at(asked).Key && (j.keyOut.touch(asked, at) && j.ampOut.touch(asked, at) || j.radioLog.closed.touch(asked, at))
}

// getsOnTheAir holds a station in good order to its work: rules 1, 2 and 10.
func (j *judge) getsOnTheAir() {
	// The longest way to RF is an unkey, a change of band or mode, and the key.
	need := j.hearPTT + 2*j.move + memory + j.lead + j.keyDelay
	ready := func(h hardware) bool { return h.Operate && h.covered() && !h.Carrier }
	for _, s := range j.while(func(h hardware) bool { return h.Down && !h.amplifying() && ready(h) }) {
		if by := j.atRest(s.from) + need; by < s.to && j.inOrder(by) && !j.ampOut.touch(j.heardKeyDown(by)-ampPoll, by) && !j.wiredTooLate(by) &&
			!j.done(s.from, by, dialTurn) {
			rule := 1
			if j.slowObservers {
				rule = 10
			}
			j.blame(rule, by, "a station in good order does not transmit with its amplifier")
		}
	}
	for _, s := range j.while(func(h hardware) bool { return h.Down && !h.RF }) {
		by := s.from + need
		if by >= s.to || !j.inOrder(by) {
			continue
		}
		asked := j.keyDown(by).from
		knownDown := !j.inhibit && slices.ContainsFunc(j.ampLog.mishaps[drop], func(d span) bool { return d.from < asked-retry && by < d.to })
		if knownDown || !ready(j.at(by)) && !j.ampOut.touch(asked-ampPoll, by) {
			j.blame(2, by, "a barefoot transmission is blocked")
		}
	}
	j.changes(func(at time.Duration, was, is hardware) {
		since := j.heardKeyDown(at-j.hearPTT) - ampPoll
		if is.Key && !was.Key && (!is.Operate || !is.covered()) && j.inOrder(at) && !j.ampOut.touch(since, at) && j.at(since).Operate == is.Operate &&
			!j.done(since, at, bandChange, operateCommand) {
			j.blame(2, at, "the amplifier was keyed for a barefoot transmission")
		}
	})
}

// atRest returns when relays that were on their way to an earlier frequency at t have had their time.
func (j *judge) atRest(t time.Duration) time.Duration {
	wanted := j.at(t + j.move).Frequency.Kilohertz()
	for i := j.index(t-memory) + 1; i <= j.index(t+j.move); i++ { // each move, as they may go there and back
		was, is := &j.samples[i-1], &j.samples[i]
		if was.Amp != is.Amp && is.Amp.KHz != wanted || was.Tuner != is.Tuner && is.Tuner.KHz != wanted {
			return t + j.move + memory
		}
	}
	return t
}

// inOrder reports whether nothing but the amplifier's link could have upset the transmission at t.
func (j *judge) inOrder(t time.Duration) bool {
	return j.undisturbed(t) && (j.key != relay && j.key != pin || !j.keyOut.touch(j.heardKeyDown(t), t))
}

// undisturbed is inOrder but for the key.
func (j *judge) undisturbed(t time.Duration) bool {
	asked := j.heardKeyDown(t)
	return !j.radioOut.touch(asked, t) && (!j.kat500 || !j.tunerOut.touch(asked, t)) &&
		!j.done(asked, t, bandChange, stop) && !j.done(asked-ampPoll, t, bandButton, operateButton, fault, reboot, tuneCommand) &&
		!j.done(asked-j.hearPTT-j.move, t, standbyCommand) && !j.switching(asked, t) && !j.contested(asked, t) && !j.at(asked).Tuning && !j.mayBeBlocked(t) &&
		(j.waits() || !j.at(asked-j.hearCarrier).Carrier) && j.at(asked).Carrier == j.at(t).Carrier
}

// switching reports whether a client's command, or the return to operate, was under way at a key-down.
func (j *judge) switching(asked, t time.Duration) bool {
	return j.done(asked-j.hearPTT, j.keyDown(t).from+j.hearPTT, command, operateCommand) || j.standby.touch(asked-j.move-15*ms, t) && j.at(t).Operate
}

// contested reports whether a command was lost, or undone before it could be read
// back, so that the software still waits for it.
func (j *judge) contested(asked, t time.Duration) bool {
	if j.ampLog.mishaps[noise].touch(asked-patience, t) || j.tunerLog.mishaps[noise].touch(asked-patience, t) {
		return true
	}
	return slices.ContainsFunc(slices.Concat(j.did[operateButton], j.did[bandButton], j.did[fault]), func(s span) bool {
		if s.from > t || s.from < asked-patience {
			return false
		}
		was, is := j.at(s.from-readBack), j.at(s.from-1)
		return was.Operate != is.Operate || was.Amp != is.Amp || j.did[fault].touch(s.from, s.from) && !is.Operate
	})
}

// undone returns the presses of the operate button that undid a command, which is then waited for.
func (j *judge) undone() spans {
	return slices.DeleteFunc(slices.Clone(j.did[operateButton]), func(s span) bool { return j.at(s.from-readBack).Operate == j.at(s.from-1).Operate })
}

// wiredTooLate reports whether RF met a wired amplifier before it had been seen on the band.
func (j *judge) wiredTooLate(t time.Duration) bool {
	return !j.waits() && j.hasWire() && j.at(j.heardKeyDown(t)-j.move-15*ms).Amp.Band != j.at(t).Frequency.Band()
}

func (j *judge) mayBeBlocked(t time.Duration) bool {
	if j.limit == 0 {
		return false
	}
	since := t - j.block - retry
	return j.radioOut.touch(since, t) || slices.ContainsFunc(j.downs, func(d span) bool {
		return d.from <= t && since <= d.to && min(d.to, t)-j.heardKeyDown(d.from) > j.limit-j.hearPTT
	})
}

// unkeys is rule 3: after RF, on loss of the radio, at a stop, and by the dead-man timer.
func (j *judge) unkeys() {
	after := j.hearPTT + trip + j.tail
	if j.waits() {
		after += grace
	}
	killed := j.did[kill].longer(deadMan)
	j.mustEnd(3, "the key stays closed after RF", j.while(func(h hardware) bool { return h.Key && !h.Down }), after+j.hearCarrier, j.radioOut, j.keyOut)
	for _, key := range j.while(func(h hardware) bool { return h.Key }) {
		during := func(what string, all spans, need time.Duration, hindrances ...spans) {
			for _, s := range all {
				if s.from < key.to && key.from < s.to {
					j.mustEnd(3, what, spans{{max(s.from, key.from), min(s.to, key.to)}}, need, hindrances...)
				}
			}
		}
		mishaps := slices.Concat(j.ampLog.mishaps[:], j.keyLog.mishaps[:])
		during("the key stays closed without the radio", j.radioLog.closed, grace+trip, j.keyOut, killed)
		during("the key stays closed with the radio silent", j.radioLog.mishaps[stall], silence, j.keyOut, killed)
		during("the key outlasts its dead-man timer", j.did[stop], deadMan+hop, j.keyLog.mishaps[stall], j.ampLog.mishaps[stall])
		for _, s := range j.did[stop] {
			troubled := slices.ContainsFunc(mishaps, func(m spans) bool { return m.longer(redial).touch(key.from, s.from+retry) })
			by := s.from + grace + 2*trip
			if j.limit > 0 && j.radioOut.touch(s.from, s.from) { // the radio is being cut at the limit, which comes first
				by += confirmation
			}
			if key.from < by && by < key.to && (by < s.to || s.from == s.to) && !troubled && !j.done(key.from, by, kill) {
				j.blame(3, by, "the key stays closed after a stop")
			}
		}
	}
}

// staysKeyed is the other half of rule 3: without a cause, the key does not open under RF.
func (j *judge) staysKeyed() {
	j.changes(func(at time.Duration, was, is hardware) {
		if !was.Key || is.Key || !is.driven() || !is.Operate || is.Keyed || is.Carrier {
			return
		}
		asked := j.keyDown(at).from
		if !j.waits() && at-asked < j.hearPTT+trip {
			return // the unkey left before the new key-down was known
		}
		if j.inOrder(at) && !j.ampOut.touch(j.heardKeyDown(at), at) && is.onBand() {
			j.blame(3, at, "the key opened under RF")
		}
	})
}

// nothingSwitches is rule 4.
func (j *judge) nothingSwitches() {
	rf := j.while(hardware.driven)
	j.changes(func(at time.Duration, was, is hardware) {
		amp, tuner := was.Amp != is.Amp || is.Operate && !was.Operate, was.Tuner != is.Tuner
		if !was.driven() || !is.driven() || !amp && !tuner || was.Tuning && !is.Tuning || j.done(at, at, bandButton, operateButton, reboot) {
			return
		}
		sent := at - j.move
		if amp && j.ampOut.touch(sent, at) || tuner && j.tunerOut.touch(sent, at) || j.radioOut.touch(sent-j.hearPTT, at) {
			return // the command was held up, or the RF was not known
		}
		began := rf[slices.IndexFunc(rf, func(s span) bool { return at < s.to })].from
		switch {
		case j.waits() && j.done(j.keyDown(at).from, at, bandChange) && sent < began+j.hearPTT:
		case !j.waits() && sent < began+j.hearPTT:
		case !j.waits() && j.key != wired && !tuner && !is.Keyed && was.Operate == is.Operate && sent < began+j.hearPTT+j.move+memory: // rule 9
		default:
			j.blame(4, at, "a relay moved under RF")
		}
	})
}

// leavesTheLine is the rest of rule 4, and rule 7's low power.
func (j *judge) leavesTheLine() {
	need := j.move + trip + j.unknownWire()
	// A client's "operate" that lands under RF shows when it is read back.
	landing := j.undone().longer(retry)
	for _, s := range j.standby {
		if j.done(s.to-j.move, s.to, operateCommand) {
			landing = append(landing, span{s.to, s.to + readBack})
		}
	}
	j.mustEnd(4, "the amplifier works on another band", j.while(func(h hardware) bool { return h.amplifying() && !h.onBand() }),
		j.hearBand+need, j.radioOut, j.ampOut, j.keyOut, j.unpolled, landing)
	carriers := j.while(func(h hardware) bool { return h.amplifying() && h.Carrier })
	j.mustEnd(7, "a tune carrier is amplified", carriers, max(j.hearCarrier, j.hearPTT)+need, j.radioOut, j.ampOut, j.keyOut, j.unpolled, landing)
	if !j.waits() {
		return
	}
	for _, s := range carriers {
		asked := j.keyDown(s.from).from
		if j.at(asked).Carrier && j.key != both && !j.at(s.from-1).RF && !j.unpolled.touch(asked, s.from) && !j.done(asked, s.from, bandChange) &&
			!slices.Concat(j.radioOut, j.ampOut, j.keyOut).touch(asked, s.from) {
			j.blame(7, s.from, "a tune carrier began with the amplifier in line")
		}
	}
	for _, f := range j.did[fault] {
		if h, by := j.at(f.from-1), given(f.from, ampPoll, j.radioOut, j.ampOut); h.amplifying() && h.onBand() && (h.Key || j.key == wired) &&
			by == f.from+ampPoll && j.inOrder(f.from-1) &&
			by < j.keyDown(f.from).to && j.at(by).driven() && j.at(by).Fault && !j.ampOut.touch(j.keyDown(f.from).from, by) && !h.Carrier {
			j.blame(4, by, "RF goes on after a fault")
		}
	}
}

// follows is rule 5.
func (j *judge) follows() {
	astray := j.while(func(h hardware) bool {
		kHz := h.Frequency.Kilohertz()
		return !h.Down && h.covered() && (!h.onBand() || j.amplifier == kpa1500 && h.Amp.KHz != kHz || j.kat500 && h.Tuner.KHz != kHz)
	})
	// A band chosen at the amplifier stands until the radio changes band or transmits.
	var chosen spans
	for _, s := range slices.Concat(j.did[bandButton], j.did[reboot]) {
		next := slices.IndexFunc(j.samples, func(n sample) bool { return n.at > s.to && n.covered() && n.Amp.Band != j.at(s.to).Amp.Band })
		if s.to = forever; next >= 0 {
			s.to = j.samples[next].at
		}
		chosen = append(chosen, s)
	}
	// After a mishap a command may be waited for, and then repeated.
	const again = 3 * time.Second
	j.mustEnd(5, "a device is not on the transmit frequency", astray, j.hearBand+j.settle()+ampPoll+grace+j.tail,
		j.radioOut, j.ampOut.longer(again), j.keyOut, j.tunerOut.longer(again), chosen, j.undone().longer(patience),
		j.did[tuneCommand], j.while(func(h hardware) bool { return h.Tuning }).longer(again), j.did[bandChange], j.did[dialTurn])
}

// settle is how long a new band must last before ExpertSDR is believed.
func (j *judge) settle() time.Duration {
	if j.radio == expertSDR {
		return 200 * ms
	}
	return 0
}

// keysOnlyWhenAsked is rule 6.
func (j *judge) keysOnlyWhenAsked() {
	late := slices.Concat(j.radioLog.mishaps[delay], j.radioLog.mishaps[stall], j.ampLog.mishaps[delay], j.ampLog.mishaps[stall],
		j.keyLog.mishaps[delay], j.keyLog.mishaps[stall], j.radioLog.mishaps[lies]).longer(4 * longHop)
	j.changes(func(at time.Duration, was, is hardware) {
		down := j.keyDown(at)
		switch {
		case is.Carrier && !was.Carrier, !is.Key || was.Key || late.touch(at, at):
		case down.to < at-j.hearPTT-j.hearCarrier-trip:
			j.blame(6, at, "the key closed without a key-down")
		case j.radioLog.closed.touch(down.from, at-trip) && down.from <= at-trip || j.radioLog.closed.touch(down.from, down.from):
			j.blame(6, at, "the key closed for a key-down from before the link")
		}
	})
}

// tuneEnds is rule 7's end of the carrier.
func (j *judge) tuneEnds() {
	for _, s := range j.while(func(h hardware) bool { return h.Tuning }) {
		if by := given(s.from, patience, j.did[tuneCommand], j.tunerOut); by < s.to && !j.done(s.from-longHop, by, stop) {
			j.blame(7, by, "the tuner is left waiting for a carrier")
		}
	}
	j.mustEnd(7, "the carrier outlasts its limit", slices.DeleteFunc(j.while(func(h hardware) bool { return h.Carrier }), j.orphaned),
		tuneLimit+trip, j.radioOut, j.did[handTune])
	for _, c := range j.while(func(h hardware) bool { return h.Carrier && h.RF }) {
		if !j.ownCarrier(c.from) || j.orphaned(c) {
			continue
		}
		for _, lost := range slices.Concat(j.radioLog.closed, j.ampLog.closed, j.tunerLog.closed) {
			if c.from < lost.from && lost.from < c.to {
				j.mustEnd(7, "the carrier outlasts a link", spans{{lost.from, c.to}}, 2*trip, j.radioOut, j.did[handTune])
			}
		}
		for _, tuning := range j.while(func(h hardware) bool { return h.Tuning }) {
			if c.from < tuning.to && tuning.to < c.to {
				j.mustEnd(7, "the carrier outlasts the tuner", spans{{tuning.to, c.to}}, ampPoll, j.radioOut, j.tunerOut, j.did[handTune])
			}
		}
	}
}

// orphaned reports whether the software ended during a carrier, with the radio out of its reach.
func (j *judge) orphaned(carrier span) bool {
	return slices.ContainsFunc(j.did[stop], func(s span) bool {
		return carrier.from-longHop <= s.from && s.from <= carrier.to && j.radioOut.touch(s.from-1, s.from-1)
	}) || j.done(carrier.from, carrier.to, kill)
}

func (j *judge) ownCarrier(t time.Duration) bool {
	return j.done(t, t, tuneCommand) && !j.done(j.keyDown(t).from, t, handTune)
}

// returnsToOperate checks that a standby of the software's own is undone, and no other.
func (j *judge) returnsToOperate() {
	busy := j.while(func(h hardware) bool { return h.Down || h.Tuning || !h.covered() || !h.onBand() })
	for _, s := range j.standby {
		by := given(s.from, j.hearBand+j.settle()+2*ampPoll+j.block, busy, j.radioOut, j.keyOut, j.tunerOut, j.did[tuneCommand], j.did[bandChange])
		if by < s.to && !j.done(s.from-ampPoll, by, operateButton, fault, standbyCommand, stop) && !j.ampOut.touch(s.from, by) {
			j.blame(7, by, "the amplifier is left in standby")
		}
		if j.done(s.from, s.from, fault) && s.to < forever && !j.done(s.to-j.move, s.to, operateButton, operateCommand, reboot) &&
			!j.done(s.from-ampPoll-j.move, s.from, tuneCommand) && !j.ampOut.touch(s.from, s.to) && j.at(s.from-1).amplifying() && j.inOrder(s.from-1) && s.to-s.from > ampPoll {
			j.blame(6, s.to, "the amplifier went to operate by itself after a fault")
		}
	}
}

// limitsTransmissions is rule 8.
func (j *judge) limitsTransmissions() {
	if j.limit == 0 {
		return
	}
	cut := 2*j.hearPTT + j.hearCarrier + trip
	rf := j.while(func(h hardware) bool { return h.RF })
	j.mustEnd(8, "RF outlasts the limit", rf, j.limit+cut, j.radioOut, j.ampOut, j.keyOut, j.did[stop])
	for i, long := range rf {
		limit := j.limit
		if slices.Contains(j.letGo, long.to) { // the software counts from when it heard of the key-down
			limit += j.hearPTT
		}
		if long.to-j.keyDown(long.from).from < limit || j.radioOut.touch(long.from-j.limit, long.to+j.block) {
			continue
		}
		for _, next := range rf[i+1:] {
			if end := min(next.to, long.to+j.block-retry/2); next.from < end && (j.waits() && !j.at(next.from).Elsewhere || end-next.from > cut) &&
				!j.done(next.from-j.keyDelay, next.from, bandChange) {
				j.blame(8, next.from, "RF during the block")
			}
		}
	}
}

// redials keeps the allowances honest: a link that is down excuses much, so it must come back.
func (j *judge) redials() {
	idle := j.did[stop].longer(0)
	idle[len(idle)-1].to = forever
	for _, l := range []*linkLog{&j.radioLog, &j.ampLog, &j.keyLog, &j.tunerLog} {
		j.mustEnd(2, "a link is not opened again", l.closed, redial, l.mishaps[drop], l.mishaps[stall], idle)
	}
}
