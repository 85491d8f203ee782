package aprs_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/aprs"
)

type encoder interface{ Encode() (string, error) }

var car = aprs.Symbol{Table: '/', Code: '>'}

func encode(t *testing.T, report encoder) string {
	t.Helper()
	info, err := report.Encode()
	require.NoError(t, err)
	return info
}

func TestEncode(t *testing.T) {
	long := strings.Repeat("x", 67)
	for want, report := range map[string]encoder{
		":N0CALL-1 :text{id":                        aprs.Message{Addressee: "N0CALL-1", Text: "text", ID: "id"},
		":WHO-IS   :" + long:                        aprs.Message{Addressee: "WHO-IS", Text: long},
		":N0CALL   :acknowledged{MM}AA":             aprs.Message{Addressee: "N0CALL", Text: "acknowledged", ID: "MM", ReplyAck: new("AA")},
		":N0CALL   :ack1":                           aprs.Message{Addressee: "N0CALL", Text: "ack1", Verbatim: true},
		":N0CALL-7 :ack42}":                         aprs.Ack{Addressee: "N0CALL-7", ID: "42", ReplyAck: new("")},
		":N0CALL-7 :rej42":                          aprs.Ack{Addressee: "N0CALL-7", ID: "42", Rejected: true},
		">" + long[:62]:                             aprs.Status{Text: long[:62]},
		">092345z" + long[:55]:                      aprs.Status{Time: "092345z", Text: long[:55]},
		"!4903.50N/07201.75W>" + long[:43]:          aprs.Position{Latitude: 49.058333, Longitude: -72.029167, Symbol: car, Comment: long[:43]},
		"=5000.00N/18000.00E>":                      aprs.Position{Latitude: 49.99999, Longitude: 179.99999, Symbol: car, Messaging: true},
		"!0030.00S/00030.00W>":                      aprs.Position{Latitude: -0.5, Longitude: -0.5, Symbol: car},
		"!490 .  N/0720 .  W>":                      aprs.Position{Latitude: 49.058333, Longitude: -72.029167, Symbol: car, Ambiguity: 3},
		"@092345z0000.00N/00000.00E>088/036hi":      aprs.Position{Symbol: car, Time: "092345z", Messaging: true, CourseDegrees: 88, SpeedKnots: new(36.2), Comment: "hi"},
		"/234517h0000.00N/00000.00E>360/...":        aprs.Position{Symbol: car, Time: "234517h", CourseDegrees: 360},
		"!0000.00N/00000.00E>/A=-00079":             aprs.Position{Symbol: car, AltitudeFeet: new(-79.0)},
		"!0000.00N/00000.00E>PHG7220":               aprs.Position{Symbol: car, Antenna: &aprs.Antenna{Watts: 49, HeightFeet: 40, GainDB: 2}},
		"!0000.00N/00000.00E>088/036/A=001234 mine": aprs.Position{Symbol: car, Comment: "088/036/A=001234 mine", Verbatim: true},
	} {
		assert.Equal(t, want, encode(t, report))
	}
}

