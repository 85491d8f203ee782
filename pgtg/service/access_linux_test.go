package service_test

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/netip"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/kiss"
	"github.com/shackkit/shack/vita49"
)

// The peers exist only in the test's own network namespace, as do the fixed ports.
const (
	strangerIP = "203.0.113.9"
	listedIP   = "198.51.100.9"
	privateIP  = "192.168.7.9"

	accessKeys = `"listen": "127.0.0.1", "token": "s3cret", "allow": ["198.51.100.0/24"], "allowOrigins": ["club.example"]`
)

var servedIPs = []string{"127.0.0.1", "10.7.7.9", "172.16.7.9", privateIP, "169.254.7.9", "100.64.7.9", listedIP}

// door is a route of an HTTP listener. Past the guard, it gives a status below 500.
type door struct {
	port         int
	method, path string
	webSocket    bool
}

var doors = []door{
	{4990, "GET", "/command", true}, {4990, "GET", "/data", true}, {4990, "GET", "/device", true},
	{4990, "GET", "/", false}, {4990, "GET", "/api/station", false}, {4990, "POST", "/api/station/operate/on", false},
	{4990, "GET", "/setup", false}, {4990, "GET", "/api/setup", false}, {4990, "POST", "/api/setup/check", false},
	{4990, "GET", "/recording", false}, {4990, "GET", "/metrics", false}, {4990, "GET", "/healthz", false},
	{8080, "GET", "/status", false}, {8080, "POST", "/setmode?mode=http", false},
	{6789, "GET", "/radio/status", false}, {6789, "POST", "/radio/ptt/off", false},
}

// visit is a request. It has the token unless it says otherwise.
type visit struct {
	from, host, origin, auth, query, body string
}

// httpRules name, for each kind of visit, the setting in its refusal.
var httpRules = []struct {
	visit
	status      int // 0 if it is served
	setting     string
	readsPassed bool
}{
	{visit{from: strangerIP}, 403, "allow", false},
	{visit{auth: "None"}, 401, "token", false},
	{visit{auth: "Bearer wrong"}, 401, "token", false},
	{visit{auth: "None", query: "token=s3cret"}, 0, "", false},
	{visit{origin: "https://elsewhere.example"}, 403, "allowOrigins", true},
	{visit{origin: "http://" + strangerIP}, 403, "allowOrigins", true},
	{visit{origin: "null"}, 403, "allowOrigins", true},
	{visit{origin: "https://club.example"}, 0, "", false},
	{visit{origin: "http://" + privateIP + ":1880"}, 0, "", false},
	{visit{host: "elsewhere.example"}, 403, "allowOrigins", false},
	{visit{host: "club.example"}, 0, "", false},
}

// rawPort is a listener that is not HTTP. It answers hello, if it answers at all.
type rawPort struct {
	name  string
	port  int
	hello string
	// reply is never sent for hello in the body of a browser's request.
	reply string
}

var rawPorts = []rawPort{
	{"amplifier persona", 9008, "C7|status\n", "R7|"},
	{"tuner persona", 9010, "C7|status\n", "7|status"},
	{"emulator", 4992, "C7|ping\n", "R7|"},
	{"share port", 4626, ";^SN;", "^SN0"},
	{"KISS", 8001, "", ""},
}

func dialFrom(t *testing.T, network, from string, port int) net.Conn {
	t.Helper()
	var dialer net.Dialer
	if dialer.LocalAddr = (&net.TCPAddr{IP: net.ParseIP(from)}); network == "udp" {
		dialer.LocalAddr = &net.UDPAddr{IP: net.ParseIP(from)}
	}
	var conn net.Conn
	require.Eventually(t, func() bool {
		conn, _ = dialer.Dial(network, fmt.Sprint("127.0.0.1:", port)) // refused until it listens
		return conn != nil
	}, time.Minute, 10*time.Millisecond, "nothing listens on %d", port)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(15*time.Second)))
	return conn
}

func (d door) knock(t *testing.T, v visit) (status int, header http.Header, body string) {
	t.Helper()
	r, err := http.NewRequest(d.method, "http://"+cmp.Or(v.host, "127.0.0.1")+d.path, strings.NewReader(v.body))
	require.NoError(t, err)
	r.URL.RawQuery = strings.Trim(r.URL.RawQuery+"&"+v.query, "&")
	r.Header = http.Header{"Authorization": {cmp.Or(v.auth, "Bearer s3cret")}, "Content-Type": {"application/json"}}
	if v.origin != "" {
		r.Header.Set("Origin", v.origin)
	}
	if d.webSocket {
		maps.Copy(r.Header, http.Header{
			"Connection": {"Upgrade"}, "Upgrade": {"websocket"}, "Sec-Websocket-Version": {"13"}, "Sec-Websocket-Key": {"AAAAAAAAAAAAAAAAAAAAAA=="},
		})
	}
	conn := dialFrom(t, "tcp", cmp.Or(v.from, "127.0.0.1"), d.port)
	defer conn.Close()
	go func() { _ = r.Write(conn) }() // a refusal may cut it short
	response, err := http.ReadResponse(bufio.NewReader(conn), r)
	require.NoError(t, err, "%v", d)
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body) // as far as it goes
	return response.StatusCode, response.Header, string(text)
}

