package tncsim_test

import (
	"context"
	"fmt"
	"io"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/iwi/kiss/tnc/tncsim"
)

func Example() {
	ctx := context.Background()
	sim := tncsim.New(tncsim.Config{})
	conn, _ := sim.Open(ctx, "")
	defer conn.Close()
	_, _ = io.WriteString(conn, "\xC0\x01\x32\xC0\x00frame\xC0")
	for state, err := range sim.Watch(ctx) {
		if err == nil && len(state.Transmitted) > 0 {
			fmt.Printf("%s after %v\n", state.Transmitted[0], state.TXDelay)
			break
		}
	}
	// Output: frame after 500ms
}

func TestOnlyTheLastFramesOfItsChannelAreKept(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := tncsim.New(tncsim.Config{})
		conn, _ := sim.Open(t.Context(), "")
		defer conn.Close()
		for i := range 300 {
			_, err := fmt.Fprintf(conn, "\xC0\x00%d\xC0\x10other\xC0", i)
			require.NoError(t, err)
		}
		synctest.Wait()
		sent := sim.State().Transmitted
		require.Len(t, sent, 256)
		assert.Equal(t, "44 299", string(sent[0])+" "+string(sent[255]))
	})
}