func TestEncodeRefusesAndNamesTheField(t *testing.T) {
	long := strings.Repeat("x", 68)
	message := func(text string) encoder { return aprs.Message{Addressee: "N0CALL", Text: text} }
	comment := func(text string) encoder { return aprs.Position{Symbol: car, Comment: text} }
	for field, reports := range map[string][]encoder{
		"Addressee": {aprs.Message{}, aprs.Message{Addressee: "TENLETTERS"}, aprs.Message{Addressee: "A:B"}, aprs.Ack{Addressee: "A B", ID: "1"}},
		"Text": {
			message(long), message(long[:66] + "é"), message("a{1"), message("a|b"), message("a~"), message("a\r\nb"), message("\xff"),
			message("ack1"), message("rej12}AB"), message("PARM.Volts"),
			aprs.Status{Text: long[:63]}, aprs.Status{Time: "092345z", Text: long[:56]}, aprs.Status{Text: "092345z hi"},
			aprs.Status{Text: "a\nb", Verbatim: true},
		},
		"ID":       {aprs.Message{Addressee: "A", ID: "123456"}, aprs.Message{Addressee: "A", ReplyAck: new("1")}, aprs.Ack{Addressee: "A"}},
		"ReplyAck": {aprs.Message{Addressee: "A", ID: "1", ReplyAck: new("a b")}},
		"Comment": {
			comment(long[:44]), comment("123/456 Main St"), comment("up /A=001234"), comment("hi !W12!"), comment("PHG7220"), comment("|ss11|"),
			aprs.Position{Symbol: car, Comment: long[:28], CourseDegrees: 1, AltitudeFeet: new(1.0)},
			aprs.Position{Symbol: aprs.Symbol{Table: '/', Code: '_'}, Comment: "t100 is hot"},
		},
		"Latitude":      {aprs.Position{Symbol: car, Latitude: 90.00001}, aprs.Position{Symbol: car, Latitude: math.NaN()}},
		"Longitude":     {aprs.Position{Symbol: car, Longitude: -180.1}, aprs.Position{Symbol: car, Longitude: math.Inf(1)}},
		"Symbol.Table":  {aprs.Position{}, aprs.Position{Symbol: aprs.Symbol{Table: 'a', Code: '>'}}},
		"Symbol.Code":   {aprs.Position{Symbol: aprs.Symbol{Table: '/', Code: '\n'}}},
		"Time":          {aprs.Status{Time: "234517h"}, aprs.Status{Time: "1"}, aprs.Position{Symbol: car, Time: "322500z"}},
		"Ambiguity":     {aprs.Position{Symbol: car, Ambiguity: 5}},
		"CourseDegrees": {aprs.Position{Symbol: car, CourseDegrees: 361}},
		"SpeedKnots":    {aprs.Position{Symbol: car, SpeedKnots: new(999.5)}},
		"AltitudeFeet":  {aprs.Position{Symbol: car, AltitudeFeet: new(math.NaN())}},
		"RangeMiles":    {aprs.Position{Symbol: car, RangeMiles: new(5.0), CourseDegrees: 1}},
		"Antenna":       {aprs.Position{Symbol: car, Antenna: &aprs.Antenna{Watts: 50, HeightFeet: 10}}},
		"Format":        {aprs.Position{Symbol: car, Format: aprs.Compressed}},
		"Weather":       {aprs.Position{Symbol: car, Weather: &aprs.Weather{}}},
	} {
		for _, report := range reports {
			info, err := report.Encode()
			var fault *aprs.FieldError
			require.ErrorAs(t, err, &fault, "%+v", report)
			assert.Equal(t, field, fault.Field, "%v", err)
			assert.ErrorIs(t, err, shack.ErrInvalid)
			assert.Empty(t, info)
		}
	}
}

func TestOnlyAMessageWithAnIDIsAcknowledged(t *testing.T) {
	ack, due := decode(t, ":N0CALL   :hi{MM}AA").(aprs.Message).Ack("N0CALL-7")
	require.True(t, due)
	assert.Equal(t, ":N0CALL-7 :ackMM}AA", encode(t, ack))
	for _, info := range []string{":N0CALL   :hi", ":BLN1     :net tonight{1"} {
		_, due := decode(t, info).(aprs.Message).Ack("N0CALL-7")
		assert.False(t, due, info)
	}
}

func TestP19FrameRefusesWhatDoesNotFitAX25(t *testing.T) {
	for _, p := range []aprs.Packet{
		{Source: "TOOLONG", Destination: "APZ001"},
		{Source: "N0CALL-16", Destination: "APZ001"},
		{Source: "N0CALL", Destination: "APZ001:>other"},
		{Source: "N0CALL", Destination: "APZ001", Path: []string{"WIDE1-1,WIDE2-1"}},
		{Source: "N0CALL", Destination: "APZ001", Info: strings.Repeat("x", 257)},
	} {
		_, err := p.Frame()
		assert.Error(t, err, p)
	}
	sent := aprs.Packet{Source: "N0CALL-7", Destination: "APZ001", Path: []string{"A", "B-1*", "C"}, Info: ">\x00:\xff"}
	frame, err := sent.Frame()
	require.NoError(t, err)
	got, err := aprs.FromFrame(frame)
	require.NoError(t, err)
	assert.Equal(t, sent, got)
}

// FuzzTextStaysText checks that what Encode accepts is read back unchanged.
func FuzzTextStaysText(f *testing.F) {
	for _, text := range []string{"hello", "ack1", "123/456", "092345z", "é /A=000001", "UNIT.", " x ", ".../...", "!w  !"} {
		f.Add("N0CALL", text, "1", 49.99999, -0.5, byte('>'))
	}
	f.Fuzz(func(t *testing.T, addressee, text, id string, latitude, longitude float64, code byte) {
		for _, sent := range []encoder{aprs.Message{Addressee: addressee, Text: text, ID: id}, aprs.Ack{Addressee: addressee, ID: id}, aprs.Status{Text: text}} {
			if info, err := sent.Encode(); err == nil {
				require.Equal(t, sent, decode(t, info))
			}
		}
		sent := aprs.Position{Latitude: latitude, Longitude: longitude, Symbol: aprs.Symbol{Table: '/', Code: code}, Comment: text}
		if info, err := sent.Encode(); err == nil {
			got := decode(t, info).(aprs.Position)
			require.InDelta(t, latitude, got.Latitude, 0.501/6000)
			require.InDelta(t, longitude, got.Longitude, 0.501/6000)
			sent.Latitude, sent.Longitude, sent.Comment = got.Latitude, got.Longitude, strings.Trim(text, " ")
			require.Equal(t, sent, got)
		}
	})
}
