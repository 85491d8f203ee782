package flight

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/internal/recording"
)

// Parts of events, as they stand in a file.
const (
	setup   = `"setup":{"key":"software","keyTailMs":500,"txLimitSeconds":60}`
	rx      = `"radio":{"connected":true,"interlocked":true,"band":"20m"}`
	rf      = `"radio":{"connected":true,"interlocked":true,"band":"20m","phase":"transmitting"}`
	operate = `"amplifier":{"connected":true,"powered":true,"operate":true,"band":"20m"}`
	standby = `"amplifier":{"connected":true,"powered":true,"band":"20m"}`
	keyed   = `"key":{"keyed":true,"transmission":1,"reason":"inLine"}`
	unkeyed = `"key":{"transmission":1,"reason":"inLine"}`
	over    = rf + "," + keyed
	rest    = rx + "," + unkeyed + "," + operate
)

func with(part, from, to string) string { return strings.Replace(part, from, to, 1) }

type step struct {
	ms    int
	parts string
}

// file returns a recording of a station at rest, and then the steps.
func file(steps ...step) io.Reader {
	text := fmt.Sprintf(`{"format":"shack-flight","version":1,"events":%d}`+"\n", len(steps)+1)
	for _, s := range append([]step{{0, setup + "," + rx + "," + operate + `,"tuner":{"connected":true,"antenna":1}`}}, steps...) {
		text += fmt.Sprintf(`{"us":%d,%s}`+"\n", s.ms*1000, s.parts)
	}
	return strings.NewReader(text)
}

func brokenBy(t *testing.T, steps ...step) (broken []string) {
	t.Helper()
	rec, err := recording.Read(file(steps...))
	require.NoError(t, err)
	for _, b := range judge(rec.Events) {
		broken = append(broken, b.rule.String())
	}
	return broken
}

// Each story ends in a state that is allowed for so many milliseconds and no more.
var stories = []struct {
	rule      string
	allowedMs int
	steps     []step
}{
	{"rule 1, RF began before", -1, []step{{0, rf + "," + unkeyed}}},
	{"rule 1, the amplifier took RF on the wrong band", 1000, []step{{0, over + "," + with(operate, "20m", "40m")}}},
	{"rule 2, the amplifier was keyed while off or in standby", 1000, []step{{0, over + "," + standby}}},
	{"rule 2, a barefoot", 1000, []step{{0, standby + "," + with(rf, "transmitting", "requesting") + "," + with(unkeyed, `"inLine"`, `"standby","inhibited":true`)}}},
	{"rule 3", 1500, []step{{0, over}, {5000, rx}}},
	{"rule 3", 1500, []step{{0, over}, {5000, `"radio":{"error":"EOF"}`}}},
	{"rule 4, the amplifier stayed keyed after a fault", 1000, []step{{0, over}, {5000, with(operate, `"band"`, `"fault":"hot","band"`)}}},
	{"rule 4, the amplifier stayed in line after", 1000, []step{{0, over}, {5000, with(rf, "20m", "40m") + "," + with(operate, "20m", "40m")}}},
	{"rule 4, the tuner switched", 1000, []step{{0, over}, {5000, `"tuner":{"connected":true,"antenna":2}`}}},
	{"rule 6", 1500, []step{{100, keyed}}},
	{"rule 7, a tune carrier", 1000, []step{{0, with(over, `"band"`, `"tuning":true,"band"`)}}},
	{"rule 7, a tune cycle", 31000, []step{{0, `"key":{"tuning":true}`}}},
	{"rule 8, the amplifier stayed in line past", 61000, []step{{0, over}}},
	{"rule 8, the amplifier was in line while", 1000, []step{{0, with(over, `"keyed"`, `"blocked":true,"keyed"`)}}},
}

func TestEachRuleIsFoundJustPastItsAllowance(t *testing.T) {
	seen := map[string]bool{}
	for _, story := range stories {
		lasting := func(ms int) []step {
			return append(story.steps, step{story.steps[len(story.steps)-1].ms + ms, rest})
		}
		if story.allowedMs >= 0 {
			assert.Empty(t, brokenBy(t, lasting(story.allowedMs)...), story.rule)
		}
		broken := brokenBy(t, lasting(story.allowedMs+1)...)
		require.Len(t, broken, 1, story.rule)
		assert.Contains(t, broken[0], story.rule)
		seen[broken[0]] = true

		var out strings.Builder
		require.ErrorIs(t, Replay(&out, file(lasting(story.allowedMs+1)...)), ErrRuleBroken)
		assert.Contains(t, out.String(), "BROKEN     "+story.rule)
	}
	assert.Len(t, seen, len(rules), "a rule has no story")
}

