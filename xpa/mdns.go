package xpa

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/pion/logging"
	"github.com/pion/mdns/v2"
	"golang.org/x/net/ipv4"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
)

const (
	hostName = "xpa125b.local"
	// interfacePause is how often we look for interfaces that came, went or changed.
	interfacePause = 2 * time.Second
)

// AdvertiseConfig holds the settings of [Advertise]. The zero value works.
type AdvertiseConfig struct {
	// Address is the one that the server is bound to, if it is bound to one.
	Address netip.Addr
	// Access limits the answers to networks whose peers are served.
	Access shack.Access
	// Logger gets failures; nil means silent.
	Logger *slog.Logger
}

// Advertise answers mDNS questions for xpa125b.local with this machine's IPv4
// address until ctx ends, and returns nil. It waits out a network that is down.
func Advertise(ctx context.Context, cfg AdvertiseConfig) error {
	log, guard := logs.OrSilent(cfg.Logger), access.New(cfg.Access, nil)
	usable := func(ip netip.Addr) bool {
		return ip.Is4() && !ip.IsLoopback() && guard.AdmitIP(ip) && (!cfg.Address.Is4() || cfg.Address.IsUnspecified() || ip == cfg.Address)
	}
	var serving, failure string
	stop := func() {}
	defer func() { stop() }()
	_ = task.Every(ctx, interfacePause, func() error { // it ends only with ctx
		ifaces := slices.DeleteFunc(interfacesWith(usable), func(i net.Interface) bool { return i.Flags&net.FlagMulticast == 0 })
		networks := map[int][]netip.Addr{}
		for _, iface := range ifaces {
			networks[iface.Index] = addressesOf(iface)
		}
		wanted := fmt.Sprint(networks)
		if wanted == serving {
			return nil
		}
		stop()
		stop, serving = func() {}, ""
		if len(ifaces) == 0 {
			return nil
		}
		responder, err := respond(ifaces, cfg.Address)
		if err == nil {
			stop, serving, failure = func() { _ = responder.Close() }, wanted, ""
			log.Info("answering to " + hostName)
		} else if failure != err.Error() {
			failure = err.Error()
			log.Warn(hostName+" will not be found; use this machine's own name", "error", err)
		}
		return nil
	})
	return nil
}

// respond shares the port with the system's own responder.
func respond(ifaces []net.Interface, bound netip.Addr) (io.Closer, error) {
	conn, err := net.ListenPacket("udp4", mdns.DefaultAddressIPv4)
	if err != nil {
		return nil, err
	}
	options := []mdns.ServerOption{
		mdns.WithLocalNames(hostName), mdns.WithInterfaces(ifaces...),
		mdns.WithLoggerFactory(&logging.DefaultLoggerFactory{Writer: io.Discard}),
	}
	if bound.Is4() && !bound.IsUnspecified() {
		options = append(options, mdns.WithLocalAddress(bound.AsSlice()))
	}
	responder, err := mdns.NewServer(ipv4.NewPacketConn(conn), nil, options...)
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	return responder, nil
}
