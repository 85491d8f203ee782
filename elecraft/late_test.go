package elecraft_test

import (
	"context"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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
