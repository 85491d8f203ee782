package tci_test

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/web"
	"github.com/shackkit/shack/tci"
	"github.com/shackkit/shack/tci/tcisim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func feed(tb testing.TB, words string) (messages []string) {
	tb.Helper()
	for word := range strings.FieldsSeq(words) {
		if !strings.HasSuffix(word, ".txt") {
			messages = append(messages, word)
			continue
		}
		for _, line := range lines(tb, word) {
			if !strings.HasPrefix(line, "> ") {
				messages = append(messages, line)
			}
		}
	}
	return messages
}

func TestRecordedTraffic(t *testing.T) {
	for _, row := range table(t, "expected.tsv") {
		t.Run(row[0], func(t *testing.T) {
			messages := feed(t, row[6])
			play(t, tci.Config{}, func(t *testing.T, s *script) {
				for _, text := range messages {
					m, err := tci.Parse(text)
					require.NoError(t, err)
					assert.Equal(t, m.Command != "active_slice", m.Command.Known(), text)
					s.say(text)
				}
				pass(time.Second)
				radio := s.client.RadioState()
				if row[4] == "-" {
					assert.False(t, radio.Connected)
					return
				}
				assert.Equal(t, []string{strings.Replace(row[2], "-", "0", 1), row[3], row[4], row[5]}, []string{
					fmt.Sprint(int64(radio.Frequency)), cmp.Or(string(radio.Mode), "-"),
					fmt.Sprint(radio.Phase == shack.Transmitting), fmt.Sprint(s.client.State().TX.Receiver),
				})
				for _, text := range s.heard() {
					m, err := tci.ParseRequest(text)
					require.NoError(t, err)
					assert.True(t, m.Query, "the client sent %s by itself", text)
				}
			})
		})
	}
}

func TestRecordedStateIsTyped(t *testing.T) {
	messages := feed(t, "expertsdr3-1.8-init.txt")
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		s.say(messages...)
		state := s.client.State()
		assert.Equal(t, "ExpertSDR3 1.8 SunSDR2PRO", state.Program+" "+state.Version+" "+state.Device)
		assert.False(t, state.Powered || state.Thetis)
		assert.Equal(t, tci.Range{High: 160 * shack.MHz}, state.VFOLimits)
		assert.Len(t, state.Modes, 16)
		assert.Equal(t, tci.Receiver{
			Center: 1950000, VFOs: [2]tci.VFO{{Frequency: 1950000, Enabled: true}, {Frequency: 1950000}}, Mode: shack.ModeAM,
			Filter: tci.Range{Low: -3000, High: 3000}, TXEnabled: true, DrivePercent: 50, TuneDrivePercent: 50,
			AGCMode: "normal", AGCGainDB: 80, SquelchDB: -80,
		}, state.Receivers[1])
	})
}

func TestBandSettlesBeforeItIsPublished(t *testing.T) {
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		frequency := func() shack.Frequency { return s.client.RadioState().Frequency }
		s.say(greeting, "vfo:0,0,14075000;")
		assert.EqualValues(t, 14075000, frequency(), "within the band at once")
		s.say("vfo:0,0,17234327;")
		pass(150 * time.Millisecond)
		s.say("vfo:0,0,21075000;")
		pass(150 * time.Millisecond)
		s.say("vfo:0,0,21075327;")
		assert.EqualValues(t, 14075000, frequency())
		pass(50 * time.Millisecond)
		assert.EqualValues(t, 21075327, frequency())

		s.say("vfo:0,0,7074000;", "trx:0,true;")
		assert.EqualValues(t, 7074000, frequency(), "a key-down ends the wait")
		s.say("vfo:0,0,3573000;")
		assert.EqualValues(t, 3573000, frequency(), "and under RF there is none")
	})
}

func TestTheBandOfThetisIsPublishedAtOnce(t *testing.T) {
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		s.say("protocol:Thetis,2.0;", "tx_frequency:14074000;", greeting, "tx_frequency:7074000;")
		assert.EqualValues(t, 7074000, s.client.RadioState().Frequency)
	})
}

func TestWhatIsNotUnderstoodChangesNothing(t *testing.T) {
	play(t, tci.Config{Settle: -1}, func(t *testing.T, s *script) {
		for _, key := range []string{"trx:0,false;", "trx:0,true;"} {
			s.say(greeting, key)
			before := s.client.State()
			s.say("", ";;;", "\xff\xfe", "vfo:0,0,;", "vfo:0,0,abc;", "vfo:0,0,-1;", "vfo:0,7074000;", "vfo_ex:0,0,7074000;", "trx:0;", "trx:0,maybe;",
				"trx:-1,true;", "trx:999999999999,true;", "trx_ex:0,true;", "tune;", "tx_frequency;", "split_enable:0,2;", "xit_offset:0,1e9;",
				"vfo:0,0,7074000;"+strings.Repeat(" ", 1<<20))
			s.frame(0x82, "vfo:0,0,7074000;trx:0,true;")
			assert.Equal(t, before, s.client.State())
			assert.True(t, before.Connected)
		}
		s.say("nonsense:;vfo:0,0,x;VFO:0,0,7074000\n")
		assert.EqualValues(t, 7074000, s.client.State().TX.Frequency)
	})
}