func (d door) keepsTheRules(t *testing.T) {
	t.Helper()
	usual, _, _ := d.knock(t, visit{body: "{}"})
	require.NotContains(t, []int{401, 403, 404, 405}, usual)
	require.Equal(t, d.webSocket, usual == http.StatusSwitchingProtocols)
	expect := func(v visit, want int, setting string) {
		v.body = "{}"
		status, header, body := d.knock(t, v)
		assert.Equal(t, cmp.Or(want, usual), status, "%+v: %.200s", v, body)
		if want != 0 {
			assert.Contains(t, body, `\"`+setting+`\"`, "%+v", v)
		}
		assert.Equal(t, d.port == 6789, header.Get("Access-Control-Allow-Origin") == "*", "%+v", v)
	}
	for _, rule := range httpRules {
		if rule.readsPassed && d.method == "GET" && !d.webSocket {
			rule.status = 0
		}
		expect(rule.visit, rule.status, rule.setting)
	}
	for _, ip := range servedIPs {
		expect(visit{from: ip}, 0, "")
	}
	own, err := os.Hostname()
	require.NoError(t, err)
	for _, name := range []string{own, "pi", "pi.local", "pi.lan", "pi.localdomain", "pi.home.arpa", "pi.internal"} {
		expect(visit{host: name, origin: "http://" + name + ":1880"}, 0, "")
	}
	status, _, _ := d.knock(t, visit{origin: strings.Repeat("x", 100<<10)})
	assert.Equal(t, http.StatusRequestHeaderFieldsTooLarge, status)
}

// hangsUp reads conn until it is closed, which it must be.
func hangsUp(t *testing.T, conn net.Conn, why string) {
	t.Helper()
	_, err := io.ReadAll(conn)
	assert.NotErrorIs(t, err, os.ErrDeadlineExceeded, why)
}

// serves reports whether a peer is answered. On KISS, its packet is queued.
func (p rawPort) serves(t *testing.T, conn net.Conn, text string) bool {
	t.Helper()
	if p.reply == "" {
		_, _ = io.WriteString(conn, kissPacket(t, text)) // a refused peer may be gone already
		_ = conn.(*net.TCPConn).CloseWrite()
		hangsUp(t, conn, "after the end of input")
		for id := 1; ; id++ {
			status, _, job := door{6789, "GET", fmt.Sprint("/aprs/jobs/", id), false}.knock(t, visit{})
			if status != http.StatusOK || strings.Contains(job, text) {
				return status == http.StatusOK
			}
		}
	}
	_, _ = io.WriteString(conn, p.hello) // likewise
	for said, buf := "", make([]byte, 4096); !strings.Contains(said, p.reply); {
		n, err := conn.Read(buf)
		if said += string(buf[:n]); err != nil {
			require.NotErrorIs(t, err, os.ErrDeadlineExceeded)
			return false
		}
	}
	return true
}

func kissPacket(t *testing.T, text string) string {
	t.Helper()
	frame, err := ax25.Parse("N0CALL>APRS:>" + text)
	require.NoError(t, err)
	data, err := frame.Encode()
	require.NoError(t, err)
	packet, err := kiss.Frame{Data: data}.MarshalBinary()
	require.NoError(t, err)
	return string(packet)
}

func (p rawPort) keepsTheRules(t *testing.T) {
	t.Helper()
	for _, ip := range append([]string{strangerIP}, servedIPs...) {
		conn := dialFrom(t, "tcp", ip, p.port)
		assert.Equal(t, ip != strangerIP, p.serves(t, conn, "from "+ip), ip)
		_ = conn.Close()
	}
	page := dialFrom(t, "tcp", privateIP, p.port)
	_, _ = io.WriteString(page, "POST / HTTP/1.1\r\nHost: pi.lan\r\nOrigin: https://elsewhere.example\r\n\r\n")
	assert.False(t, p.serves(t, page, "from a page"), "a web page worked the station")

	// A crowd is cut off at the limit: the last to come is hung up on.
	var last net.Conn
	for range 300 {
		last = dialFrom(t, "tcp", privateIP, p.port)
	}
	hangsUp(t, last, "past the limit of connections")
}

