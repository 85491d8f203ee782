package elecraft_test

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
)

func TestQueryGivesTheDevicesOwnWords(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		amp, tuner := kpa1500(t, elecraftsim.Config{}), kat500(t, elecraftsim.Config{})
		amp.sent()
		for get, want := range map[string]string{"^I;": "^KPA1500;", "^rv;": "^RV03.07;", "^PWF;": "^PWF0000;", "^SN": "^SN00022;"} {
			got, err := amp.client.Query(t.Context(), get)
			require.NoError(t, err)
			assert.Equal(t, want, got)
		}
		assert.NotContains(t, amp.sent(), "^RV;", "it would upset the count of key replies")
		for get, want := range map[string]string{"I;": "KAT500;", "SN;": "SN 1234;", "VSWRB;": "VSWRB 1.40;", "FLT;": "FLT0;"} {
			got, err := tuner.client.Query(t.Context(), get)
			require.NoError(t, err)
			assert.Equal(t, want, got)
		}
		for _, text := range []string{"^TX;", "^RX;", "^FT;", "^OS1;", "^OS;^TX;", "", "EEINIT;", "FT;", "T;"} {
			_, err := amp.client.Query(t.Context(), text)
			assert.ErrorIs(t, err, shack.ErrInvalid, text)
			_, err = tuner.client.Query(t.Context(), text)
			assert.ErrorIs(t, err, shack.ErrInvalid, text)
		}
	})
}

func TestQueryOfAKPA500(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// The simulator has no menu settings, so the wire stands in for one.
		sim := elecraftsim.NewKPA500(elecraftsim.Config{})
		amp := start(t, elecraft.NewKPA500, serial, sim, tap(strings.NewReplacer("^pj;", "^SN;").Replace, strings.NewReplacer("^SN00500;", "^PJ100;").Replace))
		got, err := amp.client.Query(t.Context(), "^PJ;")
		require.NoError(t, err)
		assert.Equal(t, "^PJ100;", got)
		_, err = amp.client.Query(t.Context(), "^TR;")
		assert.ErrorIs(t, err, shack.ErrTimeout)

		sim.SetPower(false)
		for _, get := range []string{"^DMO;", "^PJ;"} {
			_, err = amp.client.Query(t.Context(), get)
			assert.ErrorIs(t, err, shack.ErrRejected)
		}
		got, err = amp.client.Query(t.Context(), "^ON;")
		require.NoError(t, err)
		assert.Equal(t, "^ON;", got)
		assert.False(t, sim.State().Powered || sim.State().Downloading)
	})
}
