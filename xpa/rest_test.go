package xpa_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa"
)

const (
	asHTML = "text/html; charset=UTF-8"
	asText = "text/plain; charset=UTF-8"
)

// The bodies are those of the board's firmware.
func TestEveryPathInOneSession(t *testing.T) {
	onDesk(t, xpa.ControllerConfig{}, func(t *testing.T, d *desk) {
		for _, step := range []struct {
			request    string
			status     int
			kind, body string
		}{
			{"GET /mode", 200, asHTML, "none"},
			{"GET /state", 200, asHTML, "rx"},
			{"GET /band", 200, asHTML, "0"},
			{"GET /frequency", 200, asHTML, "0"},
			{"PUT /rigmode", 200, asHTML, "none"},
			{"POST /hybrid", 200, asHTML, "false"},
			{"GET /txtime", 200, asText, "0"},
			{"GET /txblocktimer", 200, asText, "0"},
			{"GET /mqtt", 200, asHTML, "disabled"},
			{"GET /time", 200, asHTML, "00:00:00"},
			{"GET /rigctl", 200, asHTML, "null:null failed"},
			{"GET /config", 200, "application/json; charset=UTF-8", ""},
			{"GET /x?name=value", 404, asHTML, "File Not Found\n\nURI: /x\nMethod: GET\nArguments: 1\n name: value\n"},
			{"PUT /x a=<b>", 404, asHTML, "File Not Found\n\nURI: /x\nMethod: POST\nArguments: 1\n a: &lt;b&gt;\n"},
			{"GET /setstate", 403, asHTML, "HTTP control disabled or hybrid is enabled"},
			{"POST /setband band=20", 403, asHTML, "HTTP control disabled"},
			{"POST /setfreq freq=x", 403, asHTML, "HTTP control disabled"},
			{"POST /setrigmode mode=USB", 403, asHTML, "HTTP control disabled"},
			{"POST /setrigctlfreq freq=7074000", 403, asHTML, "rigctl is not current mode"},
			{"POST /setrigctlmode mode=USB", 403, asHTML, "rigctl is not current mode"},
			{"POST /setrigctlptt ptt=1", 403, asHTML, "rigctl is not current mode"},
			{"GET /setmode?mode=http", 405, asHTML, "Must send a POST with argument 'mode' and a value"},
			{"POST /setmode mode=http", 200, asHTML, "http"},
			{"POST /setband x=1&band=20", 405, asHTML, "Must send a POST with argument 'band' and a value"},
			{"POST /setrigctl port=1&address=a", 405, asHTML, "Must send a POST with arguments 'address' and 'port' with values"},
			{"POST /setstate state=tx", 200, asHTML, "tx"},
			{"GET /state", 200, asHTML, "rx"},
			{"POST /setband band=40&band=", 200, asHTML, "40"},
			{"POST /setfreq?freq=14074000", 200, asHTML, "14074000"},
			{"POST /setrigmode mode=USB", 200, asHTML, "USB"},
			{"POST /setmqtt mqtt=enable", 200, asHTML, "enable"},
			{"GET /status", 200, asHTML, "<html><head><meta http-equiv='refresh' content='1'></head><body>Time: 00:00:00&nbsp Mode: http&nbsp Band: 20&nbsp " +
				"Frequency: 14074000&nbsp State: rx&nbsp Rig Mode: USB&nbsp TX Time: 0&nbsp TX Blocker: 0&nbsp MQTT: enabled&nbsp Hybrid: false</body></html>"},
			{"POST /setstate state=tx", 200, asHTML, "tx"},
			{"GET /state", 200, asHTML, "tx"},
			{"POST /sethybrid hybrid=true", 200, asHTML, "true"},
			{"POST /setstate state=rx", 403, asHTML, "HTTP control disabled or hybrid is enabled"},
			{"POST /sethybrid hybrid=false", 200, asHTML, "false"},
			{"POST /setmqtt mqtt=disable", 200, asHTML, "disable"},
			{"POST /setmode mode=mqtt", 200, asHTML, "mqtt"},
			{"GET /mqtt", 200, asHTML, "enabled"},
			{"POST /setrigctl address=rig.lan&port=51111", 200, asHTML, "rig.lan:51111 success"},
			{"POST /setmode mode=rigctl", 200, asHTML, "rigctl"},
			{"POST /setrigctlfreq freq=7074000", 200, asHTML, "7074000"},
			{"GET /band", 200, asHTML, "40"},
			{"POST /setrigctlmode mode=PKTUSB", 200, asHTML, "PKTUSB"},
			{"GET /rigmode", 200, asHTML, "PKTUSB"},
			{"POST /setrigctlptt ptt=1", 200, asHTML, "1"},
			{"GET /state", 200, asHTML, "tx"},
			{"POST /setrigctlptt ptt=0", 200, asHTML, "0"},
			{"GET /state", 200, asHTML, "rx"},
		} {
			words := append(strings.Fields(step.request), "")
			got := d.request(words[0], words[1], words[2])
			assert.Equal(t, answer{step.status, step.kind, step.body, got.refused}, got, step.request)
		}
		assert.Regexp(t, `^SSID: \nRSSI: 0\nIP: .+\nDNS: .+\nGateway: .+\nMAC: .+\nmDNS: xpa125b.local\nRemote IP: .+\n$`, d.get("/network"))
	})
}

