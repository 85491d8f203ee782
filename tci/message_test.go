package tci

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

// canonical holds messages whose text and fields were both written from the protocol's tables.
var canonical = map[string]Message{
	"protocol:ExpertSDR3,1.10;":                 {Command: CmdProtocol, Text: "ExpertSDR3", Version: "1.10"},
	"ready;":                                    {Command: CmdReady},
	"modulations_list:AM,LSB,USB;":              {Command: CmdModes, Text: "AM,LSB,USB"},
	"vfo:1,1,10368100000;":                      {Command: CmdVFO, Receiver: 1, Channel: VFOB, Frequency: 10368100000},
	"if:0,1,-429530;":                           {Command: CmdIF, Channel: VFOB, Frequency: -429530},
	"rx_filter_band:0,-3000,-70;":               {Command: CmdFilter, Frequency: -3000, High: -70},
	"modulation:1,digu;":                        {Command: CmdMode, Receiver: 1, Mode: "digu"},
	"trx:0,false;":                              {Command: CmdPTT},
	"trx:1,true,tci;":                           {Command: CmdPTT, Receiver: 1, On: true, Text: "tci"},
	"drive:1,50;":                               {Command: CmdDrive, Receiver: 1, Value: 50},
	"drive:50;":                                 {Command: CmdDrive, Variant: true, Value: 50},
	"mute:1,true;":                              {Command: CmdMute, Variant: true, Receiver: 1, On: true},
	"rx_smeter:0,-97;":                          {Command: CmdSMeter, Variant: true, Level: -97},
	"rx_smeter:0,1,-97;":                        {Command: CmdSMeter, Channel: VFOB, Level: -97},
	"audio_start;":                              {Command: CmdAudioStart, Variant: true},
	"rx_nb_param:0,70,20;":                      {Command: CmdBlankerSettings, Value: 70, Width: 20},
	"tx_sensors:0,-27.2,47.4,67.5,1.7;":         {Command: CmdTXSensors, Level: -27.2, Watts: 47.4, PeakWatts: 67.5, SWR: 1.7},
	"rx_sensors_enable:true;":                   {Command: CmdRXSensorsEnable, On: true},
	"tx_sensors_enable:true,200;":               {Command: CmdTXSensorsEnable, On: true, Value: 200},
	"tx_frequency:3700000,b80m,false,true;":     {Command: CmdTXFrequency, Variant: true, Frequency: 3700000, Text: "b80m", Channel: VFOB},
	"tx_frequency_ex:21025000,b15m,true,false;": {Command: CmdTXFrequencyEx, Frequency: 21025000, Text: "b15m", On: true},
	"cw_macros:0,TU >5NN< |SK|~ ;":              {Command: CmdCWText, Text: "TU >5NN< |SK|~ "},
	"cw_msg:0,_,N0CALL$2,599;":                  {Command: CmdCWMessage, Call: "N0CALL$2", Suffix: "599"},
	"cw_msg:N0CALL;":                            {Command: CmdCWMessage, Variant: true, Call: "N0CALL"},
	"cw_macros_empty:1;":                        {Command: CmdCWEmpty, Variant: true, Receiver: 1},
	"keyer:0,true,60;":                          {Command: CmdKeyer, On: true, Value: 60},
	"spot:N0CALL,cw,7003000,4294901760,up 2;":   {Command: CmdSpot, Call: "N0CALL", Mode: "cw", Frequency: 7003000, Color: 0xffff0000, Text: "up 2"},
	"rx_clicked_on_spot:0,1,N0CALL,7003000;":    {Command: CmdRXSpotClicked, Channel: VFOB, Call: "N0CALL", Frequency: 7003000},
	"line_out_recorder_save:0,D|/a b.wav;":      {Command: CmdRecorderSave, Text: "D|/a b.wav"},
	"rx_nr_enable_ex:0,true,2;":                 {Command: "rx_nr_enable_ex", Text: "0,true,2"},
}

func TestCanonicalMessages(t *testing.T) {
	for text, want := range canonical {
		got, err := Parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
		assert.Equal(t, text, want.String())
		assert.Zero(t, testing.AllocsPerRun(10, func() { _, _ = Parse(text) }), text)
	}
}

func TestParseIsLenient(t *testing.T) {
	for text, want := range map[string]string{
		"RX_SENSORS:0, -71.5;":                 "rx_sensors:0,-71.5;",
		" TRX : 0 , True \n":                   "trx:0,true;",
		"vfo_limits:0.0,160000000.0;\n":        "vfo_limits:0,160000000;",
		"vfo:0,0,7074000,more;":                "vfo:0,0,7074000;",
		"tx_sensors:0,-20,5,6,1.5,0.3;":        "tx_sensors:0,-20,5,6,1.5;",
		"channel_count:2;":                     "channels_count:2;",
		"TX_FOOTCWITCH:0,true;":                "tx_footswitch:0,true;",
		"tx_frequency_thetis:7,gen,false,true": "tx_frequency_ex:7,gen,false,true;",
		"spot:N0CALL,cw,7003000,-65536;":       "spot:N0CALL,cw,7003000,4294901760,;",
	} {
		got, err := Parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got.String())
		assert.Zero(t, testing.AllocsPerRun(10, func() { _, _ = Parse(text) }), text)
	}
	assert.Equal(t, []string{"start;", "vfo:0,0,1;", "ready"}, slices.Collect(Split("start;; vfo:0,0,1;\r\nready\n")))
}

