package pgxl_test

import (
	"encoding/json"
	"maps"
	"math"
	"net/netip"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgxl"
)

type recorded struct {
	Line   string
	Expect struct {
		Kind, Version, Code, Text string
		Auth                      bool
		Seq                       uint32
		Words                     []string
		Fields                    map[string]string
		Derived                   map[string]any
	}
}

func TestRecordedLines(t *testing.T) {
	var cases []recorded
	require.NoError(t, json.Unmarshal(testenv.Wire(t, "genius/lines.json"), &cases))
	require.NotEmpty(t, cases)
	kinds := map[string]pgxl.Kind{"greeting": pgxl.KindGreeting, "reply": pgxl.KindReply, "status": pgxl.KindStatus, "alert": pgxl.KindAlert}
	for _, c := range cases {
		want := c.Expect
		if want.Kind == "discovery" {
			a, err := pgxl.ParseAnnouncement([]byte(c.Line))
			require.NoError(t, err)
			assert.Equal(t, pgxl.Announcement{
				Model: pgxl.Model(want.Words[0] + "XL"), IP: netip.MustParseAddr(want.Fields["ip"]), Version: want.Fields["v"],
				Serial: want.Fields["serial"], Nickname: strings.ReplaceAll(want.Fields["nickname"], "_", " "),
			}, a)
			assert.Equal(t, c.Line, a.String())
			continue
		}
		line, err := pgxl.ParseLine(c.Line + "\n")
		require.NoError(t, err)
		assert.Equal(t, kinds[want.Kind], line.Kind, c.Line)
		assert.Equal(t, want.Seq, line.Seq, c.Line)
		assert.Equal(t, strings.NewReplacer("S|", "S0|", "R0|serial", "R0|0|serial").Replace(c.Line), line.String())
		switch line.Kind {
		case pgxl.KindGreeting:
			assert.Equal(t, want.Version, line.Words()[0])
			assert.Equal(t, want.Auth, len(line.Words()) > 1 && line.Words()[1] == "AUTH")
		case pgxl.KindAlert:
			assert.Equal(t, want.Text, line.Body)
		case pgxl.KindReply:
			assert.Equal(t, want.Code, line.Code.String())
			fallthrough
		default:
			assert.Equal(t, want.Words, line.Words())
			assert.True(t, maps.Equal(want.Fields, maps.Collect(line.Fields())), c.Line)
			checkDerived(t, line, want.Derived)
		}
	}
}

// checkDerived checks the numbers. The flags are checked where status is written.
func checkDerived(t *testing.T, line pgxl.Line, derived map[string]any) {
	t.Helper()
	for name, want := range derived {
		key, unit, _ := strings.Cut(name, "_")
		text, _ := line.Field(key)
		value, _ := strconv.ParseFloat(text, 64)
		switch unit {
		case "watts":
			assert.InDelta(t, want, pgxl.Watts(value), 0.0005, name)
		case "ratio":
			assert.InDelta(t, want, pgxl.SWR(value), 0.0005, name)
		case "hz":
			f, err := shack.ParseFrequency(text, shack.KHz)
			require.NoError(t, err)
			assert.EqualValues(t, want, f)
		default:
			assert.Contains(t, []string{"operate", "keyed", "tuning"}, name)
		}
	}
}

var goodLines = map[string]pgxl.Line{
	"R0|state=STANDBY":       {Kind: pgxl.KindReply, Body: "state=STANDBY"},
	"R7|0":                   {Kind: pgxl.KindReply, Seq: 7},
	"R7|":                    {Kind: pgxl.KindReply, Seq: 7},
	"R7|0|1":                 {Kind: pgxl.KindReply, Seq: 7, Body: "1"},
	"R9|50000015|\r\n":       {Kind: pgxl.KindReply, Seq: 9, Code: pgxl.CodeUnknownCommand},
	"C4294967295|operate=1":  {Kind: pgxl.KindCommand, Seq: math.MaxUint32, Body: "operate=1"},
	"V1.2.17 TG":             {Kind: pgxl.KindGreeting, Body: "1.2.17 TG"},
	"S0|status state=IDLE\r": {Kind: pgxl.KindStatus, Body: "status state=IDLE"},
}

