package civframe

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

func all(input string) (frames []Frame) {
	for next := Frames(strings.NewReader(input)); ; {
		frame, err := next()
		if err != nil {
			return frames
		}
		frames = append(frames, Parse(string(frame)))
	}
}

func TestDamageLosesOnlyItsOwnFrame(t *testing.T) {
	good := Frame{To: 0xE0, From: 0x94, Body: OK}
	for _, damage := range []string{
		strings.Repeat("\xfe", 175), "\xfe\xfe\xe0\x94\x03\x00", "\xfe\xfe\xe0\x94\x03\xfc\xfc\xfd", "\xfe\xe0\x94\xfd",
		"\xe0\x94\xfb\xfd", "\xfe" + strings.Repeat("\x27", MaxLength+1) + "\xfd",
	} {
		assert.Equal(t, []Frame{good}, all(damage+good.Encode()), "% X", damage)
	}
}

func TestBCD(t *testing.T) {
	assert.Equal(t, "\x00\x40\x07\x14\x00", BCD(14074000))
	for data, want := range map[string]shack.Frequency{
		"\x00\x40\x07\x14": 14074000, "\x00\x00\x10\x68\x03\x01": 10368100000, "\x00\x4a\x07\x14\x00": 0, "\xff": 0, "\x00\x40\x07": 0,
	} {
		f, ok := ParseBCD(data)
		assert.Equal(t, want, f)
		assert.Equal(t, want != 0, ok)
	}
}

func FuzzFrames(f *testing.F) {
	f.Add("\xfe\xfe\x00\x10\x00\x40\x45\x30\x44\x01\xfd\xfe\xfc")
	f.Fuzz(func(t *testing.T, input string) {
		for _, frame := range all(input) {
			require.Equal(t, []Frame{frame}, all(frame.Encode()))
			if hz, ok := ParseBCD(frame.Body[1:]); ok && len(frame.Body) == 6 {
				require.Equal(t, frame.Body[1:], BCD(hz))
			}
		}
	})
}
