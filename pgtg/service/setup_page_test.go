package service_test

import (
	"context"
	"fmt"
	"net"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/testenv/browser"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/pgxl/pgxlsim"
	"github.com/shackkit/shack/tci/tcisim"
)

// setupTab is the setup page in a browser.
type setupTab struct{ *browser.Tab }

// openSetup returns the page, and the addresses at which it hears announcements.
func openSetup(t *testing.T, svc running, query string) (setupTab, []string) {
	t.Helper()
	tab := setupTab{browser.Start(t)}
	tab.Screen(1280, 800, "light")
	tab.Do(chromedp.Navigate("http://" + svc.State().Address + "/setup" + query))
	tab.Await(`document.querySelector("#listening").innerText.split("127.0.0.1").length == 4`)
	text := browser.Run(tab.Tab, chromedp.Evaluate[string](`document.querySelector("#listening").innerText`))
	return tab, regexp.MustCompile(`127\.0\.0\.1:\d+`).FindAllString(text, -1)
}

func (tab setupTab) choose(list, kind string) {
	tab.Await(fmt.Sprintf(`Object.assign(document.querySelector("#%s .add"), {value: %q}).dispatchEvent(new Event("change"))`, list, kind))
}

// Click finds an element uncovered and clicks it in one step, as the lamps and
// lists above it are redrawn at any time and would move it from under a mouse.
func (tab setupTab) Click(selector string) {
	tab.Await(fmt.Sprintf(`(element => {
		if (!element?.matches(":not(:disabled)")) return false;
		element.scrollIntoView({block: "center"});
		const box = element.getBoundingClientRect();
		if (!element.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2))) return false;
		element.focus();
		element.click();
		return true;
	})(document.querySelector(%q))`, selector))
}

func (tab setupTab) enter(selector, text string) {
	tab.Click(selector)
	tab.Do(chromedp.KeyEvent(text))
}

func (tab setupTab) shoot(name string) {
	tab.Screenshot("setup-" + name + "-desktop")
	tab.Screen(390, 844, "dark")
	tab.Await("document.documentElement.scrollWidth <= 390")
	tab.Screenshot("setup-" + name + "-phone")
	tab.Screen(1280, 800, "light")
}

func TestSetupPageTakesANewUserToAKeyedAmplifier(t *testing.T) {
	t.Parallel()
	settings := settingsOnLoopback()
	settings.File = filepath.Join(t.TempDir(), "shack", "SettingsConfig.json") // there is none yet
	const nickname = "<i>Shack</i>"
	sim := flexsim.New(flexsim.Config{KeyDelay: -1, Nickname: nickname})
	ln := testenv.Listen(t)
	meters, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	radio := flex{Sim: sim}
	testenv.Go(t, func(ctx context.Context) error { return sim.ServeMeters(ctx, meters) })
	testenv.Go(t, func(ctx context.Context) error { return sim.Serve(ctx, ln) })
	amp := elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
	ampAddr := testenv.Serve(t, amp.Serve)
	radio.judge(t, amp, func() bool { return amp.State().Keyed })
	svc := runSettings(t, settings, service.Config{})

	tab, ears := openSetup(t, svc, "")
	testenv.Go(t, func(ctx context.Context) error { return sim.Announce(ctx, ln.Addr(), ears...) })
	tab.AwaitText("#radios .found", nickname)
	tab.shoot("new")
	tab.Click("#radios .found button")
	tab.choose("devices", "kpa1500")
	tab.Click("#save")
	tab.AwaitText("#outcome", "Elecraft KPA1500, Address: missing")
	tab.shoot("mistake")
	assert.NoFileExists(t, settings.File)

	tab.Do(chromedp.KeyEvent(ampAddr)) // the mistake has the focus
	tab.Click("#devices .test")
	tab.AwaitText("#devices .results .good", ampAddr)
	tab.shoot("tested")
	tab.Click("#devices summary")
	tab.enter("[name=maxDriveWatts]", "6m = 20, other = 100")
	tab.enter("[name=bands]", "40m, 20m")
	tab.enter("#radios summary", "\t"+fmt.Sprint(udp.AddrPort(meters.LocalAddr()).Port())) // a simulator has no fixed port
	tab.Click("#save")
	tab.AwaitText("#outcome", "Saved")
	tab.Await(`document.querySelectorAll("#lamps .good").length == 2`)
	svc.awaitReady(t)
	radio.SetPTT(true)
	radio.awaitRF(t, true)
	tab.AwaitText("#lamps", "The amplifier is keyed")
	tab.Await(`document.querySelector("#warning").hidden && document.querySelector("[name=maxDriveWatts]").value == "6m = 20, other = 100"`)
	tab.shoot("keyed")

	saved, err := service.Load(settings.File)
	require.NoError(t, err)
	assert.Equal(t, "1234-5678-9012-3456", saved.Radios[0].Serial)
	assert.Equal(t, ampAddr, saved.Devices[0].Address)
	assert.Equal(t, []shack.Band{shack.Band40m, shack.Band20m}, saved.Devices[0].Bands)
}

func TestSetupPagePairsAPGXL(t *testing.T) {
	t.Parallel()
	sdr := tcisim.New(tcisim.Config{})
	amp := newGenius(t, "pgxl")
	svc := start(t, `"token": "a&b", "radios": [{"type": "TCI", "address": %q}], "devices": [{"type": "catout", "address": "127.0.0.1:1"}],
		"flexEmulator": {"apiPort": 0, "announceTo": [%q]}`, testenv.Serve(t, sdr.Serve), amp.discovery)
	tab, ears := openSetup(t, svc, "?token=a%26b")
	testenv.Go(t, func(ctx context.Context) error { return amp.Announce(ctx, ears...) })
	tab.AwaitText("#devices .found", "10-200/24-0001")
	tab.Click("#devices .remove")
	tab.Click("#devices .found button")
	tab.enter("#devices [name=address]", regexp.MustCompile(`127[\d.:]+`).FindString(amp.entry)) // a simulator has no fixed port
	tab.AwaitText("#warning", "Wire the radio's key line")
	tab.Click("#ask")
	tab.AwaitText("#plan", "Save first")
	tab.Click("#save")
	tab.AwaitText("#outcome", "Saved")

	tab.Click("#ask")
	tab.AwaitText("#plan", "is not paired; will be paired with")
	plan := browser.Run(tab.Tab, chromedp.Evaluate[string](`document.querySelector("#plan").innerText`))
	assert.Zero(t, amp.State().Reboots)
	tab.Click("#options summary")
	tab.shoot("pairing")
	tab.Click("#pair")
	tab.AwaitText("#plan", "confirmed")
	paired := testenv.Await(t, amp.Watch, func(s pgxlsim.State) bool { return s.A.Registered })
	assert.Contains(t, plan, paired.A.Pairing.Serial)
	saved, err := service.Load(regexp.MustCompile(`saved in (.*)\.`).FindStringSubmatch(plan)[1])
	require.NoError(t, err)
	assert.Equal(t, "a&b", saved.Token)
	assert.Len(t, saved.Devices, 1)

	tab.enter("[name=token]", "new") // in the place of the whole mask
	tab.Click("#save")
	tab.AwaitText("#restart", "Start the program again for the change to token")
	saved, err = service.Load(saved.File)
	require.NoError(t, err)
	assert.Equal(t, "new", saved.Token)
}
