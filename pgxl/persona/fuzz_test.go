package persona_test

import (
	"io"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/pgxl"
)

// Whatever a client sends, each line that comes back is one of the protocol.
func FuzzRequests(f *testing.F) {
	for _, seed := range []string{"C1|status\nC2|operate=1\n", "C1|activate ant=2\r\nC2|autotune\n", "C9|setup nickname=\x00|\n", "C|\nC-1|info\n", "GET / HTTP/1.1\r\n"} {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	f.Fuzz(func(t *testing.T, text string, asTuner bool) {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, map[bool]builder{false: amplifier, true: tuner}[asTuner])
			_, _ = io.WriteString(r.conn, text) // it may hang up
			for _, line := range r.heard.take() {
				_, err := pgxl.ParseLine(strings.TrimSpace(line))
				require.NoError(t, err, "%q", line)
			}
		})
	})
}
