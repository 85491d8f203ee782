package aprs_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/aprs"
)

func decode(t *testing.T, info string) aprs.Report {
	t.Helper()
	report, err := aprs.Packet{Destination: "S32U6T", Info: info}.Decode()
	require.NoError(t, err, "%q", info)
	return report
}

func TestDecode(t *testing.T) {
	const place = "4930.00N/07245.00W"
	at := func(p aprs.Position, code byte) aprs.Position {
		p.Latitude, p.Longitude, p.Symbol = 49.5, -72.75, aprs.Symbol{Table: '/', Code: code}
		return p
	}
	bits := []bool{true, false, false, false, false, false, true, false}
	for info, want := range map[string]aprs.Report{
		"@092345/" + place + ">RNG0050 hi\r\n": at(aprs.Position{Time: "092345/", Messaging: true, RangeMiles: new(50.0), Comment: "hi"}, '>'),
		"!" + place + "#PHG5132":               at(aprs.Position{Antenna: &aprs.Antenna{Watts: 25, HeightFeet: 20, GainDB: 3, DirectionDegrees: 90}}, '#'),
		"!" + place + "_my station":            at(aprs.Position{Comment: "my station"}, '_'),
		"!" + place + ">a|!!!\"!W12!!!!!b|b": at(aprs.Position{Comment: "ab", Telemetry: &aprs.Telemetry{
			Values: [5]*float64{new(1.0), new(54.0), new(1473.0), new(0.0), new(0.0)}, Bits: bits,
		}}, '>'),
		"!" + place + "_220/004t-05g005h00b09900l012s1.5r001p020P300wRSW": at(aprs.Position{Comment: "wRSW", Weather: &aprs.Weather{
			WindDegrees: new(220.0), WindMPH: new(4.0), GustMPH: new(5.0), Fahrenheit: new(-5.0), HumidityPercent: new(100.0),
			Hectopascals: new(990.0), WattsPerSquareMeter: new(1012.0), SnowInches: new(1.5),
			RainHourInches: new(0.01), RainDayInches: new(0.2), RainSinceMidnightInches: new(3.0),
		}}, '_'),
		"_10090556c220s004g...t   s002":         aprs.Weather{Time: "10090556", WindDegrees: new(220.0), WindMPH: new(4.0), SnowInches: new(2.0)},
		";LEADER   _111111z" + place + ">":      aprs.Object{Name: "LEADER", Killed: true, Position: at(aprs.Position{Time: aprs.Permanent}, '>')},
		")AID #2_" + place + "A":                aprs.Object{Name: "AID #2", Killed: true, Item: true, Position: at(aprs.Position{}, 'A')},
		":N0CALL   :a {brace} stays":            aprs.Message{Addressee: "N0CALL", Text: "a {brace} stays"},
		":N0CALL   :" + strings.Repeat("x", 99): aprs.Message{Addressee: "N0CALL", Text: strings.Repeat("x", 99)},
		":N0CALL   :ackMM}AA":                   aprs.Ack{Addressee: "N0CALL", ID: "MM", ReplyAck: new("AA")},
		"T#MIC-1.5,,3,4,5,10000010 ok":          aprs.Telemetry{Values: [5]*float64{new(-1.5), nil, new(3.0), new(4.0), new(5.0)}, Bits: bits, Comment: "ok"},
		":N0CALL   :PARM.Vin,,Door":             aprs.TelemetryDefinition{Addressee: "N0CALL", Names: []string{"Vin", "", "Door"}},
		":N0CALL   :UNIT.V{12":                  aprs.TelemetryDefinition{Addressee: "N0CALL", Units: []string{"V"}},
		":N0CALL   :EQNS.0,.1,-273.2,2":         aprs.TelemetryDefinition{Addressee: "N0CALL", Equations: []aprs.Equation{{B: 0.1, C: -273.2}, {A: 2, B: 1}}},
		":N0CALL   :BITS.10000010,Balloon":      aprs.TelemetryDefinition{Addressee: "N0CALL", ActiveBits: bits, Project: "Balloon"},
	} {
		assert.Equal(t, want, decode(t, info), info)
	}
	assert.InDelta(t, 24, aprs.Equation{A: 1, B: 2, C: 9}.Apply(3), 0)
}

