package rigctl

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/rigsim/rigtest"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

type recorded struct {
	Send, Recv string
	Want       map[string]any
}

func transcript(t *testing.T, name string) (rows []recorded) {
	t.Helper()
	for line := range bytes.Lines(testenv.Wire(t, "rigs/"+name+".jsonl")) {
		var row recorded
		decoder := json.NewDecoder(bytes.NewReader(line))
		decoder.UseNumber()
		require.NoError(t, decoder.Decode(&row))
		rows = append(rows, row)
	}
	return rows
}

// plain strips the labels of an extended reply, for which the client never asks.
func plain(row recorded) []string {
	lines := strings.Split(strings.TrimSpace(row.Recv), "\n")
	if row.Send[0] != '+' || len(lines) == 1 {
		return lines
	}
	lines = lines[1:]
	for i, line := range lines {
		if _, value, labelled := strings.Cut(line, ": "); labelled {
			lines[i] = value
		}
	}
	return lines
}

func TestRecordedRepliesDecode(t *testing.T) {
	checked := 0
	for _, name := range []string{"gqrx-2022", "rigctld-basic", "rigctld-extended", "rigctld-mistakes", "rigctld-no-ptt", "rigctld-ptt-values", "rigctld-vfo"} {
		for _, row := range transcript(t, name) {
			lines := plain(row)
			for key, want := range row.Want {
				var got any
				var err error
				switch key {
				case "hz":
					f, parseErr := parseHertz(lines[0])
					got, err = int64(f), parseErr
					if want == json.Number("-5") {
						want = 0 // unknown
					}
				case "rprt":
					code, ok := parseReport(lines[0])
					require.True(t, ok, row)
					got = code
				case "tx", "split":
					got, err = parseFlag(lines[0])
				case "ptt":
					got, err = parseFlag(lines[0])
					want = want != json.Number("0")
				case "vfo_mode":
					got = parseVFOMode(lines[0])
				case "mode":
					got = replay(t, "m", lines)[0]
				case "passband":
					got = replay(t, "m", lines)[1]
				case "tx_vfo":
					got = replay(t, "s", lines)[1]
				}
				require.NoError(t, err, row)
				assert.Equal(t, fmt.Sprint(want), fmt.Sprint(got), "%s: %+v", name, row)
				checked++
			}
		}
	}
	assert.Greater(t, checked, 120)
}

// replay returns what the client makes of a recorded reply of two lines.
func replay(t *testing.T, command string, lines []string) (got []string) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		replies := map[string]string{"f\n": "1\n", command + "\n": lines[0] + "\n" + lines[1] + "\n"}
		c, err := Dial(t.Context(), "rig", Config{Open: rigtest.Script(func(request string) string {
			if reply, ok := replies[request]; ok {
				return reply
			}
			return "RPRT -11\n"
		})})
		require.NoError(t, err)
		defer c.Close()
		got, err = c.Command(t.Context(), command)
		require.NoError(t, err)
	})
	return got
}

func TestSimulatorAnswersAsRecorded(t *testing.T) {
	for name, rows := range map[string]int{"rigctld-basic": 18, "rigctld-vfo": 16} {
		sim := rigctlsim.New(rigctlsim.Config{VFOMode: name == "rigctld-vfo"})
		sim.SetFrequency(145000000)
		sim.SetMode("FM")
		for _, row := range transcript(t, name)[:rows] {
			if row.Send != "f VFOB\n" { // it has no use for other VFOs by name
				assert.Equal(t, strings.Replace(row.Recv, "\n15000\n", "\n2400\n", 1), rigtest.Feed(sim.ServeConn, strings.NewReader(row.Send)), row.Send)
			}
		}
	}
}

func FuzzReply(f *testing.F) {
	for _, seed := range []string{"14074000", "14074000.000000", "NaN", "1e400", "-5", "RPRT -11", "ChkVFO: 1", "3"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		hz, err := parseHertz(line)
		require.True(t, hz >= 0 && hz <= 1e12)
		offset, offsetErr := parseOffset(line)
		require.LessOrEqual(t, max(offset, -offset), maxOffset)
		if _, report := parseReport(line); report {
			require.Error(t, offsetErr)
			_, flagErr := parseFlag(line)
			require.True(t, err != nil && flagErr != nil && !parseVFOMode(line), "a report was read as a value")
		}
		require.False(t, isWord(line) && strings.ContainsAny(line, " \t\r\n\\?"))
	})
}

func FuzzSimulator(f *testing.F) {
	f.Add("F 7074000.6\nf\nM USB\nf\nS 1 VFOB I 1e9 i T 3 t \\chk_vfo Z -5 z U XIT 1 u XIT\n", false)
	f.Add("f\nt\nT currVFO 1\nv\n", true)
	f.Fuzz(func(t *testing.T, input string, vfo bool) {
		sim := rigctlsim.New(rigctlsim.Config{VFOMode: vfo})
		rigtest.Feed(sim.ServeConn, strings.NewReader(input))
		require.True(t, strings.Contains(input, "T") || !sim.State().RF)
	})
}
