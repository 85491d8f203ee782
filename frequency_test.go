package shack_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

func TestParseFrequency(t *testing.T) {
	for text, want := range map[string]shack.Frequency{
		"14.074": 14_074_000, " 7 ": 7_000_000, ".4742": 474_200, "0": 0, "14.0740005001": 14_074_001,
		"1.001": 1_001_000, "10368.1": 10_368_100_000, "14074kHz": 14_074_000, "14074 KHZ": 14_074_000,
		"3573000 hz": 3_573_000, "50.313\u00a0MHz": 50_313_000,
	} {
		got, err := shack.ParseFrequency(text, shack.MHz)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	got, err := shack.ParseFrequency("14074.5", shack.KHz)
	require.NoError(t, err)
	assert.Equal(t, 14_074_500*shack.Hz, got)
}

func TestParseFrequencyNeverUsesAPart(t *testing.T) {
	for _, text := range []string{
		"14,236", "144,39", "14.074.000", "14 074", "14_074", "", ".", "MHz", "-7", "+7", "1e3", "0x10",
		"NaN", "Inf", "1.2 GHz", "7 MHz MHz", "1000001", "99999999999999999999",
	} {
		got, err := shack.ParseFrequency(text, shack.MHz)
		require.ErrorIs(t, err, shack.ErrInvalid, text)
		assert.ErrorContains(t, err, "such as 14.074")
		assert.Zero(t, got)
	}
}

func TestFrequencyUnits(t *testing.T) {
	for f, want := range map[shack.Frequency]string{
		0: "0.000 MHz", 7 * shack.MHz: "7.000 MHz", 14_074_500: "14.0745 MHz", 10_368_100_001: "10368.100001 MHz",
	} {
		assert.Equal(t, want, f.String())
	}
	assert.Equal(t, 14074, shack.Frequency(14_074_999).Kilohertz())
	assert.InDelta(t, 14.0745, shack.Frequency(14_074_500).Megahertz(), 1e-9)
}

func FuzzParseFrequency(f *testing.F) {
	for _, seed := range []string{"14.074", "14,236", "7074 kHz", "999999.999999", "1e9"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, err := shack.ParseFrequency(text, shack.MHz)
		if err != nil {
			return
		}
		again, err := shack.ParseFrequency(first.String(), shack.Hz)
		require.NoError(t, err)
		require.Equal(t, first, again)
	})
}
