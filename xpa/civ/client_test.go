package civ_test

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/rigsim/rigtest"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa/civ"
	"github.com/shackkit/shack/xpa/civ/civsim"
)

func TestConformance(t *testing.T) {
	for name, cfg := range map[string]civsim.Config{"usb": {}, "jack": {Echo: true, NoTransceive: true, Address: 0xA4}} {
		t.Run(name, func(t *testing.T) {
			rigtest.Run(t, rigtest.Subject{
				NewSim: func() (rigtest.Panel, func() bool) {
					sim := civsim.New(cfg)
					return sim, func() bool { return sim.State().RF }
				},
				NewClient: func(addr string, open link.Opener, limit time.Duration) rigtest.Client {
					return civ.New(addr, civ.Config{Open: open, TXLimit: limit, Radio: cfg.Address})
				},
				Key: "\x1c\x00\x01\xfd", Unkey: "\x1c\x00\x00\xfd", Edge: 15 * time.Millisecond, Serial: true,
			})
		})
	}
}

func dial(t *testing.T, cfg civ.Config) *civ.Client {
	t.Helper()
	c, err := civ.Dial(t.Context(), "COM9", cfg)
	require.NoError(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func TestOldRadio(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := civsim.New(civsim.Config{Basic: true, Echo: true, Address: 0x68})
		c := dial(t, civ.Config{Open: sim.Open})
		require.NoError(t, c.SetFrequency(t.Context(), 7074000))
		require.NoError(t, c.SetMode(t.Context(), shack.ModeLSB))
		require.ErrorIs(t, c.SetMode(t.Context(), shack.ModeDataLSB), shack.ErrRejected)
		s := c.State()
		assert.Equal(t, civ.State{Link: s.Link, Radio: 0x68, Frequency: 7074000, TXFrequency: 7074000, Mode: shack.ModeLSB, ReportsPTT: true}, s)
	})
}

func TestP10EchoIsNoSignOfLife(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, err := civ.Dial(t.Context(), "COM9", civ.Config{Open: civsim.New(civsim.Config{Echo: true}).Open, Radio: 0xA4})
		require.ErrorIs(t, err, shack.ErrTimeout)
		assert.ErrorContains(t, err, "CI-V address")
	})
}

// A radio without the transmit-frequency query, on a bus with collisions and other talkers.
func TestP6CrowdedBus(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := civsim.New(civsim.Config{Echo: true})
		var requests atomic.Int64
		sim.SetSplit(7074000)
		c := dial(t, civ.Config{Radio: 0x94, Open: rigtest.Script(func(request string) string {
			if requests.Add(1)%7 == 0 || strings.Contains(request, "\x1c\x03") {
				return request[:4] + "\xfc\xfc\xfc"
			}
			return "\xfe\xfe\xe1\x94\x1c\x00\x01\xfd\xfe\xfe\xe0\x70\xfa\xfd\xfe\xfe\x00\x70\x00\x00\x00\x50\x03\x00\xfd" +
				rigtest.Feed(sim.ServeConn, strings.NewReader(request))
		})})
		for i := range 20 {
			sim.SetPTT(i%2 == 1)
			time.Sleep(3*time.Second + time.Duration(i)*11*time.Millisecond)
			s := c.State()
			require.Equal(t, civ.State{
				Link: shack.Link{At: s.At, Connected: true}, Radio: 0x94, Frequency: 14074000, TXFrequency: 7074000,
				Split: true, Mode: shack.ModeUSB, ReportsPTT: true, Transmitting: i%2 == 1,
			}, s)
		}
	})
}

func TestIgnoredQueriesAreGivenUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := civsim.New(civsim.Config{})
		var ignored atomic.Int64
		c := dial(t, civ.Config{Open: rigtest.Script(func(request string) string {
			if request[4] == 0x0F {
				ignored.Add(1)
				return ""
			}
			return rigtest.Feed(sim.ServeConn, strings.NewReader(request))
		})})
		time.Sleep(time.Minute)
		assert.EqualValues(t, 5, ignored.Load())
		assert.EqualValues(t, 14074000, c.State().TXFrequency)
	})
}

