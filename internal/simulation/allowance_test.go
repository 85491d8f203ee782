package simulation

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
)

// These tests put the judge on both sides of an allowance, with records written out.

func blamed(p plan, r *record, check func(*judge)) (what []string) {
	j := newJudge(p, r)
	check(j)
	for _, v := range j.found {
		what = append(what, v.what)
	}
	return what
}

func TestJudgeOwesTheBlockOnlyOnceTheLimitCouldBeKnown(t *testing.T) {
	p := plan{layout: layout{radio: rigctld, amplifier: kpa500, key: wired}, limit: 2 * time.Second, block: time.Second}
	rf := hardware{Down: true, RF: true}
	for name, c := range map[string]struct {
		over  time.Duration // by how much the first transmission passes the limit
		letGo bool
		want  []string
	}{
		"let go within a poll of the limit": {10 * ms, true, nil},
		"cut within a poll of the limit":    {10 * ms, false, []string{"RF during the block"}},
		"let go later":                      {50 * ms, true, []string{"RF during the block"}},
	} {
		end := time.Second + p.limit + c.over
		r := &record{samples: []sample{{}, {time.Second, rf}, {at: end}, {end + 100*ms, rf}, {at: end + 400*ms}}}
		if c.letGo {
			r.letGo = []time.Duration{end}
		}
		assert.Equal(t, c.want, blamed(p, r, (*judge).limitsTransmissions), name)
	}
}

func TestJudgeGivesRelaysTimeToGoThereAndBack(t *testing.T) {
	p := plan{layout: layout{radio: thetis, amplifier: kpa1500, key: software}, relayLag: 2 * ms}
	home, away := relays{Band: shack.Band20m, KHz: 14074}, relays{Band: shack.Band15m, KHz: 21074}
	late := []string{"a station in good order does not transmit with its amplifier"}
	for name, c := range map[string]struct {
		via      relays
		keyAfter time.Duration
		want     []string
	}{
		"there and back":           {away, 60 * ms, nil},
		"there and back, too slow": {away, 100 * ms, late},
		"at rest":                  {home, 60 * ms, late},
	} {
		h, r := hardware{Frequency: 14074 * shack.KHz, Powered: true, Operate: true, Amp: home}, &record{}
		for _, step := range []struct {
			at     time.Duration
			change func()
		}{
			{0, func() {}},
			{995 * ms, func() { h.Amp = c.via }},
			{1000 * ms, func() { h.Down, h.RF = true, true }},
			{1003 * ms, func() { h.Amp = home }},
			{1000*ms + c.keyAfter, func() { h.Key, h.Keyed = true, true }},
		} {
			step.change()
			r.samples = append(r.samples, sample{step.at, h})
		}
		assert.Equal(t, c.want, blamed(p, r, (*judge).getsOnTheAir), name)
	}
}
