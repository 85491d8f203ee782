package device_test

import (
	"bufio"
	"encoding/json"
	"io"
	"log/slog"
	"net"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/internal/device"
)

// The values that a recorded line stands for must give that line, byte for byte.
func TestStatusIsWrittenAsRecorded(t *testing.T) {
	var cases []struct {
		Device, Line string
		Expect       struct {
			Derived *struct {
				Operate, Keyed, Tuning bool
				Hertz                  shack.Frequency `json:"freqA_hz"`
			}
		}
	}
	require.NoError(t, json.Unmarshal(testenv.Wire(t, "genius/lines.json"), &cases))
	checked := 0
	for _, c := range cases {
		d := c.Expect.Derived
		if d == nil {
			continue
		}
		line, err := pgxl.ParseLine(c.Line)
		require.NoError(t, err)
		tuner := device.TunerStatus{
			Operate: d.Operate, Keyed: d.Keyed, Tuning: d.Tuning, Frequency: d.Hertz, Band: d.Hertz.Band(), Radio: "FLEX-8600", Antenna: 1,
			Watts: pgxl.Watts(21.42), PeakWatts: pgxl.Watts(21.42), MaxWatts: 1750, RelayC1: 44, RelayL: 12, RelayC2: 8,
		}
		switch {
		case c.Device == "pgxl":
			assert.Equal(t, line.Body, device.AmplifierStatus{
				Operate: d.Operate, Keyed: d.Keyed, BandA: shack.Band40m, Radio: "FLEX-8600", MainsVolts: 245,
				Celsius: 23.1, HarmonicLoadCelsius: 23.4, BiasA: "RADIO_AAB", Efficiency: "STANDBY",
			}.String())
		case line.Seq == 0:
			assert.Equal(t, line.Body, tuner.Push())
		default:
			assert.Equal(t, line.Body, tuner.String())
		}
		checked++
	}
	assert.Equal(t, 3, checked)
}

func echo(r *device.Request) { r.Reply(r.Name) }

// converse sends text, closes its sending side as netcat does, and returns all that comes back.
func converse(t *testing.T, s *device.Server, text string) string {
	t.Helper()
	conn, err := net.Dial("tcp", testenv.Serve(t, s.Serve))
	require.NoError(t, err)
	defer conn.Close()
	_, err = io.WriteString(conn, text)
	require.NoError(t, err)
	_ = conn.(*net.TCPConn).CloseWrite() // the server may have hung up
	got, _ := io.ReadAll(conn)
	return string(got)
}

func TestFramingAndNoise(t *testing.T) {
	s := device.NewServer("1.0", echo, logs.OrSilent(nil))
	s.Publish("state=IDLE")
	got := converse(t, s, "C0|status\rC437|bypass  set=1\r\n\x00\xff\nR1|0|\nC2|"+strings.Repeat("x", 2*pgxl.MaxLine)+
		"\nC4294967295|operate=1\nC5|unfinished")
	assert.Equal(t, "V1.0\nS0|state=IDLE\nR0|0|status\nR437|0|bypass set=\nR4294967295|0|operate=\n", got)
}

func TestAWebPageCannotCommand(t *testing.T) {
	s := device.NewServer("1.0", func(*device.Request) { t.Error("the command was handled") }, logs.OrSilent(nil))
	converse(t, s, "POST /"+strings.Repeat("x", pgxl.MaxLine)+" HTTP/1.1\r\nHost: shack:9010\r\n\r\nC1|autotune\n")
}

func TestAccessCodesStayOutOfTheLog(t *testing.T) {
	var log strings.Builder
	t.Run("session", func(t *testing.T) {
		s := device.NewServer("1.0", echo, slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})))
		converse(t, s, "C1|auth secret\nC2|setup set code=secret\nC3|info\n")
	})
	assert.Contains(t, log.String(), "C3|info")
	assert.NotContains(t, log.String(), "secret")
}

func TestAClientThatStopsReadingIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := device.NewServer("1.0", echo, logs.OrSilent(nil))
		stalled, good := accept.Pipe(s.ServeConn), accept.Pipe(s.ServeConn)
		defer good.Close()
		synctest.Wait()
		lines := bufio.NewScanner(good)
		require.True(t, lines.Scan())
		for i := range device.MaxUnread + 1 {
			s.Publish("n=" + strconv.Itoa(i))
			s.Publish("n=" + strconv.Itoa(i)) // no change, so no line
			require.True(t, lines.Scan())
			require.Equal(t, "S0|n="+strconv.Itoa(i), lines.Text())
		}
		synctest.Wait()
		_, err := stalled.Read(make([]byte, 1))
		assert.ErrorIs(t, err, io.EOF)
	})
}
