package elecraft_test

import (
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/rigsim/rigtest"
	"github.com/shackkit/shack/internal/testenv"
)

func TestTransceiverConformance(t *testing.T) {
	for name, autoInfo := range map[string]bool{"polled": false, "auto-info": true} {
		t.Run(name, func(t *testing.T) {
			rigtest.Run(t, rigtest.Subject{
				NewSim: func() (rigtest.Panel, func() bool) {
					sim := elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{AutoInfo: autoInfo})
					return sim, func() bool { return sim.State().RF }
				},
				NewClient: func(addr string, open link.Opener, limit time.Duration) rigtest.Client {
					return elecraft.NewTransceiver(addr, elecraft.TransceiverConfig{Open: open, TXLimit: limit})
				},
				Key: "TX;", Unkey: "RX;", Edge: 10 * time.Millisecond, Serial: true,
			})
		})
	}
}

func dialTransceiver(t *testing.T, open link.Opener) *elecraft.Transceiver {
	t.Helper()
	c, err := elecraft.DialTransceiver(t.Context(), "COM9", elecraft.TransceiverConfig{Open: open})
	require.NoError(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func TestP6TransceiverAppliesXIT(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{})
		sim.SetSplit(7030000)
		sim.SetXIT(-120)
		assert.EqualValues(t, 7029880, dialTransceiver(t, sim.Open).RadioState().Frequency)
	})
}

func TestTransceiverTakesARecordedBandChange(t *testing.T) {
	burst := strings.ReplaceAll(string(testenv.Wire(t, "elecraft/kx3-band-change.txt")), "RX ", "")
	synctest.Test(t, func(t *testing.T) {
		sim := elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{})
		sim.SetSplit(7030000)
		sim.SetMode(shack.ModeCW)
		cable := testenv.NewCable(sim.Open)
		c := dialTransceiver(t, cable.Open)
		cable.Inject(burst)
		synctest.Wait()
		s := c.State()
		assert.Equal(t, elecraft.TransceiverState{Link: s.Link, Frequency: 14060000, TXFrequency: 14060000, Mode: shack.ModeUSB, TXMode: shack.ModeUSB}, s)

		sim.SetSplit(0)
		sim.SetMode(shack.ModeUSB)
		sim.SetFrequency(14060000)
		assert.Contains(t, burst, rigtest.Feed(sim.ServeConn, strings.NewReader("IF;")))
	})
}

func TestP3BusyTransceiver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{})
		var allBusy atomic.Bool
		c := dialTransceiver(t, rigtest.Script(func(request string) string {
			switch {
			case allBusy.Load(), strings.HasPrefix(request, "MD6;"):
				return "?;"
			case strings.HasPrefix(request, "TX;"): // ignored, as in FSK-D
				request = "TQ;"
			}
			return rigtest.Feed(sim.ServeConn, strings.NewReader(request))
		}))
		require.ErrorIs(t, c.SetMode(t.Context(), shack.ModeDataUSB), shack.ErrRejected)
		require.ErrorIs(t, c.SetPTT(t.Context(), true), shack.ErrRejected)
		allBusy.Store(true)
		time.Sleep(time.Second)
		assert.True(t, c.State().Connected)
		time.Sleep(2 * time.Second)
		assert.ErrorContains(t, c.State().Err, "busy")
	})
}

func TestP15TransceiverIsIdentified(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kenwood := rigtest.Script(func(request string) string { return map[string]string{"TQ;": "TQ0;", "ID;": "ID019;"}[request] })
		_, err := elecraft.DialTransceiver(t.Context(), "COM9", elecraft.TransceiverConfig{Open: kenwood})
		require.ErrorContains(t, err, "wrong device")

		amplifier := testenv.NewCable(elecraftsim.NewKPA500(elecraftsim.Config{}).Open)
		_, err = elecraft.DialTransceiver(t.Context(), "COM9", elecraft.TransceiverConfig{Open: amplifier.Open})
		require.ErrorIs(t, err, shack.ErrTimeout)
		assert.Equal(t, "TQ;TQ;", amplifier.Sent())
	})
}

func TestHamlibReadsTheKX3(t *testing.T) {
	t.Parallel()
	sim := elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{})
	printed := rigtest.Rigctl(t, testenv.Serve(t, sim.Serve), "-m 2045 f m t s F 7074000 f M LSB 0 m T 1 pause 1 t T 0 pause 1 t")
	assert.Regexp(t, `^14074000 USB \d+ 0 0 VFOA 7074000 LSB \d+ 1 0$`, printed)
	assert.Equal(t, elecraftsim.TransceiverState{Frequency: 7074000, Mode: shack.ModeLSB}, sim.State())
}

func FuzzTransceiverSimulator(f *testing.F) {
	f.Add("FA00007074000;MD9;MD0;md8;FT1;IF;TX;FA1;AI2;K;;")
	f.Fuzz(func(t *testing.T, input string) {
		sim := elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{})
		rigtest.Feed(sim.ServeConn, strings.NewReader(input))
		require.Len(t, rigtest.Feed(sim.ServeConn, strings.NewReader("IF;")), 38)
	})
}
