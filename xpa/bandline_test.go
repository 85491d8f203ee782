package xpa_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/pins/pinsim"
)

const linesSettle = 30 * time.Millisecond

func letLinesRun(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func showCode(t *testing.T, socket *pinsim.Radio, code int) {
	t.Helper()
	for i, line := range socket.Lines {
		require.NoError(t, line.Set(t.Context(), code>>i&1 == 1))
	}
}

func TestEveryCodeOfTheBandLines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		socket := pinsim.NewYaesu()
		yaesu, sunsdr := xpa.NewYaesu(socket.Inputs(), xpa.BandLineConfig{}), xpa.NewSunSDR(socket.Inputs(), xpa.BandLineConfig{})
		testenv.Go(t, yaesu.Run)
		testenv.Go(t, sunsdr.Run)
		var onYaesu, onSunSDR [16]shack.Band
		for _, c := range bandSignals {
			onYaesu[c.yaesu], onSunSDR[c.sunsdr] = c.onYaesu, c.band
		}
		for code := range 16 {
			showCode(t, socket, code)
			letLinesRun(linesSettle)
			assert.True(t, yaesu.RadioState().Connected)
			assert.Equal(t, onYaesu[code], yaesu.RadioState().Band, code)
			assert.Equal(t, onSunSDR[code], sunsdr.RadioState().Band, code)
		}
	})
}

func TestTheWindowsOfTheBandVoltage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wire := pinsim.NewVoltage()
		radio := xpa.NewFT817(wire, xpa.BandLineConfig{})
		testenv.Go(t, radio.Run)
		want := map[int]shack.Band{
			-3: shack.NoBand, 164: shack.NoBand, 165: shack.Band160m, 499: shack.Band160m, 500: shack.Band80m,
			3499: shack.Band6m, 3500: shack.NoBand, 4000: shack.NoBand,
		}
		for _, c := range bandSignals {
			want[c.ft817-150], want[c.ft817], want[c.ft817+150] = c.onYaesu, c.onYaesu, c.onYaesu
		}
		for millivolts, band := range want {
			require.NoError(t, wire.SetMillivolts(t.Context(), millivolts))
			letLinesRun(linesSettle)
			assert.Equal(t, band, radio.RadioState().Band, "%d mV", millivolts)
		}
	})
}

// watchedYaesu returns a radio on 40 m, and a function that gives the edges since its last call.
func watchedYaesu(t *testing.T) (socket *pinsim.Radio, edges func() []string) {
	t.Helper()
	socket = pinsim.NewYaesu()
	socket.SetBand(shack.Band40m)
	radio := xpa.NewYaesu(socket.Inputs(), xpa.BandLineConfig{PTT: socket.PTT})
	seen := make(chan string, 100)
	testenv.Go(t, radio.Run)
	testenv.Go(t, func(ctx context.Context) error {
		for s, err := range radio.WatchRadio(ctx) {
			if err == nil {
				seen <- fmt.Sprint(s.Connected, s.Band, s.Phase)
			}
		}
		return nil
	})
	edges = func() (all []string) {
		for synctest.Wait(); len(seen) > 0; {
			all = append(all, <-seen)
		}
		return slices.Compact(all)
	}
	letLinesRun(linesSettle)
	require.Equal(t, []string{"false none receiving", "true 40m receiving"}, edges())
	return socket, edges
}

func TestCodesOnTheWayToABandAreRiddenOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		socket, edges := watchedYaesu(t)
		for _, code := range []int{2, 0, 4, 5} {
			showCode(t, socket, code)
			letLinesRun(linesSettle - time.Millisecond)
		}
		assert.Empty(t, edges())
		letLinesRun(time.Millisecond)
		assert.Equal(t, []string{"true 20m receiving"}, edges())
	})
}

func TestAKeyDownWaitsForAChangingBandAndAnUnkeyDoesNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		socket, edges := watchedYaesu(t)
		socket.SetBand(shack.Band20m)
		socket.SetPTT(true)
		assert.Empty(t, edges())
		letLinesRun(linesSettle)
		assert.Equal(t, []string{"true 20m transmitting"}, edges())

		showCode(t, socket, 7) // RF on a line
		assert.Empty(t, edges())
		socket.SetPTT(false)
		assert.Equal(t, []string{"true 20m receiving"}, edges())

		showCode(t, socket, 5)
		letLinesRun(linesSettle)
		socket.SetPTT(true)
		assert.Equal(t, []string{"true 20m transmitting"}, edges())
	})
}

func TestLinesThatNeverRestMeanNoBand(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		socket, edges := watchedYaesu(t)
		for i := range 20 {
			showCode(t, socket, 1+i%2*2)
			letLinesRun(10 * time.Millisecond)
		}
		assert.Equal(t, []string{"true none receiving"}, edges())
		letLinesRun(linesSettle)
		assert.Equal(t, []string{"true 40m receiving"}, edges())
	})
}

func TestP1TheLossOfAnyPinIsTheLossOfTheRadio(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		socket, edges := watchedYaesu(t)
		socket.SetPTT(true)
		edges()
		socket.Lines[3].Unplug(true)
		assert.Equal(t, []string{"false none receiving"}, edges())
		socket.Lines[3].Unplug(false)
		letLinesRun(linesSettle)
		assert.Equal(t, []string{"true 40m transmitting"}, edges(), "the link must not show as idle first, which would pass for a key-down")
		socket.PTT.Unplug(true)
		assert.Equal(t, []string{"false none receiving"}, edges())
	})
}
