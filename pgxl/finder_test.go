package pgxl_test

import (
	"context"
	"io"
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/pgxlsim"
)

func TestDevicesAreFoundByDiscovery(t *testing.T) {
	t.Parallel()
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	finder := pgxl.NewFinder(pgxl.FinderConfig{Ignore: []string{"own"}})
	testenv.Go(t, func(ctx context.Context) error { return finder.Serve(ctx, conn) })
	amp, tuner := pgxlsim.NewAmplifier(pgxlsim.Config{Serial: "1"}), pgxlsim.NewTuner(pgxlsim.Config{})
	for _, sim := range []*pgxlsim.Sim{amp, tuner, pgxlsim.NewAmplifier(pgxlsim.Config{Serial: "2"}), pgxlsim.NewTuner(pgxlsim.Config{Serial: "own"})} {
		testenv.Go(t, func(ctx context.Context) error { return sim.Announce(ctx, conn.LocalAddr().String()) })
	}
	found := testenv.Await(t, finder.Watch, func(s pgxl.FinderState) bool { return len(s.Devices) == 3 })
	assert.Equal(t, "Tuner Genius XL", found.Devices[2].Nickname)
	open := func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
		return map[string]*pgxlsim.Sim{"127.0.0.1:9008": amp, "127.0.0.1:9010": tuner}[addr].Open(ctx, addr)
	}

	t.Run("by serial number", func(t *testing.T) {
		t.Parallel()
		client, err := pgxl.DialAmplifier(t.Context(), "", pgxl.Config{Finder: finder, Open: open, Serial: "1"})
		require.NoError(t, err)
		assert.NoError(t, client.Close())
	})
	t.Run("the only one", func(t *testing.T) {
		t.Parallel()
		client, err := pgxl.DialTuner(t.Context(), "", pgxl.Config{Finder: finder, Open: open})
		require.NoError(t, err)
		assert.NoError(t, client.Close())
	})
	t.Run("never one of several", func(t *testing.T) {
		t.Parallel()
		_, err := pgxl.DialAmplifier(t.Context(), "", pgxl.Config{Finder: finder, Open: open})
		assert.ErrorIs(t, err, shack.ErrInvalid)
		assert.ErrorContains(t, err, "1, 2")
	})
}
