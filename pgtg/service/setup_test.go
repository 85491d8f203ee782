package service_test

import (
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/pgtg/service/internal/setup"
)

// setupClient asks of a service what its setup page does.
type setupClient struct {
	*testing.T
	addr   string
	header http.Header
}

func setupOf(t *testing.T, svc running) setupClient {
	t.Helper()
	return setupClient{t, svc.State().Address, http.Header{"Content-Type": {"application/json"}}}
}

type setupReply struct {
	setup.Form
	Error, Path, Refusal string
	Findings             []setup.Finding
	status               int
	text                 string
}

func (c setupClient) call(method, path, body string) (reply setupReply) {
	c.Helper()
	req, err := http.NewRequestWithContext(c.Context(), method, "http://"+c.addr+"/api/setup"+path, strings.NewReader(body))
	require.NoError(c, err)
	req.Header, req.Close = c.header, true
	res, err := http.DefaultClient.Do(req)
	require.NoError(c, err)
	defer res.Body.Close()
	text, err := io.ReadAll(res.Body)
	require.NoError(c, err)
	require.NoError(c, json.Unmarshal(text, &reply), string(text))
	reply.status, reply.text = res.StatusCode, string(text)
	return reply
}

func (c setupClient) form() setupReply { c.Helper(); return c.call(http.MethodGet, "", "") }

// post sends more members, and edits that are written as path=JSON.
func (c setupClient) post(path, more string, edits ...string) setupReply {
	c.Helper()
	var list []string
	for _, edit := range edits {
		key, value, _ := strings.Cut(edit, "=")
		list = append(list, fmt.Sprintf(`{"path": %q, "value": %s}`, key, value))
	}
	return c.call(http.MethodPost, path, fmt.Sprintf(`{%s "revision": %q, "edits": [%s]}`, more, c.form().Revision, strings.Join(list, ",")))
}

func (c setupClient) save(edits ...string) setupReply {
	c.Helper()
	return c.post("/save", "", edits...)
}

func (c setupClient) testDevice(index int, edits ...string) setupReply {
	c.Helper()
	return c.post("/test", fmt.Sprintf(`"entry": {"list": "devices", "index": %d},`, index), edits...)
}

func (c setupClient) file() string {
	c.Helper()
	data, err := os.ReadFile(c.form().File)
	require.NoError(c, err)
	return string(data)
}

func TestSetupPatchesTheFileInPlaceAndKeepsItsSecrets(t *testing.T) {
	t.Parallel()
	before := "\ufeff{" + onLoopback + ",\r\n" + strings.Join([]string{
		`  "autoStart": false, "Token": "open sesame", // ours`,
		`  "devices": [`,
		`    {"type": "kat500", "address": "127.0.0.1:1"},`,
		`    {"TYPE": "PGXL", "code": "s3cret", "serial": "1"}, // the big one`,
		`  ],`, `}`,
	}, "\r\n")
	path := writeFile(t, before)
	require.NoError(t, os.Chmod(path, 0o640))
	c := setupOf(t, startFile(t, path))
	c.header.Set("Authorization", "Bearer open sesame")
	form := c.form()
	assert.NotRegexp(t, "sesame|s3cret", form.text)
	assert.Contains(t, form.text, `"code":"********"`)

	assert.Contains(t, c.save(`devices[1]={"type": "pgxl", "code": "********"}`).Error, "stands for a secret")
	require.Empty(t, c.save(`devices[0]=null`, `devices[0].serial="2"`).Error)
	assert.Equal(t, strings.NewReplacer(`    {"type": "kat500", "address": "127.0.0.1:1"},`+"\r\n", "", `"serial": "1"`, `"serial": "2"`).Replace(before), c.file())
	if info, err := os.Stat(path); assert.NoError(t, err) && runtime.GOOS != "windows" {
		assert.EqualValues(t, 0o640, info.Mode())
	}
	stale := c.call(http.MethodPost, "/save", fmt.Sprintf(`{"revision": %q, "edits": [{"path": "devices[0]"}]}`, form.Revision))
	assert.Equal(t, http.StatusConflict, stale.status)

	assert.Empty(t, c.form().Restart)
	require.Empty(t, c.save(`token="another"`, `keyLeadMs=20`).Error)
	assert.Equal(t, []string{"token"}, c.form().Restart, "and the old token still works")
}

func TestSetupCreatesTheUsersFileAndOverwritesNone(t *testing.T) {
	home := t.TempDir()
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
		t.Setenv(name, home)
	}
	first, second := setupOf(t, runSettings(t, settingsOnLoopback(), service.Config{})), setupOf(t, runSettings(t, settingsOnLoopback(), service.Config{}))
	assert.False(t, first.form().Exists)
	require.Empty(t, first.save("keyLeadMs=6").Error)
	require.Empty(t, first.save("keyTailMs=7").Error)
	assert.Contains(t, second.save("keyLeadMs=8").Error, "is there already")

	saved, err := service.Load("")
	require.NoError(t, err)
	want := settingsOnLoopback()
	want.File, want.KeyLeadMs, want.KeyTailMs = first.form().File, 6, 7
	assert.Equal(t, want, saved)
	assert.Contains(t, saved.File, home)
}

