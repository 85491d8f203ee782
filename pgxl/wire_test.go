package pgxl_test

import (
	"encoding/json"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgxl"
)

// recording returns a function that finds a device's recorded line by a part of
// it. Answers that carry a command's number have "#" in its place.
func recording(t *testing.T, device string) func(part string) string {
	t.Helper()
	var lines []struct{ Device, Line string }
	require.NoError(t, json.Unmarshal(testenv.Wire(t, "genius/lines.json"), &lines))
	return func(part string) string {
		for _, l := range lines {
			if l.Device == device && strings.Contains(l.Line, part) {
				return regexp.MustCompile(`^([RS])[1-9]\d*`).ReplaceAllString(l.Line, "$1#")
			}
		}
		t.Fatalf("no recorded line has %q", part)
		return ""
	}
}

func TestTheAmplifierReadsRecordedLines(t *testing.T) {
	line := recording(t, "pgxl")
	synctest.Test(t, func(t *testing.T) {
		amp, err := pgxl.DialAmplifier(t.Context(), "script", pgxl.Config{AccessCode: "x", Open: scripted(line("AUTH"), map[string]string{
			"auth code=x": "R#|0|Authorized", "info": line("mains="), "status": line("bandA="), "setup read": line("ledintens="),
			"flexradio read=A": "R#" + line("txant=")[2:], "operate=1": line("50000013"), "save": line("REBOOT"),
		})})
		require.NoError(t, err)
		defer amp.Close()
		s := amp.State()
		assert.Equal(t, pgxl.AmplifierState{
			AmplifierState: shack.AmplifierState{Link: s.Link, Powered: true, Operate: true, Band: shack.Band40m, Bands: s.Bands, Celsius: 23.1},
			Info:           pgxl.Info{Serial: "10-200/24-0001", Version: "3.8.9"}, Status: pgxl.StatusIdle,
			A:          pgxl.AmplifierInput{Band: shack.Band40m, Source: "FLEX", Radio: "FLEX-8600", Bias: "RADIO_AAB"},
			B:          pgxl.AmplifierInput{Source: "FLEX", Radio: "FLEX-8600", Bias: "RADIO_AB"},
			MainsVolts: 245, HarmonicLoadCelsius: 23.4, FanMode: pgxl.FanStandard, Efficiency: pgxl.EfficiencyStandby,
		}, s)
		readsBack(t, pgxl.AmplifierSetup{Nickname: "PowerGeniusXL", LEDIntensity: 141, FanMode: pgxl.FanStandard, Efficiency: true}, nil,
			func() (pgxl.AmplifierSetup, error) { return amp.Setup(t.Context()) })
		readsBack(t, pgxl.Pairing{Input: pgxl.InputA, Serial: radioSerial, Antenna: "ANT1", PTT: pgxl.PTTLAN}, nil,
			func() (pgxl.Pairing, error) { return amp.Pairing(t.Context(), pgxl.InputA) })
		assert.ErrorContains(t, amp.SetOperate(t.Context(), true), "bad parameter")
		require.NoError(t, amp.Save(t.Context()))
		assert.Equal(t, pgxl.StatusReboot, amp.State().Status)
	})
}

func TestTheTunerReadsRecordedLines(t *testing.T) {
	line := recording(t, "tgxl")
	synctest.Test(t, func(t *testing.T) {
		cfg := pgxl.Config{AccessCode: "x", Open: scripted("V1.2.17 AUTH", map[string]string{
			"auth x": line("auth OK"), "auth y": line("Unauthorized"), "info": line("3way="), "status": line("freqA="),
			"ifconf read": line("dhcp="), "setup read": line("backlight="), "catradio get ch=1": line("baud="), "flexradio get ch=1": line("antenna="),
			"pushes": line("tuning=1") + "\n" + line("LOW RF") + "\nR#|0|",
		})}
		tuner, err := pgxl.DialTuner(t.Context(), "script", cfg)
		require.NoError(t, err)
		defer tuner.Close()
		s, ctx := tuner.State(), t.Context()
		assert.InDelta(t, 1749.8, s.MaxWatts, 0.1)
		assert.Equal(t, pgxl.TunerState{
			TunerState: shack.TunerState{Link: s.Link, Powered: true, Band: shack.Band20m, Antenna: 1},
			Info:       pgxl.Info{Serial: "240001-1", Version: "1.1.8", ThreeWay: true}, Operate: true, Active: pgxl.InputA,
			A:        pgxl.TunerInput{Frequency: 14161500, Source: pgxl.SourceFlex, Radio: "FLEX-8600", Antenna: 1},
			B:        pgxl.TunerInput{Radio: "FLEX-8600", Antenna: 1},
			MaxWatts: s.MaxWatts, C1: 44, L: 12, C2: 8,
		}, s)
		addr := netip.MustParseAddr
		readsBack(t, pgxl.Network{DHCP: true, IP: addr("192.0.2.11"), Netmask: addr("255.255.255.0"), Gateway: addr("192.0.2.1")}, nil,
			func() (pgxl.Network, error) { return tuner.Network(ctx) })
		readsBack(t, pgxl.TunerSetup{Nickname: "Tuner Genius XL", Backlight: 128, PTTWhileTuningA: true, PTTWhileTuningB: true}, nil,
			func() (pgxl.TunerSetup, error) { return tuner.Setup(ctx) })
		readsBack(t, pgxl.CAT{Input: pgxl.InputA, Protocol: "KENWOOD", Baud: 4800, Framing: "8N2"}, nil,
			func() (pgxl.CAT, error) { return tuner.CAT(ctx, pgxl.InputA) })
		readsBack(t, pgxl.Pairing{Input: pgxl.InputA, Serial: radioSerial, Antenna: "ANT1", PTT: pgxl.PTTLAN}, nil,
			func() (pgxl.Pairing, error) { return tuner.Pairing(ctx, pgxl.InputA) })
		_, err = tuner.Command(ctx, "pushes")
		require.NoError(t, err)
		assert.Equal(t, []any{true, "LOW RF POWER", shack.Band20m}, []any{tuner.State().Tuning, tuner.State().Fault, tuner.State().Band})

		cfg.AccessCode = "y"
		_, err = pgxl.DialTuner(ctx, "script", cfg)
		assert.ErrorIs(t, err, pgxl.ErrUnauthorized)
	})
}
