package watch

import (
	"context"
	"iter"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

type state struct {
	keyed bool
	watts int
}

func newHub() *Hub[state] {
	return NewHub(state{}, func(a, b state) bool { return a.keyed != b.keyed })
}

func toggle(s *state) { *s = state{!s.keyed, s.watts + 1} }

// stalled returns what a watcher sees if it reads nothing during meanwhile.
func stalled(ctx context.Context, hub *Hub[state], meanwhile func()) (seen []state, _ error) {
	for s, err := range hub.Watch(ctx) {
		if err != nil {
			return seen, err
		}
		if seen = append(seen, s); len(seen) == 1 {
			meanwhile()
			hub.Close()
		}
	}
	return seen, nil
}

func TestEdgesAreKeptAndLevelsMerge(t *testing.T) {
	hub := newHub()
	seen, err := stalled(t.Context(), hub, func() {
		for _, s := range []state{{false, 1}, {true, 2}, {true, 3}, {false, 4}, {false, 5}, {false, 6}} {
			hub.Set(s)
		}
	})
	require.ErrorIs(t, err, shack.ErrClosed)
	assert.Equal(t, []state{{}, {true, 2}, {false, 4}, {false, 6}}, seen)
}

func TestLagEndsTheWatchWithoutAGap(t *testing.T) {
	for edges, want := range map[int]error{queueLimit: shack.ErrClosed, queueLimit + 1: shack.ErrLagged} {
		hub := newHub()
		seen, err := stalled(t.Context(), hub, func() {
			for range edges {
				hub.Update(toggle)
			}
		})
		require.ErrorIs(t, err, want)
		require.Len(t, seen, 1+queueLimit)
		for i, s := range seen {
			require.Equal(t, i, s.watts)
		}
		assert.Equal(t, edges, hub.Get().watts)
	}
}

func TestLevelsNeverLag(t *testing.T) {
	hub := NewHub(state{}, nil)
	seen, err := stalled(t.Context(), hub, func() {
		for range 1000 {
			hub.Update(toggle)
		}
	})
	require.ErrorIs(t, err, shack.ErrClosed)
	assert.Equal(t, []state{{}, {false, 1000}}, seen)
}

func TestUpdateIfCanStayQuiet(t *testing.T) {
	hub := newHub()
	seen, _ := stalled(t.Context(), hub, func() { hub.UpdateIf(func(*state) bool { return false }) })
	assert.Len(t, seen, 1)
}

func TestAClosedHubStillGivesItsState(t *testing.T) {
	hub := newHub()
	hub.Update(toggle)
	hub.Close()
	seen, err := stalled(t.Context(), hub, func() {})
	require.ErrorIs(t, err, shack.ErrClosed)
	assert.Equal(t, []state{{true, 1}}, seen)
}

func TestEndingAWatchUnsubscribes(t *testing.T) {
	hub := newHub()
	_, err := Until(hub.Watch(t.Context()), func(state) bool { return true })
	require.NoError(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	require.ErrorIs(t, Each(ctx, hub.Watch, func(state) { cancel() }), context.Canceled)
	assert.Empty(t, hub.watchers)
}

func TestEveryWatcherSeesEveryEdge(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		hub := newHub()
		var all sync.WaitGroup
		for range 4 {
			all.Go(func() {
				next := 0
				_, err := Until(hub.Watch(t.Context()), func(s state) bool {
					assert.Equal(t, next, s.watts)
					next++
					return s.watts == queueLimit
				})
				assert.NoError(t, err)
			})
		}
		synctest.Wait()
		for range queueLimit {
			all.Go(func() { hub.Update(toggle) })
		}
		all.Wait()
	})
}

func TestEachStartsAgainAfterLag(t *testing.T) {
	hub := newHub()
	var last state
	err := Each(t.Context(), hub.Watch, func(s state) {
		if last = s; s.watts == 0 {
			for range 1000 {
				hub.Update(toggle)
			}
			hub.Close()
		}
	})
	require.ErrorIs(t, err, shack.ErrClosed)
	assert.Equal(t, 1000, last.watts)
}

func TestMapPassesViewsAndErrors(t *testing.T) {
	hub := NewHub(state{watts: 7}, nil)
	hub.Close()
	views := Map(hub.Watch(t.Context()), func(s state) int { return s.watts })
	watts, err := Until(views, func(int) bool { return true })
	require.NoError(t, err)
	assert.Equal(t, 7, watts)
	_, err = Until(views, func(int) bool { return false })
	assert.ErrorIs(t, err, shack.ErrClosed)
}

func TestMapViewsNoStateAtTheEnd(t *testing.T) {
	hub := NewHub(new(7), nil)
	hub.Close()
	var seen []int
	var last error
	for watts, err := range Map(hub.Watch(t.Context()), func(watts *int) int { return *watts }) {
		seen, last = append(seen, watts), err
	}
	require.ErrorIs(t, last, shack.ErrClosed)
	assert.Equal(t, []int{7, 0}, seen)
}

func TestUpdatesAllocateNothing(t *testing.T) {
	hub := newHub()
	next, stop := iter.Pull2(hub.Watch(t.Context()))
	defer stop()
	_, _, _ = next()
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		hub.Update(toggle)
		_, _, _ = next()
		hub.Set(state{})
		_, _, _ = next()
	}))
}
