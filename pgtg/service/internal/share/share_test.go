package share

import (
	"context"
	"io"
	"log/slog"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
)

// bench is a shared device on the fake clock.
type bench struct {
	t     *testing.T
	sim   *elecraftsim.Sim
	cable *testenv.Cable
	ln    *testenv.PipeListener
}

// slowLine takes the time of 38400 baud for what is read.
type slowLine struct{ io.ReadWriteCloser }

func (l slowLine) Read(p []byte) (int, error) {
	n, err := l.ReadWriteCloser.Read(p)
	time.Sleep(time.Duration(n) * 10 * time.Second / 38400)
	return n, err
}

func newBench[D shack.Runner](t *testing.T, sim *elecraftsim.Sim, newDriver func(string, elecraft.Config) D, share func(D) Device, underRF bool) (bench, D) {
	b := bench{t, sim, testenv.NewCable(sim.Open), testenv.NewPipeListener()}
	driver := newDriver("/dev/simulator", elecraft.Config{Open: func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
		line, err := b.cable.Open(ctx, addr)
		return slowLine{line}, err
	}})
	t.Cleanup(func() { time.Sleep(time.Second) }) // for the line to empty
	testenv.Go(t, driver.Run)
	port := New(share(driver), func(ctx context.Context, command shack.Command) error {
		if command.Switches && underRF {
			return shack.ErrTransmitting
		}
		return command.Send(ctx)
	}, slog.New(slog.DiscardHandler))
	testenv.Go(t, func(ctx context.Context) error { return port.Serve(ctx, b.ln) })
	time.Sleep(time.Second)
	return b, driver
}

// say returns all replies to text on a new connection.
func (b bench) say(text string) string {
	conn, err := b.ln.Dial(b.t.Context(), "", "")
	require.NoError(b.t, err)
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(20 * time.Second)) // on the fake clock
	go func() { _, _ = io.WriteString(conn, text) }()      // it may be hung up on
	replies, _ := io.ReadAll(conn)
	return string(replies)
}

func TestEachReplyGoesToTheClientThatAsked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, _ := newBench(t, elecraftsim.NewKAT500(elecraftsim.Config{}), elecraft.NewKAT500, KAT500, false)
		var clients sync.WaitGroup
		for ask, want := range map[string]string{";": ";", "i;\r\n": "KAT500;", "SN;": "SN 1234;", "VSWRB;": "VSWRB 1.40;", "FLT;": "FLT0;", "AN2;AN;": "AN2;"} {
			clients.Go(func() { assert.Equal(t, strings.Repeat(want, 20), b.say(strings.Repeat(ask, 20))) })
		}
		clients.Wait()
	})
}

func TestRelaysMoveOnlyWithoutRF(t *testing.T) {
	for underRF, want := range map[bool][2]string{
		false: {"AN2;MDA;BYPB;AMPI1;SL1;", "^AN2;^AMB;^AE2;^BN03;^OS1;^FC3;"},
		true:  {"AN1;MDM;BYPN;AMPI0;SL1;", "^AN1;^AMI;^AE0;^BN05;^OS0;^FC3;"},
	} {
		synctest.Test(t, func(t *testing.T) {
			tuner, _ := newBench(t, elecraftsim.NewKAT500(elecraftsim.Config{}), elecraft.NewKAT500, KAT500, underRF)
			assert.Equal(t, want[0], tuner.say("AN2;AN;MDA;MD;BYPB;BYP;AMPI1;AMPI;SL1;SL;"))
			amp, _ := newBench(t, elecraftsim.NewKPA1500(elecraftsim.Config{}), elecraft.NewKPA1500, KPA1500, underRF)
			assert.Equal(t, want[1], amp.say("^AN2;^AN;^AMB;^AM;^AE2;^AE;^BN03;^BN;^OS1;^OS;^FC3;^FC;"))
		})
	}
}

