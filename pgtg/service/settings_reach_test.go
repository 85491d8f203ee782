package service

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSettingsListTheirCommands(t *testing.T) {
	settings, err := parse(fileName, []byte(`{"iwi": {"radio": {"type": "audio", "input": "absent", "outputCommand": ["aplay", "-q"]}}}`), nil)
	require.NoError(t, err)
	assert.Equal(t, [][]string{{"aplay", "-q"}}, settings.commands())
	assert.Empty(t, DefaultSettings().commands())
}
