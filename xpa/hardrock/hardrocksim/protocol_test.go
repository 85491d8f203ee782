package hardrocksim

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

var dialogues = map[string]string{
	"HRBN":                      "HRBN99",
	"\nhrbn5;HRBN":              "HRBN5",
	"HRBN5;HRBN11;HRBN":         "HRBN99",
	"HRBN5;FA;HRBN":             "HRBN99",
	"FA00005260000;HRBN":        "HRBN99",
	"FA00050313000;HRRX":        "RX,PTT,6M,27C,13.8V",
	"HRBN10;HRMD0;HRTP0;HRRX":   "RX,OFF,160,81F,13.8V",
	"HRBN8;HRRX":                "RX,PTT,UNK,27C,13.8V",
	"HRMD2;HRMD3;HRMD":          "HRMD2",
	"HRTP;HRVT;HRAT;HRBR;HRKX":  "HRTP27CHRVT13.8VHRAT0HRBR2HRKX0",
	"HRXX;HRBN-1;HRMD1;HRBNx;;": "",
}

func talk(commands string) (replies string) {
	state := New(Config{}).State()
	for command := range strings.SplitSeq(commands, ";") {
		replies += state.execute(command)
	}
	return replies
}

func TestDialogues(t *testing.T) {
	for commands, want := range dialogues {
		assert.Equal(t, want, talk(commands), commands)
	}
}

func FuzzCommands(f *testing.F) {
	for commands := range dialogues {
		f.Add(commands)
	}
	f.Fuzz(func(t *testing.T, commands string) {
		assert.Regexp(t, `HRBN(\d|10|99)$`, talk(commands+";HRBN"))
	})
}
