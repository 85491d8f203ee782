package xpa_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa"
)

func TestClientWorksTheController(t *testing.T) {
	onDesk(t, xpa.ControllerConfig{Access: shack.Access{Token: "s3cret"}}, func(t *testing.T, d *desk) {
		ctx := t.Context()
		_, err := xpa.Dial(ctx, "", xpa.Config{Transport: d.web.Transport})
		require.ErrorContains(t, err, "401")
		c, err := xpa.Dial(ctx, "http://xpa125b.local/", xpa.Config{Transport: d.web.Transport, Token: "s3cret"})
		require.NoError(t, err)

		require.ErrorIs(t, c.SetBand(ctx, 20), xpa.ErrWrongMode)
		require.ErrorIs(t, c.CheckRigctl(ctx), shack.ErrRejected)
		require.NoError(t, c.SetMode(ctx, xpa.ModeHTTP))
		require.ErrorContains(t, c.SetPTT(ctx, true), "band is not set")
		for _, err := range []error{
			c.SetHybrid(ctx, true), c.SetHybrid(ctx, false), c.SetMQTT(ctx, true), c.SetBand(ctx, 40),
			c.SetFrequency(ctx, 21074*shack.KHz), c.SetRigMode(ctx, "USB"), c.SetPTT(ctx, true),
		} {
			require.NoError(t, err)
		}
		time.Sleep(2700 * time.Millisecond)
		assert.Equal(t, xpa.State{
			Link: c.State().Link, Mode: xpa.ModeHTTP, Transmitting: true, Band: 15, Frequency: 21074000, RigMode: "USB", TXSeconds: 2, MQTT: true,
		}, c.State())
		ended, cancel := context.WithCancel(ctx)
		cancel()
		require.NoError(t, c.SetPTT(ended, false))
		assert.False(t, d.State().Transmitting, "P2")

		for _, err := range []error{
			c.SetRigctl(ctx, "rig.lan"), c.SetMode(ctx, xpa.ModeRigctl), c.SetRigctlFrequency(ctx, 7074000),
			c.SetRigctlMode(ctx, "CW"), c.SetRigctlPTT(ctx, true),
		} {
			require.NoError(t, err)
		}
		assert.True(t, d.rig.State().RF)
		assert.Equal(t, shack.ModeCW, d.rig.State().Mode)
		require.NoError(t, c.Close())
		assert.False(t, d.rig.State().RF, "P1")
		require.ErrorIs(t, c.SetRigctlPTT(ctx, true), shack.ErrNotConnected)
	})
}

// The board checks nothing, and echoes even what it refuses.
func TestP3ClientSeesThroughTheBoardsEcho(t *testing.T) {
	var mu sync.Mutex
	var posts []string
	board := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			_, _ = io.WriteString(w, "<html><head><meta http-equiv='refresh' content='1'></head><body>Time: 10:00:08&nbsp Mode: http&nbsp Band: 20&nbsp "+
				"Frequency: RPRT -5&nbsp State: rx&nbsp Rig Mode: USB&nbsp TX Time: 0&nbsp TX Blocker: 42&nbsp MQTT: enabled&nbsp Hybrid: false</body></html>")
			return
		}
		assert.NoError(t, r.ParseForm())
		mu.Lock()
		defer mu.Unlock()
		posts = append(posts, r.URL.Path+" "+r.PostForm.Encode())
	}))
	defer board.Close()
	c, err := xpa.Dial(t.Context(), board.URL, xpa.Config{})
	require.NoError(t, err)
	assert.Equal(t, xpa.State{Link: c.State().Link, Mode: xpa.ModeHTTP, Band: 20, RigMode: "USB", BlockSeconds: 42, MQTT: true}, c.State())
	require.ErrorIs(t, c.SetBand(t.Context(), 2), shack.ErrInvalid)
	require.ErrorIs(t, c.SetMode(t.Context(), xpa.ModeRigctl), shack.ErrRejected)
	require.ErrorIs(t, c.SetPTT(t.Context(), true), shack.ErrRejected)
	require.NoError(t, c.Close())
	mu.Lock()
	defer mu.Unlock()
	assert.Equal(t, []string{"/setmode mode=rigctl", "/setstate state=tx", "/setstate state=rx"}, posts)
}
