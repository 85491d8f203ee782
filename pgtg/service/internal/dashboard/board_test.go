package dashboard

import (
	"context"
	"errors"
	"math"
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
)

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func TestPeaksAreHeldAndPlotted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFake()
		b := serve(t, f, testenv.NewPipeListener())
		power := func() meter { return b.hub.Get().view.Meters[0] }
		pass(10 * time.Millisecond)
		f.transmit(900)
		pass(10 * time.Millisecond)
		f.transmit(200)
		pass(peakHold - sampleInterval)
		assert.Equal(t, []float64{200, 900}, []float64{power().Value, power().Peak})
		assert.Equal(t, sample{true, new(900.0), new(1.3), new(30.0)}, b.hub.Get().history.samples[1])
		pass(2 * sampleInterval)
		assert.Equal(t, 200.0, power().Peak)

		f.Update(func(s *Station) { s.Radio.Phase = shack.Receiving })
		pass(maxHistory + time.Minute)
		assert.Zero(t, power().Value, "a device's last value is no reading in receive")
		samples := b.hub.Get().history.since(0)
		assert.Len(t, samples, maxSamples)
		assert.Equal(t, sample{Power: new(0.0), Temperature: new(30.0)}, samples[0])
	})
}

func TestALinkKeepsItsLastError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFake()
		b := serve(t, f, testenv.NewPipeListener())
		set := func(l shack.Link) { f.Update(func(s *Station) { s.Amplifier.Link, s.Tuner.Link = l, l }) }
		set(shack.Link{Err: errors.New("cable out")})
		pass(time.Second)
		down := b.hub.Get()
		assert.Equal(t, link{Role: "Amplifier", Name: "Amp", State: linkDown, Error: "cable out"}, down.view.Links[1])
		assert.True(t, down.view.Meters[0].Stale)
		assert.Equal(t, []sample{{}}, down.history.since(down.history.count-1), "the plot has a gap")
		set(shack.Link{Connected: true})
		pass(time.Minute)
		assert.Equal(t, link{"Amplifier", "Amp", linkUp, "operate", "cable out", 60}, b.hub.Get().view.Links[1])
	})
}

func TestViewersAreLimitedAndStalledOnesDelayNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f, ln := newFake(), testenv.NewPipeListener()
		b := serve(t, f, ln)
		client := &http.Client{Transport: &http.Transport{
			DisableKeepAlives: true,
			DialContext:       func(ctx context.Context, _, _ string) (net.Conn, error) { return ln.DialFrom(ctx, nil) },
		}}
		dial := func(origin string) (*websocket.Conn, error) {
			options := &websocket.DialOptions{HTTPClient: client, HTTPHeader: http.Header{"Origin": {origin}}}
			ws, _, err := websocket.Dial(t.Context(), "ws://pi/api/station/live", options) //nolint:bodyclose // Dial closes it
			if err == nil {
				t.Cleanup(func() { _ = ws.CloseNow() })
			}
			return ws, err
		}
		_, err := dial("https://example.org")
		require.ErrorContains(t, err, "403")
		var reader *websocket.Conn
		for range maxViewers {
			reader, err = dial("http://pi")
			require.NoError(t, err)
		}
		_, err = dial("http://pi")
		require.ErrorContains(t, err, "503")

		samples := 0
		next := func() (got frame) {
			require.NoError(t, wsjson.Read(t.Context(), reader, &got))
			samples += len(got.Samples)
			return got
		}
		start := time.Now()
		f.transmit(math.NaN())
		for next().Phase != transmitting {
			require.LessOrEqual(t, time.Since(start), framePause)
		}
		for time.Since(start) <= stallLimit+time.Second {
			next()
		}
		assert.Equal(t, b.hub.Get().history.count, samples, "each sample is sent once")
		assert.Len(t, b.viewers, 1, "the stalled ones are dropped")
	})
}
