package smartsdr

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

var goodLines = map[string]Line{
	"R7|0":                    {Kind: KindReply, Seq: 7},
	"R7|00000000|\r\n":        {Kind: KindReply, Seq: 7},
	"R0|50000016|a|why":       {Kind: KindReply, Code: CodeMalformed, Text: "a", Detail: "why"},
	"CD4294967295|info\r":     {Kind: KindCommand, Debug: true, Seq: 1<<32 - 1, Text: "info"},
	"S7F6B5B|slice 0 tx=1 \n": {Kind: KindStatus, Handle: 0x7F6B5B, Text: "slice 0 tx=1"},
	"H007F6B5B":               {Kind: KindHandle, Handle: 0x7F6B5B},
	"MF3000001|a|b":           {Kind: KindMessage, Code: CodeTooManyClients, Text: "a|b"},
	"V1.4.0.0":                {Kind: KindVersion, Text: "1.4.0.0"},
}

func TestParseLine(t *testing.T) {
	for text, want := range goodLines {
		got, err := ParseLine(text)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for _, text := range []string{"", "V", "Vx", "H", "H1|", "S1", "R1", "R1|x|", "C-1|a", "C4294967296|a", "X1|a", "C1|a\nC2|b"} {
		_, err := ParseLine(text)
		assert.ErrorIs(t, err, shack.ErrInvalid, "%q", text)
	}
}

func TestQuotesInFields(t *testing.T) {
	object, fields := ParseObject(`message severity=info "a b=c" name="x y" size=5" last=`)
	assert.Equal(t, "message", object)
	assert.Equal(t, map[string]string{"severity": "info", "name": "x y", "size": `5"`, "last": ""}, maps.Collect(fields.All()))
	assert.Equal(t, map[string]string{"gps": "Not, here", "n": "4"}, maps.Collect(ParseInfo(`gps="Not, here",n=4`).All()))
}

func FuzzParseLine(f *testing.F) {
	for text := range goodLines {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		line, err := ParseLine(text)
		if err != nil {
			return
		}
		again, err := ParseLine(line.String())
		require.NoError(t, err)
		if line.Kind == KindReply && line.Detail == "" { // spaces before an empty detail now end the line
			line.Text = strings.TrimRight(line.Text, " ")
		}
		require.Equal(t, line, again)
	})
}

func FuzzTextStaysText(f *testing.F) {
	f.Add("a\" tx=1\r\nC1|xmit 1,#\\\x00\u2028\xff")
	f.Fuzz(func(t *testing.T, text string) {
		require.Equal(t, 1, strings.Count(string(Line{Kind: KindReply, Text: text, Detail: text}.Append(nil)), "\n"))
		line, err := ParseLine(`C1|set word=` + CleanWord(text) + ` text="` + CleanText(text) + `" end=1`)
		require.NoError(t, err)
		_, fields := ParseObject(line.Text)
		require.Equal(t, map[string]string{"word": CleanWord(text), "text": CleanText(text), "end": "1"}, maps.Collect(fields.All()))
	})
}

func FuzzStatus(f *testing.F) {
	f.Add(strings.Join([]string{slice20m, otherStation, "SA|transmit freq=7.1 tune=1", interlockLine(0xB, InterlockPTTRequested)}, "\n"))
	f.Add("S0|meter 1.num=0#1.nam=A#\nS0|amplifier 0x1 ip=::1\nS0|amplifier 0x1 removed\nS0|slice 31 in_use=1 tx=1 xit_on=1 xit_freq=-9\nS0|radio name=\"a")
	f.Fuzz(func(t *testing.T, text string) {
		m := mirror{meterIDs: map[string]uint16{}}
		for text := range strings.Lines(text) {
			line, _ := ParseLine(text)
			m.merge(line)
			m.mergeInfo(ParseInfo(text))
			m.derive(nil)
			require.GreaterOrEqual(t, m.Frequency, shack.Frequency(0))
			require.True(t, m.Frequency == 0 || slices.ContainsFunc(m.Slices, func(s Slice) bool { return s.TX }))
			require.True(t, slices.IsSortedFunc(m.Slices, func(a, b Slice) int { return a.Index - b.Index }))
			require.LessOrEqual(t, len(m.Amplifiers), maxAmplifiers)
		}
	})
}
