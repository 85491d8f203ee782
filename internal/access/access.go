// Package access enforces a [shack.Access] on every kind of listener.
//
// Make a [Guard] with [New]. Use [Guard.Listener] for raw TCP, [Guard.AdmitIP]
// for UDP and [Guard.Handler] for HTTP.
package access

import (
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/logs"
)

// logInterval is the least time between two log lines about one setting.
const logInterval = 10 * time.Second

var cgnat = netip.MustParsePrefix("100.64.0.0/10")

// Guard decides who is served. It is safe for concurrent use.
type Guard struct {
	token    string
	allow    []netip.Prefix
	sites    []site
	hostname string
	log      *slog.Logger

	mu      sync.Mutex
	reports map[string]report // by setting
}

type report struct {
	at       time.Time
	unlogged int
}

// refusal says why a peer is not served, and which setting would change that.
type refusal struct {
	setting, text string
}

// New returns a guard for rules. An entry that [Check] refuses allows nothing.
// A nil log is silent.
func New(rules shack.Access, log *slog.Logger) *Guard {
	g := &Guard{token: rules.Token, log: logs.OrSilent(log), reports: map[string]report{}}
	for _, network := range rules.Allow {
		if ip := network.Addr(); ip.Is4In6() {
			network = netip.PrefixFrom(ip.Unmap(), network.Bits()-96)
		}
		g.allow = append(g.allow, network)
	}
	for _, entry := range rules.AllowOrigins {
		if s, ok := parseSite(entry); ok {
			g.sites = append(g.sites, s)
		}
	}
	if err := Check(rules); err != nil {
		g.log.Warn("an access rule is ignored", "error", err)
	}
	name, _ := os.Hostname() // without it, the other local names still work
	g.hostname = strings.ToLower(strings.TrimSuffix(name, "."))
	return g
}

// Check returns an error for the first entry of rules that cannot match anything.
func Check(rules shack.Access) error {
	if slices.ContainsFunc(rules.Allow, func(p netip.Prefix) bool { return !p.IsValid() }) {
		return fmt.Errorf("%w: allow: want networks such as 203.0.113.0/24", shack.ErrInvalid)
	}
	for _, entry := range rules.AllowOrigins {
		if _, ok := parseSite(entry); !ok {
			return fmt.Errorf("%w: allowOrigins: %q: want one site, such as https://example.org or example.org",
				shack.ErrInvalid, entry)
		}
	}
	return nil
}

// AdmitIP reports whether a peer is served, and logs a refusal. It allocates
// nothing for a peer that is served, so it can be called for each datagram.
func (g *Guard) AdmitIP(ip netip.Addr) bool { return g.pass(g.checkPeer(ip)) }

// Admit is [Guard.AdmitIP] for the address of a connection or a datagram.
func (g *Guard) Admit(peer net.Addr) bool {
	return peer != nil && g.AdmitIP(peerIP(peer.String(), peer))
}

// Listener returns a listener that closes connections from refused peers.
func (g *Guard) Listener(ln net.Listener) net.Listener { return listener{ln, g} }

type listener struct {
	net.Listener
	guard *Guard
}

func (l listener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil || l.guard.Admit(conn.RemoteAddr()) {
			return conn, err
		}
		_ = conn.Close() // the refusal
	}
}

// peerIP reads the peer of a connection, of which end is either end. A pipe or
// Unix socket counts as loopback. Anything unreadable gives the zero address.
func peerIP(remote string, end net.Addr) netip.Addr {
	if end != nil && (end.Network() == "pipe" || end.Network() == "unix") {
		return netip.IPv6Loopback()
	}
	if peer, err := netip.ParseAddrPort(remote); err == nil {
		return plain(peer.Addr())
	}
	ip, _ := netip.ParseAddr(remote)
	return plain(ip)
}

// plain returns ip in the form that prefixes match.
func plain(ip netip.Addr) netip.Addr { return ip.Unmap().WithZone("") }

func isLocalIP(ip netip.Addr) bool {
	return ip.IsLoopback() || ip.IsPrivate() || ip.IsLinkLocalUnicast() || cgnat.Contains(ip)
}

func (g *Guard) checkPeer(ip netip.Addr) *refusal {
	ip = plain(ip)
	switch {
	case !ip.IsValid():
		return &refusal{"allow", `the peer has no IP address that the "allow" setting could match`}
	case isLocalIP(ip), slices.ContainsFunc(g.allow, func(p netip.Prefix) bool { return p.Contains(ip) }):
		return nil
	}
	return &refusal{"allow", fmt.Sprintf(`%s is outside the local networks; to serve it, add %s to the "allow" setting`,
		ip, netip.PrefixFrom(ip, ip.BitLen()))}
}

// pass reports whether r is nil, and otherwise logs it, though not so often
// that a stranger could fill the log.
func (g *Guard) pass(r *refusal) bool {
	if r == nil {
		return true
	}
	g.mu.Lock()
	last := g.reports[r.setting]
	due := time.Since(last.at) >= logInterval
	if due {
		g.reports[r.setting] = report{at: time.Now()}
	} else {
		g.reports[r.setting] = report{at: last.at, unlogged: last.unlogged + 1}
	}
	g.mu.Unlock()
	if due {
		g.log.Warn("access refused", "setting", r.setting, "reason", r.text, "unlogged", last.unlogged)
	}
	return false
}
