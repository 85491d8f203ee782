package pgxl_test

import (
	"bytes"
	"context"
	"log/slog"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/pgxlsim"
)

var (
	_ interface {
		shack.Amplifier
		shack.OperateControl
		shack.Commander
	} = (*pgxl.Amplifier)(nil)
	_ interface {
		shack.Tuner
		shack.AntennaControl
		shack.Commander
	} = (*pgxl.Tuner)(nil)
)

func TestP9TheClientReturnsAndReplaysNothing(t *testing.T) {
	withAmplifier(t, func(t *testing.T, b bench[*pgxl.Amplifier]) {
		b.cable.Unplug(true)
		pass(time.Minute)
		assert.False(t, b.client.State().Connected)
		assert.ErrorIs(t, b.client.SetOperate(t.Context(), false), shack.ErrNotConnected)
		assert.ErrorIs(t, b.client.Follow(t.Context(), shack.Band20m, 0), shack.ErrNotConnected)
		b.cable.Unplug(false)
		pass(3 * time.Second)
		assert.True(t, b.client.State().Connected)
		assert.NotContains(t, b.cable.Sent(), "operate")
	})
}

func TestP10SilenceIsALostLinkAndOneCommandIsInFlight(t *testing.T) {
	withAmplifier(t, func(t *testing.T, b bench[*pgxl.Amplifier]) {
		assert.Equal(t, "C1|info\nC2|status\n", b.cable.Sent())
		b.cable.Silence(true)
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		assert.ErrorIs(t, b.client.SetOperate(ctx, false), context.DeadlineExceeded)
		pass(1900 * time.Millisecond)
		assert.Equal(t, "C1|info\nC2|status\nC3|operate=0\n", b.cable.Sent())
		assert.True(t, b.client.State().Connected)
		pass(150 * time.Millisecond)
		assert.ErrorIs(t, b.client.State().Err, shack.ErrTimeout)
	})
}

func TestSequenceNumbersStayWithin1To255(t *testing.T) {
	withAmplifier(t, func(t *testing.T, b bench[*pgxl.Amplifier]) {
		pass(30 * time.Second)
		assert.Contains(t, b.cable.Sent(), "C255|status\nC1|status\n")
	})
}

func TestTheAccessCodeIsGivenAndNeverLogged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		amp, tuner := pgxlsim.NewAmplifier(pgxlsim.Config{AccessCode: "sesame"}), pgxlsim.NewTuner(pgxlsim.Config{AccessCode: "sesame"})
		cfg := func(sim *pgxlsim.Sim, code string) pgxl.Config {
			return pgxl.Config{Open: sim.Open, AccessCode: code, Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))}
		}
		for _, code := range []string{"", "barley"} {
			_, err := pgxl.DialAmplifier(t.Context(), "sim", cfg(amp, code))
			assert.ErrorIs(t, err, pgxl.ErrUnauthorized)
			_, err = pgxl.DialTuner(t.Context(), "sim", cfg(tuner, code))
			assert.ErrorIs(t, err, pgxl.ErrUnauthorized)
		}
		a, err := pgxl.DialAmplifier(t.Context(), "sim", cfg(amp, "sesame"))
		require.NoError(t, err)
		_, err = a.Setup(t.Context())
		require.NoError(t, err)
		require.NoError(t, a.Close())
		b, err := pgxl.DialTuner(t.Context(), "sim", cfg(tuner, "sesame"))
		require.NoError(t, err)
		_, err = b.Setup(t.Context())
		require.NoError(t, err)
		require.NoError(t, b.Close())
		assert.Contains(t, log.String(), "authcode=***")
		assert.NotRegexp(t, regexp.MustCompile("sesame|barley"), log.String())
	})
}

func TestAnotherDeviceIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		amp, tuner := pgxlsim.NewAmplifier(pgxlsim.Config{}), pgxlsim.NewTuner(pgxlsim.Config{})
		_, err := pgxl.DialAmplifier(t.Context(), "sim", pgxl.Config{Open: tuner.Open})
		assert.ErrorContains(t, err, "not a PowerGeniusXL")
		_, err = pgxl.DialTuner(t.Context(), "sim", pgxl.Config{Open: amp.Open})
		assert.ErrorContains(t, err, "not a TunerGeniusXL")
		_, err = pgxl.DialAmplifier(t.Context(), "sim", pgxl.Config{Open: amp.Open, Serial: "7"})
		assert.ErrorContains(t, err, `not "7"`)
		_, err = pgxl.DialAmplifier(t.Context(), "sim", pgxl.Config{Open: scripted("SSH-2.0", nil)})
		assert.ErrorIs(t, err, shack.ErrTimeout)
	})
}

