package stdio

import (
	"io"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAClosedConnectionLeavesTheInputToTheNext(t *testing.T) {
	r, w := io.Pipe()
	chunks := pump(r)
	first := open(chunks, io.Discard)
	go first.Close()
	_, err := first.Read(make([]byte, 1))
	require.ErrorIs(t, err, os.ErrClosed)

	go func() {
		_, _ = io.WriteString(w, "setmode serial\n")
		_ = w.Close()
	}()
	text, err := io.ReadAll(open(chunks, io.Discard))
	require.NoError(t, err)
	require.Equal(t, "setmode serial\n", string(text))
}
