package udp

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

func listen(t *testing.T, addr string) (conn net.PacketConn, port int) {
	t.Helper()
	conn, err := Listen(t.Context(), addr)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn, int(AddrPort(conn.LocalAddr()).Port())
}

func read(t *testing.T, conn net.PacketConn) string {
	t.Helper()
	require.NoError(t, conn.SetReadDeadline(time.Now().Add(30*time.Second)))
	buf := make([]byte, 100)
	n, _, err := conn.ReadFrom(buf)
	require.NoError(t, err)
	return string(buf[:n])
}

func localAddr(local netip.Addr) []byte { return []byte(local.String()) }

func fixed(text string) Payload { return func(netip.Addr) []byte { return []byte(text) } }

func TestSendReachesEachPortOnceDespiteAFailure(t *testing.T) {
	a, portA := listen(t, "127.0.0.1:0")
	b, portB := listen(t, "127.0.0.1:0")
	own, _ := listen(t, "127.0.0.1:0")
	hosts, ports := []string{"127.0.0.1:99999", "127.0.0.1", own.LocalAddr().String()}, []int{portA, portB, portA}
	require.ErrorContains(t, Send(t.Context(), hosts, ports, localAddr), "99999")
	require.NoError(t, Send(t.Context(), hosts[1:], ports, func(netip.Addr) []byte { return nil }))
	require.NoError(t, Send(t.Context(), hosts[1:], ports, fixed("end")))
	for _, conn := range []net.PacketConn{a, b, own} {
		assert.Equal(t, []string{"127.0.0.1", "end"}, []string{read(t, conn), read(t, conn)})
	}
}

func TestAnnounceRepeatsAndLogsAFailureOnce(t *testing.T) {
	conn, _ := listen(t, "127.0.0.1:0")
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		ctx, cancel := context.WithTimeout(t.Context(), 2500*time.Millisecond)
		defer cancel()
		start := time.Now()
		elapsed := func(netip.Addr) []byte { return fmt.Append(nil, time.Since(start)) }
		hosts := []string{"127.0.0.1:99999", conn.LocalAddr().String()}
		require.NoError(t, Announce(ctx, hosts, nil, slog.New(slog.NewTextHandler(&out, nil)), elapsed))
		assert.Equal(t, 1, strings.Count(out.String(), "cannot announce"))
	})
	assert.Equal(t, []string{"0s", "1s", "2s"}, []string{read(t, conn), read(t, conn), read(t, conn)})
}

// scripted is a socket that yields its datagrams, with an error for each nil, and is then closed.
type scripted struct {
	net.PacketConn
	datagrams [][]byte
}

func (s *scripted) Close() error { return nil }

func (s *scripted) ReadFrom(p []byte) (int, net.Addr, error) {
	if len(s.datagrams) == 0 {
		return 0, nil, net.ErrClosed
	}
	next := s.datagrams[0]
	if s.datagrams = s.datagrams[1:]; next == nil {
		return 0, nil, assert.AnError
	}
	return copy(p, next), &net.UDPAddr{IP: net.IPv4(127, 0, 0, 2)}, nil
}

func TestReceiveSkipsErrorsAndOversizeDatagrams(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got []string
		conn := &scripted{datagrams: [][]byte{nil, make([]byte, datagramLimit+9), make([]byte, datagramLimit)}}
		err := Receive(t.Context(), conn, func(data []byte, from netip.Addr) { got = append(got, fmt.Sprint(len(data), from)) })
		assert.ErrorIs(t, err, net.ErrClosed)
		assert.Equal(t, []string{"16384 127.0.0.2"}, got)
	})
}

func TestReceiveClosesItsSocket(t *testing.T) {
	conn, _ := listen(t, "127.0.0.1:0")
	testenv.Go(t, func(ctx context.Context) error { return Receive(ctx, conn, nil) })()
	assert.ErrorIs(t, conn.Close(), net.ErrClosed)
}

func TestRosterForgetsTheSilentAndHasALimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lists := make(chan []string, 2*rosterLimit)
		r := NewRoster(func(devices []string) { lists <- devices })
		r.Heard("b", "B")
		r.Heard("a", "A")
		time.Sleep(10 * time.Second)
		r.Heard("a", "A") // no change
		r.Heard("b", "B2")
		time.Sleep(time.Second)
		r.Heard("b", "B2")
		start := time.Now()
		for _, want := range [][]string{{"B"}, {"A", "B"}, {"A", "B2"}, {"B2"}, nil} {
			assert.Equal(t, want, <-lists)
		}
		assert.Equal(t, 15*time.Second, time.Since(start))

		for i := range rosterLimit + 5 {
			r.Heard(strconv.Itoa(i), "")
		}
		r.Clear()
		time.Sleep(time.Minute)
		assert.Len(t, lists, rosterLimit+1)
	})
}
