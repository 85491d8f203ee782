package service_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/testenv/browser"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/tci/tcisim"
)

// photograph checks that nothing overflows, and saves the page in each size and scheme.
func photograph(t *testing.T, tab *browser.Tab, name string) {
	t.Helper()
	for _, width := range []int64{360, 1200} {
		for _, scheme := range []string{"light", "dark"} {
			tab.Screen(width, 760, scheme)
			tab.Await(`document.documentElement.scrollWidth <= innerWidth`)
			tab.Await(`$$("#dial-marks span").every((label, i, all) => !i || all[i-1].getBoundingClientRect().right < label.getBoundingClientRect().left)`)
			tab.Screenshot(fmt.Sprintf("dashboard-%s-%d-%s", name, width, scheme))
		}
	}
}

func TestDashboardWorksAStation(t *testing.T) {
	t.Parallel()
	tab := browser.Start(t)
	radio, amp := newFlex(t), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true, AnswersWhenOff: true})
	radio.feed(t, amp)
	radio.SetFrequency(14225 * shack.KHz)
	radio.SetWatts(35)
	ampPort := testenv.Listen(t)
	unplug := testenv.Go(t, func(ctx context.Context) error { return amp.Serve(ctx, ampPort) })
	const token = `a b&c+"d`
	r := start(t, `"token": %q, "radios": [%s], "devices": [{"type": "kpa1500", "address": %q}]`, token, radio.entry, ampPort.Addr())
	r.awaitReady(t)
	press := func(command string) {
		t.Helper()
		button := fmt.Sprintf(`[data-command="%s"]`, command)
		tab.Click(button + `[aria-disabled="false"]`)
	}
	set := func(command string) {
		t.Helper()
		press(command)
		tab.Await(fmt.Sprintf(`$('[data-command="%s"]').ariaPressed === "true"`, command))
		tab.Await(`!$(".busy")`) // it may have shown as pressed before the command arrived
	}

	tab.Do(chromedp.Navigate("http://" + r.State().Address + "/?token=" + url.QueryEscape(token)))
	tab.AwaitText("#khz", "14.225")
	tab.AwaitText("#phase", "RX")
	tab.AwaitText(`[data-role="Key"]`, "Connected")
	tab.Await(`$("#warnings").hidden && $("header img").naturalWidth && getComputedStyle($("main")).display !== "block"`)
	tab.Await(fmt.Sprintf(`$$("nav a").every(a => new URL(a.href).searchParams.get("token") === %q)`, token))
	photograph(t, tab, "receive")

	radio.SetPTT(true)
	tab.AwaitText("#verdict", "Amplifier in line")
	tab.Await(`$("#phase-text").textContent === "TX" && $("#meter-power .value").textContent > 500`)
	tab.AwaitText("#lane-power", "max")
	tab.Click(`[data-command="antenna/2"]`)
	tab.AwaitText("#refusal", "Antenna 2: refused while transmitting")
	assert.Equal(t, 1, amp.State().Antenna)
	photograph(t, tab, "transmit")
	radio.SetPTT(false)

	set("antenna/2")
	assert.Equal(t, 2, amp.State().Antenna)
	set("bypass/on")
	assert.True(t, amp.State().Bypassed)
	set("bypass/off")
	press("tune/start")
	tab.AwaitText("#verdict", "Tuning is done without the amplifier")
	tab.Await(`!$(".busy")`)
	r.awaitReady(t)

	tab.Await(`$('[data-command="operate/off"]').focus() ?? true`)
	tab.Do(chromedp.KeyEvent("\r"))
	testenv.Await(t, r.Watch, func(s service.State) bool { return !s.Station.Amplifier.Operate })
	radio.SetPTT(true)
	tab.AwaitText("#verdict", "The amplifier is in standby")
	radio.SetPTT(false)
	set("power/off")
	assert.False(t, amp.State().Powered)
	set("power/on")
	set("operate/on")

	amp.SetFault(0x90)
	tab.AwaitText("#faults", "Elecraft KPA1500 fault: reflected power too high")
	photograph(t, tab, "fault")
	press("fault/clear")
	tab.Await(`$("#fault").hidden`)

	unplug()
	tab.AwaitText(`[data-role="Amplifier"]`, "Down")
	tab.AwaitText("#bridge", "Amplifier down")
	tab.Await(`$('[data-role="Amplifier"] .error').innerText && $$(".meter.stale").length === 3`)
	radio.SetPTT(true)
	tab.AwaitText("#verdict", "The amplifier is unreachable")
	radio.SetPTT(false)
	set("bridge/stop")
	r.awaitBridge(t, pgtg.ReadyToStart)
	set("bridge/start")
	tab.AwaitText("#phase", "RX")
	radio.stop()
	tab.Await(`$("#display.stale") && $('[data-role="Radio"] .error').innerText`)
	photograph(t, tab, "link-down")

	r.stop()
	tab.AwaitText("#offline", "No link to the service")
	tab.Await(`$$("[data-command]").every(button => button.ariaDisabled === "true")`)
	photograph(t, tab, "offline")
}