func TestSetupRefusesAndLeavesTheFileWhole(t *testing.T) {
	t.Parallel()
	c := setupOf(t, start(t, `"autoStart": false`))
	before := c.file()
	for edit, want := range map[string]string{
		`devices[0]={"type": "kpa150"}`:                                   `422 devices[0].type unknown value "kpa150"; the nearest known one is "kpa1500"`,
		`keyLeadMs="soon"`:                                                `422 keyLeadMs `,
		`radios[4].type="flex"`:                                           `422 radios[4].type the index is past the end`,
		`IWI.Radio={"type": "audio", "InputCommand": ["true"]}`:           `403 iwi.radio names a command`,
		`iwi={"radio": {"type": "audio", "outputCommand": ["true"]}}`:     `403 iwi.radio names a command`,
		`iwi.radio={"type": "audio", "output": "x"}`:                      `403 iwi.radio.output names a file`,
		` recordings ="x"`:                                                `403 recordings names a file`,
		`devices[0]={"type": "xpa125b", "band": "PWM:x"}`:                 `403 devices[0].band names a file`,
		`devices[0]={"type": "xpa125b", "band": "pwm:/sys/class/pwm/.."}`: `403 devices[0].band names a file`,
	} {
		for _, got := range []setupReply{c.save(edit), c.testDevice(0, edit)} {
			assert.Contains(t, fmt.Sprint(got.status, " ", got.Path, " ", got.Error), want)
		}
	}
	noPort := c.testDevice(0, fmt.Sprintf(`devices[0]={"type": "kpa500", "address": %q}`, c.form().File))
	assert.Contains(t, noPort.text, `"tone":"bad"`, "a plain file is no port, and is not written to")
	assert.Contains(t, c.testDevice(-1).Error, "no devices[-1]")
	assert.Equal(t, http.StatusBadRequest, c.call(http.MethodPost, "/save", `{"edit": 1}`).status)
	c.header.Set("Content-Type", "text/plain")
	assert.Equal(t, http.StatusUnsupportedMediaType, c.save(`keyLeadMs=6`).status)
	c.header.Set("Content-Type", "application/json")

	require.NoError(t, os.Chmod(c.form().File, 0o400))
	assert.Regexp(t, "nothing was saved.*permission", c.save(`keyLeadMs=6`).Error)
	assert.Equal(t, before, c.file())
}

func TestSetupChangesNothingForOthers(t *testing.T) {
	t.Parallel()
	open, guarded := setupOf(t, start(t, "")), setupOf(t, start(t, `"token": "t"`))
	guarded.header.Set("Authorization", "Bearer t")
	for _, c := range []setupClient{open, guarded} {
		c.header.Set("X-Forwarded-For", "192.168.1.20")
	}
	settings, err := service.Load(writeFile(t, "{"+onLoopback+"}"))
	require.NoError(t, err)
	demo := setupOf(t, runSettings(t, settings, service.Config{ReadOnly: true}))

	for c, advice := range map[*setupClient]string{&open: `ssh -L (\d+):127.0.0.1:\d+ USER@127.0.0.1.*token`, &demo: "without -demo"} {
		assert.Regexp(t, advice, c.form().Refusal)
		for _, path := range []string{"/save", "/test", "/pair"} {
			got := c.post(path, "", "keyLeadMs=6")
			assert.Equal(t, http.StatusForbidden, got.status)
			assert.Regexp(t, advice, got.Error)
		}
		assert.NotContains(t, c.file(), "keyLeadMs")
	}
	assert.Empty(t, guarded.save("keyLeadMs=6").Error)
}

// runSettings runs a service that has no client yet.
func runSettings(t *testing.T, settings service.Settings, cfg service.Config) running {
	t.Helper()
	svc, err := service.New(settings, cfg)
	require.NoError(t, err)
	r := running{Service: svc, stop: testenv.Go(t, svc.Run)}
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Address != "" })
	return r
}