func TestMissingStateIsAskedFor(t *testing.T) {
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		s.say("protocol:Thetis,2.0;modulation:0,USB;split_enable:0,true;xit_enable:0,false;trx:0,false;ready;")
		pass(150 * time.Millisecond)
		assert.False(t, s.client.State().Connected)
		assert.Equal(t, []string{"xit_offset:0;", "vfo:0,1;"}, s.heard())
		s.say("vfo:0,1,7100000;")
		pass(time.Second)
		assert.EqualValues(t, 7100000, s.client.RadioState().Frequency)
	})
}

func TestStopWithdrawsTheKey(t *testing.T) {
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		s.say(greeting, "trx:0,true;tune:0,true;", "stop;")
		assert.Equal(t, tci.Transmit{Frequency: 14074000, Mode: shack.ModeUSB}, s.client.State().TX)
		assert.True(t, s.client.State().Connected)
	})
}

func TestP9AStalledGreetingIsTriedAgain(t *testing.T) {
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		for range 2 {
			s.say("protocol:ExpertSDR3,2.0;vfo:0,0,7074000;")
			pass(2600 * time.Millisecond)
		}
		assert.ErrorContains(t, s.client.State().Err, `"ready"`)
		s.say(greeting)
		assert.True(t, s.client.State().Connected)
	})
}

func TestP10LifeIsJudgedByReplies(t *testing.T) {
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		s.say(greeting, "trx:0,true;")
		pass(3 * time.Second)
		assert.Contains(t, s.heard(), "modulation:0;")
		s.frame(0x89, "Thetis")
		s.frame(0x8a, "Thetis")
		assert.Equal(t, []string{"pong Thetis"}, s.heard())
		assert.True(t, s.client.State().Connected)
		pass(time.Second)
		radio := s.client.RadioState()
		assert.ErrorIs(t, radio.Err, shack.ErrTimeout)
		assert.Equal(t, shack.RadioState{Link: shack.Link{At: radio.At, Err: radio.Err}}, radio)
	})
}

func TestAnIdleLinkStaysUp(t *testing.T) {
	onBoth(t, tcisim.Config{}, func(t *testing.T, b bench) {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
		defer cancel()
		for state, err := range b.client.Watch(ctx) {
			require.True(t, err != nil || state.Connected, state.Err)
		}
	})
}

func TestP6TheClientFollowsTheTransmitter(t *testing.T) {
	onBoth(t, tcisim.Config{}, func(t *testing.T, b bench) {
		for i, step := range []func(){
			func() {},
			func() { b.sim.SetSplit(7074 * shack.KHz) },
			func() { b.sim.SetFrequency(21074 * shack.KHz) },
			func() { b.sim.SetXIT(-350) },
			func() { b.sim.SetMode(shack.ModeCW) },
			func() { b.sim.SetPTT(true) },
			func() { b.sim.SetPTT(false) },
			func() { b.sim.SetSplit(0) },
			func() { b.sim.SetTune(true) },
			func() { b.sim.SetPower(false) },
			func() { b.sim.SetPower(true) },
			func() { b.sim.SetSecondReceiver(3573 * shack.KHz); b.sim.SetPTT(true) },
			func() { b.cable.Cut() },
			func() { b.sim.SetPTT(false) },
			func() { b.sim.SetSecondReceiver(0) },
		} {
			step()
			pass(time.Second)
			want := b.sim.State()
			assert.Equal(t, tci.Transmit{Receiver: want.Receiver, Frequency: want.Frequency, Mode: want.Mode, Keyed: want.RF, Tuning: want.Tuning},
				b.client.State().TX, "step %d", i)
		}
	})
}

func TestDialSaysWhatIsWrong(t *testing.T) {
	for _, addr := range []string{"", "/dev/ttyUSB0", "COM4", "http://radio", "ws://radio/path", "radio:port"} {
		_, err := tci.Dial(t.Context(), addr, tci.Config{Open: tcisim.New(tcisim.Config{}).Open})
		assert.ErrorIs(t, err, shack.ErrInvalid, addr)
	}
	site := testenv.Serve(t, func(ctx context.Context, ln net.Listener) error {
		return web.Serve(ctx, ln, http.NotFoundHandler(), web.Config{})
	})
	_, err := tci.Dial(t.Context(), site, tci.Config{})
	assert.ErrorContains(t, err, "404")

	mute := testenv.Listen(t)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err = tci.Dial(ctx, mute.Addr().String(), tci.Config{})
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestWatchRadioSkipsWhatIsNotTheTransmitters(t *testing.T) {
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		for _, text := range feed(t, "trx_count:1; vfo:0,0,14074000; modulation:0,usb; trx:0,false; ready;") {
			s.say(text)
		}
		pass(time.Second)
		seen := make(chan shack.Frequency, 16)
		go func() {
			for radio, err := range s.client.WatchRadio(t.Context()) {
				if err == nil {
					seen <- radio.Frequency
				}
			}
		}()
		for _, text := range feed(t, "volume:-10; volume:-20; vfo:0,0,14075000; volume:-30;") {
			pass(time.Millisecond)
			s.say(text)
		}
		pass(time.Millisecond)
		require.Len(t, seen, 2)
		assert.Equal(t, []shack.Frequency{14074 * shack.KHz, 14075 * shack.KHz}, []shack.Frequency{<-seen, <-seen})
	})
}
