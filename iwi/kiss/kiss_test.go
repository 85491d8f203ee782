package kiss_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi/kiss"
)

func Example() {
	stream, _ := kiss.Frame{Data: []byte{0x01, 0xC0}}.AppendBinary(nil)
	fmt.Printf("% X\n", stream)
	frame, _ := kiss.NewReader(bytes.NewReader(stream)).Read()
	fmt.Printf("% X\n", frame.Data)
	// Output:
	// C0 00 01 DB DC C0
	// 01 C0
}

func TestEncodeEscapesTheTypeByteToo(t *testing.T) {
	for want, f := range map[string]kiss.Frame{
		"\xC0\xDB\xDC\xDB\xDD\xDC\xC0": {Port: 12, Data: []byte{0xDB, 0xDC}},
		"\xC0\x11\x1E\xC0":             {Port: 1, Command: kiss.TXDelay, Data: []byte{30}},
		"\xC0\xFF\xC0":                 {Port: 15, Command: kiss.Return},
	} {
		got, err := f.MarshalBinary()
		require.NoError(t, err)
		assert.Equal(t, want, string(got))
	}
	for _, f := range []kiss.Frame{{Port: -1}, {Port: 16}, {Command: 16}, {Data: make([]byte, kiss.MaxData+1)}} {
		_, err := f.MarshalBinary()
		assert.ErrorIs(t, err, shack.ErrInvalid)
	}
}

func TestReaderSkipsNoiseAndReportsDamage(t *testing.T) {
	most := strings.Repeat("x", kiss.MaxData)
	stream := "cmd: KISS ON\r\xC0\xC0\xC0\x00one\xC0\x00two\xC0\x00a\xDBb\xC0\x00a\xDB\xC0\x00" + most + "x\xC0\x00" + most + "\xC0\x00cut"
	for _, source := range []io.Reader{strings.NewReader(stream), iotest.OneByteReader(strings.NewReader(stream))} {
		r := kiss.NewReader(source)
		for _, want := range []any{"one", "two", kiss.ErrDamaged, kiss.ErrDamaged, kiss.ErrDamaged, most, io.ErrUnexpectedEOF} {
			f, err := r.Read()
			if cause, ok := want.(error); ok {
				assert.ErrorIs(t, err, cause)
			} else {
				assert.Equal(t, want, string(f.Data))
			}
		}
	}
}

func TestReaderKeepsAFrameThroughATimeout(t *testing.T) {
	r := kiss.NewReader(iotest.TimeoutReader(io.MultiReader(strings.NewReader("\xC0\x00a\xDB"), strings.NewReader("\xDC\xC0"))))
	_, err := r.Read()
	require.ErrorIs(t, err, iotest.ErrTimeout)
	f, err := r.Read()
	require.NoError(t, err)
	assert.Equal(t, "a\xC0", string(f.Data))
	_, err = r.Read()
	assert.Equal(t, io.EOF, err)
}

func TestTheCodecLinksNoSerialOrNetworkCode(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), testenv.Program(t, "go"), "list", "-deps", ".").Output()
	require.NoError(t, err)
	assert.Contains(t, string(out), "iwi/kiss\n")
	assert.NotContains(t, string(out), "serial")
	assert.NotContains(t, strings.Fields(string(out)), "net")
}

func FuzzAFrameSurvivesAnyNoiseBeforeIt(f *testing.F) {
	f.Add([]byte("\xC0\x00\xDB"), byte(0xC0), []byte("\xC0\xDB\xDC\xDD"))
	f.Fuzz(func(t *testing.T, noise []byte, kind byte, data []byte) {
		sent := kiss.Frame{Port: int(kind >> 4), Command: kiss.Command(kind & 15), Data: append([]byte{}, data[:min(len(data), kiss.MaxData)]...)}
		stream, err := sent.AppendBinary(bytes.Clone(noise))
		require.NoError(t, err)
		var last kiss.Frame
		for r := kiss.NewReader(bytes.NewReader(stream)); ; {
			got, err := r.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			last = got
		}
		require.Equal(t, sent, last)
	})
}
