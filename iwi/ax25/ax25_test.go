package ax25_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/ax25"
)

// The addresses of N0CALL-7>APZ001, with the source as the last and not.
const (
	destination = "82A0B4606062E0"
	direct      = destination + "9C60868298986F"
	via         = destination + "9C60868298986E"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(s)
	if err != nil {
		panic(err)
	}
	return b
}

func TestFCS(t *testing.T) {
	assert.EqualValues(t, 0x906E, ax25.FCS([]byte("123456789")))
	assert.EqualValues(t, 0x0F47, ax25.FCS([]byte("123456789\x6E\x90")))
}

func TestP19AddressesFitOrAreRefused(t *testing.T) {
	for text, want := range map[string]string{"n0call-7": "N0CALL-7", "A": "A", "4U1UN-15": "4U1UN-15", "123456-0": "123456"} {
		a, err := ax25.ParseAddress(text)
		require.NoError(t, err)
		assert.Equal(t, want, a.String())
	}
	for _, text := range []string{"", "-1", "TOOLONG", "A-16", "A-", "A--1", "A-+1", "A-B", "A-001", "A B", "A/P", "A*", "ſ1A", "A\n"} {
		_, err := ax25.ParseAddress(text)
		assert.ErrorIs(t, err, ax25.ErrAddress, text)
		assert.ErrorIs(t, err, shack.ErrInvalid, text)
	}
	ok := ax25.Address{Call: "A"}
	for _, bad := range []ax25.Address{{}, {Call: "TOOLONG"}, {Call: "a"}, {Call: "A", SSID: 16}, {Call: "A", SSID: -1}} {
		for field, frame := range map[string]ax25.Frame{
			"source":      {Source: bad, Destination: ok},
			"destination": {Source: ok, Destination: bad},
			"path":        {Source: ok, Destination: ok, Path: []ax25.Address{bad}},
		} {
			_, err := frame.Encode()
			assert.ErrorIs(t, err, ax25.ErrAddress)
			assert.ErrorContains(t, err, field)
		}
	}
}

func TestAddressAsJSON(t *testing.T) {
	var a ax25.Address
	require.NoError(t, json.Unmarshal([]byte(`"wide2-1"`), &a))
	text, err := json.Marshal(a)
	require.NoError(t, err)
	assert.Equal(t, `"WIDE2-1"`, string(text))
	assert.ErrorIs(t, json.Unmarshal([]byte(`"TOOLONG"`), &a), ax25.ErrAddress)
}

var received = []struct {
	name, hex, line string
	aprs            bool
}{
	{"plain", direct + "03F03E", "N0CALL-7>APZ001:>", true},
	{"poll bit", direct + "13F03E", "N0CALL-7>APZ001:>", true},
	{"both C bits", destination + "9C6086829898EF03F0", "N0CALL-7>APZ001:", true},
	{"no reserved bits", "82A0B4606062009C60868298980F03F0", "N0CALL-7>APZ001:", true},
	{"space in a call", destination + "8240844040406103F0", "A B>APZ001:", true},
	{"binary", direct + "03F000FF0DC3A91B", "N0CALL-7>APZ001:<0x00><0xff><0x0d>é<0x1b>", true},
	{"repeated", via + "824040404040E0844040404040E08640404040406103F0", "N0CALL-7>APZ001,A,B*,C:", true},
	{"NET/ROM", direct + "03CF41", "N0CALL-7>APZ001:A", false},
	{"I frame", direct + "00F041", "N0CALL-7>APZ001:A", false},
	{"SABM", direct + "3F", "N0CALL-7>APZ001:", false},
}

func TestDecodeIsLenient(t *testing.T) {
	for _, c := range received {
		frame, err := ax25.Decode(unhex(c.hex))
		require.NoError(t, err, c.name)
		assert.Equal(t, c.line, frame.Printable(), c.name)
		assert.Equal(t, c.aprs, frame.IsAPRS(), c.name)
	}
	frame, err := ax25.Decode(unhex(direct + "03F0" + strings.Repeat("41", 2048)))
	require.NoError(t, err)
	assert.Len(t, frame.Info, 2048)
}

func TestDecodeRefuses(t *testing.T) {
	for text, want := range map[string]string{
		direct:        "14 bytes",
		direct + "03": "no PID",
		direct + strings.Repeat("03", ax25.MaxLen): "not 15 to",
		via + "03F0": "do not end",
		strings.Repeat(destination, 9) + direct + "03F0": "do not end",
		"82A0B4606062E19C60868298986F03F0":               "no source",
		destination + "9C14868298986F03F0":               "address", // a line feed
		destination + "9C74868298986F03F0":               "address", // a colon
	} {
		_, err := ax25.Decode(unhex(text))
		assert.ErrorContains(t, err, want)
	}
}

func TestParseRefuses(t *testing.T) {
	for line, want := range map[string]string{
		"A>B":                             "want SOURCE",
		"A:>B":                            "want SOURCE",
		"A*>B:":                           "source",
		"A>:":                             "destination",
		"A>B,,C:":                         "path",
		"A>B,qAR,T2FINLAND:":              "path",
		"A>B,1,2,3,4,5,6,7,8,9:":          "9 digipeaters",
		"A>B:" + strings.Repeat("x", 257): "257 bytes",
	} {
		_, err := ax25.Parse(line)
		assert.ErrorContains(t, err, want, line)
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range received {
		f.Add(unhex(c.hex))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		frame, err := ax25.Decode(data)
		if err != nil {
			return
		}
		line := frame.Printable()
		require.True(t, utf8.ValidString(line) && !strings.ContainsAny(line, "\r\n\x1b"), line)
		encoded, err := frame.Encode()
		if err != nil {
			return
		}
		require.Len(t, encoded, len(data))
		again, err := ax25.Decode(encoded)
		require.NoError(t, err)
		require.Equal(t, frame, again)
	})
}

func FuzzParse(f *testing.F) {
	for _, line := range []string{"A>B:", "n0call-7>APZ001,A*,B*,C-15::N0CALL-1 :a>b{1", "A>B:\x00\xff\r"} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		frame, err := ax25.Parse(line)
		if err != nil {
			return
		}
		data, err := frame.Encode()
		require.NoError(t, err)
		require.True(t, bytes.HasSuffix(data, []byte(line[strings.Index(line, ":")+1:])))
		decoded, err := ax25.Decode(data)
		require.NoError(t, err)
		again, err := ax25.Parse(decoded.String())
		require.NoError(t, err)
		require.Equal(t, frame, again)
	})
}
