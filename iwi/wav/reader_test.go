package wav_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi/wav"
)

func le[T any](values ...T) string {
	b, err := binary.Append(nil, binary.LittleEndian, values)
	if err != nil {
		panic(err)
	}
	return string(b)
}

func chunk(id, body string) string {
	return id + le(uint32(len(body))) + body + "\x00"[:len(body)%2]
}

func riff(chunks ...string) string { return chunk("RIFF", "WAVE"+strings.Join(chunks, "")) }

func format(tag, channels, block, bits uint16) string {
	return le(tag, channels) + le(8000, 8000*uint32(block)) + le(block, bits)
}

func extensible(tag, channels, block, bits uint16) string {
	return format(0xFFFE, channels, block, bits) + le(22, bits, 0, 0, tag, 0, 0, 0x10) + "\x80\x00\x00\xAA\x00\x38\x9B\x71"
}

var (
	sound    = []int16{0, 256, -512, 32512, -32768}
	plainFmt = chunk("fmt ", format(1, 1, 2, 16))
	data     = chunk("data", le(sound...))
	list     = chunk("LIST", "INFO"+chunk("ISFT", "Lavf61\x00"))
)

// layouts all hold sound.
var layouts = map[string]string{
	"plain":           riff(plainFmt, data),
	"list first":      riff(plainFmt, list, data),
	"list last":       riff(plainFmt, data, list),
	"odd chunk":       riff(chunk("JUNK", "odd"), plainFmt, chunk("bext", strings.Repeat("x", 603)), data),
	"18-byte fmt":     riff(chunk("fmt ", format(1, 1, 2, 16)+"\x00\x00"), data),
	"extensible":      riff(chunk("fmt ", extensible(1, 1, 2, 16)), data),
	"8 bits, padded":  riff(chunk("fmt ", format(1, 1, 1, 8)), chunk("data", "\x80\x81\x7E\xFF\x00"), list),
	"24 in 32 bits":   riff(chunk("fmt ", format(1, 1, 4, 24)), chunk("data", le[int32](0, 256<<8, -512<<8, 32512<<8, -32768<<8))),
	"stereo":          riff(chunk("fmt ", format(1, 2, 4, 16)), chunk("data", le[int16](9, -9, 512, 0, 0, -1024, 32512, 32512, -32768, -32768))),
	"wild floats":     riff(chunk("fmt ", extensible(3, 1, 8, 64)), chunk("data", le(math.NaN(), 1.0/128, -1.0/64, 127.0/128, -7))),
	"cut short":       riff(plainFmt) + "data" + le[uint32](1000) + le(sound...) + "\x01",
	"piped":           "RIFF\xFF\xFF\xFF\xFFWAVE" + plainFmt + "data\xFF\xFF\xFF\xFF" + le(sound...),
	"piped, and list": "RIFF\x24\x00\xFF\x7FWAVE" + plainFmt + "data\x00\x00\xFF\x7F" + le(sound...) + list,
	"never finished":  riff(plainFmt, chunk("data", "")) + le(sound...),
	"RF64": "RF64\xFF\xFF\xFF\xFFWAVE" + chunk("ds64", le[uint64](0, 10, 5)+le[uint32](0)) + plainFmt +
		"data\xFF\xFF\xFF\xFF" + le(sound...) + chunk("id3 ", "tag"),
}

func TestP20LayoutsGiveTheSameAudio(t *testing.T) {
	for name, file := range layouts {
		for _, r := range []io.Reader{strings.NewReader(file), iotest.OneByteReader(strings.NewReader(file))} {
			audio, err := wav.Decode(r, 8000, 0)
			require.NoError(t, err, name)
			assert.Equal(t, sound, audio, name)
		}
	}
	audio, err := wav.Decode(strings.NewReader(riff(plainFmt, chunk("data", ""), chunk("id3 ", "tags"))), 8000, 0)
	require.NoError(t, err)
	assert.Empty(t, audio, "metadata after empty data is not sound")
}

func TestBadFilesAreNamed(t *testing.T) {
	for _, c := range []struct {
		file, text string
		kind       error
	}{
		{"", "too small", wav.ErrInvalid},
		{"ID3\x04 and then some", "looks like MP3", wav.ErrInvalid},
		{chunk("RIFF", "AVI LIST"), "not a WAVE file", wav.ErrInvalid},
		{riff(data), "missing fmt", wav.ErrInvalid},
		{riff(plainFmt, list), "missing data", wav.ErrInvalid},
		{riff(plainFmt)[:30], "truncated", wav.ErrInvalid},
		{riff(chunk("fmt ", format(0xFFFE, 1, 2, 16)), data), "truncated", wav.ErrInvalid},
		{riff(plainFmt, "JUNK\xF0\xFF\xFF\xFF"), "first 64 MB", wav.ErrInvalid},
		{riff(chunk("fmt ", format(0x55, 1, 1, 0)), data), "MP3", wav.ErrUnsupported},
		{riff(chunk("fmt ", extensible(0x11, 1, 256, 4)), data), "IMA ADPCM", wav.ErrUnsupported},
		{riff(chunk("fmt ", format(0x1234, 1, 2, 16)), data), "format code 4660", wav.ErrUnsupported},
		{riff(chunk("fmt ", format(3, 1, 2, 16)), data), "16-bit", wav.ErrUnsupported},
		{riff(chunk("fmt ", format(1, 0, 2, 16)), data), "0 channels", wav.ErrUnsupported},
		{riff(chunk("fmt ", format(1, 1, 6, 16)), data), "blocks of 6", wav.ErrUnsupported},
		{riff(chunk("fmt ", le[uint16](1, 1, 0, 0, 0, 0, 2, 16)), data), "rate 0 Hz", wav.ErrUnsupported},
	} {
		_, err := wav.Decode(strings.NewReader(c.file), 8000, 0)
		assert.ErrorIs(t, err, c.kind, c.text)
		assert.ErrorContains(t, err, c.text)
	}
}

