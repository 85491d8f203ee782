package access

import (
	"bytes"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
)

func TestPeers(t *testing.T) {
	g := New(shack.Access{Allow: []netip.Prefix{
		netip.MustParsePrefix("203.0.113.0/24"), netip.MustParsePrefix("::ffff:192.0.2.0/120"),
	}}, nil)
	for want, peers := range map[bool]string{
		true: "127.0.0.1 ::1 10.1.2.3 172.31.0.1 192.168.1.9 169.254.3.4 fe80::1%eth0 fd00::1 " +
			"100.64.0.1 100.127.255.255 ::ffff:100.64.0.1 203.0.113.7 ::ffff:203.0.113.7 192.0.2.1",
		false: "198.51.100.1 ::ffff:198.51.100.1 172.32.0.1 100.63.255.255 100.128.0.0 2001:db8::1 0.0.0.0",
	} {
		for peer := range strings.FieldsSeq(peers) {
			ip := netip.MustParseAddr(peer)
			assert.Equal(t, want, g.AdmitIP(ip), peer)
			assert.Equal(t, want, g.Admit(net.UDPAddrFromAddrPort(netip.AddrPortFrom(ip, 4992))), peer)
		}
	}
	assert.False(t, g.Admit(nil))
	assert.False(t, g.AdmitIP(netip.Addr{}))
	ip := netip.MustParseAddr("203.0.113.7")
	assert.Zero(t, testing.AllocsPerRun(10, func() { g.AdmitIP(ip) }))
}

func TestListenerRefusesAndLogsSparingly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		pipes := testenv.NewPipeListener()
		ln := New(shack.Access{}, slog.New(slog.NewTextHandler(&log, nil))).Listener(pipes)
		accepted := make(chan net.Conn)
		go func() {
			conn, _ := ln.Accept()
			accepted <- conn
		}()
		for range 11 {
			conn, err := pipes.DialFrom(t.Context(), &net.TCPAddr{IP: net.IPv4(198, 51, 100, 1)})
			require.NoError(t, err)
			_, err = conn.Read(make([]byte, 1))
			require.ErrorIs(t, err, io.EOF)
			time.Sleep(time.Second)
		}
		_, err := pipes.DialFrom(t.Context(), &net.TCPAddr{IP: net.IPv4(192, 168, 1, 9), Port: 7})
		require.NoError(t, err)
		assert.Equal(t, "192.168.1.9:7", (<-accepted).RemoteAddr().String())
		assert.Equal(t, 2, strings.Count(log.String(), "\n"))
		assert.Contains(t, log.String(), `add 198.51.100.1/32 to the \"allow\" setting`)
		assert.Contains(t, log.String(), "unlogged=9")
	})
}

// request is made from "METHOD target" and headers, among them Host and Peer.
func request(line string, headers ...string) *http.Request {
	method, target, _ := strings.Cut(line, " ")
	r := httptest.NewRequest(method, target, nil)
	r.Host, r.RemoteAddr = "shack.local:4990", "192.168.1.9:5000"
	for _, header := range headers {
		switch key, value, _ := strings.Cut(header, ": "); key {
		case "Host":
			r.Host = value
		case "Peer":
			r.RemoteAddr = value
		default:
			r.Header.Add(key, value)
		}
	}
	return r
}

// verdict returns "served", "preflight", or the setting that the refusal names.
func verdict(g *Guard, r *http.Request) string {
	w, served := httptest.NewRecorder(), false
	g.Handler(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { served = true })).ServeHTTP(w, r)
	for setting, status := range map[string]int{"allow": 403, "allowOrigins": 403, "token": 401} {
		if !served && w.Code == status && strings.Contains(w.Body.String(), `\"`+setting+`\" setting`) {
			return setting
		}
	}
	switch {
	case served:
		return "served"
	case w.Code == http.StatusNoContent:
		return "preflight"
	}
	return w.Body.String()
}

func siteGuard() *Guard {
	g := New(shack.Access{AllowOrigins: []string{"https://Panel.example.org/", "vpn.example.net"}}, nil)
	g.hostname = "pi.example.com"
	return g
}