func TestDecodeCompressedExtras(t *testing.T) {
	position := func(info string) aprs.Position { return decode(t, info).(aprs.Position) }
	assert.InDelta(t, 10004.5, *position("!/5L!!<*e7OS]S").AltitudeFeet, 0.1)
	assert.InDelta(t, 20.1, *position("!/5L!!<*e7>{?!").RangeMiles, 0.05)
	assert.Equal(t, 360, position("!/5L!!<*e7>!P[").CourseDegrees)
	assert.Equal(t, "3>", position("!d5L!!<*e7>   ").Symbol.String())
	wind := position("!/5L!!<*e7_7P[g005")
	assert.InDelta(t, 88, *wind.Weather.WindDegrees, 0)
	assert.InDelta(t, 41.7, *wind.Weather.WindMPH, 0.05)
	assert.Nil(t, wind.SpeedKnots)
}

func TestDecodeMicEStatusAndAmbiguity(t *testing.T) {
	for destination, want := range map[string]aprs.MicEStatus{
		"SSRU6T": aprs.MicEOffDuty, "SS2U6T": aprs.MicEEnRoute, "S3RU6T": aprs.MicEInService, "S32U6T-2": aprs.MicEReturning,
		"3SRU6T": aprs.MicECommitted, "3S2U6T": aprs.MicESpecial, "33RU6T": aprs.MicEPriority, "332U6T": aprs.MicEEmergency,
		"DDCU6T": "custom 0", "33CU6T": "custom 6", "DS2U6T": "unknown",
	} {
		report, err := aprs.Packet{Destination: destination, Info: "`(_fn\"Oj/"}.Decode()
		require.NoError(t, err)
		assert.Equal(t, want, report.(aprs.Position).MicEStatus, destination)
		assert.InDelta(t, 33+25.64/60, report.(aprs.Position).Latitude, 1e-9)
	}
	report, err := aprs.Packet{Destination: "S32ULZ", Info: "\x1c(_fn\"Oj/"}.Decode()
	require.NoError(t, err)
	assert.Equal(t, 2, report.(aprs.Position).Ambiguity)
	assert.InDelta(t, -(12 + 7.5/60), report.(aprs.Position).Longitude, 1e-9)
}

func TestDecodeOtherGPSSentences(t *testing.T) {
	fix := decode(t, "$GPGGA,102705,5157.9762,N,00029.3256,W,1,04,2.0,75.7,M,47.6,M,,").(aprs.Position)
	assert.InDelta(t, 51.96627, fix.Latitude, 1e-5)
	assert.InDelta(t, 248.4, *fix.AltitudeFeet, 0.1)
	assert.Equal(t, aprs.Timestamp("102705h"), fix.Time)
	assert.InDelta(t, 123.18533, decode(t, "$GNGLL,4916.45,S,12311.12,E,225444,A").(aprs.Position).Longitude, 1e-5)
}

// The values are those that Dire Wolf prints.
func TestDecodeUltimeter(t *testing.T) {
	w := decode(t, "$ULTW0053002D028D02FA2813000D87BD000103E8015703430010000C").(aprs.Weather)
	assert.InDeltaSlice(t, []float64{5.2, 63.3, 65.3, 30.30, 100},
		[]float64{*w.GustMPH, *w.WindDegrees, *w.Fahrenheit, *w.Hectopascals / 33.8639, *w.HumidityPercent}, 0.05)
	w = decode(t, "!!00000066013D000028710166--------0158053201200210").(aprs.Weather)
	assert.InDeltaSlice(t, []float64{0, 143.4, 31.7}, []float64{*w.WindMPH, *w.WindDegrees, *w.Fahrenheit}, 0.05)
	assert.Nil(t, w.HumidityPercent)
}

