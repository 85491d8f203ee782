package rigctl_test

import (
	"context"
	"errors"
	"maps"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/rigsim/rigtest"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa/rigctl"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

func TestConformance(t *testing.T) {
	for name, vfo := range map[string]string{"plain": "", "vfo": " currVFO"} {
		t.Run(name, func(t *testing.T) {
			rigtest.Run(t, rigtest.Subject{
				NewSim: func() (rigtest.Panel, func() bool) {
					sim := rigctlsim.New(rigctlsim.Config{VFOMode: vfo != ""})
					return sim, func() bool { return sim.State().RF }
				},
				NewClient: func(addr string, open link.Opener, limit time.Duration) rigtest.Client {
					return rigctl.New(addr, rigctl.Config{Open: open, TXLimit: limit})
				},
				Key: "T" + vfo + " 1\n", Unkey: "T" + vfo + " 0\n", Edge: 5 * time.Millisecond,
			})
		})
	}
}

type replies map[string]string

// server answers as a plain rigctld on 14.074 MHz, but for the given replies.
type server struct{ sync.Map }

func dial(t *testing.T, differences replies) (*rigctl.Client, *server) {
	t.Helper()
	all := replies{`\chk_vfo`: "0\n", "f": "14074000\n", "m": "USB\n2400\n", "t": "0\n", "s": "0\nVFOA\n", "z": "RPRT -11\n"}
	maps.Copy(all, differences)
	s := &server{}
	for request, reply := range all {
		s.Store(request, reply)
	}
	c, err := rigctl.Dial(t.Context(), "rig", rigctl.Config{Open: rigtest.Script(func(request string) string {
		reply, _ := s.Load(strings.TrimSuffix(request, "\n"))
		text, _ := reply.(string)
		return text
	})})
	require.NoError(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c, s
}

func TestP17CutDownServers(t *testing.T) {
	for name, test := range map[string]struct {
		replies
		tx   shack.Frequency
		mode string
		ptt  bool
	}{
		"Gqrx":           {replies{`\chk_vfo`: "RPRT 1\n", "t": "RPRT 1\n"}, 14074000, "USB", false},
		"SDR++":          {replies{`\chk_vfo`: "CHKVFO 0\n", "t": "RPRT 1\n", "s": "RPRT 1\n"}, 14074000, "USB", false},
		"wfview":         {replies{`\chk_vfo`: "ChkVFO: 0\n", "f": "14074000.000000\r\n"}, 14074000, "USB", true},
		"silent":         {replies{`\chk_vfo`: "", "s": "", "m": "DigiU\n"}, 14074000, "DigiU", true},
		"frequency only": {replies{`\chk_vfo`: "", "s": "", "m": "", "t": ""}, 14074000, "", false},
		"empty gets":     {replies{`\chk_vfo`: "RPRT -4\n", "m": "RPRT 0\n", "t": "RPRT -11\n"}, 14074000, "", false},
		"split unread":   {replies{"s": "1\nVFOB\n", "i": "RPRT -11\n"}, 0, "USB", true},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				c, _ := dial(t, test.replies)
				for range 2 {
					s := c.State()
					require.True(t, s.Connected, s.Err)
					assert.Equal(t, test.tx, s.TXFrequency)
					assert.Equal(t, test.mode, s.ModeName)
					assert.Equal(t, test.ptt, s.ReportsPTT)
					time.Sleep(5 * time.Second)
				}
			})
		})
	}
}

func TestP10DeadRadioBehindALiveServer(t *testing.T) {
	for _, request := range []string{"f", "t"} {
		synctest.Test(t, func(t *testing.T) {
			c, s := dial(t, replies{"t": "3\n"})
			require.True(t, c.State().Transmitting)
			s.Store(request, "RPRT -5\n")
			state := await(t, c, func(s rigctl.State) bool { return !s.Connected })
			assert.ErrorContains(t, state.Err, "the rig timed out (RPRT -5)")
			assert.False(t, state.Transmitting)
		})
	}
}

func TestP3DoneProvesLittle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ok := "RPRT 0\n"
		c, _ := dial(t, replies{"F 7074000": ok, "M FT8 0": ok, "T 1": ok, "T 0": ok, "z": "RPRT -11\n"})
		require.ErrorIs(t, c.SetFrequency(t.Context(), 7074000), shack.ErrRejected)
		require.ErrorIs(t, c.SetMode(t.Context(), "FT8"), shack.ErrRejected)
		require.ErrorIs(t, c.SetPTT(t.Context(), true), shack.ErrRejected)
		_, err := c.Command(t.Context(), "z")
		require.ErrorIs(t, err, errors.ErrUnsupported)
	})
}

func TestP1RefusedUnkeyIsRepeated(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, s := dial(t, replies{"t": "RPRT -11\n", "T 1": "RPRT 0\n", "T 0": "RPRT -14\n", "F 14074000": "RPRT 0\n"})
		require.NoError(t, c.SetPTT(t.Context(), true))
		require.ErrorIs(t, c.SetPTT(t.Context(), false), shack.ErrRejected)
		time.Sleep(time.Second)
		require.ErrorIs(t, c.SetFrequency(t.Context(), 14074000), shack.ErrTransmitting)
		s.Store("T 0", "RPRT 0\n")
		time.Sleep(time.Second)
		require.NoError(t, c.SetFrequency(t.Context(), 14074000))
	})
}

func TestAnUnkeyThatDoesNotShowFreesItsCallerSoonAfterTheContextEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, _ := dial(t, replies{"t": "1\n", "T 0": "RPRT 0\n"})
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		began := time.Now()
		require.ErrorIs(t, c.SetPTT(ctx, false), shack.ErrTimeout)
		assert.Equal(t, 200*time.Millisecond+link.Grace, time.Since(began))
	})
}

func TestRawCommandsCannotKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cable := testenv.NewCable(rigctlsim.New(rigctlsim.Config{Receiver: true}).Open)
		c, err := rigctl.Dial(t.Context(), "rig", rigctl.Config{Open: cable.Open})
		require.NoError(t, err)
		defer c.Close()
		for _, text := range []string{"", "T 1", `\set_ptt 1`, "f T 1", "fT", "M USB", "F 1\nT", "F 1\tT", "l ?", "b CQ", "U TUNER 1"} {
			_, err := c.Command(t.Context(), text)
			require.ErrorIs(t, err, shack.ErrInvalid, text)
		}
		assert.NotContains(t, cable.Sent(), "T")
		require.ErrorIs(t, c.SetPTT(t.Context(), true), shack.ErrRejected)
		require.NoError(t, c.SetFrequency(t.Context(), 7074000))
	})
}
