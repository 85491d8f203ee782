package flexemu_test

import (
	"context"
	"io"
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/vita49"
)

func online(s flexemu.State) bool { return s.Online }

func TestTwoSidesOnSockets(t *testing.T) {
	discovery, finder := sink(t), vita49.NewFinder(vita49.FinderConfig{})
	testenv.Go(t, func(ctx context.Context) error { return finder.Serve(ctx, discovery) })
	cfg := flexemu.Config{Addr: "127.0.0.1:0", AnnounceTo: []string{discovery.LocalAddr().String()}}
	a, b := newSource(), newSource()
	b.tune(7_150_000, shack.ModeLSB)
	for radio, emu := range map[source]*flexemu.Emulator{a: flexemu.New(a, cfg), b: flexemu.New(b, cfg.SideB())} {
		testenv.Go(t, emu.Run)
		client, err := smartsdr.Dial(t.Context(), "", smartsdr.Config{Serial: emu.Serial(), Finder: finder})
		require.NoError(t, err)
		assert.Equal(t, radio.Get().Frequency, client.State().Frequency)
		require.ErrorIs(t, client.SetPTT(t.Context(), true), shack.ErrRejected)
		require.NoError(t, client.Close())
	}
}

func TestScriptThatStopsWritingGetsItsReplies(t *testing.T) {
	emu := flexemu.New(newSource(), flexemu.Config{Addr: "127.0.0.1:0", AnnounceTo: []string{sink(t).LocalAddr().String()}})
	testenv.Go(t, emu.Run)
	conn, err := net.DialTCP("tcp", nil, net.TCPAddrFromAddrPort(testenv.Await(t, emu.Watch, online).Addr))
	require.NoError(t, err)
	defer conn.Close()
	_, err = io.WriteString(conn, "C1|sub slice all\nC2|ping\n")
	require.NoError(t, err)
	require.NoError(t, conn.CloseWrite())
	all, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Contains(t, string(all), "\nR1|0|\nR2|0|\n")
}
