package tci_test

import (
	"context"
	"errors"
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/tci"
	"github.com/shackkit/shack/tci/tcisim"
)

func TestSettersReachTheRadio(t *testing.T) {
	onBoth(t, tcisim.Config{}, func(t *testing.T, b bench) {
		ctx, c := t.Context(), b.client
		for range 2 { // the second time Thetis echoes nothing
			require.NoError(t, errors.Join(
				c.SetPower(ctx, true), c.SetFrequency(ctx, 0, tci.VFOA, 7010000), c.SetFrequency(ctx, 0, tci.VFOB, 7012000),
				c.SetCenter(ctx, 0, 7020000), c.SetSplit(ctx, 0, true), c.SetXIT(ctx, 0, 120), c.SetRIT(ctx, 0, -40),
				c.SetMode(ctx, 0, shack.ModeCW), c.SetMode(ctx, 0, shack.ModeFM), c.SetFilter(ctx, 0, tci.Range{Low: -250, High: 250}),
				c.SetDrive(ctx, 0, 55), c.SetTuneDrive(ctx, 0, 7), c.Send(ctx, tci.Message{Command: tci.CmdAutoNotch, On: true}),
				c.SetMeters(ctx, 100*time.Millisecond),
			))
		}
		require.NoError(t, c.SetCarrier(ctx, true))
		pass(time.Second)
		assert.Equal(t, tcisim.State{Powered: true, RF: true, Tuning: true, Watts: 7, Frequency: 7012120, Mode: shack.ModeFM, Clients: 1}, b.sim.State())
		state := c.State()
		assert.Equal(t, 7.0, state.Watts)
		assert.Equal(t, tci.Offset{On: true, Frequency: -40}, state.Receivers[0].RIT)
		assert.Equal(t, -73.0, state.Receivers[0].VFOs[tci.VFOA].SignalDBm)
		assert.True(t, state.Receivers[0].AutoNotch)
		require.NoError(t, c.SetCarrier(ctx, false))
		assert.False(t, b.sim.State().RF)

		drive, err := c.Query(ctx, tci.Message{Command: tci.CmdDrive})
		require.NoError(t, err)
		assert.Equal(t, 55, drive.Value)
		require.NoError(t, c.SetPower(ctx, false))
		assert.False(t, b.sim.State().Powered)
	})
}

func TestBadArgumentsSendNothing(t *testing.T) {
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		s.say("vfo_limits:10000,30000000;modulations_list:USB,LSB;" + greeting)
		ctx, c := t.Context(), s.client
		for cause, err := range map[string]error{
			"no receiver 1":          c.SetSplit(ctx, 1, true),
			"a receiver from 0":      c.SetSplit(ctx, -1, true),
			"tunes from":             c.SetFrequency(ctx, 0, tci.VFOA, 50*shack.MHz),
			"channel 0 or 1":         c.SetFrequency(ctx, 0, 2, 7*shack.MHz),
			"the radio has USB, LSB": c.SetMode(ctx, 0, "usb;trx:0,true"),
			"0 to 100, not 101":      c.SetDrive(ctx, 0, 101),
			"-60 to 0, not 3":        c.Send(ctx, tci.Message{Command: tci.CmdVolume, Level: 3}),
			"passband":               c.SetFilter(ctx, 0, tci.Range{Low: 3000, High: 100}),
			"30ms to 1s":             c.SetMeters(ctx, time.Microsecond),
		} {
			assert.ErrorIs(t, err, shack.ErrInvalid, cause)
			assert.ErrorContains(t, err, cause)
		}
		_, err := c.Query(ctx, tci.Message{Command: tci.CmdFilter})
		assert.ErrorIs(t, err, errors.ErrUnsupported)
		assert.Empty(t, s.heard())
	})
}

func TestAMissingOrDifferentEchoKeepsTheLink(t *testing.T) {
	play(t, tci.Config{Timeout: time.Second}, func(t *testing.T, s *script) {
		s.say(greeting)
		assert.ErrorIs(t, s.client.SetDrive(t.Context(), 0, 90), shack.ErrTimeout)
		result := begin(func() error { return s.client.SetDrive(t.Context(), 0, 90) })
		s.say("drive:0,50;")
		err := result()
		assert.ErrorIs(t, err, shack.ErrRejected)
		assert.ErrorContains(t, err, "drive:0,50;")
		assert.True(t, s.client.State().Connected)
	})
}

func TestDriveInOldAndNewVersions(t *testing.T) {
	for version, want := range map[string]string{"1.4": "drive:40;", "1.5": "drive:0,40;", "1.10": "drive:0,40;"} {
		play(t, tci.Config{}, func(t *testing.T, s *script) {
			s.say(greeting, "protocol:ESDR,"+version)
			result := begin(func() error { return s.client.SetDrive(t.Context(), 0, 40) })
			assert.Equal(t, []string{want}, s.heard())
			s.say(want)
			assert.NoError(t, result())
			assert.Equal(t, 40, s.client.State().Receivers[0].DrivePercent)
		})
	}
}