func TestSetupWaitsForReceiveAndThenTakesEffect(t *testing.T) {
	t.Parallel()
	svc, radio, amp := startKPA1500(t)
	c := setupOf(t, svc)
	other := elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
	move := fmt.Sprintf("devices[0].address=%q", testenv.Serve(t, other.Serve))
	before := c.file()

	radio.SetPTT(true)
	radio.awaitRF(t, true)
	for _, got := range []setupReply{c.save(move), c.testDevice(0, move), c.post("/pair", `"confirmed": true,`)} {
		assert.Equal(t, http.StatusConflict, got.status, got.text)
	}
	assert.Contains(t, c.testDevice(0).text, "The running station is connected")
	assert.Equal(t, before, c.file())
	assert.True(t, amp.State().Keyed && radio.State().RF, "the transmission was disturbed")
	radio.SetPTT(false)
	testenv.Await(t, svc.Watch, func(s service.State) bool {
		return !s.Station.Keyed && !s.Station.Amplifier.Keyed && s.Station.Radio.Phase == shack.Receiving
	})

	require.Empty(t, c.save(move).Error)
	svc.awaitReady(t)
	testenv.Await(t, radio.Watch, func(s flexsim.State) bool { return len(s.Holds) == 1 })
	radio.SetPTT(true)
	radio.awaitRF(t, true)
	assert.True(t, other.State().Keyed)
	assert.False(t, amp.State().Keyed)
}

func TestSetupTestsAPortThatTheStationHas(t *testing.T) {
	t.Parallel()
	port := testenv.ServePTY(t, elecraftsim.NewKPA500(elecraftsim.Config{Operate: true}).ServeConn)
	svc := start(t, `"radios": [%s], "devices": [{"type": "kpa500", "address": %q}]`, newFlex(t).entry, port)
	svc.awaitReady(t)
	got := setupOf(t, svc).testDevice(0, `devices[0].baud=38400`, `radios[1]={"type": "icom"}`)
	require.Len(t, got.Findings, 1, got.text)
	assert.Equal(t, setup.Good, got.Findings[0].Tone, got.text)
	assert.Contains(t, got.Findings[0].Text, port)
	svc.awaitReady(t)
}

func TestSetupWarnsToWireTheKeyLine(t *testing.T) {
	t.Parallel()
	c := setupOf(t, start(t, ""))
	for station, want := range map[string]string{
		`flex {"type": "kpa1500", "address": "x"}`:                    "^$",
		`flex {"type": "pgxl"}`:                                       "^$",
		`tci {"type": "tgxl"}`:                                        "^$",
		`flex {"type": "kpa500", "address": "COM4"}`:                  "^Wire.*nothing else keys it",
		`tci {"type": "pgxl"}`:                                        "^Wire.*nothing else keys it",
		`tci {"type": "kpa1500", "address": "x", "key": "software"}`:  "^Wire.*after the RF",
		`tci {"type": "kpa500", "address": "COM4", "key": "gpio:17"}`: "^Wire.*after the RF",
	} {
		radio, device, _ := strings.Cut(station, " ")
		got := c.post("/check", "", fmt.Sprintf("radios[0].type=%q", radio), "devices[0]="+device)
		require.Empty(t, got.Error)
		assert.Regexp(t, want, got.Warning, station)
	}
}

func TestSetupOffersAProgramsOwnDrivers(t *testing.T) {
	t.Parallel()
	none := func(service.DeviceSettings, *slog.Logger) (shack.Follower, error) { return nil, io.EOF }
	svc := startFile(t, writeFile(t, "{"+onLoopback+"}"), service.Driver{Type: "acme", Name: "Acme 2K", NewDevice: none}, service.Driver{Type: "kpa500", NewDevice: none})
	fields := map[string]string{}
	form := setupOf(t, svc).form()
	for _, kind := range append(form.Radios, form.Devices...) {
		require.NotContains(t, fields, kind.Name)
		for _, field := range kind.Fields {
			fields[kind.Name] += field.Key + ":" + field.Input + " "
			assert.NotEqual(t, field.Key, field.Label, "it has no wording")
		}
	}
	assert.Contains(t, fields["Acme 2K"], "address:text baud:number key:text antennas:list bands:list maxDriveWatts:figures")
	assert.Contains(t, fields["Tuner Genius XL"], "code:secret")
	assert.Equal(t, "address:text id:text ", fields["TCI: Thetis, ExpertSDR"])
}

func TestTheLogTellsWhereToGo(t *testing.T) {
	t.Parallel()
	for radios, want := range map[int]string{0: `no settings file yet; set up the station at http://%s/setup"`, 1: `dashboard at http://%s/"`} {
		settings := settingsOnLoopback()
		settings.AutoStart, settings.Radios = false, []service.RadioSettings{{Type: "flex"}}[:radios]
		log, err := os.Create(writeFile(t, ""))
		require.NoError(t, err)
		svc := runSettings(t, settings, service.Config{Logger: slog.New(slog.NewTextHandler(log, nil))})
		svc.stop()
		require.NoError(t, log.Close())
		text, err := os.ReadFile(log.Name())
		require.NoError(t, err)
		assert.Contains(t, string(text), fmt.Sprintf(want, svc.State().Address))
	}
}

func settingsOnLoopback() service.Settings {
	s := service.DefaultSettings()
	s.Listen, s.Discovery, s.WebSocketPort, s.Persona.AmplifierPort, s.Persona.TunerPort = "127.0.0.1", "127.0.0.1:0", 0, 0, 0
	return s
}