func TestWhatTheRulesAllowIsNotBlamed(t *testing.T) {
	for name, steps := range map[string][]step{
		"a wired key":               {{0, `"setup":{"key":"wired"},` + rf + "," + unkeyed}},
		"a radio without interlock": {{0, with(rf, `"interlocked":true,`, "") + "," + unkeyed}},
		"barefoot on another band":  {{0, with(rf, "20m", "2m") + "," + with(unkeyed, "inLine", "otherBand")}},
		"keyAmpDuringTune":          {{0, `"setup":{"keyAmpDuringTune":true},` + with(over, `"band"`, `"tuning":true,"band"`)}},
		"an antenna reported late":  {{0, over}, {300, `"tuner":{"connected":true,"antenna":2}`}},
		"overs back to back":        {{0, over}, {40000, with(keyed, ":1", ":2") + "," + with(rf, "20m", "40m") + "," + with(operate, "20m", "40m")}},
	} {
		assert.Empty(t, brokenBy(t, append(steps, step{steps[len(steps)-1].ms + 40000, rest})...), name)
	}
}

// The file stands for all that the first release writes, and must never be edited.
// Its first 35 events were recorded from simulators, and the rest composed.
func TestAVersion1RecordingOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/v1.jsonl")
	require.NoError(t, err)
	var out strings.Builder
	require.NoError(t, Replay(&out, bytes.NewReader(data)))
	assert.Regexp(t, `(?s)radio flex, amplifier kpa1500, software key, tuner kat500.*transmitting, 20m.*tune cycle.*40m, 7\.1.*FAULT.*INHIBITED`, out.String())
	assert.Regexp(t, `(?s)transmitting is blocked.*FAULT no match.*tuner +not connected: EOF.*amplifier +not connected: EOF.*radio +not connected: EOF`+
		`.*tunes with the amplifier.*Error, listen tcp`, out.String())

	rec, err := recording.Read(bytes.NewReader(data))
	require.NoError(t, err)
	again, err := rec.Encode()
	require.NoError(t, err)
	_, want, _ := strings.Cut(string(data), "\n")
	_, got, _ := strings.Cut(string(again), "\n")
	assert.Equal(t, want, got, "a key of version 1 is no longer understood")

	out.Reset()
	err = Replay(&out, bytes.NewReader(data[:len(data)/2]))
	require.ErrorIs(t, err, shack.ErrInvalid)
	assert.ErrorContains(t, err, "cut short")
	assert.Contains(t, out.String(), "transmitting, 20m", "what precedes a cut is shown")
}

// addedSinceVersion1 lists keys, such as "radio.hz", that the first release did not write.
var addedSinceVersion1 []string

func TestTheVersion1RecordingHoldsEveryKey(t *testing.T) {
	data, err := os.ReadFile("testdata/v1.jsonl")
	require.NoError(t, err)
	rec, err := recording.Read(bytes.NewReader(data))
	require.NoError(t, err)
	held := map[string]bool{}
	var visit func(prefix string, part reflect.Value)
	visit = func(prefix string, part reflect.Value) {
		for field, value := range part.Fields() {
			switch key, _, _ := strings.Cut(field.Tag.Get("json"), ","); {
			case field.Anonymous:
				visit(prefix, value)
			case value.Kind() == reflect.Pointer:
				visit(key+".", value.Elem())
			default:
				held[prefix+key] = held[prefix+key] || !value.IsZero()
			}
		}
	}
	visit("header.", reflect.ValueOf(rec))
	for _, event := range rec.Events {
		visit("", reflect.ValueOf(event))
	}
	require.Contains(t, held, "tuner.error")
	for key, isHeld := range held {
		assert.True(t, isHeld || slices.Contains(addedSinceVersion1, key), "no event has %s", key)
	}
}

func FuzzReplay(f *testing.F) {
	for _, story := range stories {
		data, _ := io.ReadAll(file(append(story.steps, step{99000, `"bridge":{"error":"\u001b[2J\r\u009b"}`})...))
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var out strings.Builder
		err := Replay(&out, bytes.NewReader(data))
		assert.False(t, strings.ContainsAny(out.String(), "\x00\x1b\r\u009b"), "a control character reached the terminal")
		assert.True(t, err != nil || strings.HasSuffix(out.String(), "no broken safety rule.\n"))
	})
}