func TestStreamsStartAndStopWithTheirReaders(t *testing.T) {
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		s.say(greeting)
		read := func(count int) func() error {
			return begin(func() error {
				for block, err := range s.client.IQ(t.Context(), 0) {
					if count--; err != nil || !assert.Equal(t, []float32{0.5, -0.5}, block.Samples) || count == 0 {
						return err
					}
				}
				return io.EOF
			})
		}
		send := func(stream tci.Stream, samples ...float32) {
			s.frame(0x82, string(encode(t, tci.Block{Stream: stream, Samples: samples})))
		}
		first, second := read(1), read(2)
		send(tci.StreamAudio, 1)
		send(tci.StreamIQ, 0.5, -0.5)
		require.NoError(t, first())
		assert.Equal(t, []string{"iq_start:0;"}, s.heard())
		send(tci.StreamIQ, 0.5, -0.5)
		require.NoError(t, second())
		assert.Equal(t, []string{"iq_stop:0;"}, s.heard())
		assert.ErrorIs(t, read(1)(), shack.ErrNotConnected, "when the link falls silent")
	})
}

func TestAStalledReaderDelaysNobody(t *testing.T) {
	onBoth(t, tcisim.Config{}, func(t *testing.T, b bench) {
		var last error
		stalled := false
		for block, err := range b.client.Audio(t.Context(), 0) {
			if last = err; !stalled {
				assert.Equal(t, []float32{0.5, 0.5}, block.Samples[:2])
				stalled = true
				pass(50 * time.Second)
				b.sim.SetPTT(true)
				pass(0)
				assert.True(t, b.client.State().TX.Keyed)
			}
		}
		assert.ErrorIs(t, last, shack.ErrLagged)
	})
}

func TestMessagesYieldsEvents(t *testing.T) {
	onBoth(t, tcisim.Config{}, func(t *testing.T, b bench) {
		want := []tci.Message{{Command: tci.CmdSpotClicked, Call: "N0CALL", Frequency: 7003000}, {Command: "tx_profile_ex", Text: "DX"}}
		ctx, cancel := context.WithCancel(t.Context())
		var got []tci.Message
		result := begin(func() error {
			for m, err := range b.client.Messages(ctx) {
				if err != nil {
					return err
				}
				got = append(got, m)
			}
			return nil
		})
		require.NoError(t, b.sim.Say(want...))
		pass(0)
		cancel()
		assert.ErrorIs(t, result(), context.Canceled)
		assert.Equal(t, want, got)
	})
}

func TestP5AudioIsPlayedOutBeforeTheUnkey(t *testing.T) {
	onBoth(t, tcisim.Config{}, func(t *testing.T, b bench) {
		var edges []time.Time
		b.sim.OnRF(func(tcisim.State) { edges = append(edges, time.Now()) })
		sent := 0
		require.NoError(t, b.client.TransmitAudio(t.Context(), 0, func(block tci.Block) error {
			if sent += len(block.Samples); sent >= 2*48000 {
				return io.EOF
			}
			return nil
		}))
		assert.Equal(t, sent, b.sim.State().AudioSamples)
		require.Len(t, edges, 2)
		assert.InDelta(t, float64(sent)/2/48000+0.15, edges[1].Sub(edges[0]).Seconds(), 0.01)
	})
}

func TestTransmitAudioAlwaysUnkeys(t *testing.T) {
	onBoth(t, tcisim.Config{}, func(t *testing.T, b bench) {
		transmit := func(ctx context.Context, fill func(tci.Block) error) error {
			defer func() { assert.False(t, b.sim.State().RF) }()
			return b.client.TransmitAudio(ctx, 0, fill)
		}
		assert.ErrorIs(t, transmit(t.Context(), func(tci.Block) error { return io.ErrClosedPipe }), io.ErrClosedPipe)
		assert.Panics(t, func() { _ = transmit(t.Context(), func(tci.Block) error { panic("in fill") }) })
		assert.ErrorIs(t, transmit(t.Context(), func(tci.Block) error { b.sim.SetPTT(false); return nil }), shack.ErrTimeout)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.ErrorIs(t, transmit(ctx, func(tci.Block) error { return nil }), context.DeadlineExceeded)

		// A source that hangs must not hold the transmitter.
		for _, limit := range []time.Duration{100 * time.Millisecond, time.Hour} {
			ctx, cancel := context.WithTimeout(t.Context(), limit)
			assert.Error(t, transmit(ctx, func(tci.Block) error {
				pass(min(limit, 2*time.Second))
				assert.False(t, b.sim.State().RF)
				return nil
			}))
			cancel()
		}
	})
}
