package accept_test

import (
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/testenv"
)

func TestOutboxKeepsOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		outbox := accept.NewOutbox(3, func() { t.Error("dropped within the limit") })
		for _, message := range []string{"a", "b", "c"} {
			outbox.Send([]byte(message))
		}
		var got strings.Builder
		testenv.Go(t, func(ctx context.Context) error {
			assert.ErrorIs(t, outbox.Drain(ctx, &got), context.Canceled)
			return nil
		})
		synctest.Wait()
		assert.Equal(t, "abc", got.String())
	})
}

func TestOverflowDropsOnce(t *testing.T) {
	drops := 0
	outbox := accept.NewOutbox(2, func() { drops++ })
	for range 10 {
		outbox.Send([]byte("x"))
	}
	assert.Equal(t, 1, drops)
	assert.ErrorIs(t, outbox.Drain(t.Context(), io.Discard), shack.ErrLagged)
}

func TestAClientThatStopsReadingIsCutOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, conn := net.Pipe()
		outbox := accept.NewOutbox(2, func() { conn.Close() })
		go func() {
			for range 4 {
				outbox.Send([]byte("x"))
				synctest.Wait()
			}
		}()
		assert.Error(t, outbox.Drain(t.Context(), conn))
	})
}

func TestOutboxEndsAfterWhatIsQueued(t *testing.T) {
	outbox := accept.NewOutbox(32, func() { t.Error("dropped") })
	for range 32 {
		outbox.Send([]byte("x"))
	}
	outbox.End()
	outbox.End()
	var got strings.Builder
	assert.ErrorIs(t, outbox.Drain(t.Context(), &got), io.EOF)
	assert.Equal(t, 32, got.Len())
}
