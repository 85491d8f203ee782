package hermes_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa/hermes"
	"github.com/shackkit/shack/xpa/hermes/hermessim"
)

func Example() {
	ctx := context.Background()
	sim := hermessim.New(hermessim.Config{}) // leave Open out for a real radio
	radio, err := hermes.Dial(ctx, "/dev/ttyAMA0", hermes.Config{Open: sim.Open})
	if err != nil {
		log.Fatal(err)
	}
	defer radio.Close()

	sim.SetFrequency(7074 * shack.KHz)
	for s, err := range radio.Watch(ctx) {
		if err != nil || s.TXFrequency != 0 {
			fmt.Println(s.TXFrequency, err)
			break
		}
	}
	// Output: 7.074 MHz <nil>
}

func start(t *testing.T) (*hermes.Client, *hermessim.Sim, *testenv.Cable) {
	t.Helper()
	sim := hermessim.New(hermessim.Config{})
	cable := testenv.NewCable(sim.Open)
	c := hermes.New("COM9", hermes.Config{Open: cable.Open})
	testenv.Go(t, c.Run)
	synctest.Wait()
	return c, sim, cable
}

func TestP6FollowsTheTransmitFrequency(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, sim, cable := start(t)
		sim.SetSplit(7074000)
		sim.SetFrequency(21074000)
		time.Sleep(3 * time.Hour) // silence is normal
		assert.Equal(t, shack.RadioState{Link: shack.Link{At: c.State().At, Connected: true}, Frequency: 7074000, Band: shack.Band40m}, c.RadioState())

		cable.Inject("FA0001407400;FA+0014074000;FB00014074000;FA;FA000140740000;")
		synctest.Wait()
		assert.EqualValues(t, 7074000, c.State().TXFrequency)
		cable.Inject("\x00FA000FA00003573000;")
		synctest.Wait()
		assert.EqualValues(t, 3573000, c.State().TXFrequency)

		cable.Cut()
		time.Sleep(time.Second)
		assert.True(t, c.State().Connected)
		assert.Zero(t, c.State().TXFrequency, "a change may have been missed")
		assert.Empty(t, cable.Sent())
	})
}

func FuzzFrames(f *testing.F) {
	f.Add("FA00014074000;FA00014074000;FA-1;")
	f.Fuzz(func(t *testing.T, input string) {
		synctest.Test(t, func(t *testing.T) {
			c, _, cable := start(t)
			cable.Inject(input)
			synctest.Wait()
			hz := c.State().TXFrequency
			require.True(t, hz == 0 || strings.Contains(input, fmt.Sprintf("FA%011d;", hz)))
		})
	})
}
