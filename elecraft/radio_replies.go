package elecraft

import (
	"strconv"

	"github.com/shackkit/shack"
)

// radioState is what the replies of a K3, K4, KX2 or KX3 tell.
type radioState struct {
	a, b, offset                  shack.Frequency // the VFOs, and the RIT and XIT offset
	modeA, modeB                  shack.Mode
	rit, xit, transmitting, split bool
	autoInfo                      int
	id, firmware                  string
}

var radioModes = [10]shack.Mode{
	1: shack.ModeLSB, 2: shack.ModeUSB, 3: shack.ModeCW, 4: shack.ModeFM, 5: shack.ModeAM,
	6: shack.ModeDataUSB, 7: shack.ModeCWReverse, 9: shack.ModeDataLSB,
}

var radioRules = []rule[radioState]{
	{name: "FA", form: pattern(hertzPattern), apply: func(s *radioState, v value) { s.a = hertz(v.text) }},
	{name: "FB", form: pattern(hertzPattern), apply: func(s *radioState, v value) { s.b = hertz(v.text) }},
	{name: "MD", form: number(1, 9), apply: func(s *radioState, v value) { s.modeA = radioModes[v.n] }},
	{name: "MD$", form: number(1, 9), apply: func(s *radioState, v value) { s.modeB = radioModes[v.n] }},
	{name: "TQ", form: flag, apply: func(s *radioState, v value) { s.transmitting = v.on() }},
	{name: "FT", form: flag, apply: func(s *radioState, v value) { s.split = v.on() }},
	{name: "AI", form: number(0, 5), apply: func(s *radioState, v value) { s.autoInfo = v.n }},
	{name: "ID", form: reading, apply: func(s *radioState, v value) { v.copyTo(&s.id) }},
	{name: "RVM", form: hundredths, apply: func(s *radioState, v value) { v.copyTo(&s.firmware) }},
	{name: "?", form: bare}, // busy
	{name: "IF", form: pattern(hertzPattern + ".....s999999...999.9..."), apply: func(s *radioState, v value) {
		t := v.text
		s.a, s.offset, s.modeA = hertz(t[:11]), hertz(t[16:21]), radioModes[t[27]-'0']
		s.rit, s.xit, s.transmitting, s.split = t[21] == '1', t[22] == '1', t[26] == '1', t[30] == '1'
	}},
}

const hertzPattern = "99999999999"

// pattern takes text of a fixed layout, in which 9 is a digit, s a sign and a dot anything.
func pattern(layout string) form {
	return func(text []byte) (value, bool) {
		if len(text) != len(layout) {
			return value{}, false
		}
		for i, c := range text {
			if layout[i] == '9' && (c < '0' || c > '9') || layout[i] == 's' && c != '+' && c != '-' {
				return value{}, false
			}
		}
		return value{}, true
	}
}

func hertz(text []byte) shack.Frequency {
	n, _ := strconv.ParseInt(string(text), 10, 64) // its form has checked it
	return shack.Frequency(n)
}
