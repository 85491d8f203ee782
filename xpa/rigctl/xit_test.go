package rigctl_test

import (
	"context"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa/rigctl"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

func dialSim(t *testing.T, sim *rigctlsim.Sim, poll time.Duration) (*rigctl.Client, *testenv.Cable) {
	t.Helper()
	cable := testenv.NewCable(sim.Open)
	c, err := rigctl.Dial(t.Context(), "rig", rigctl.Config{Open: cable.Open, PollInterval: poll})
	require.NoError(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c, cable
}

func TestP6XITIsApplied(t *testing.T) {
	for _, vfoMode := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			sim := rigctlsim.New(rigctlsim.Config{VFOMode: vfoMode})
			sim.SetXIT(500)
			c, _ := dialSim(t, sim, 0)
			require.EqualValues(t, 14074500, c.RadioState().Frequency)
			for _, step := range []struct{ split, xit, want shack.Frequency }{
				{0, -120, 14073880}, {7000100, 900, 7001000}, {7000100, -200, 6999900}, {0, 0, 14074000},
			} {
				sim.SetSplit(step.split)
				sim.SetXIT(step.xit)
				time.Sleep(550 * time.Millisecond)
				assert.Equal(t, step.want, sim.State().Frequency)
				assert.Equal(t, step.want, c.RadioState().Frequency)
				assert.EqualValues(t, 14074000, c.State().Frequency)
			}
		})
	}
}

func TestXITTakesOneQueryBetweenReadingsOfPTT(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := rigctlsim.New(rigctlsim.Config{})
		sim.SetXIT(500)
		_, cable := dialSim(t, sim, 0)
		start := len(cable.Sent())
		for i := range 100 {
			sim.SetPTT(i%2 == 0)
			time.Sleep(53 * time.Millisecond)
		}
		asked := 0
		for between := range strings.SplitSeq(cable.Sent()[start:], "t\n") {
			if strings.ContainsAny(between, "uz") {
				assert.Contains(t, []string{"u XIT\n", "z\n"}, between)
				asked++
			}
		}
		assert.Equal(t, 20, asked)
	})
}

func TestP17ServersThatDoNotOfferXIT(t *testing.T) {
	for name, differences := range map[string]replies{
		"switched off":   {"z": "500\n", "u XIT": "0\n"},
		"no switch":      {"z": "500\n", "u XIT": "RPRT -11\n"},
		"silent switch":  {"z": "500\n", "u XIT": ""},
		"no offset":      {"z": "RPRT 1\n", "u XIT": "1\n"},
		"silent offset":  {"z": "", "u XIT": "1\n"},
		"nonsense":       {"z": "what?\nsay again\n", "u XIT": "1\n"},
		"not an offset":  {"z": "14074000\n", "u XIT": "1\n"},
		"not even split": {"s": "RPRT 1\n", "z": "500\n", "u XIT": "1\n"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				c, _ := dial(t, differences)
				first := c.State()
				assert.EqualValues(t, 14074000, first.TXFrequency)
				time.Sleep(10 * time.Second)
				assert.Equal(t, first, c.State())
			})
		})
	}
}

func TestP17AServerThatRefusesXITIsAskedOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, cable := dialSim(t, rigctlsim.New(rigctlsim.Config{Receiver: true}), 0)
		time.Sleep(time.Minute)
		assert.Equal(t, 1, strings.Count(cable.Sent(), "z"))
		assert.NotContains(t, cable.Sent(), "XIT")
	})
}

// touchy hangs up when it is asked for the offset.
type touchy struct{ io.ReadWriteCloser }

func (c touchy) Write(p []byte) (int, error) {
	if string(p) == "z\n" {
		return len(p), c.Close()
	}
	return c.ReadWriteCloser.Write(p)
}

func TestP17AServerThatHangsUpOnXIT(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := rigctlsim.New(rigctlsim.Config{})
		c, err := rigctl.Dial(t.Context(), "rig", rigctl.Config{Open: func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
			conn, err := sim.Open(ctx, addr)
			return touchy{conn}, err
		}})
		require.NoError(t, err)
		defer c.Close()
		time.Sleep(10 * time.Second)
		assert.EqualValues(t, 14074000, c.State().TXFrequency)
	})
}

func TestXITIsKeptWhileTheRigIsBusy(t *testing.T) {
	for _, request := range []string{"z", "u XIT"} {
		synctest.Test(t, func(t *testing.T) {
			c, s := dial(t, replies{"z": "500\n", "u XIT": "1\n"})
			s.Store(request, "RPRT -9\n")
			time.Sleep(5 * time.Second)
			assert.EqualValues(t, 14074500, c.State().TXFrequency)
		})
	}
}

func TestP6SlowPollsStarveNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := rigctlsim.New(rigctlsim.Config{})
		c, _ := dialSim(t, sim, time.Second)
		sim.SetFrequency(7074000)
		sim.SetMode(shack.ModeCW)
		sim.SetXIT(500)
		time.Sleep(2100 * time.Millisecond)
		assert.Equal(t, shack.Band40m, c.RadioState().Band)
		time.Sleep(4 * time.Second)
		assert.EqualValues(t, 7074500, c.State().TXFrequency)
		assert.Equal(t, shack.ModeCW, c.State().Mode)
	})
}