func TestDecodeGivesNoReportForBadOrUnknownPackets(t *testing.T) {
	for want, infos := range map[error][]string{
		shack.ErrInvalid: {
			"!", "!4960.00N/07201.75W-", "!9000.01N/07201.75W-", "!4903.50N/18100.00W-", "!4903.50X/07201.75W-", "!49 3.50N/07201.75W-",
			"/09234z4903.50N/07201.75W-", "!/{{{{<*e7>7P[", "`(_fn\"Oj", "`(\x00fn\"Oj/", ":N0CALL:hi", ":         :hi", ")ab!4903.50N/07201.75W-",
			"T#x,1", "T#1,NaN", "_1009", "!!0000", ":N0CALL   :EQNS.x", ":N0CALL   :BITS.12", "}nonsense", "=M1;STS;0000000000\x00",
			"$GPRMC,145526,V,3349.0378,N,08406.2617,W", "$GPGLL,4916.45,N,12311.12,W,225444,A*00",
			strings.Repeat("}A>B:", 5) + ">deep", ">" + strings.Repeat("x", 2048),
		},
		errors.ErrUnsupported: {"", "\r", "?APRS?", "<IGATE", "$GPVTG,1", "Hello!GoodMorningToAll", "The beacon", "}A>B:{x"},
	} {
		for _, info := range infos {
			report, err := aprs.Packet{Destination: "S32U6T", Info: info}.Decode()
			assert.ErrorIs(t, err, want, "%.40q", info)
			assert.Nil(t, report, "%.40q", info)
		}
	}
	for _, line := range []string{"", "A>B", "A:B>C", ">B:x", "A>:x", "A>B,:x", "A\n>B:x", "A>B" + strings.Repeat(",C", 17) + ":x"} {
		_, err := aprs.ParsePacket(line)
		assert.ErrorIs(t, err, shack.ErrInvalid, "%q", line)
	}
}

func TestTimestampIsTheNearestMoment(t *testing.T) {
	now := time.Date(2027, time.January, 1, 2, 10, 0, 0, time.FixedZone("", 2*3600))
	for stamp, want := range map[aprs.Timestamp]string{
		"312359z": "2026-12-31 23:59:00", "020100z": "2027-01-02 01:00:00", "010100/": "2026-12-31 23:00:00",
		"235901h": "2026-12-31 23:59:01", "12302200": "2026-12-30 22:00:00", aprs.NewTimestamp(now): "2027-01-01 00:10:00",
	} {
		got, ok := stamp.Time(now)
		assert.True(t, ok, stamp)
		assert.Equal(t, want, got.UTC().Format(time.DateTime), stamp)
	}
	for _, stamp := range []aprs.Timestamp{"", "000000z", "320000z", "012400z", "006000h", "13010000", "0101z"} {
		_, ok := stamp.Time(now)
		assert.False(t, ok, stamp)
	}
}

func TestStatusLocator(t *testing.T) {
	for text, want := range map[string]string{"FN42pb/_DX: x": "FN42pb/_", "IO91/G hi": "IO91/G", "IO91SX": "IO91SX", "ZZ91/G": "", "FT81700 for sale": "", "": ""} {
		locator, symbol, ok := aprs.Status{Text: text}.Locator()
		assert.Equal(t, want, locator+symbol.String(), text)
		assert.Equal(t, want != "", ok)
	}
}

var samples = []string{
	"N0CALL>APZ001,WIDE1-1*,WIDE2-1:@092345z4903.50N/07201.75W>088/036/A=001234 hi !W12!|ss11|",
	"N0CALL>S32U6T:`(_fn\"Oj/]\"4T}", "N0CALL>APZ001:!/5L!!<*e7_7P[g005t077", "A>B:;LEADER   *092345z49  .  N/072  .  W#PHG7220",
	"A>B:)AID!/5L!!<*e7>{?!", "A>B::N0CALL   :hi{1}2", "A>B::N0CALL   :EQNS.0,1,0", "A>B:T#1,2,3,4,5,6,10101010", "A>B:_10090556c220s004",
	"A>B:}C>D:>IO91/G", "A>B:$GPRMC,145526,A,3349.0378,N,08406.2617,W,23.7,27.9", "A>B:!!00000066013D000028710166--------01580532",
}

func FuzzDecode(f *testing.F) {
	for _, line := range samples {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		packet, err := aprs.ParsePacket(line)
		if err != nil {
			return
		}
		require.Equal(t, line, packet.String())
		report, err := packet.Decode()
		require.NotEqual(t, err == nil, report == nil)
		switch r := report.(type) {
		case aprs.Position:
			require.True(t, math.Abs(r.Latitude) <= 90 && math.Abs(r.Longitude) <= 180 && r.CourseDegrees >= 0 && r.CourseDegrees <= 360, "%+v", r)
			r.Time.Time(time.Now())
			if info, err := r.Encode(); err == nil {
				require.Equal(t, r.Comment, decode(t, info).(aprs.Position).Comment)
			}
		case aprs.Status:
			locator, _, _ := r.Locator()
			require.True(t, strings.HasPrefix(r.Text, locator))
		}
	})
}

func BenchmarkParseAndDecode(b *testing.B) {
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		packet, _ := aprs.ParsePacket(samples[i%len(samples)])
		if _, err := packet.Decode(); err != nil {
			b.Fatal(err)
		}
	}
}
