package recording

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

const (
	head = `{"format":"shack-flight","version":1,"program":"v1","saved":"2026-01-02T03:04:05Z","cause":"a <test>","events":3}` + "\n"
	body = `{"us":5,"radio":{"connected":true,"hz":7100000},"key":{"keyed":true}}
{"us":6,"key":{}}
{"us":9}
`
)

func TestAnEventHoldsOnlyThePartsThatChanged(t *testing.T) {
	rec, err := Read(strings.NewReader(head + body))
	require.NoError(t, err)
	assert.Equal(t, Radio{Link: Link{Connected: true}, Hertz: 7100000}, *rec.Events[2].Radio)
	assert.Equal(t, []bool{true, false}, []bool{rec.Events[0].Key.Keyed, rec.Events[2].Key.Keyed})
	data, err := rec.Encode()
	require.NoError(t, err)
	assert.Equal(t, head+body, string(data))

	mailed, err := Read(strings.NewReader("\ufeff" + strings.NewReplacer("\n", "\r\n\r\n", `"us"`, `"later":1,"us"`).Replace(head+body)))
	require.NoError(t, err)
	assert.Equal(t, rec, mailed)
}

func TestEveryCutIsFound(t *testing.T) {
	whole := strings.TrimSpace(head + body)
	for n := len(`{"format":"shack-flight"`); n < len(whole); n++ {
		_, err := Read(strings.NewReader(whole[:n]))
		require.ErrorContains(t, err, "cut short", whole[:n])
	}
}

func TestBadFilesAreNamed(t *testing.T) {
	edit := func(from, to string) string { return strings.Replace(head+body, from, to, 1) }
	for _, c := range []struct{ text, want string }{
		{"", "not a flight recording"},
		{"\x89PNG\r\n", "not a flight recording"},
		{`{"version": 1}`, "not a flight recording"},
		{strings.Repeat("x", maxLineBytes+1), "not a flight recording"},
		{`{"format":"shack-flight","version":2,"events":[]}`, "version 2, and this program reads up to 1"},
		{edit(`"events":3`, `"events":100001`), "the limit is 100000"},
		{edit(`"events":3`, `"events":-1`), "claims -1"},
		{edit(`"events":3`, `"events":"3"`), "line 1 is damaged"},
		{edit(`"us":6`, `"us":4`), "line 3 is damaged: its time is out of order"},
		{edit(`"us":9`, `"us":9223372036854775807`), "line 4 is damaged"},
		{edit(`"us":6`, `"us":x`), "line 3 is damaged"},
		{edit(`"us":6`, strings.Repeat(" ", maxLineBytes)), "longer than 64 KiB"},
		{head + body + head, "line 5 follows the last"},
		{head + strings.Repeat(strings.Repeat(" ", 1<<15)+"\n", maxFileBytes>>15), "larger than 64 MiB"},
	} {
		_, err := Read(strings.NewReader(c.text))
		require.ErrorIs(t, err, shack.ErrInvalid, c.want)
		assert.ErrorContains(t, err, c.want)
	}
	for _, text := range []string{"", head} {
		_, err := Read(io.MultiReader(strings.NewReader(text), iotest.ErrReader(io.ErrClosedPipe)))
		assert.ErrorIs(t, err, io.ErrClosedPipe)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(head + body))
	f.Add([]byte(head + `{"us":1,"amplifier":{"swr":1.5,"fault":"\u0000"},"tuner":null}` + "\n{}\nnull"))
	f.Fuzz(func(t *testing.T, data []byte) {
		rec, err := Read(bytes.NewReader(data))
		if err != nil {
			require.ErrorIs(t, err, shack.ErrInvalid)
			return
		}
		if len(data) > maxLineBytes/8 { // escapes could lengthen a line past the limit
			return
		}
		rec.Saved = rec.Saved.UTC().AddDate(2000-rec.Saved.Year(), 0, 0) // one that RFC 3339 can hold
		data, err = rec.Encode()
		require.NoError(t, err)
		again, err := Read(bytes.NewReader(data))
		require.NoError(t, err)
		assert.Equal(t, rec, again)
	})
}
