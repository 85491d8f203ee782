package service_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
)

// clubStation is a FlexRadio and a KPA1500 on a broker.
type clubStation struct {
	running
	radio  flex
	amp    *elecraftsim.Sim
	prefix string
}

func joinClub(tb testing.TB, broker *testenv.Mosquitto, prefix, moreMQTT string) clubStation {
	tb.Helper()
	s := clubStation{radio: newFlex(tb), amp: elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true}), prefix: prefix}
	s.radio.feed(tb, s.amp)
	s.running = start(tb, `"radios": [%s], "devices": [{"type": "kpa1500", "address": %q}], "mqtt": {"broker": %q, "prefix": %q, %s}`,
		s.radio.entry, testenv.Serve(tb, s.amp.Serve), broker.Addr, prefix, moreMQTT)
	return s
}

// awaitMessage waits for a message on a station's topic whose payload matches pattern.
func (s clubStation) awaitMessage(tb testing.TB, heard *testenv.Process, topic, pattern string) {
	tb.Helper()
	heard.Await(tb, `(?m)^`+regexp.QuoteMeta(s.prefix+"/station/"+topic)+` .*`+pattern)
}

const publishedReady = `"bridge":"Running".*"operate":true`

func TestTwentyStationsShareOneBroker(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	heard := broker.Subscribe("#")
	// Prefixes that begin alike, lie inside each other, or look alike to Home Assistant.
	prefixes := []string{"club", "club/station", "club/station/set", "club_1", "Club/1"}
	for i := 1; len(prefixes) < 20; i++ {
		prefixes = append(prefixes, fmt.Sprint("club/", i))
	}
	var stations []clubStation
	for _, prefix := range prefixes {
		stations = append(stations, joinClub(t, broker, prefix, ""))
	}
	for _, s := range stations {
		s.awaitMessage(t, heard, "state", publishedReady)
	}
	for i, s := range stations {
		broker.Publish(s.prefix+"/station/set/operate", "OFF")
		s.awaitMessage(t, heard, "result", `"command":"operate","ok":true`)
		for j, other := range stations {
			require.Equal(t, j > i, other.amp.State().Operate, "%s after a command to %s", other.prefix, s.prefix)
		}
	}
	assert.Equal(t, 20, strings.Count(heard.Output(), `"command":"operate"`))
	assert.NotContains(t, broker.Log().Output(), "already connected")
	switches := map[string]bool{}
	for _, topic := range regexp.MustCompile(`homeassistant/switch/\w+/operate/config`).FindAllString(heard.Output(), -1) {
		switches[topic] = true
	}
	assert.Len(t, switches, 20)

	broker.Restart()
	heard = broker.Subscribe("#")
	for _, s := range stations {
		s.awaitMessage(t, heard, "availability", "online")
		s.awaitMessage(t, heard, "state", `"operate":false`)
	}
	broker.Publish("club/1/station/set/operate", "ON")
	stations[5].awaitMessage(t, heard, "result", `"ok":true`)
	for _, s := range stations {
		assert.Equal(t, s.prefix == "club/1", s.amp.State().Operate, s.prefix)
	}
}

func TestMQTTCommandsKeepTheSafetyRules(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	heard := broker.Subscribe("#")
	s := joinClub(t, broker, "g0", `"homeAssistant": ""`)
	s.awaitMessage(t, heard, "state", publishedReady)
	sent := 0
	send := func(name, payload string) string {
		broker.Publish("g0/station/set/"+name, payload)
		sent++
		return heard.Await(t, fmt.Sprintf(`(?:(?s:.*?)g0/station/result (.*)\n){%d}`, sent))
	}
	assert.Contains(t, send("tune", "PRESS"), "mqtt.allowTune")
	assert.Contains(t, send("operate", "maybe"), "want ON or OFF")
	assert.Contains(t, send("ptt", "ON"), "unknown command")
	assert.Contains(t, send("antenna", "2"), `"ok":true`)
	assert.Contains(t, send("bypass", "on"), `"ok":true`)

	s.radio.SetPTT(true)
	s.awaitMessage(t, heard, "state", `"transmitting":true,"keyed":true.*"amplifierWatts":[1-9]`)
	assert.Contains(t, send("antenna", "1"), "refused while transmitting")
	assert.Contains(t, send("bypass", "OFF"), "refused while transmitting")
	assert.Contains(t, send("operate", "OFF"), `"ok":true`)
	s.radio.SetPTT(false)
	now := testenv.Await(t, s.amp.Watch, func(s elecraftsim.State) bool { return !s.Keyed })
	assert.Equal(t, []any{2, true, false}, []any{now.Antenna, now.Bypassed, now.Operate})

	s.amp.SetFault(0x20)
	s.awaitMessage(t, heard, "state", `"transmitting":false.*"fault":"[^"]`)
	assert.Contains(t, send("clearFault", "PRESS"), `"ok":true`)
	assert.Zero(t, s.amp.State().Fault)
	assert.Contains(t, send("power", "OFF"), `"ok":true`)
	assert.False(t, s.amp.State().Powered)

	require.NoError(t, s.api.Stop(t.Context()))
	s.awaitBridge(t, pgtg.ReadyToStart)
	s.awaitMessage(t, heard, "state", `"bridge":"ReadyToStart".*"operate":null`)
	assert.Contains(t, send("operate", "ON"), pgtg.ErrNotRunning.Error())
	s.stop()
	s.awaitMessage(t, heard, "availability", "offline")
	assert.NotContains(t, heard.Output(), "/config")
}

