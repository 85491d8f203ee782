package tci

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
)

func fold(text string) *mirror {
	r := newMirror(0)
	for command := range Split(text) {
		if m, err := Parse(command); err == nil {
			r.apply(&m)
		}
	}
	return r
}

// A client does not publish this greeting, so its expected values are checked here.
func TestRecordedGreetingWithoutReady(t *testing.T) {
	r := fold(string(testenv.Wire(t, "tci/expertsdr3-1.10-init-cut.txt")))
	assert.Equal(t, Transmit{Frequency: 7085000}, r.TX)
	assert.False(t, r.has(CmdPTT, 0, 0))
}

func TestTransmitFrequencyRule(t *testing.T) {
	const (
		two = "vfo:0,0,14074000;vfo:0,1,14080000;vfo:1,0,1950000;vfo:1,1,21025000;tx_enable:0,true;tx_enable:1,true;ready;"
		old = "modulations_list:USB,CWL,CWU;" + two
	)
	for text, want := range map[string]shack.Frequency{
		two + "tx_frequency:7000000;":                                         7000000,
		two + "xit_enable:0,true;xit_offset:0,100;tx_frequency:14074000;":     14074100,
		two + "xit_enable:0,true;xit_offset:0,100;tx_frequency:14074100;":     14074100,
		two + "tx_frequency:7000000;vfo:0,1,14081000;vfo:0,0,14074000;":       7000000,
		two + "tx_frequency:7000000;split_enable:0,true;":                     14080000,
		two + "tx_frequency:7000000;trx:1,true;":                              1950000,
		two + "trx:1,true;trx:1,false;":                                       1950000,
		two + "tx_enable:0,false;":                                            1950000,
		two + "rx_enable:1,false;tx_enable:0,false;":                          14074000,
		two + "xit_enable:0,true;xit_offset:0,-99000000;":                     0,
		"vfo:0,0,14074000;split_enable:0,true;ready;":                         0,
		"tx_frequency:1900000;" + two + "calibration_ex:1;tx_frequency_ex:x;": 14074000,
		old + "trx:1,true;":                                                   21025000,
		old + "rx_enable:1,true;split_enable:0,true;":                         0,
	} {
		assert.Equal(t, want, fold(text).TX.Frequency, text)
	}
}

func TestSnapshotsAreNotChangedLater(t *testing.T) {
	r := fold("trx_count:2;vfo:0,0,1;")
	kept := r.State
	r.apply(&Message{Command: CmdVFO, Frequency: 2})
	assert.EqualValues(t, 1, kept.Receivers[0].VFOs[VFOA].Frequency)
}

func TestEveryCommandHasAGrammar(t *testing.T) {
	source, err := os.ReadFile("command.go")
	require.NoError(t, err)
	assert.Len(t, grammars, strings.Count(string(source), ` Command = "`))
}

func FuzzMirror(f *testing.F) {
	f.Add("trx_count:2;vfo:1,1,7;split_enable:1,true;trx:1,true;stop;ready;tx_frequency_ex:5,b,true,true;tune:15,true;")
	f.Fuzz(func(t *testing.T, text string) {
		r := fold(text)
		require.LessOrEqual(t, len(r.Receivers), maxReceivers)
		require.GreaterOrEqual(t, r.TX.Frequency, shack.Frequency(0))
		require.Equal(t, slices.ContainsFunc(r.Receivers, func(rx Receiver) bool { return rx.PTT || rx.Tune }), r.TX.Keyed)
		for _, read := range r.missing() {
			_, err := read.AppendText(nil)
			require.NoError(t, err)
		}
	})
}
