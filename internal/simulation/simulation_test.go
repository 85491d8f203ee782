package simulation

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

const cyclesPerRun = 250

var (
	cycles    = flag.Int("cycles", 10_000, "how many key cycles to run")
	firstSeed = flag.Uint64("from", 1, "the first seed")
	onlySeed  = flag.Uint64("seed", 0, "run just this seed")
	traced    = flag.Bool("wire", false, "put the traffic in the timeline")
	lines     = flag.Int("lines", 25, "the length of a timeline")
	failures  = flag.Int("failures", 1, "stop after so many failed runs")
)

// simulate runs one seed and returns its judge.
func simulate(t *testing.T, seed uint64) (j *judge) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		life, end := context.WithCancel(t.Context())
		dice := rand.New(rand.NewPCG(seed, 0))
		s := newStation(life, seed, newPlan(seed, dice))
		o := operator{station: s, dice: dice, mendAt: -1}
		assert.NoError(t, o.work(cyclesPerRun), "seed %d", seed)
		time.Sleep(time.Minute) // whatever is left keyed shows
		end()
		s.tasks.Wait()
		for _, w := range s.wires {
			w.pumps.Wait()
		}
		j = newJudge(s.plan, s.record)
	})
	return j
}

func TestStations(t *testing.T) {
	first, runs := *firstSeed, uint64((*cycles+cyclesPerRun-1)/cyclesPerRun)
	if *onlySeed != 0 {
		first, runs = *onlySeed, 1
	}
	var sum tally
	failed := 0
	for seed := first; seed < first+runs && failed < *failures; seed++ {
		j := simulate(t, seed)
		if v, found := j.verdict(); found {
			failed++
			t.Errorf("seed %d broke rule %d at %.4f: %s\n%v\n%sAgain: go test ./internal/simulation -seed %[1]d [-wire] [-lines N]",
				seed, v.rule, v.at.Seconds(), v.what, j.plan, j.timeline(v.at+ms, *lines))
			continue
		}
		if sum.add(j); sum.cycles%50_000 == 0 {
			t.Log(sum)
		}
	}
	t.Log(sum)
	if runs >= uint64(len(layouts)) && failed == 0 {
		assert.Greater(t, sum.amplified, sum.cycles/4, "too few cycles used the amplifier to prove anything")
	}
}

// tally counts what the runs that passed have been through.
type tally struct{ cycles, withRF, amplified, mishaps, faults, stops int }

func (t *tally) add(j *judge) {
	t.cycles += cyclesPerRun
	t.withRF += len(j.while(func(h hardware) bool { return h.RF }))
	t.amplified += len(j.while(hardware.amplifying))
	t.faults += len(j.did[fault]) + len(j.did[reboot])
	t.stops += len(j.did[stop])
	for _, l := range []linkLog{j.radioLog, j.ampLog, j.keyLog, j.tunerLog} {
		for _, m := range l.mishaps {
			t.mishaps += len(m)
		}
	}
}

func (t tally) String() string {
	return fmt.Sprintf("%d key cycles passed: RF %d times, amplified %d times, %d link mishaps, %d faults and reboots, %d stops",
		t.cycles, t.withRF, t.amplified, t.mishaps, t.faults, t.stops)
}