// panelView is the part of /api/station that tells stations apart.
type panelView struct {
	Links    []struct{ Role, Name string }
	Meters   []struct{ ID string }
	Controls map[string]json.RawMessage
	Warnings []string
	Phase    string
}

func readPanel(t *testing.T, r running) (v panelView) {
	t.Helper()
	response, err := http.Get("http://" + r.State().Address + "/api/station")
	require.NoError(t, err)
	defer response.Body.Close()
	require.NoError(t, json.NewDecoder(response.Body).Decode(&v))
	return v
}

func TestDashboardShowsOnlyWhatTheStationHas(t *testing.T) {
	t.Parallel()
	const at = `"address": "127.0.0.1:1"` // never dialled, as the bridge is not started
	for _, c := range []struct{ radio, devices, links, meters, controls string }{
		{`"type": "tci", ` + at, ``, "[{Radio TCI}]", "[]", ""},
		{`"type": "flex", ` + at, `{"type": "kpa1500", ` + at + `}`,
			"[{Radio FlexRadio} {Amplifier Elecraft KPA1500} {Tuner Elecraft KPA1500} {Key Software}]", "[{power} {swr} {temperature}]", "operate power bypass tune antenna "},
		{`"type": "icom", "id": "7300", ` + at, `{"type": "kpa500", "key": "gpio:17", ` + at + `}`,
			"[{Radio Icom CI-V · 7300} {Amplifier Elecraft KPA500} {Key gpio:17}]", "[{power} {swr} {temperature}]", "operate power "},
		{`"type": "rigctl", ` + at, `{"type": "kat500", ` + at + `}, {"type": "catout", "address": "127.0.0.1:2"}`,
			"[{Radio Hamlib rigctld} {Tuner Elecraft KAT500}]", "[{power} {swr}]", "power bypass tune antenna "},
		{`"type": "flex", ` + at, `{"type": "pgxl", ` + at + `}, {"type": "tgxl", ` + at + `}`,
			"[{Radio FlexRadio} {Amplifier Power Genius XL} {Tuner Tuner Genius XL} {Key From the radio}]", "[{power} {swr} {temperature}]", "operate bypass tune "},
		{`"type": "elecraft", ` + at, `{"type": "hardrock50", ` + at + `}`,
			"[{Radio Elecraft CAT} {Amplifier Hardrock-50} {Key From the radio}]", "[]", "operate "},
		{`"type": "hermes", ` + at, `{"type": "xpa125b", "band": "pwm:pwm0"}`,
			"[{Radio Hermes-Lite} {Amplifier Xiegu XPA125B} {Key From the radio}]", "[]", ""},
		{`"type": "yaesu817", "pins": ["iio:in_voltage0_raw"], "pttInput": "gpio:6"`, `{"type": "relay", "outputs": [{"pin": "gpio:5", "follows": "key"}]}`,
			"[{Radio FT-817 band voltage} {Amplifier Amplifier} {Key Relays}]", "[]", ""},
	} {
		r := start(t, `"autoStart": false, "radios": [{%s}], "devices": [%s]`, c.radio, c.devices)
		v, controls := readPanel(t, r), ""
		for _, name := range []string{"operate", "power", "bypass", "tune", "antenna"} {
			if v.Controls[name] != nil {
				controls += name + " "
			}
		}
		assert.Equal(t, []string{c.links, c.meters, c.controls}, []string{fmt.Sprint(v.Links), fmt.Sprint(v.Meters), controls})
		r.stop()
	}
}

func TestDashboardLeadsToSetupWithoutARadio(t *testing.T) {
	t.Parallel()
	r := start(t, `"token": "a&b"`)
	for query, want := range map[string]string{"?token=a%26b": "302 /setup?token=a%26b", "": "401 "} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+r.State().Address+"/"+query, nil)
		require.NoError(t, err)
		response, err := http.DefaultTransport.RoundTrip(request)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		assert.Equal(t, want, fmt.Sprint(response.StatusCode, " ", response.Header.Get("Location")))
	}
}

func TestDashboardSaysWhenToWireTheKeyLine(t *testing.T) {
	t.Parallel()
	for key, want := range map[string]int{"software": 1, "wired": 0} {
		radio, amp := tcisim.New(tcisim.Config{}), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
		r := start(t, `"radios": [{"type": "tci", "address": "ws://%s"}], "devices": [{"type": "kpa1500", "address": %q, "key": %q}]`,
			testenv.Serve(t, radio.Serve), testenv.Serve(t, amp.Serve), key)
		var v panelView
		require.Eventually(t, func() bool { v = readPanel(t, r); return v.Phase == "rx" }, time.Minute, 10*time.Millisecond)
		assert.Len(t, v.Warnings, want, key)
	}
	r := start(t, `"autoStart": false, "radios": [{"type": "tci"}], "flexEmulator": {"enabled": true}`)
	assert.Contains(t, fmt.Sprint(readPanel(t, r).Warnings), "Wire the key line")
}
