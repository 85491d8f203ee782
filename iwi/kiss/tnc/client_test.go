package tnc_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/kiss/tnc"
	"github.com/shackkit/shack/iwi/kiss/tnc/tncsim"
)

var _ iwi.TNC = (*tnc.Client)(nil)

// hello is N0CALL-7>APZ001,WIDE1-1:>hello.
const hello = "\x82\xA0\xB4\x60\x60\x62\xE0\x9C\x60\x86\x82\x98\x98\x6E\xAE\x92\x88\x8A\x62\x40\x63\x03\xF0>hello"

func Example() {
	ctx := context.Background()
	sim := tncsim.New(tncsim.Config{})
	client, err := tnc.Dial(ctx, "localhost:8001", tnc.Config{Open: sim.Open}) // without Open, a real TNC
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	frame, _ := ax25.Parse("N0CALL-7>APZ001,WIDE1-1:>hello")
	encoded, _ := frame.Encode()
	if err := client.Send(ctx, encoded); err != nil {
		log.Print(err)
		return
	}
	for state, err := range sim.Watch(ctx) {
		if err == nil && len(state.Transmitted) > 0 {
			fmt.Println(ax25.Decode(state.Transmitted[0]))
			break
		}
	}
	// Output: N0CALL-7>APZ001,WIDE1-1:>hello <nil>
}

// listen returns the frames that the client receives from now on.
func listen(t *testing.T, client *tnc.Client) <-chan string {
	frames := make(chan string, 100)
	go func() {
		for frame, err := range client.Frames(t.Context()) {
			if err == nil {
				frames <- string(frame)
			}
		}
	}()
	return frames
}

// hear repeats play until a frame comes, as nothing tells when a listener is ready.
func hear(t *testing.T, frames <-chan string, play func()) string {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); time.Now().Before(deadline); {
		play()
		select {
		case frame := <-frames:
			return frame
		case <-time.After(200 * time.Millisecond):
		}
	}
	require.FailNow(t, "no frame came")
	return ""
}

func TestBothWaysOverTCPAndSerial(t *testing.T) {
	for name, serve := range map[string]func(*testing.T, *tncsim.Sim) string{
		"tcp":    func(t *testing.T, sim *tncsim.Sim) string { return testenv.Serve(t, sim.Serve) },
		"serial": func(t *testing.T, sim *tncsim.Sim) string { return testenv.ServePTY(t, sim.ServeConn) },
	} {
		t.Run(name, func(t *testing.T) {
			const frame = hello + "\xC0\xDB\r\n\x00\x11\x13"
			sim := tncsim.New(tncsim.Config{Channel: 12})
			client, err := tnc.Dial(t.Context(), serve(t, sim), tnc.Config{Channel: 12, TXDelay: 495 * time.Millisecond, Persistence: 1})
			require.NoError(t, err)
			defer client.Close()
			require.NoError(t, client.Send(t.Context(), []byte(frame)))
			assert.Equal(t, tncsim.State{
				Clients: 1, TXDelay: 500 * time.Millisecond, TXTail: 100 * time.Millisecond, SlotTime: 100 * time.Millisecond,
				Persistence: 1, Transmitted: [][]byte{[]byte(frame)},
			}, testenv.Await(t, sim.Watch, func(s tncsim.State) bool { return len(s.Transmitted) > 0 }))
			assert.Equal(t, frame, hear(t, listen(t, client), func() { require.NoError(t, sim.Receive([]byte(frame))) }))
		})
	}
}

func run(t *testing.T, cfg tnc.Config) (*tnc.Client, *testenv.Cable) {
	cable := testenv.NewCable(tncsim.New(tncsim.Config{}).Open)
	cfg.Open = cable.Open
	client := tnc.New("", cfg)
	testenv.Go(t, client.Run)
	synctest.Wait()
	return client, cable
}

func TestOnlyWholePacketsOfOurChannelAreReceived(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, cable := run(t, tnc.Config{})
		frames := listen(t, client)
		synctest.Wait()
		cable.Inject("cmd:\xC0\x10other\xC0\x06hardware\xC0\x00\xC0\x00bad\xDBx\xC0\x00" + hello + "\xC0")
		synctest.Wait()
		require.Len(t, frames, 1)
		assert.Equal(t, hello, <-frames)
		assert.Equal(t, 1, client.State().Damaged)
		assert.Empty(t, cable.Sent(), "the TNC's own settings are left alone")
	})
}

func TestP9ANewLinkIsSetUpAgainAndNothingIsReplayed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, cable := run(t, tnc.Config{TXTail: 50 * time.Millisecond})
		frames := listen(t, client)
		cable.Unplug(true)
		time.Sleep(time.Minute)
		err := client.Send(t.Context(), []byte(hello))
		require.ErrorIs(t, err, shack.ErrNotConnected)
		assert.ErrorContains(t, err, "unplugged")
		assert.False(t, client.RadioState().Connected)
		cable.Unplug(false)
		time.Sleep(3 * time.Second)
		assert.Equal(t, "\xC0\x04\x05\xC0\xC0\x04\x05\xC0", cable.Sent())
		cable.Inject("\xC0\x00" + hello + "\xC0")
		assert.Equal(t, hello, <-frames)
	})
}

func TestAFloodIsPacedToTheAir(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, _ := run(t, tnc.Config{})
		start := time.Now()
		for i := range 20 {
			require.NoError(t, client.Send(t.Context(), make([]byte, 150))) // a second of air each
			assert.InDelta(t, max(0, float64(i+1)-1024.0/150), time.Since(start).Seconds(), 0.001)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		assert.ErrorIs(t, client.Send(ctx, make([]byte, 150)), context.DeadlineExceeded)
		assert.Equal(t, 20, client.State().Sent)
	})
}

func TestBadInputIsRefusedAndNothingSent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, cable := run(t, tnc.Config{})
		for _, size := range []int{0, ax25.MinLen - 1, ax25.MaxLen + 1} {
			assert.ErrorIs(t, client.Send(t.Context(), make([]byte, size)), shack.ErrInvalid)
		}
		for _, cfg := range []tnc.Config{{Channel: 16}, {Baud: -1}, {TXDelay: 3 * time.Second}, {SlotTime: -1}, {Persistence: 63}, {Persistence: math.NaN()}} {
			cfg.Open = cable.Open
			_, err := tnc.Dial(t.Context(), "", cfg)
			assert.ErrorIs(t, err, shack.ErrInvalid)
			assert.ErrorIs(t, tnc.New("", cfg).Run(t.Context()), shack.ErrInvalid)
		}
		synctest.Wait()
		assert.Empty(t, cable.Sent())
	})
}