func TestOnlyALonePReachesABootLoader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, _ := newBench(t, elecraftsim.NewKPA500(elecraftsim.Config{Off: true}), elecraft.NewKPA500, KPA500, false)
		assert.Equal(t, "^ON;", b.say("D;^DMO;^SP1;^PJ;^ON;D"))
		assert.Empty(t, b.say("POST /;^ON1;^ON; HTTP/1.1\r\nHost: shack\r\n\r\n;^ON1;"))
		assert.Empty(t, b.say("\x16\x03\x01;^ON1;^ON;"))
		assert.Empty(t, b.say(strings.Repeat("x", maxCommand)+";^ON1;^ON;"))
		assert.False(t, b.sim.State().Powered || b.sim.State().Downloading)
		assert.Equal(t, "^ON1;", b.say("P^ON;"))
	})
}

func TestFloodsDelayNeitherKeyNorPolls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, amp := newBench(t, elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true}), elecraft.NewKPA1500, KPA1500, false)
		measure := func() (polls int, slowestKey time.Duration) {
			before := strings.Count(b.cable.Sent(), "^FL;")
			for range 50 {
				began := time.Now()
				require.NoError(t, amp.Key().Set(t.Context(), true))
				slowestKey = max(slowestKey, time.Since(began))
				require.NoError(t, amp.Key().Set(t.Context(), false))
				time.Sleep(101*time.Millisecond - time.Since(began))
			}
			return strings.Count(b.cable.Sent(), "^FL;") - before, slowestKey
		}
		quietPolls, _ := measure()
		for i := range maxClients {
			conn, err := b.ln.Dial(t.Context(), "", "")
			require.NoError(t, err)
			defer conn.Close()
			go func() { _, _ = io.WriteString(conn, strings.Repeat("^SN;^FC1;", 10_000)) }() // until it is closed
			if i > 0 {                                                                       // the first never reads
				go func() { _, _ = io.Copy(io.Discard, conn) }()
			}
		}
		synctest.Wait()
		assert.Empty(t, b.say(";"), "one client too many")
		polls, slowestKey := measure()
		assert.Greater(t, strings.Count(b.cable.Sent(), "^SN;"), 100)
		assert.GreaterOrEqual(t, polls, quietPolls*95/100)
		assert.Less(t, slowestKey, 7*time.Millisecond, "its own reply and one other")
		time.Sleep(stuckAfter)
		assert.Equal(t, ";", b.say(";"), "the client that never read has made room")
	})
}

var dangerous = regexp.MustCompile(`(?i)(^|;)\^?(TX|RX|FT|T|EE|EM|D)[A-Z0-9]*;`)

func FuzzNothingKeysTunesOrErases(f *testing.F) {
	for _, seed := range []string{"^TX;^TX15;^RX;^FT;", "FT;T;EEINIT;EM00;DM;D", "^OS1;^OS;", "AN0;^tx 5;", "^OS1^TX;", "P"} {
		f.Add(seed)
	}
	harmless := strings.NewReplacer("^DF;", ";", "^dmo;", ";", "^TQ;", ";", "^TP;", ";", "^TM;", ";", "TP;", ";", "^tm;", ";", "^tr;", ";")
	f.Fuzz(func(t *testing.T, text string) {
		synctest.Test(t, func(t *testing.T) {
			big, _ := newBench(t, elecraftsim.NewKPA1500(elecraftsim.Config{}), elecraft.NewKPA1500, KPA1500, false)
			small, _ := newBench(t, elecraftsim.NewKPA500(elecraftsim.Config{Off: true}), elecraft.NewKPA500, KPA500, false)
			tuner, _ := newBench(t, elecraftsim.NewKAT500(elecraftsim.Config{}), elecraft.NewKAT500, KAT500, false)
			var all sync.WaitGroup
			for _, b := range []bench{big, small, tuner} {
				all.Go(func() {
					b.say(text)
					assert.Empty(t, dangerous.FindString(harmless.Replace(b.cable.Sent())))
					s := b.sim.State()
					assert.False(t, s.Keyed || s.Tuning || s.Downloading)
				})
			}
			all.Wait()
		})
	})
}
