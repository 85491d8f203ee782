package dmr003

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/iwi/dmr003/dmr003sim"
)

func TestPTTIsNeverLowWhileThePowerChanges(t *testing.T) {
	var writes []string
	broken := ""
	files := func(name string, high bool) error {
		writes = append(writes, fmt.Sprint(strings.Split(name, "_")[1], "=", high))
		if name == broken {
			return errors.New("broken")
		}
		return nil
	}
	for _, step := range []struct {
		on           bool
		broken, want string
	}{
		{true, "", "ptt=true power=true pwd=true"},
		{false, "", "power=false pwd=false ptt=false"},
		{true, pttFile, "ptt=true"},
		{false, powerFile, "power=false pwd=false"},
	} {
		writes, broken = nil, step.broken
		err := filePower(files).Set(t.Context(), step.on)
		assert.Equal(t, broken != "", err != nil)
		assert.Equal(t, step.want, strings.Join(writes, " "))
	}
}

func TestLineFilesAreWrittenAndNeverMade(t *testing.T) {
	dir := t.TempDir()
	l := findLines(Config{LinesDir: dir})
	require.ErrorContains(t, l.setKey(t.Context(), true), pttFile)
	require.NoError(t, os.WriteFile(filepath.Join(dir, pttFile), nil, 0o600))
	for on, want := range map[bool]string{true: "0\n", false: "1\n"} {
		require.NoError(t, l.setKey(t.Context(), on))
		got, err := os.ReadFile(filepath.Join(dir, pttFile))
		require.NoError(t, err)
		assert.Equal(t, want, string(got))
	}
}

func TestWithoutLinesTheModuleOnlyReceives(t *testing.T) {
	if findLines(Config{}).key != nil {
		t.Skip("this machine has a real module")
	}
	synctest.Test(t, func(t *testing.T) {
		sim := dmr003sim.New(dmr003sim.Config{})
		require.NoError(t, sim.Power().Set(t.Context(), true))
		c, err := Dial(t.Context(), dmr003sim.Control, dmr003sim.Audio, Config{Open: sim.Open})
		require.NoError(t, err)
		assert.ErrorIs(t, c.SetPTT(t.Context(), true), errors.ErrUnsupported)
		assert.NoError(t, c.Close())
	})
}
