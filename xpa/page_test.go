package xpa_test

import (
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/testenv/browser"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

func TestP1HoldToTalkLapsesInSilence(t *testing.T) {
	for _, mode := range []xpa.Mode{xpa.ModeHTTP, xpa.ModeRigctl} {
		onDesk(t, xpa.ControllerConfig{Mode: mode, RigctlAddress: "rig.lan"}, func(t *testing.T, d *desk) {
			_ = d.Attach(xpa.ModeHTTP).Do(t.Context(), "setband", "20")                                                         // the rig has its own
			socket, _, err := websocket.Dial(t.Context(), "ws://xpa125b.local/live", &websocket.DialOptions{HTTPClient: d.web}) //nolint:bodyclose // the socket has it
			require.NoError(t, err)
			go func() {
				for err := error(nil); err == nil; {
					_, _, err = socket.Read(t.Context())
				}
			}()
			say := func(word string) {
				_ = socket.Write(t.Context(), websocket.MessageText, []byte(word)) // the key shows a failure
				pause()
			}
			say("hold")
			d.expectKeyed(false)
			say("press")
			for range 10 {
				say("hold")
			}
			d.expectKeyed(true)
			time.Sleep(700 * time.Millisecond)
			d.expectKeyed(false)
			assert.False(t, d.rig.State().RF)
			say("hold")
			say("press")
			d.expectKeyed(false, "words that were stuck in the network")
		})
	}
}

func TestPageInChromium(t *testing.T) {
	first := browser.Start(t)
	d := newDesk(t, xpa.ControllerConfig{Access: shack.Access{Token: "s3cret"}})
	url := "http://" + testenv.Serve(t, d.Serve) + "/?token=s3cret"
	awaitKey := func(on bool) {
		t.Helper()
		testenv.Await(t, d.key.WatchSwitch, func(s shack.SwitchState) bool { return s.On == on })
	}
	tab := first.NewTab()
	fill := func(form, text string) {
		t.Helper()
		tab.Click(form + " input")
		tab.Do(chromedp.KeyEvent(text + "\r"))
	}
	mouse := func(down bool) {
		t.Helper()
		tab.Await(`!document.getElementById("talk").disabled`)
		x, y := tab.Centre("#talk")
		event := chromedp.MouseReleased
		if down {
			event = chromedp.MousePressed
		}
		tab.Do(chromedp.MouseEvent(event, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	}
	tab.Screen(360, 740, "light")
	tab.Do(chromedp.Navigate(url))
	tab.AwaitText("#link", "Live")
	assert.Equal(t, "XPA125B", browser.Run(tab, chromedp.Title()))

	tab.Click(`#modes [value="http"]`)
	tab.Click(`#ptt [value="tx"]`)
	tab.AwaitText("#toast", "band is not set")
	tab.Click(`#bands [value="40"]`)
	tab.AwaitText("#band", "40 m")
	fill("#tune", "14074.5")
	tab.AwaitText("#frequency", "14.074\u202f500")
	fill("#modulate", "CW")
	tab.AwaitText("#rigmode", "CW")
	tab.Click(`#ptt [value="tx"]`)
	awaitKey(true)
	tab.Click(`#ptt [value="rx"]`)
	awaitKey(false)
	for _, choice := range []string{`#hybrid [value="true"]`, `#hybrid [value="false"]`, `#mqtt [value="enable"]`} {
		tab.Click(choice)
		tab.Await("document.querySelector('" + choice + "').ariaPressed === 'true'")
	}
	assert.True(t, d.State().MQTT)
	tab.Await("document.documentElement.scrollWidth <= innerWidth")
	tab.Screenshot("xpa-phone-light")

	mouse(true)
	tab.AwaitText("#amplifier", "keyed")
	tab.AwaitText("#timer", "2 s") // it outlasts the server's patience
	tab.Screen(360, 740, "dark")
	tab.Await("getComputedStyle(document.body).backgroundColor === 'rgb(14, 18, 23)'")
	mouse(false)
	awaitKey(false)

	fill("#server", "rig.lan")
	tab.AwaitText("#toast", "rig.lan:4532 success")
	tab.Click(`#modes [value="rigctl"]`)
	tab.AwaitText("#rigmode", "USB")
	tab.Click(`#bands [value="15"]`)
	tab.AwaitText("#frequency", "21.074")
	tab.Screen(1000, 740, "light")
	tab.Screenshot("xpa-desktop")
	tab.Await(`performance.getEntriesByType("resource").every(r => r.name.startsWith(location.origin))`)
	tab.Screen(390, 1300, "dark")
	mouse(true)
	testenv.Await(t, d.rig.Watch, func(s rigctlsim.State) bool { return s.RF })
	tab.AwaitText("#state", "TX")
	tab.Screenshot("xpa-phone-dark")
	require.True(t, d.rig.State().RF)
	tab.Close()
	testenv.Await(t, d.rig.Watch, func(s rigctlsim.State) bool { return !s.RF })
	awaitKey(false)

	first.Do(chromedp.Navigate(url))
	first.AwaitText("#link", "Live")
	d.stop()
	first.AwaitText("#link", "No connection")
}