func TestAnInvalidValueChangesNothing(t *testing.T) {
	for mode, commands := range map[xpa.Mode][]string{
		xpa.ModeHTTP: {
			"/setmode mode=HTTP", "/setmode mode=", "/sethybrid hybrid=yes", "/setmqtt mqtt=on", "/setstate state=1",
			"/setband band=junk", "/setband band=2", "/setband band=0", "/setband band=%zz", "/setfreq freq=0", "/setfreq freq=-7074000",
			"/setfreq freq=14,074", "/setfreq freq=14.074", "/setfreq freq=99999999999999999999", "/setrigmode mode=<b>",
			"/setrigctl address=&port=1", "/setrigctl address=a&port=65536", "/setrigctl address=<b>&port=1",
		},
		xpa.ModeRigctl: {"/setrigctlfreq freq=7074000%0AT+1", "/setrigctlmode mode=USB%0AT+1", "/setrigctlptt ptt=2"},
	} {
		onDesk(t, xpa.ControllerConfig{Mode: mode, RigctlAddress: "rig.lan"}, func(t *testing.T, d *desk) {
			d.request(http.MethodPost, "/setband", "band=20")
			d.request(http.MethodPost, "/setstate", "state=tx")
			before := d.State()
			for _, command := range commands {
				path, form, _ := strings.Cut(command, " ")
				got := d.request(http.MethodPost, path, form)
				assert.Equal(t, answer{400, asText, got.body, ""}, got, command)
				assert.Regexp(t, "want|escape", got.body)
				assert.Equal(t, before, d.State(), command)
			}
			assert.Equal(t, "rig.lan:4532 success", d.get("/rigctl"))
		})
	}
}

func TestAccessRules(t *testing.T) {
	onDesk(t, xpa.ControllerConfig{Access: shack.Access{Token: "s3cret"}}, func(t *testing.T, d *desk) {
		assert.Equal(t, 401, d.request(http.MethodGet, "/mode", "").status)
		assert.Equal(t, 403, d.request(http.MethodPost, "/setmode?token=s3cret", "mode=http", "Origin", "https://example.org").status)
		assert.Equal(t, 403, d.request(http.MethodGet, "/live?token=s3cret", "", "Origin", "https://example.org", "Upgrade", "websocket").status)
		assert.Equal(t, 413, d.request(http.MethodPost, "/setmode?token=s3cret", "mode=http&x="+strings.Repeat("x", 16<<10)).status)
		assert.Equal(t, xpa.ModeNone, d.State().Mode)
		assert.NotContains(t, d.get("/x?token=s3cret"), "s3cret")
		assert.Equal(t, "http", d.request(http.MethodPost, "/setmode?token=s3cret", "mode=http", "Origin", "http://nodered.lan:1880").body)
	})
}

func TestMultipartForm(t *testing.T) {
	onDesk(t, inHTTP, func(t *testing.T, d *desk) {
		form := "--b\r\nContent-Disposition: form-data; name=\"band\"\r\n\r\n17\r\n--b--\r\n"
		assert.Equal(t, "17", d.request(http.MethodPost, "/setband", form, "Content-Type", "multipart/form-data; boundary=b").body)
		assert.Equal(t, shack.Band17m, d.RadioState().Band)
	})
}