func TestListenOnly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := civsim.New(civsim.Config{})
		cable := testenv.NewCable(sim.Open)
		c := dial(t, civ.Config{Open: cable.Open, ListenOnly: true})
		time.Sleep(time.Minute)
		assert.Equal(t, civ.State{Link: shack.Link{At: c.State().At, Connected: true}}, c.State())
		sim.SetFrequency(7074000)
		sim.SetMode(shack.ModeCW)
		synctest.Wait()
		assert.Equal(t, shack.RadioState{Link: c.State().Link, Frequency: 7074000, Band: shack.Band40m, Mode: shack.ModeCW}, c.RadioState())
		cable.Inject("\xfe\xfe\xe1\x94\x0f\x01\xfd\xfe\xfe\xe1\x94\x25\x01\x00\x40\x07\x21\x00\xfd\xfe\xfe\xe1\x94\x1c\x00\x01\xfd")
		synctest.Wait()
		assert.EqualValues(t, 21074000, c.State().TXFrequency)
		assert.False(t, c.State().Transmitting)
		require.ErrorIs(t, c.SetPTT(t.Context(), true), errors.ErrUnsupported)
		require.ErrorIs(t, c.SetFrequency(t.Context(), 7000000), errors.ErrUnsupported)
		assert.Empty(t, cable.Sent())
	})
}

func TestSerialPort(t *testing.T) {
	c, err := civ.Dial(t.Context(), testenv.ServePTY(t, civsim.New(civsim.Config{Echo: true}).ServeConn), civ.Config{Timeout: 5 * time.Second})
	require.NoError(t, err)
	defer c.Close()
	assert.EqualValues(t, 14074000, c.State().TXFrequency)
}

func TestHamlibReadsTheSimulator(t *testing.T) {
	const script, printed = " f m t s F 7074000 f M LSB 0 m T 1 t T 0 t", `^14074000 USB \d+ 0 0 VFOA 7074000 LSB \d+ 1 0$`
	for name, test := range map[string]struct {
		cfg        civsim.Config
		args, want string
	}{
		"IC-705":  {civsim.Config{Address: 0xA4, Echo: true}, "-m 3085" + script, printed},
		"IC-7300": {civsim.Config{}, "-m 3073" + script, printed},
		"split":   {civsim.Config{}, "-m 3073 S 1 VFOB s I 21074000 i f S 0 VFOA s", `^1 VFOB 21074000 14074000 0 VFOA$`},
		"IC-703":  {civsim.Config{Address: 0x68, Basic: true, Echo: true}, "-m 3055 -P RIG f m t F 7074000 f T 1 t T 0 t", `^14074000 USB \d+ 0 7074000 1 0$`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			assert.Regexp(t, test.want, rigtest.Rigctl(t, testenv.ServePTY(t, civsim.New(test.cfg).ServeConn), "-s 19200 "+test.args))
		})
	}
}

func FuzzParseAddress(f *testing.F) {
	for _, seed := range []string{"94", "0xA4", " 5Eh", "0", "FD", "148"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if a, err := civ.ParseAddress(text); err == nil {
			again, err := civ.ParseAddress(fmt.Sprint(a))
			require.NoError(t, err)
			require.True(t, a == again && a > 0 && a < 0xF0)
		}
	})
}

func FuzzSimulator(f *testing.F) {
	f.Add("\xfe\xfe\x94\xe0\x26\x00\xfd\xfe\x00\xe0\x06\xfd\xfe\x94\xe0\x1c\x00\x01\xfd\xfe\x94\xe0\x1a\x06\x01\xfd")
	f.Fuzz(func(t *testing.T, input string) {
		sim := civsim.New(civsim.Config{})
		rigtest.Feed(sim.ServeConn, strings.NewReader(input))
		require.True(t, strings.Contains(input, "\x1c\x00\x01\xfd") || !sim.State().RF)
	})
}

func TestSlowPollsStarveNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := civsim.New(civsim.Config{NoTransceive: true})
		c, err := civ.Dial(t.Context(), "radio:1", civ.Config{Open: sim.Open, PollInterval: time.Second})
		require.NoError(t, err)
		defer c.Close()
		for _, mode := range []shack.Mode{shack.ModeCW, shack.ModeAM} {
			f := c.State().Frequency + shack.MHz
			sim.SetFrequency(f)
			sim.SetMode(mode)
			time.Sleep(2100 * time.Millisecond)
			assert.Equal(t, f, c.State().TXFrequency)
			assert.Equal(t, mode, c.State().Mode)
		}
	})
}
