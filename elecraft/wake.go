package elecraft

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/udp"
)

// wakePort is the discard port, which is customary for wake-on-LAN.
const wakePort = 9

var (
	errNoMAC         = errors.New("the amplifier's MAC address is not known until it has been on, or is configured")
	errNoWakeAddress = errors.New("a broadcast would not reach the amplifier, and no wake address is configured")
)

// waker switches a KPA1500 on over the network.
type waker struct {
	hosts     []string // nil means a broadcast
	reachable bool
	mac       net.HardwareAddr
	learned   atomic.Pointer[net.HardwareAddr] // outlives the link
}

func newWaker(addr string, cfg Config) *waker {
	w := &waker{mac: slices.Clone(cfg.MAC), reachable: cfg.Open == nil && isRemote(addr)}
	if cfg.WakeAddress != "" {
		w.hosts, w.reachable = []string{cfg.WakeAddress}, true
	}
	return w
}

// isRemote reports whether addr names another host.
func isRemote(addr string) bool {
	hostPort, err := link.HostPort(addr, KPA1500Port)
	if err != nil {
		return false
	}
	host, _, _ := net.SplitHostPort(hostPort) // HostPort has checked it
	if ip, err := netip.ParseAddr(host); err == nil {
		return !ip.IsLoopback() && !ip.IsUnspecified()
	}
	return !strings.EqualFold(host, "localhost")
}

func (w *waker) learn(text string) {
	if mac, err := net.ParseMAC(text); err == nil {
		w.learned.Store(&mac)
	}
}

func (w *waker) send(ctx context.Context) error {
	mac := w.mac
	if learned := w.learned.Load(); len(mac) == 0 && learned != nil {
		mac = *learned
	}
	switch {
	case len(mac) == 0:
		return errNoMAC
	case len(mac) != 6:
		return fmt.Errorf("%w: MAC address %v: want 6 bytes", shack.ErrInvalid, mac)
	case !w.reachable:
		return errNoWakeAddress
	}
	packet := append(bytes.Repeat([]byte{0xFF}, 6), bytes.Repeat(mac, 16)...)
	return udp.Send(ctx, w.hosts, []int{wakePort}, func(netip.Addr) []byte { return packet })
}
