package dmr003sim_test

import (
	"context"
	"fmt"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/iwi/dmr003/dmr003sim"
)

func Example() {
	ctx := context.Background()
	sim := dmr003sim.New(dmr003sim.Config{BootTime: time.Hour})
	_ = sim.Power().Set(ctx, true)
	port, _ := sim.Open(ctx, dmr003sim.Control)
	defer port.Close()

	_, _ = io.WriteString(port, "\x68\x27\x01\x01\x95\xC6\x00\x01\x01\x10") // ready?
	refusal := make([]byte, 9)
	_, _ = io.ReadFull(port, refusal)
	fmt.Printf("% X\n", refusal)
	// Output: 68 27 00 01 87 D7 00 00 10
}

func TestItBootsOnlyUnkeyedAndEndsALongTransmission(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := dmr003sim.New(dmr003sim.Config{})
		set := func(key, power bool) dmr003sim.State {
			require.NoError(t, sim.Key().Set(t.Context(), key))
			require.NoError(t, sim.Power().Set(t.Context(), power))
			time.Sleep(time.Second)
			return sim.State()
		}
		assert.False(t, set(true, true).Ready)
		set(false, false)
		assert.True(t, set(false, true).Ready)
		assert.True(t, set(true, true).RF)
		time.Sleep(2 * time.Minute)
		assert.False(t, sim.State().RF)
	})
}
