package shack_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

var allBands = shack.BandRange(shack.Band160m, shack.Band70cm)

func TestBandOfFrequency(t *testing.T) {
	for kHz, want := range map[shack.Frequency]string{
		1840: "160m", 3573: "80m", 3999: "80m", 5357: "60m", 7074: "40m", 7290: "40m", 10136: "30m", 14074: "20m",
		18100: "17m", 21074: "15m", 24915: "12m", 29600: "10m", 50313: "6m", 70154: "4m", 144390: "2m", 432100: "70cm",
		0: "none", -7074: "none", 10000: "none", 27185: "none", 1296000: "none",
	} {
		assert.Equal(t, want, (kHz * shack.KHz).Band().String(), "%d kHz", kHz)
	}
}

func TestBandEdgesAreInside(t *testing.T) {
	for b := range allBands.All() {
		low, high := b.Edges()
		assert.Equal(t, []shack.Band{shack.NoBand, b, b, shack.NoBand},
			[]shack.Band{(low - 1).Band(), low.Band(), high.Band(), (high + 1).Band()})
	}
}

func TestParseBand(t *testing.T) {
	for text, want := range map[string]shack.Band{
		"20m": shack.Band20m, "20": shack.Band20m, "\t160 M\u00a0": shack.Band160m, "70CM": shack.Band70cm, "none": shack.NoBand,
	} {
		got, err := shack.ParseBand(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "m", "0", "11m", "70", "70m", "20mm", "14.074"} {
		_, err := shack.ParseBand(text)
		require.ErrorIs(t, err, shack.ErrInvalid, text)
		assert.ErrorContains(t, err, "160m, 80m")
	}
}

func TestBandsInJSON(t *testing.T) {
	bands := append(slices.Collect(allBands.All()), shack.NoBand)
	data, err := json.Marshal(bands)
	require.NoError(t, err)
	assert.Contains(t, string(data), `["160m","80m",`)
	var again []shack.Band
	require.NoError(t, json.Unmarshal(data, &again))
	assert.Equal(t, bands, again)
}

func TestBandMeters(t *testing.T) {
	for b, want := range map[shack.Band]int{shack.Band160m: 160, shack.Band6m: 6, shack.Band70cm: 0, shack.NoBand: 0, 255: 0} {
		assert.Equal(t, want, b.Meters())
	}
}

func TestBandSet(t *testing.T) {
	set := shack.BandsOf(shack.Band20m, shack.NoBand, shack.Band40m)
	assert.Equal(t, "40m, 20m", set.String())
	assert.True(t, set.Has(shack.Band20m))
	assert.False(t, set.Has(shack.Band30m))
	assert.False(t, (^shack.BandSet(0)).Has(shack.NoBand))
	assert.False(t, allBands.Has(255))
	assert.Equal(t, "20m", (set & shack.BandRange(shack.Band30m, shack.Band17m)).String())
	assert.Zero(t, shack.BandRange(shack.Band6m, shack.Band160m))
	assert.Equal(t, allBands.String(), shack.BandRange(shack.NoBand, 255).String())
}

func FuzzParseBand(f *testing.F) {
	f.Add("20m")
	f.Add("70 CM")
	f.Fuzz(func(t *testing.T, text string) {
		if b, err := shack.ParseBand(text); err == nil {
			again, err := shack.ParseBand(b.String())
			require.NoError(t, err)
			require.Equal(t, b, again)
		}
	})
}