func TestP16AStationIgnoresARetainedTune(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	broker.Publish("g0/station/set/tune", "PRESS", "-r")
	heard := broker.Subscribe("g0/#")
	s := joinClub(t, broker, "g0", `"allowTune": true`)
	s.radio.judge(t, s.amp, func() bool { return s.amp.State().SoftwareKey })
	s.awaitMessage(t, heard, "result", "a retained command is ignored")
	s.awaitMessage(t, heard, "state", publishedReady)
	broker.Publish("g0/station/set/tune", "", "-r") // deleting it does not tune either
	s.awaitMessage(t, heard, "result", "want PRESS")
	assert.Zero(t, s.State().Station.Transmission.Number)

	broker.Publish("g0/station/set/tune", "PRESS")
	s.awaitMessage(t, heard, "result", `"command":"tune","ok":true`)
	assert.EqualValues(t, 1, s.State().Station.Transmission.Number)
}

func TestATuneOverMQTTEndsWithStandbyOrTheBroker(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	heard := broker.Subscribe("g0/#")
	// Without drive the tuner never finishes.
	s := clubStation{radio: newFlex(t), amp: elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true}), prefix: "g0"}
	start(t, `"radios": [%s], "devices": [{"type": "kpa1500", "address": %q}], "mqtt": {"broker": %q, "prefix": "g0", "allowTune": true}`,
		s.radio.entry, testenv.Serve(t, s.amp.Serve), broker.Addr)
	s.awaitMessage(t, heard, "state", publishedReady)
	broker.Publish("g0/station/set/tune", "PRESS")
	s.radio.awaitRF(t, true)
	broker.Publish("g0/station/set/tune", "PRESS")
	s.awaitMessage(t, heard, "result", "a tune cycle is running")
	broker.Publish("g0/station/set/operate", "OFF")
	s.awaitMessage(t, heard, "result", `"command":"tune".*called off`)
	s.awaitMessage(t, heard, "result", `"command":"operate","ok":true`)
	s.radio.awaitRF(t, false)

	broker.Publish("g0/station/set/tune", "PRESS")
	s.radio.awaitRF(t, true)
	assert.False(t, s.amp.State().Operate)
	broker.Kill()
	s.radio.awaitRF(t, false)
}

func TestHomeAssistantIsToldAgainWhenItRestarts(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	heard := broker.Subscribe("#")
	s := joinClub(t, broker, "g0", `"name": "Club \"A\""`)
	s.awaitMessage(t, heard, "state", publishedReady)
	var state map[string]any
	require.NoError(t, json.Unmarshal([]byte(heard.Await(t, `g0/station/state (.*) 0\n`)), &state))
	configs := regexp.MustCompile(`(?m)^homeassistant/\w+/g0_\w+/(\w+)/config (\{.*) 0$`).FindAllStringSubmatch(heard.Output(), -1)
	assert.Len(t, configs, 22, "all but tune")
	for _, found := range configs {
		var config struct {
			Template string `json:"value_template"`
			Device   struct{ Name string }
		}
		require.NoError(t, json.Unmarshal([]byte(found[2]), &config))
		assert.Equal(t, `Club "A"`, config.Device.Name)
		if config.Template != "" {
			assert.Contains(t, state, strings.TrimSuffix(strings.TrimPrefix(config.Template, "{{ value_json."), " }}"))
		}
	}
	broker.Publish("homeassistant/status", "online")
	heard.Await(t, `(?s)homeassistant/status online.*/operate/config \{.*g0/station/state`)
	assert.Regexp(t, `Will message specified \(7 bytes\) \(r1, q0\).\n.*g0/station/availability`, broker.Log().Output())
}

func TestTwoStationsWithOnePrefixObeyNothing(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	heard := broker.Subscribe("same/#")
	first := joinClub(t, broker, "same", "")
	first.awaitMessage(t, heard, "state", publishedReady)
	second := joinClub(t, broker, "same", "")
	second.awaitReady(t)
	first.awaitMessage(t, heard, "peer/answer", "shack")
	broker.Publish("same/station/set/operate", "OFF")
	heard.Await(t, `(?s)another station uses this prefix.*another station uses this prefix`)
	assert.True(t, first.amp.State().Operate && second.amp.State().Operate)

	second.stop()
	heard.Await(t, `(?s)availability offline.*availability online`)
	broker.Publish("same/station/set/operate", "OFF")
	testenv.Await(t, first.amp.Watch, func(s elecraftsim.State) bool { return !s.Operate })
}

func TestTheStationAndTheXPAControllerShareAPrefix(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	heard := broker.Subscribe("xpa125b/#")
	start(t, `"xpa": {"httpPort": 0, "mdns": false, "mode": "mqtt"}, "mqtt": {"broker": %q}`, broker.Addr)
	heard.Await(t, `xpa125b/mode mqtt`)
	broker.Publish("xpa125b/setband", "40")
	heard.Await(t, `xpa125b/band 40`)
	heard.Await(t, `xpa125b/station/state .*"band":"40m"`)
	assert.NotContains(t, heard.Output(), "offline")
}
