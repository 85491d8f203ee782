package service

import (
	"context"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/audio"
	"github.com/shackkit/shack/pgtg/pigpio"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
)

// The relay service falls silent under a key. A stop has 2 s, on the fake clock.
func TestIWIStopsInTimeOverASilentKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		relays := pigpiosim.New(pigpiosim.Config{})
		cable := testenv.NewCable(relays.Open)
		client := pigpio.New("relays", pigpio.Config{Open: cable.Open})
		radio := audio.New(audio.Config{Key: client.Output("output1")})
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		server, err := iwi.NewServer(radio, iwi.ServerConfig{PowerOn: true, Drivers: endingAfter(ctx, []shack.Runner{client})})
		require.NoError(t, err)
		ln, done := testenv.NewPipeListener(), make(chan error)
		go func() { done <- server.Serve(ctx, ln) }()
		time.Sleep(time.Second)
		require.NoError(t, iwi.New("localhost", iwi.Config{Transport: &http.Transport{DialContext: ln.Dial}}).SetPTT(ctx, true))
		require.True(t, relays.State().Outputs["output1"])

		cable.Silence(true)
		began := time.Now()
		stop()
		require.ErrorContains(t, <-done, "unkeying", "the failure is told")
		assert.Less(t, time.Since(began), 2*time.Second)
		assert.Contains(t, cable.Sent(), `"output":"output1","value":0`, "the unkey was tried")
	})
}
