package link_test

import (
	"context"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

func TestLingerOutlastsItsContextByTheGrace(t *testing.T) {
	const end = time.Second + link.Grace
	for takes, want := range map[time.Duration][]error{
		time.Millisecond:       {io.EOF},
		end - time.Millisecond: {io.EOF},
		time.Minute:            {shack.ErrTimeout, context.DeadlineExceeded},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			start, result := time.Now(), make(chan error, 1)
			defer time.AfterFunc(takes, func() { result <- io.EOF }).Stop()
			err := link.Linger(ctx, result)
			assert.Equal(t, min(takes, end), time.Since(start))
			for _, target := range want {
				assert.ErrorIs(t, err, target)
			}
		})
	}
}
