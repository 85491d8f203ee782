package wire

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

func TestFramesOfTheModuleAndItsApps(t *testing.T) {
	for want, f := range map[string]Frame{
		"68 27 01 01 95 C6 00 01 01 10": NewRequest(Ready, 1),
		"68 34 01 01 95 B9 00 01 01 10": NewRequest(Version, 1),
		"68 27 00 00 87 D8 00 00 10":    {Command: Ready},
		"68 23 00 01 87 DB 00 00 10":    {Command: SetChannel, Result: Refused},
		"68 36 02 00 92 B8 00 01 03 10": {Command: Status, Direction: Report, Payload: []byte{3}},
		"68 34 00 00 31 8B 00 13 44 4D 52 30 30 33 42 4E 2E 55 56 34 50 2E 56 30 32 36 00 10": {Command: Version, Payload: []byte("DMR003BN.UV4P.V026\x00")},
		"68 23 01 01 48 B0 00 13 00 79 A1 08 00 79 A1 08 01 01 00 00 00 00 00 02 08 02 02 10": NewRequest(SetChannel, Channel{Frequency: 144800 * shack.KHz}.Payload()...),
	} {
		assert.Equal(t, want, fmt.Sprintf("% X", f.Bytes()))
	}
	assert.Equal(t, []byte{0, 0, 5}, Channel{Frequency: 432 * shack.MHz, LowPower: true, Squelch: 5}.Payload()[8:11])
}

func TestReaderFindsFramesAmongNoise(t *testing.T) {
	good := Frame{Command: Version, Payload: []byte("\x68\x10" + Banner)}
	bad := good.Bytes()
	bad[9]++
	r := NewReader(iotest.OneByteReader(strings.NewReader("\x00" + Banner + "\x68\x68\x10" + string(bad[:12]) + string(good.Bytes()) + string(good.Bytes()))))
	_, err := r.Read()
	require.ErrorIs(t, err, ErrBooted)
	for range 2 {
		f, err := r.Read()
		require.NoError(t, err)
		assert.Equal(t, good, f)
	}
	_, err = r.Read()
	assert.ErrorIs(t, err, io.EOF)
}

func TestAudioIsFoundAfterABrokenFrame(t *testing.T) {
	frame := "\xBB\x00\x00\xA0\x12\x34\x01\x80\xBB\x00" + strings.Repeat("\x00", 156) + "\x44"
	block, err := ReadFramed(bufio.NewReader(strings.NewReader(frame[:100] + frame)))
	require.NoError(t, err)
	assert.Equal(t, Block{-32767, 0xBB}, block)
	assert.Equal(t, frame[6:], string(block.AppendFramed(nil)[6:]))
}

func FuzzReaders(f *testing.F) {
	f.Add(append(NewRequest(SetChannel, Channel{Frequency: 145 * shack.MHz}.Payload()...).Bytes(), (&Block{1}).AppendFramed(nil)...))
	f.Fuzz(func(t *testing.T, stream []byte) {
		if got, err := NewReader(bytes.NewReader(stream)).Read(); err == nil {
			again, err := NewReader(bytes.NewReader(got.Bytes())).Read()
			require.NoError(t, err)
			require.Equal(t, got, again)
			if channel, ok := ParseChannel(got.Payload); ok {
				require.True(t, InBand(channel.Frequency))
			}
		}
		if block, err := ReadFramed(bufio.NewReader(bytes.NewReader(stream))); err == nil {
			require.True(t, bytes.Contains(stream, block.AppendBare(nil)))
		}
	})
}
