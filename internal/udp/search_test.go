package udp_test

import (
	"context"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/internal/watch"
)

func TestSearch(t *testing.T) {
	for name, c := range map[string]struct {
		heard    []string
		rollCall bool
		failure  error
		takes    time.Duration
	}{
		"heard":        {heard: []string{"a"}},
		"roll call":    {heard: []string{"a", "b"}, rollCall: true, takes: 1200 * time.Millisecond},
		"nothing":      {takes: 3 * time.Second},
		"a port taken": {failure: io.ErrClosedPipe},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				hub, start := watch.NewHub[[]string](nil, nil), time.Now()
				found, err := udp.Search[[]string, string]{
					Run: func(ctx context.Context) error {
						if hub.Set(c.heard); c.failure == nil {
							<-ctx.Done()
						}
						return c.failure
					},
					Watch: hub.Watch, Wanted: func(all []string) []string { return all }, RollCall: c.rollCall,
				}.Do(t.Context())
				assert.Equal(t, []any{c.heard, c.failure, c.takes}, []any{found, err, time.Since(start)})
			})
		})
	}
}
