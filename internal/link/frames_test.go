package link_test

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/link"
)

type readerFunc func(p []byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// reference cuts frames the slow and obvious way.
func reference(data []byte, limit int) (frames []string) {
	start := 0
	for i, c := range data {
		if c == ';' || c == '\n' {
			if i-start < limit {
				frames = append(frames, string(data[start:i]))
			}
			start = i + 1
		}
	}
	return frames
}

func FuzzFrames(f *testing.F) {
	f.Add([]byte("^BN05;^OS1;;\n^PAR"), uint16(63), uint8(0))
	f.Add([]byte("abc;abcd;abcdefghijklm;\xe2;ok;"), uint16(3), uint8(2))
	for _, n := range []int{4095, 4096, 8999, 9000, 20000} {
		f.Add([]byte("a;"+strings.Repeat("x", n)+";b;"), uint16(8999), uint8(255))
	}
	f.Fuzz(func(t *testing.T, data []byte, limit uint16, chunk uint8) {
		source := bytes.NewReader(data)
		pieces := readerFunc(func(p []byte) (int, error) { return source.Read(p[:min(len(p), int(chunk)+1)]) })
		frames := link.NewFrames(iotest.DataErrReader(pieces), ";\n", int(limit)+1)
		var got []string
		frame, err := frames.Next()
		for ; err == nil; frame, err = frames.Next() {
			got = append(got, string(frame))
		}
		require.ErrorIs(t, err, io.EOF)
		require.Equal(t, reference(data, int(limit)+1), got)
	})
}

// A serial port with a read timeout returns 0 and no error.
func TestEmptyReadsKeepThePartialFrame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reads := append(append([]string{"^BN"}, make([]string, 500)...), "05;")
		start := time.Now()
		frame, err := link.NewFrames(readerFunc(func(p []byte) (int, error) {
			n := copy(p, reads[0])
			reads = reads[1:]
			return n, nil
		}), ";", 64).Next()
		require.NoError(t, err)
		assert.Equal(t, "^BN05", string(frame))
		assert.Positive(t, time.Since(start), "it must not spin")
	})
}

func TestFramesAllocateNothing(t *testing.T) {
	frames := link.NewFrames(readerFunc(func(p []byte) (int, error) { return copy(p, "05;^OS1;^BN"), nil }), ";", 64)
	assert.Zero(t, testing.AllocsPerRun(100, func() { _, _ = frames.Next() }))
}
