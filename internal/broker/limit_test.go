package broker

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack/internal/testenv"
)

func TestAnOverlongMessageEndsTheConnectionUnread(t *testing.T) {
	t.Parallel()
	broker, read := testenv.StartMosquitto(t), 0
	err := Serve(t.Context(), Config{Address: broker.Addr, ClientID: "shack", Availability: "status"}, func(ctx context.Context, conn *Conn) error {
		messages, err := conn.Subscribe(ctx, "in")
		if err != nil {
			return err
		}
		for _, size := range []int{maxPacketBytes - 100, maxPacketBytes} {
			broker.Publish("in", strings.Repeat("x", size))
			select {
			case <-messages:
				read++
			case <-ctx.Done():
			}
		}
		return nil
	})
	assert.Equal(t, 1, read)
	assert.ErrorContains(t, err, "exceeds limit 65536")
}