func TestReadErrorsAreKept(t *testing.T) {
	broken := errors.New("body too large")
	for _, name := range []string{"plain", "piped"} {
		for n := range len(layouts[name]) {
			_, err := wav.Decode(io.MultiReader(strings.NewReader(layouts[name][:n]), iotest.ErrReader(broken)), 8000, 0)
			assert.ErrorIs(t, err, broken, "%s after %d bytes", name, n)
		}
	}
}

// endless is silence, and counts it.
type endless struct{ read int }

func (e *endless) Read(b []byte) (int, error) {
	clear(b)
	e.read += len(b)
	return len(b), nil
}

func TestLimit(t *testing.T) {
	var rest endless
	_, err := wav.Decode(io.MultiReader(strings.NewReader(layouts["piped"]), &rest), 8000, time.Second)
	require.ErrorIs(t, err, wav.ErrTooLong)
	require.ErrorIs(t, err, shack.ErrInvalid)
	assert.Less(t, rest.read, 100_000)

	for n, want := range map[int]error{44100: nil, 44101: wav.ErrTooLong} {
		var file bytes.Buffer
		require.NoError(t, wav.Encode(&file, make([]int16, n), 44100))
		_, err := wav.Decode(&file, 8000, time.Second)
		assert.ErrorIs(t, err, want)
	}
}

// SoX reads our file, writes it in each encoding, and says what that holds.
func TestP20AgreesWithSoX(t *testing.T) {
	sox := func(args string, input []byte) []byte {
		cmd := exec.Command(testenv.Program(t, "sox"), strings.Fields("-D "+args)...)
		cmd.Stdin, cmd.Dir = bytes.NewReader(input), t.TempDir()
		out, err := cmd.Output()
		require.NoError(t, err, args)
		if strings.HasSuffix(args, "out.wav") {
			out, err = os.ReadFile(filepath.Join(cmd.Dir, "out.wav"))
			require.NoError(t, err)
		}
		return out
	}
	var ramp []int16
	for v := math.MinInt16; v <= math.MaxInt16; v += 7 {
		ramp = append(ramp, int16(v))
	}
	var ours bytes.Buffer
	require.NoError(t, wav.Encode(&ours, ramp, 8000))
	require.Equal(t, le(ramp...), string(sox("-t wav - -L -t s16 -", ours.Bytes())))

	for _, options := range []string{
		"-b 8", "-b 24", "-b 32", "-e float -b 32", "-e float -b 64", "-e a-law", "-e u-law",
		"-c 2", "-c 6 -b 24", "-B", "-B -b 24 -t wavpcm", "-B -e float", "-b 24 -t wavpcm",
	} {
		file := sox("-t wav - "+options+" out.wav", ours.Bytes())
		audio, err := wav.Decode(bytes.NewReader(file), 8000, 0)
		require.NoError(t, err, options)
		assert.True(t, le(audio...) == string(sox("-t wav - -L -c 1 -t s16 -", file)), options)
	}
	audio, err := wav.Decode(bytes.NewReader(sox("-L -t s16 -r 8000 - -t wav -", []byte(le(ramp...)))), 8000, 0)
	require.NoError(t, err)
	assert.Equal(t, ramp, audio, "written to a pipe")

	for encoding, name := range map[string]string{"ima-adpcm": "IMA ADPCM", "ms-adpcm": "Microsoft ADPCM", "gsm": "GSM"} {
		_, err := wav.NewReader(bytes.NewReader(sox("-t wav - -e "+encoding+" out.wav", ours.Bytes())))
		assert.ErrorContains(t, err, name)
	}
}

func FuzzDecode(f *testing.F) {
	for _, file := range layouts {
		f.Add([]byte(file))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		audio, err := wav.Decode(bytes.NewReader(file), 8000, time.Second)
		if err != nil {
			require.True(t, errors.Is(err, wav.ErrInvalid) || errors.Is(err, wav.ErrUnsupported) || errors.Is(err, wav.ErrTooLong), err)
			return
		}
		require.LessOrEqual(t, len(audio), 8000)
		var plain bytes.Buffer
		require.NoError(t, wav.Encode(&plain, audio, 8000))
		again, err := wav.Decode(&plain, 8000, 0)
		require.NoError(t, err)
		require.Equal(t, audio, again)
	})
}