func TestOperateIsConfirmedByTheState(t *testing.T) {
	withAmplifier(t, func(t *testing.T, b bench[*pgxl.Amplifier]) {
		command, err := b.client.ParseCommand(" operate=0\n")
		require.NoError(t, err)
		assert.True(t, command.Standby && !command.Switches)
		require.NoError(t, command.Send(t.Context()))
		assert.Equal(t, pgxl.StatusStandby, b.client.State().Status)
		b.sim.SetFault(true)
		assert.ErrorIs(t, b.client.SetOperate(t.Context(), true), shack.ErrRejected)
		assert.NotEmpty(t, b.client.AmplifierState().Fault)
	})
}

func TestRawCommands(t *testing.T) {
	withAmplifier(t, func(t *testing.T, b bench[*pgxl.Amplifier]) {
		_, err := b.client.Command(t.Context(), "dance")
		assert.Equal(t, &pgxl.Error{Command: "dance", Code: pgxl.CodeUnknownCommand}, err)
		for _, text := range []string{"", "status\nC9|save", " BTL", strings.Repeat("x", 5000)} {
			_, err := b.client.Command(t.Context(), text)
			assert.ErrorIs(t, err, shack.ErrInvalid)
		}
		_, err = b.client.ParseCommand("save")
		assert.ErrorIs(t, err, shack.ErrInvalid)
		assert.Equal(t, "C1|info\nC2|status\nC3|dance\n", b.cable.Sent())
	})
}

func TestWhatIsNotUnderstoodChangesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		amp := dialScripted(t, map[string]string{
			"status": "R#|0|state=IDLE bandA=40 temp=30",
			"noise":  "junk\nS0|state=NEW bandA=41 temp=NaN fwd=1e9 swr=x\n" + strings.Repeat("S0|bandA=20 ", 999) + "\nR#|0|",
		}, pgxl.Config{})
		before := amp.AmplifierState()
		_, err := amp.Command(t.Context(), "noise")
		require.NoError(t, err)
		assert.Equal(t, before, amp.AmplifierState())
	})
}

func TestTheBandIsThatOfTheRadiosInput(t *testing.T) {
	for _, c := range []struct {
		state        string
		input        pgxl.Input
		follow, want shack.Band
	}{
		{"IDLE", 0, shack.Band20m, shack.Band20m},
		{"IDLE", 0, shack.Band15m, shack.Band40m},
		{"IDLE", pgxl.InputA, shack.Band20m, shack.Band40m},
		{"TRANSMIT_A", 0, shack.Band20m, shack.Band40m},
		{"TRANSMIT_B", 0, shack.Band40m, shack.Band20m},
		{"TRANSMIT_B", pgxl.InputA, shack.Band40m, shack.Band40m},
	} {
		synctest.Test(t, func(t *testing.T) {
			amp := dialScripted(t, map[string]string{"status": "R#|state=" + c.state + " bandA=40 bandB=20"}, pgxl.Config{Input: c.input})
			start := time.Now()
			err := amp.Follow(t.Context(), c.follow, 0)
			assert.Equal(t, c.want, amp.State().Band, c)
			assert.Equal(t, c.want == c.follow, err == nil, c)
			assert.LessOrEqual(t, time.Since(start), 300*time.Millisecond)
		})
	}
}

func FuzzStatus(f *testing.F) {
	f.Add("S0|state=TRANSMIT_B bandB=20 fwd=60.8 swr=-0")
	f.Add("S0|state tuning=1 freqA=14161.500 antA=2 active=2 relayL=255\nM|LOW RF POWER")
	f.Fuzz(func(t *testing.T, text string) {
		synctest.Test(t, func(t *testing.T) {
			amp := newBench(t, pgxlsim.NewAmplifier(pgxlsim.Config{}), pgxl.NewAmplifier, pgxl.Config{})
			tuner := newBench(t, pgxlsim.NewTuner(pgxlsim.Config{}), pgxl.NewTuner, pgxl.Config{})
			amp.cable.Inject(text + "\n")
			tuner.cable.Inject(text + "\n")
			synctest.Wait()
			a, b := amp.client.State(), tuner.client.State()
			assert.True(t, a.SWR >= 0 && a.SWR < 100 && b.SWR >= 0 && b.SWR < 100 && a.ForwardWatts >= 0 && b.ForwardWatts >= 0)
			assert.True(t, a.Operate || !a.Keyed)
		})
	})
}
