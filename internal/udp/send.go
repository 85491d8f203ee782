package udp

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/shackkit/shack/internal/task"
)

// interval is how often devices announce themselves.
const interval = time.Second

// Payload returns the datagram to send from the given address of this host, or
// nil to send none from there.
type Payload func(local netip.Addr) []byte

// route is one datagram's way. Without a local address the system chooses it.
type route struct {
	local netip.Addr
	to    string
}

// Send sends one datagram to each port of each host, from the local address
// that reaches it. A host with a port of its own ("host:port") gets only that.
// With no hosts it sends on each interface, from that interface's address to
// its broadcast address. A failure keeps no other datagram from being sent.
func Send(ctx context.Context, hosts []string, ports []int, payload Payload) error {
	routes, err := findRoutes(hosts, ports)
	if err != nil {
		return err
	}
	for _, r := range routes {
		err = errors.Join(err, r.send(ctx, payload))
	}
	return err
}

// Announce does what [Send] does once a second, and returns nil when ctx ends.
// It looks at the interfaces anew each time, and logs the start of a failure.
func Announce(ctx context.Context, hosts []string, ports []int, log *slog.Logger, payload Payload) error {
	// Each host has its own loop, so that a slow name holds no other up.
	targets := slices.Collect(slices.Chunk(hosts, 1))
	if len(hosts) == 0 {
		targets = [][]string{nil}
	}
	group := task.NewGroup(ctx)
	for _, target := range targets {
		group.Go(func(ctx context.Context) error {
			failing := false
			return task.Every(ctx, interval, func() error {
				err := Send(ctx, target, ports, payload)
				if err != nil && !failing && ctx.Err() == nil {
					log.Warn("cannot announce; still trying", "error", err)
				}
				failing = err != nil
				return nil
			})
		})
	}
	return group.Wait()
}

func (r route) send(ctx context.Context, payload Payload) error {
	var dialer net.Dialer // Go allows broadcasts on every UDP socket
	if r.local.IsValid() {
		dialer.LocalAddr = &net.UDPAddr{IP: r.local.AsSlice()}
	}
	conn, err := dialer.DialContext(ctx, "udp4", r.to)
	if err != nil {
		return err
	}
	defer conn.Close()
	if data := payload(AddrPort(conn.LocalAddr()).Addr()); data != nil {
		_, err = conn.Write(data)
	}
	return err
}

func findRoutes(hosts []string, ports []int) ([]route, error) {
	ports = slices.Compact(slices.Sorted(slices.Values(ports)))
	var routes []route
	add := func(local netip.Addr, host string) {
		for _, port := range ports {
			routes = append(routes, route{local, net.JoinHostPort(host, strconv.Itoa(port))})
		}
	}
	for _, host := range hosts {
		if _, _, err := net.SplitHostPort(host); err == nil {
			routes = append(routes, route{to: host})
		} else {
			add(netip.Addr{}, host)
		}
	}
	if len(hosts) > 0 {
		return routes, nil
	}
	networks, err := broadcastNetworks()
	for _, network := range networks {
		add(network.Addr(), broadcastAddr(network).String())
	}
	return routes, err
}

// broadcastNetworks returns this host's address on each network that has broadcasts.
func broadcastNetworks() ([]netip.Prefix, error) {
	interfaces, err := net.Interfaces()
	if err != nil {
		return nil, fmt.Errorf("listing the network interfaces: %w", err)
	}
	const wanted = net.FlagUp | net.FlagBroadcast
	var networks []netip.Prefix
	for _, face := range interfaces {
		if face.Flags&(wanted|net.FlagLoopback) != wanted {
			continue
		}
		addrs, _ := face.Addrs() // an interface that has just gone has none
		for _, addr := range addrs {
			// Networks of one or two addresses have no broadcast address.
			if p, err := netip.ParsePrefix(addr.String()); err == nil && p.Addr().Is4() && p.Bits() < 31 {
				networks = append(networks, p)
			}
		}
	}
	if len(networks) == 0 {
		return nil, errors.New("no network interface can broadcast")
	}
	return networks, nil
}

func broadcastAddr(network netip.Prefix) netip.Addr {
	ip := network.Addr().As4()
	binary.BigEndian.PutUint32(ip[:], binary.BigEndian.Uint32(ip[:])|^uint32(0)>>network.Bits())
	return netip.AddrFrom4(ip)
}
