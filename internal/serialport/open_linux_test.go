package serialport

import (
	"os/exec"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

func TestAProgramThatWeStartDoesNotHoldThePort(t *testing.T) {
	far, near, err := pty.Open()
	require.NoError(t, err)
	defer far.Close()
	defer near.Close()
	port, err := openDevice(near.Name(), 9600)
	require.NoError(t, err)
	defer port.Close()

	held, err := exec.Command(testenv.Program(t, "ls"), "-l", "/proc/self/fd/").Output()
	require.NoError(t, err)
	assert.NotContains(t, string(held), near.Name()+"\n")
}