func TestEveryAccessRuleOnEveryListener(t *testing.T) {
	t.Parallel()
	setUp := "link set lo up\n"
	for _, ip := range append([]string{strangerIP}, servedIPs[1:]...) {
		setUp += "address add " + ip + "/32 dev lo\n"
	}
	if !testenv.Isolated(t, setUp) {
		return
	}
	radio := newFlex(t)
	_, sdr := newSDR(t, "sdr")
	station := startFile(t, writeFile(t, fmt.Sprintf(`{%s, "discovery": "127.0.0.1:5992", "radios": [%s, %s],
		"devices": [{"type": "kpa1500", "address": %q, "sharePort": 4626}], "iwi": {"kissPort": 8001, "powerOn": true},
		"flexEmulator": {"enabled": true, "sideA": "sdr", "announceTo": ["127.0.0.1:5991"]}}`,
		accessKeys, radio.entry, sdr, testenv.Serve(t, elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true}).Serve))))
	station.awaitReady(t)
	startFile(t, writeFile(t, `{`+accessKeys+`, "webSocketPort": 0, "xpa": {"httpPort": 8080}}`))
	tokenless := writeFile(t, `{"listen": "127.0.0.1", "webSocketPort": 5990, "discovery": "127.0.0.1:0"}`)
	startFile(t, tokenless)

	for _, d := range doors {
		t.Run(fmt.Sprint(d.port, " ", d.method, " ", d.path), d.keepsTheRules)
	}
	for _, p := range rawPorts {
		t.Run(p.name, p.keepsTheRules)
	}
	t.Run("discovery", func(t *testing.T) { discoveryKeepsTheRules(t, station) })
	t.Run("bodies", func(t *testing.T) {
		for port, path := range map[int]string{4990: "/api/setup/check", 8080: "/setmode", 6789: "/aprs/status"} {
			status, _, body := door{port, "POST", path, false}.knock(t, visit{body: strings.Repeat(" ", 2<<20)})
			if port == 6789 { // IWI has its own error
				assert.Contains(t, body, "Body too large")
			} else {
				assert.Equal(t, http.StatusRequestEntityTooLarge, status, "%s: %s", path, body)
			}
		}
	})
	t.Run("text stays text", func(t *testing.T) {
		require.NoError(t, station.api.Toast(t.Context(), "hello\nC99|xmit 1\n"))
		assert.False(t, testenv.Await(t, radio.Watch, hasToast("xmit")).RF, "the toast holds the whole text")
		_, _, page := door{8080, "GET", "/%3Cscript%3E", false}.knock(t, visit{})
		assert.Contains(t, page, "&lt;script&gt;")
	})
	t.Run("settings", func(t *testing.T) { settingsKeepTheRules(t, tokenless) }) // last, as a save restarts the station
}

func discoveryKeepsTheRules(t *testing.T, station running) {
	t.Helper()
	announce := func(from string, port int, datagram func(serial string) []byte) {
		for _, ip := range []string{strangerIP, from} {
			_, _ = dialFrom(t, "udp", ip, port).Write(datagram("heard-" + ip)) // it is sent until it is heard
		}
	}
	radio := func(serial string) []byte {
		datagram, _ := vita49.Announcement{Model: "FLEX-6400", Serial: serial, IP: netip.MustParseAddr("127.0.0.1"), Port: 1}.Packet(0, time.Now()).MarshalBinary() // it is valid
		return datagram
	}
	genius := func(model string) func(string) []byte {
		return func(serial string) []byte {
			return []byte(model + " ip=127.0.0.1 v=3.8.9 serial=" + serial + " nickname=x")
		}
	}
	for _, ip := range servedIPs {
		require.Eventually(t, func() bool {
			announce(ip, 5992, radio)
			announce(ip, 9008, genius("PowerGeniusXL"))
			announce(ip, 9010, genius("TunerGenius"))
			_, _, scene := door{4990, "GET", "/api/setup/scene", false}.knock(t, visit{})
			assert.NotContains(t, scene, strangerIP)
			return strings.Count(scene, `"serial":"heard-`+ip+`"`) >= 3
		}, 20*time.Second, 10*time.Millisecond, ip)
	}
	radios, err := station.api.Radios(t.Context())
	require.NoError(t, err)
	assert.Len(t, radios, len(servedIPs)+1)
}

func settingsKeepTheRules(t *testing.T, tokenless string) {
	t.Helper()
	save := func(port int, from, edit string) (int, string) {
		_, _, form := door{port, "GET", "/api/setup", false}.knock(t, visit{})
		assert.NotContains(t, form, "s3cret")
		revision := regexp.MustCompile(`"revision":"[^"]*"`).FindString(form)
		status, _, body := door{port, "POST", "/api/setup/save", false}.knock(t, visit{from: from, body: `{` + revision + `, "edits": [` + edit + `]}`})
		return status, body
	}
	const tail = `{"path": "keyTailMs", "value": 25}`
	status, body := save(5990, privateIP, tail)
	assert.Equal(t, http.StatusForbidden, status, body)
	status, body = save(5990, "127.0.0.1", `{"path": "iwi", "value": {"radio": {"type": "audio", "inputCommand": ["true"], "outputCommand": ["true"]}}}`)
	assert.NotEqual(t, http.StatusOK, status)
	assert.Contains(t, body, "command")
	file, err := os.ReadFile(tokenless)
	require.NoError(t, err)
	assert.NotRegexp(t, "keyTailMs|Command", string(file))

	status, body = save(5990, "127.0.0.1", tail)
	assert.Equal(t, http.StatusOK, status, body)
	status, body = save(4990, privateIP, tail)
	assert.Equal(t, http.StatusOK, status, body)
}