func TestParseLine(t *testing.T) {
	for text, want := range goodLines {
		got, err := pgxl.ParseLine(text)
		require.NoError(t, err)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{
		"", "C", "C1", "C|status", "C-1|status", "C4294967296|status", "R|0|", "R1|150000013|", "X1|a", "Very", "M1|a",
		"C1|a\nC2|b", "C1|" + strings.Repeat("x", pgxl.MaxLine),
	} {
		_, err := pgxl.ParseLine(text)
		assert.ErrorIs(t, err, shack.ErrInvalid, text)
	}
}

func TestTextCannotAddALineOrAField(t *testing.T) {
	assert.Equal(t, "M|a  C1|autotune", pgxl.Line{Kind: pgxl.KindAlert, Body: "a\r\nC1|autotune"}.String())
	a := pgxl.Announcement{Model: pgxl.PowerGeniusXL, IP: netip.MustParseAddr("192.0.2.1"), Version: "1", Serial: "a|b", Nickname: "x ip=1\n\x00"}
	assert.Equal(t, "PowerGeniusXL ip=192.0.2.1 v=1 serial=ab nickname=x_ip1_", a.String())
}

func TestBadAnnouncements(t *testing.T) {
	for _, text := range []string{"", "AG ip=192.0.2.1", "TunerGenius v=1", "PowerGeniusXL ip=amp", "TunerGenius ip=192.0.2.1" + strings.Repeat(" ", pgxl.MaxLine)} {
		_, err := pgxl.ParseAnnouncement([]byte(text))
		assert.ErrorIs(t, err, shack.ErrInvalid, text)
	}
}

func TestUnits(t *testing.T) {
	assert.InDelta(t, 61.761, pgxl.DBm(1500), 0.001)
	assert.InDelta(t, 1000, pgxl.Watts(60), 1e-9)
	assert.InDelta(t, 9.542, pgxl.ReturnLoss(2), 0.001)
	assert.InDelta(t, 1.5, pgxl.SWR(-13.979), 0.001)
	assert.InDelta(t, 1.5, pgxl.SWR(13.979), 0.001)
	assert.Equal(t, 99.9, pgxl.SWR(0))
	assert.InDelta(t, 0.174, pgxl.ReturnLoss(math.Inf(1)), 0.001)
	for _, none := range []float64{0, 1, -5, math.NaN()} {
		assert.Equal(t, pgxl.FloorDBm, pgxl.DBm(none))
		assert.Equal(t, pgxl.MaxReturnLoss, pgxl.ReturnLoss(none))
	}
}

func FuzzParseLine(f *testing.F) {
	for text := range goodLines {
		f.Add(text)
	}
	f.Add("M|LOW RF POWER")
	f.Fuzz(func(t *testing.T, text string) {
		line, err := pgxl.ParseLine(text)
		if err != nil || len(line.String()) > pgxl.MaxLine {
			return
		}
		again, err := pgxl.ParseLine(line.String())
		require.NoError(t, err)
		require.Equal(t, line, again)
	})
}

func FuzzParseAnnouncement(f *testing.F) {
	f.Add([]byte("TunerGenius ip=192.0.2.11 v=1.2.17 serial=1-1 nickname=My_tuner"))
	f.Add([]byte("PowerGenius ip=192.0.2.10 other=1\x00\x00"))
	f.Fuzz(func(t *testing.T, datagram []byte) {
		a, err := pgxl.ParseAnnouncement(datagram)
		if err != nil || len(a.String()) > pgxl.MaxLine {
			return
		}
		again, err := pgxl.ParseAnnouncement([]byte(a.String()))
		require.NoError(t, err)
		require.Equal(t, a, again)
	})
}
