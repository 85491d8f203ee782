package publisher

import (
	"context"
	"errors"
	"iter"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
)

func TestReadingsAreHeldBackAndEventsAreNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var pace pacer
		offer := func(transmitting bool, watts float64) []any {
			send, wait := pace.offer(reportOf(Status{
				Bridge: pgtg.Running, Transmitting: transmitting, Readings: map[string]float64{pgtg.AmpForward: watts},
			}, Config{Features: AmplifierMeters}))
			return []any{send, wait.Milliseconds()}
		}
		now, never := []any{true, int64(0)}, []any{false, int64(0)}
		assert.Equal(t, now, offer(true, 500))
		time.Sleep(300 * time.Millisecond)
		assert.Equal(t, never, offer(true, 500.2))
		assert.Equal(t, []any{false, int64(700)}, offer(true, 900))
		time.Sleep(700 * time.Millisecond)
		assert.Equal(t, now, offer(true, 900))
		assert.Equal(t, now, offer(false, 0))
	})
}

type idleStation struct{}

func (idleStation) Status() Status                                 { return Status{Engine: bridge.New(bridge.Config{})} }
func (idleStation) Watch(context.Context) iter.Seq2[Status, error] { return nil }

func TestWhatWaitsInTheQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var results []error
		q := newQueue(Config{Features: Tune}, idleStation{}, func(_ string, err error) { results = append(results, err) })
		expect := func(want ...error) {
			for len(q.jobs) > 0 {
				(<-q.jobs)()
			}
			if assert.Len(t, results, len(want)) {
				for i := range want {
					assert.ErrorIs(t, results[i], want[i])
				}
			}
			results = nil
		}
		reachedEngine := errors.ErrUnsupported // which has no devices

		q.add(t.Context(), "tune", "PRESS")
		time.Sleep(tuneWithin + time.Millisecond)
		expect(errBusy)

		for _, command := range []string{"power on", "antenna 2", "operate on", "bypass on", "antenna 1", "operate off"} {
			name, payload, _ := strings.Cut(command, " ")
			q.add(t.Context(), name, payload)
		}
		expect(errBusy, errOvertaken, reachedEngine, errOvertaken, reachedEngine, reachedEngine)
	})
}

func FuzzParse(f *testing.F) {
	for _, seed := range [][2]string{{"tune", "PRESS"}, {"tune", ""}, {"operate", " True\n"}, {"antenna", "2.0"}, {"antenna", "0"}, {"power", "\xff"}} {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, name, payload string) {
		c, err := parse(name, payload)
		if err != nil {
			assert.ErrorIs(t, err, shack.ErrInvalid)
			assert.Less(t, len(err.Error()), 400)
			return
		}
		assert.NotNil(t, c.do)
		assert.NotEmpty(t, payload)
		assert.Equal(t, name == "tune", c.effect == tuning)
	})
}
