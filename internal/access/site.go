package access

import (
	"cmp"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

var (
	localSuffixes = []string{".local", ".lan", ".localdomain", ".home.arpa", ".internal"}
	defaultPorts  = map[string]string{"http": "80", "https": "443"}
)

// site is an Origin, a Host or an entry of AllowOrigins, in lower case. Without
// a scheme, an empty port means any port.
type site struct {
	scheme, host, port string
}

// parseSite reads [scheme://]host[:port], with at most a slash after it.
func parseSite(text string) (site, bool) {
	if !strings.Contains(text, "://") {
		text = "//" + text
	}
	u, err := url.Parse(strings.TrimSuffix(text, "/"))
	if err != nil || u.User != nil || u.Path != "" || u.RawQuery != "" || u.Fragment != "" {
		return site{}, false
	}
	s := site{u.Scheme, strings.ToLower(u.Hostname()), cmp.Or(u.Port(), defaultPorts[u.Scheme])}
	if ip, isIP := s.ip(); isIP {
		s.host = ip.String()
		return s, true
	}
	return s, s.name() != "" && s.host != "null" && !strings.ContainsFunc(s.host, notInName)
}

func notInName(r rune) bool {
	return (r < 'a' || r > 'z') && (r < '0' || r > '9') && !strings.ContainsRune("-._", r)
}

func (s site) ip() (netip.Addr, bool) {
	ip, err := netip.ParseAddr(s.host)
	return plain(ip), err == nil
}

// name is the host without the dot that may end it.
func (s site) name() string { return strings.TrimSuffix(s.host, ".") }

// covers reports whether the entry s allows origin.
func (s site) covers(origin site) bool {
	return s.name() == origin.name() && (s.scheme == "" || s.scheme == origin.scheme) &&
		(s.port == "" || s.port == origin.port)
}

func (g *Guard) isLocal(s site) bool {
	if ip, isIP := s.ip(); isIP {
		return isLocalIP(ip)
	}
	// A final dot counts here: "tld." is a name in the public DNS.
	return !strings.Contains(s.host, ".") || s.name() == g.hostname ||
		slices.ContainsFunc(localSuffixes, func(suffix string) bool { return strings.HasSuffix(s.name(), suffix) })
}

// checkHost stops DNS rebinding, in which a public name is pointed at us. That
// takes a name, so an address or no Host at all may pass.
func (g *Guard) checkHost(header string) *refusal {
	host, ok := parseSite(header)
	_, isIP := host.ip()
	listed := slices.ContainsFunc(g.sites, func(s site) bool { return s.name() == host.name() })
	if header == "" || ok && (isIP || listed || g.isLocal(host)) {
		return nil
	}
	return &refusal{"allowOrigins", fmt.Sprintf(
		`the host %.100q is not a local name; to serve it, add it to the "allowOrigins" setting`, cmp.Or(host.name(), header))}
}

func (g *Guard) checkOrigin(header string) *refusal {
	origin, ok := parseSite(header)
	switch {
	case !ok:
		return &refusal{"allowOrigins", fmt.Sprintf(
			`the origin %.100q is no site; serve the page from a local host or one in the "allowOrigins" setting`, header)}
	case g.isLocal(origin), slices.ContainsFunc(g.sites, func(s site) bool { return s.covers(origin) }):
		return nil
	}
	return &refusal{"allowOrigins", fmt.Sprintf(
		`pages from %.100q may not work the station; to let them, add that to the "allowOrigins" setting`, header)}
}
