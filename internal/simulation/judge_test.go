package simulation

import (
	"cmp"
	"slices"
	"sort"
	"time"
)

// What the rules promise.
const (
	deadMan   = 15 * time.Second
	tuneLimit = 30 * time.Second
)

// The allowances: how long it takes any software to learn of a thing, or to undo it.
const (
	// trip is an exchange with a device, behind one that is in flight.
	trip = 6 * hop
	// ampPoll is the time in which an amplifier is asked for its band and mode.
	ampPoll = 250 * ms
	// grace is how long a key may outlast RF that could still be on its way.
	grace = 150 * ms
	// silence is the longest that a radio may say nothing before it counts as lost.
	silence = 5 * time.Second
	// A link is in order this long after it opens, after a short mishap that may
	// have cost a reply, and after a stall long enough to end a session.
	greeting, retry, rejoin = 250 * ms, 700 * ms, 1500 * ms
	// rigTimeout is how long rigctld may take over a reply.
	rigTimeout = 2100 * ms
	// quiet is how long a KPA500 that seems to be going off must be sent nothing.
	quiet = 1500 * ms
	// readBack is the time between two looks at a setting, and patience how long they go on.
	readBack, patience = 15*ms + trip, 1600 * ms
	// memory is the time that a tuner's relays get after a move within a band.
	memory = 30 * ms
	// confirmation is how long a radio gets to confirm that it has been unkeyed.
	confirmation = 400 * ms
	// redial is the longest from a device's return to a new link.
	redial = 2500 * ms
)

// judge checks a record against the rules. It knows the station's plan, the
// hardware, and what the operator and the links did; never what the software thought.
type judge struct {
	plan
	*record
	// When the software could not count on hearing or reaching each part.
	radioOut, ampOut, keyOut, tunerOut spans
	// unpolled runs from a change made at the amplifier until a poll has shown it.
	unpolled spans
	// How long the radio takes to tell of its PTT, its band, and a tune carrier.
	hearPTT, hearBand, hearCarrier time.Duration
	// move is how long it takes to have a relay moved.
	move           time.Duration
	downs, standby spans
	found          []violation
}

type violation struct {
	rule int
	at   time.Duration
	what string
}

func newJudge(p plan, r *record) *judge {
	j := &judge{plan: p, record: r, hearPTT: 2 * hop, hearBand: 2 * hop, hearCarrier: 2 * hop, move: trip + p.relayLag}
	switch p.radio {
	case rigctld: // it is polled
		j.hearPTT, j.hearBand = rigPoll+3*trip, 100*ms+2*rigPoll+3*trip
	case thetis:
		j.hearCarrier += 100 * ms
	}
	j.radioOut, j.tunerOut = r.radioLog.outages(), r.tunerLog.outages()
	j.ampOut = slices.Concat(r.ampLog.outages(), r.did[reboot].longer(rejoin))
	if p.radio == rigctld {
		j.radioOut = append(j.radioOut, r.radioLog.mishaps[noise].longer(rigTimeout)...)
	}
	if p.amplifier == kpa1500 {
		j.tunerOut = j.ampOut
	} else {
		j.ampOut = append(j.ampOut, slices.Concat(r.ampLog.mishaps[noise], r.ampLog.mishaps[lies]).longer(retry+quiet)...)
	}
	switch p.key {
	case software, both:
		j.keyOut = j.ampOut
	case relay:
		j.keyOut = r.keyLog.outages()
	case pin:
		j.keyOut = r.keyLog.mishaps[drop].longer(retry)
	}
	for _, s := range slices.Concat(r.did[bandButton], r.did[operateButton], r.did[reboot]) {
		j.unpolled = append(j.unpolled, span{s.from, given(s.to, ampPoll, j.ampOut)})
	}
	j.downs = j.while(func(h hardware) bool { return h.Down })
	j.standby = j.while(func(h hardware) bool { return !h.Operate })
	return j
}

func (l *linkLog) outages() spans {
	out := slices.Concat(l.closed.longer(greeting), l.mishaps[delay].longer(4*longHop), l.mishaps[noise].longer(retry), l.mishaps[lies].longer(retry))
	for _, s := range l.mishaps[stall] {
		out = append(out, span{s.from, s.to + min(rejoin, 50*ms+s.to-s.from)})
	}
	return out
}

// verdict returns the first violation.
func (j *judge) verdict() (violation, bool) {
	for _, check := range checks {
		check(j)
	}
	if len(j.found) == 0 {
		return violation{}, false
	}
	return slices.MinFunc(j.found, func(a, b violation) int { return cmp.Compare(a.at, b.at) }), true
}

func (j *judge) blame(rule int, at time.Duration, what string) {
	j.found = append(j.found, violation{rule, at, what})
}

// while returns the spans in which something holds.
func (j *judge) while(holds func(hardware) bool) (all spans) {
	was := false
	for i := range j.samples {
		s := &j.samples[i]
		is := holds(s.hardware)
		if is && !was {
			all = append(all, span{s.at, forever})
		} else if was && !is {
			all[len(all)-1].to = s.at
		}
		was = is
	}
	return all
}

// changes calls f for each change of the hardware.
func (j *judge) changes(f func(at time.Duration, was, is hardware)) {
	for i := 1; i < len(j.samples); i++ {
		f(j.samples[i].at, j.samples[i-1].hardware, j.samples[i].hardware)
	}
}

// index returns the sample that holds at t.
func (j *judge) index(t time.Duration) int {
	return max(0, sort.Search(len(j.samples), func(i int) bool { return j.samples[i].at > t })-1)
}

func (j *judge) at(t time.Duration) hardware { return j.samples[j.index(t)].hardware }

// keyDown returns the latest transmission that began by t.
func (j *judge) keyDown(t time.Duration) span {
	if i := sort.Search(len(j.downs), func(i int) bool { return j.downs[i].from > t }); i > 0 {
		return j.downs[i-1]
	}
	return span{}
}

// heardKeyDown is when the transmission at t began for the software, to which a
// short pause in a polled radio's PTT may not show.
func (j *judge) heardKeyDown(t time.Duration) time.Duration {
	from := j.keyDown(t).from
	for j.radio == rigctld && from > 0 && from-j.keyDown(from-1).to < j.hearPTT {
		from = j.keyDown(from - 1).from
	}
	return from
}

// done reports whether one of the deeds reaches into from..to.
func (j *judge) done(from, to time.Duration, kinds ...deed) bool {
	return slices.ContainsFunc(kinds, func(d deed) bool { return j.did[d].touch(from, to) })
}

// given returns when the software has had, since from, the time need without a
// break from any of the hindrances.
func given(from, need time.Duration, hindrances ...spans) time.Duration {
	for again := true; again; {
		again = false
		for _, all := range hindrances {
			for _, s := range all {
				if s.from <= from+need && from < s.to {
					from, again = s.to, true
				}
			}
		}
	}
	return from + need
}

// mustEnd blames each span that outlasts the time given to end it.
func (j *judge) mustEnd(rule int, what string, all spans, need time.Duration, hindrances ...spans) {
	for _, s := range all {
		if s.to-s.from > need {
			if by := given(s.from, need, hindrances...); by < s.to {
				j.blame(rule, by, what)
			}
		}
	}
}
