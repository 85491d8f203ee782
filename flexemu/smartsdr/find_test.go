package smartsdr

import (
	"context"
	"net"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/vita49"
)

// ether is a discovery socket in memory.
type ether struct {
	net.PacketConn
	datagrams chan []byte
	life      context.Context
	end       func()
}

func (e *ether) LocalAddr() net.Addr { return &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)} }

func (e *ether) Close() error {
	e.end()
	return nil
}

func (e *ether) ReadFrom(p []byte) (int, net.Addr, error) {
	select {
	case datagram := <-e.datagrams:
		return copy(p, datagram), e.LocalAddr(), nil
	case <-e.life.Done():
		return 0, nil, net.ErrClosed
	}
}

// listen returns a running finder, and a function that announces a radio on a port.
func listen(t *testing.T) (*vita49.Finder, func(serial string, port uint16)) {
	t.Helper()
	e, finder := &ether{datagrams: make(chan []byte)}, vita49.NewFinder(vita49.FinderConfig{})
	e.life, e.end = context.WithCancel(context.Background())
	testenv.Go(t, func(ctx context.Context) error { return finder.Serve(ctx, e) })
	return finder, func(serial string, port uint16) {
		radio := vita49.Announcement{Serial: serial, Model: "FLEX-6600", IP: netip.MustParseAddr("127.0.0.1"), Port: port}
		datagram, _ := radio.Packet(0, time.Now()).MarshalBinary()
		e.datagrams <- datagram
	}
}

func TestFindingARadio(t *testing.T) {
	for name, test := range map[string]struct {
		cfg           Config
		addr, dialled string
		err           error
		text          string
	}{
		"by serial":         {cfg: Config{Serial: "late"}, dialled: "127.0.0.1:2"},
		"the only one":      {cfg: Config{Ignore: []string{"early"}}, dialled: "127.0.0.1:2"},
		"P12 by address":    {addr: "vpn:9", dialled: "vpn:9"},
		"several":           {err: shack.ErrInvalid, text: "early (FLEX-6600 at 127.0.0.1:1), late (FLEX-6600 at 127.0.0.1:2)"},
		"an unknown serial": {cfg: Config{Serial: "other"}, err: shack.ErrTimeout, text: "other found, only early"},
		"none":              {cfg: Config{Ignore: []string{"early", "late"}}, err: shack.ErrTimeout, text: "give its address"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p, cfg := newPeer(), test.cfg
				finder, announce := listen(t)
				announce("early", 1)
				defer time.AfterFunc(time.Second, func() { announce("late", 2) }).Stop()
				cfg.Finder, cfg.Open = finder, p.open
				c, err := Dial(t.Context(), test.addr, cfg)
				require.ErrorIs(t, err, test.err)
				if err != nil {
					assert.ErrorContains(t, err, test.text)
					assert.Empty(t, p.dialled)
					return
				}
				require.NoError(t, c.Close())
				assert.Equal(t, []string{test.dialled}, p.dialled)
			})
		})
	}
}

func TestClientStaysWithItsRadioWhenTheAddressChanges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPeer()
		finder, announce := listen(t)
		announce("mine", 1)
		testenv.Go(t, New("", Config{Finder: finder, Open: p.open}).Run)
		sleep(time.Minute)
		announce("neighbour", 2)
		p.hangUp()
		sleep(10 * time.Second)
		announce("mine", 3)
		sleep(3 * time.Second)
		p.locked(func() { assert.Equal(t, []string{"127.0.0.1:1", "127.0.0.1:3"}, p.dialled) })
	})
}
