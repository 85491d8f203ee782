package vita49

import (
	"context"
	"log/slog"
	"net/netip"
	"sync"
	"time"

	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/udp"
)

// AnnounceConfig holds the settings of [Announce]. The zero value works.
type AnnounceConfig struct {
	// To lists who is told, as "host" or "host:port". Empty means the broadcast
	// address of each interface.
	To []string
	// Ports are the UDP ports for hosts that name none; empty means [DiscoveryPort].
	Ports []int
	// Logger hears of failures to send; nil means silent.
	Logger *slog.Logger
}

// Announce sends what radio returns once a second, and returns nil when ctx
// ends. If the announcement has no IP, each datagram names the address that it
// leaves from. A network that is down is tried again.
func Announce(ctx context.Context, radio func() Announcement, cfg AnnounceConfig) error {
	if len(cfg.Ports) == 0 {
		cfg.Ports = []int{DiscoveryPort}
	}
	log := logs.OrSilent(cfg.Logger)
	start := time.Now()
	var mu sync.Mutex // hosts are served side by side, but radio is called by one at a time
	present := func() Announcement {
		mu.Lock()
		defer mu.Unlock()
		return radio()
	}
	return udp.Announce(ctx, cfg.To, cfg.Ports, log, func(local netip.Addr) []byte {
		a := present()
		if !a.IP.IsValid() || a.IP.IsUnspecified() {
			a.IP = local
		}
		// Counting seconds gives each receiver an unbroken count.
		count := time.Since(start).Round(time.Second) / time.Second
		datagram, err := a.Packet(uint8(count), time.Now()).MarshalBinary()
		if err != nil {
			log.Warn("cannot announce", "error", err)
		}
		return datagram
	})
}