func TestParseNamesWhatIsWrong(t *testing.T) {
	for text, cause := range map[string]string{
		"":                                  "not a command",
		"<html>":                            "not a command",
		"start;stop;":                       "more than one",
		"vfo:0,0;":                          "argument 3 of vfo",
		"vfo:0,0,-7074000;":                 "a frequency in hertz",
		"vfo:0,0,7e6;":                      "a frequency in hertz",
		"vfo:0,0,99999999999999999999999;":  "a frequency in hertz",
		"vfo:0,2,7074000;":                  "channel 0 or 1",
		"vfo:0,256,7074000;":                "channel 0 or 1",
		"trx:16,true;":                      "a receiver",
		"trx:0.2,true;":                     "a receiver",
		"trx:0,1;":                          "true or false",
		"volume:NaN;":                       "a number",
		"device:a\x00b;":                    "printable",
		"tx_sensors:0,-27,2,47,4,67,5,1,7;": "decimal commas",
	} {
		got, err := Parse(text)
		assert.ErrorIs(t, err, shack.ErrInvalid, text)
		assert.ErrorContains(t, err, cause, text)
		assert.Zero(t, got, text)
	}
}

func TestParseRequestTellsReadsFromSettings(t *testing.T) {
	for text, want := range map[string]Message{
		"vfo:0,1;":    {Command: CmdVFO, Query: true, Channel: VFOB},
		"drive:1;":    {Command: CmdDrive, Query: true, Receiver: 1},
		"drive;":      {Command: CmdDrive, Query: true, Variant: true},
		"drive:1,0;":  {Command: CmdDrive, Receiver: 1},
		"volume;":     {Command: CmdVolume, Query: true},
		"mute:true;":  {Command: CmdMute, On: true},
		"iq_start:1;": {Command: CmdIQStart, Receiver: 1},
		"start;":      {Command: CmdStart},
	} {
		got, err := ParseRequest(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
		assert.Equal(t, text, got.String())
	}
}

func TestEveryFormSurvivesARoundTrip(t *testing.T) {
	full := Message{
		On: true, Channel: VFOB, Receiver: 3, Frequency: 7074001, High: 7074002, Value: 4, Width: 5, Level: -6.5, Watts: 7.5, PeakWatts: 8.5,
		SWR: 1.25, Color: 9, Text: "text", Mode: "mode", Version: "2.0", Call: "call", Prefix: "prefix", Suffix: "suffix",
	}
	for _, g := range grammars {
		for _, full.Variant = range []bool{false, true} {
			full.Command = g.command
			got, err := Parse(full.String())
			require.NoError(t, err)
			assert.Equal(t, full.String(), got.String())
			assert.Equal(t, full.Variant && g.variant != "", got.Variant, full)
		}
	}
}

func TestTextCannotAddACommand(t *testing.T) {
	const text = "a;trx:0,true"
	morse := Message{Command: CmdCWText, Text: text}
	assert.Equal(t, "cw_macros:0,a*trx^0~true;", morse.String())
	morse, _ = Parse(morse.String())
	assert.Equal(t, text, morse.PlainText())
	path, _ := Parse(Message{Command: CmdRecorderSave, Text: `D:\a.wav`}.String())
	assert.Equal(t, `D:\a.wav`, path.PlainText())

	for _, m := range []Message{
		{}, {Command: text}, {Command: "other", Text: text}, {Command: CmdMode, Mode: text}, {Command: CmdSpot, Call: text},
		{Command: CmdRecorderSave, Text: text}, {Command: CmdDevice, Text: "a\nb"}, {Command: CmdVFO, Frequency: -1},
		{Command: CmdVolume, Level: math.NaN()}, {Command: CmdStart, Query: true}, {Command: CmdCWText, Text: strings.Repeat("e", 1<<15)},
	} {
		got, err := m.AppendText([]byte("kept"))
		assert.ErrorIs(t, err, shack.ErrInvalid)
		assert.Equal(t, "kept", string(got))
	}
}

func TestWhiteSpaceIsNoArgument(t *testing.T) {
	for _, name := range []string{"cw_msg", "volume", "start", "spot_delete"} {
		want, wantErr := ParseRequest(name + ";")
		got, err := ParseRequest(name + ": ;")
		assert.Equal(t, want, got, name)
		assert.Equal(t, wantErr, err, name)
	}
}

func FuzzParse(f *testing.F) {
	for text := range canonical {
		f.Add(text, false)
		f.Add(text, true)
	}
	f.Fuzz(func(t *testing.T, text string, request bool) {
		parse := map[bool]func(string) (Message, error){false: Parse, true: ParseRequest}[request]
		m, err := parse(text)
		if err != nil || len(text) > 1000 {
			return
		}
		written, err := m.AppendText(nil)
		require.NoError(t, err)
		again, err := parse(string(written))
		require.NoError(t, err)
		require.Equal(t, string(written), again.String())
		require.Equal(t, m.topic(), again.topic())
	})
}

var (
	sinkMessage Message
	sinkFields  []string
)

func BenchmarkParse(b *testing.B) {
	for _, text := range []string{"vfo:0,0,14074000;", "trx:0,true;", "modulation:0,DIGU;", "tx_sensors:0,-27.2,47.4,67.5,1.7;"} {
		name, _, _ := strings.Cut(text, ":")
		b.Run(name+"/Parse", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				sinkMessage, _ = Parse(text)
			}
		})
		b.Run(name+"/strings.Split", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				sinkFields = strings.Split(text, ",")
			}
		})
	}
}
