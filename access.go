package shack

import "net/netip"

// Access says who may use a server. The zero value serves peers on loopback,
// private, link-local and CGNAT addresses, asks for no token, and keeps web
// pages of public sites from working the station.
type Access struct {
	// Token, if set, must be presented by HTTP and WebSocket clients, as
	// "Authorization: Bearer" or in the query parameter "token".
	Token string
	// Allow lists more networks to serve.
	Allow []netip.Prefix
	// AllowOrigins lists public sites and host names to accept in the Origin
	// and Host headers, as "https://example.org" or "example.org".
	AllowOrigins []string
}