func TestOrigins(t *testing.T) {
	g := siteGuard()
	for want, origins := range map[string]string{
		"served": "http://localhost:1880 http://nodered http://192.168.1.5:1880 http://[::1]:80 https://a.b.LOCAL " +
			"http://x.lan. http://x.localdomain http://x.home.arpa http://x.internal http://pi.example.com " +
			"https://panel.example.org https://panel.example.org:443 http://vpn.example.net:8080",
		"allowOrigins": "null file:// https://example.org http://panel.example.org https://panel.example.org:8443 " +
			"https://x.vpn.example.net http://x.local.example.org http://example.milan http://192.168.1.5.example.org " +
			"http://198.51.100.1 http://[2001:db8::1] http://localhost@example.org http://example.org/x.lan http://tld.",
	} {
		for origin := range strings.FieldsSeq(origins) {
			header := "Origin: " + origin
			for _, method := range []string{"POST", "PUT", "DELETE", "OPTIONS"} {
				assert.Equal(t, want, verdict(g, request(method+" /", header)), method+" "+origin)
			}
			assert.Equal(t, want, verdict(g, request("GET /", header, "Upgrade: WebSocket")), origin)
			assert.Equal(t, "served", verdict(g, request("GET /", header)), origin)
		}
	}
}

func TestHosts(t *testing.T) {
	g := siteGuard()
	for want, hosts := range map[string][]string{
		"served":       {"", "localhost:4990", "pi", "[fe80::1]:80", "203.0.113.7", "PI.example.com.", "panel.example.org:4990"},
		"allowOrigins": {"example.org", "pi.fritz.box:4990", "127.0.0.1.example.org", "a b", "lan.example.org"},
	} {
		for _, host := range hosts {
			assert.Equal(t, want, verdict(g, request("GET /", "Host: "+host)), host)
		}
	}
}

func TestTokenPeerAndPreflight(t *testing.T) {
	g := New(shack.Access{Token: "s3cret"}, nil)
	const public, asks = "Origin: https://example.org", "Access-Control-Request-Method: "
	for i, c := range []struct {
		want string
		r    *http.Request
	}{
		{"served", request("POST /", "Authorization: bearer s3cret")},
		{"served", request("GET /?token=s3cret")},
		{"token", request("GET /")},
		{"token", request("GET /", "Peer: 127.0.0.1:1")},
		{"token", request("GET /?token=s3cre", "Authorization: Bearer s3cret2")},
		{"token", request("GET /", "Authorization: Basic s3cret")},
		{"token", request("OPTIONS /")},
		{"token", request("POST /", asks+"GET")},
		{"allow", request("GET /?token=s3cret", "Peer: 198.51.100.1:1", "X-Forwarded-For: 127.0.0.1")},
		{"allow", request("GET /?token=s3cret", "Peer: nonsense")},
		{"allowOrigins", request("POST /?token=s3cret", public)},
		{"allowOrigins", request("POST /?token=s3cret", public, asks+"GET")},
		{"preflight", request("OPTIONS /", "Origin: http://nodered:1880", asks+"POST")},
		{"preflight", request("OPTIONS /", public, asks+"GET")},
		{"allowOrigins", request("OPTIONS /", public, asks+"POST")},
	} {
		assert.Equal(t, c.want, verdict(g, c.r), "case %d", i)
	}
}

func TestTrusted(t *testing.T) {
	open, locked := New(shack.Access{}, nil), New(shack.Access{Token: "s3cret"}, nil)
	assert.True(t, open.Trusted(request("POST /", "Peer: [::1]:1")))
	assert.False(t, open.Trusted(request("POST /", "Peer: [::1]:1", "X-Forwarded-For: 192.168.1.9")))
	assert.False(t, open.Trusted(request("POST /?token=")))
	assert.False(t, locked.Trusted(request("POST /?token=wrong")))
	assert.True(t, locked.Trusted(request("POST /?token=s3cret")))
}

func TestCheck(t *testing.T) {
	require.NoError(t, Check(shack.Access{AllowOrigins: []string{"example.org", "https://example.org:8443/"}}))
	for _, entry := range []string{"", "*", "*.example.org", "null", "https://example.org/page"} {
		require.ErrorIs(t, Check(shack.Access{AllowOrigins: []string{entry}}), shack.ErrInvalid, entry)
	}
	require.ErrorIs(t, Check(shack.Access{Allow: []netip.Prefix{{}}}), shack.ErrInvalid)
}

func FuzzSite(f *testing.F) {
	for _, seed := range []string{"http://x.lan", "http://[::1]", "a@b", "x.lan#", "x.lan/", ""} {
		f.Add(seed)
	}
	g := New(shack.Access{}, nil)
	g.hostname = "pi"
	f.Fuzz(func(t *testing.T, prefix string) {
		if name := prefix + ".example.org"; g.checkOrigin(name) == nil || g.checkHost(name) == nil {
			t.Errorf("%q passed as local", name)
		}
	})
}
