package doctor

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// misread returns what a UART at one speed takes from a lone byte sent at another.
func misread(b byte, sent, read int) (got []byte) {
	level := func(seconds float64) bool {
		bit := int(seconds * float64(sent))
		return bit > 8 || bit > 0 && b>>(bit-1)&1 == 1
	}
	step := 1 / float64(read)
	for now := 0.0; now < 10/float64(sent); now += step / 16 {
		if level(now) || level(now+step/2) {
			continue
		}
		var c byte
		for i := range 8 {
			if level(now + (1.5+float64(i))*step) {
				c |= 1 << i
			}
		}
		got, now = append(got, c), now+9.5*step
		for !level(now) { // after a break the receiver waits for an idle line
			now += step / 16
		}
	}
	return got
}

func TestNoSpeedTurnsAQuestionIntoACommandForAKPA500BootLoader(t *testing.T) {
	assert.Equal(t, []byte("D"), misread('D', 9600, 9600))
	for _, sent := range speeds {
		for _, read := range []int{4800, 9600, 19200, 38400} {
			for _, b := range []byte(questions) {
				got := string(misread(b, sent, read))
				assert.NotContains(t, got, "D", "%q at %d, read at %d", b, sent, read)
				assert.NotContains(t, got, "P", "%q at %d, read at %d", b, sent, read)
			}
		}
	}
}

func TestAnEchoIsNobody(t *testing.T) {
	_, known := recognise([]byte(";" + questions))
	assert.False(t, known)
}

func FuzzRecognise(f *testing.F) {
	for _, seed := range []string{";^KPA1500;^RVM03.07;", "\xfe\xfe\xe0\x94\x03\x00", "V1.4.0.0\nH1234ABCD\n", "\xfe\xfe\xe0"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, answer []byte) {
		who, known := recognise(answer)
		assert.Equal(t, known, who.name != "")
	})
}
