package elecraft_test

import (
	"context"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
)

// slowToSayOn keeps the first ^ON from the amplifier, for the test to deliver.
type slowToSayOn struct {
	io.ReadWriteCloser
	kept bool
}

func (s *slowToSayOn) Write(p []byte) (int, error) {
	if string(p) == "^ON;" && !s.kept {
		s.kept = true
		return len(p), nil
	}
	return s.ReadWriteCloser.Write(p)
}

func TestALateAnswerToONDoesNotLeaveAKPA500Off(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn, err := elecraftsim.NewKPA500(elecraftsim.Config{}).Open(t.Context(), "COM4")
		require.NoError(t, err)
		amp, err := elecraft.DialKPA500(t.Context(), "COM4", elecraft.Config{
			Open: func(context.Context, string) (io.ReadWriteCloser, error) {
				return &slowToSayOn{ReadWriteCloser: conn}, nil
			},
		})
		require.NoError(t, err)
		defer amp.Close()
		require.False(t, amp.State().Powered)
		_, err = io.WriteString(conn, "^ON;")
		require.NoError(t, err)
		time.Sleep(time.Second)
		assert.True(t, amp.State().Powered)
	})
}

func TestTheReplyToACommandThatWasCalledOffDoesNotConfirmTheNext(t *testing.T) {
	for pause := time.Duration(0); pause < 100*time.Millisecond; pause += 5 * time.Millisecond {
		synctest.Test(t, func(t *testing.T) {
			b := kpa1500(t, elecraftsim.Config{RelayLag: 10 * time.Millisecond}, tap(unchanged, func(frame string) string {
				if strings.HasPrefix(frame, "^BN") {
					time.Sleep(40 * time.Millisecond)
				}
				return frame
			}))
			require.NoError(t, b.client.Follow(t.Context(), shack.Band40m, 7074*shack.KHz))
			pass(time.Second + 50*time.Millisecond) // until the link is between polls
			ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
			defer cancel()
			require.Error(t, b.client.Follow(ctx, shack.Band15m, 21074*shack.KHz))
			pass(pause)
			require.NoError(t, b.client.Follow(t.Context(), shack.Band40m, 7074*shack.KHz))

			states := record(t, b.client.Watch)
			pass(time.Second)
			for _, s := range states() {
				require.Equal(t, shack.Band40m, s.Band, "after %v", pause)
			}
		})
	}
}
