package dashboard

import (
	"errors"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/testenv/browser"
	"github.com/shackkit/shack/pgtg/bridge"
)

func TestPage(t *testing.T) {
	t.Parallel()
	tab, f, ln := browser.Start(t), newFake(), testenv.Listen(t)
	serve(t, f, ln)
	open := chromedp.Navigate("http://" + ln.Addr().String())
	tab.Do(open)
	tab.AwaitText("#khz", "7.074")
	awaitTuning := func(on bool) { testenv.Await(t, f.Watch, func(s Station) bool { return s.Tuning == on }) }

	t.Log("a tune cycle ends by its button, and when its page is left")
	tab.Click(`[data-command="tune/start"][aria-disabled="false"]`)
	awaitTuning(true)
	tab.Click(`[data-command="tune/stop"]`)
	awaitTuning(false)
	tab.Click(`[data-command="tune/start"][aria-disabled="false"]`)
	awaitTuning(true)
	tab.Do(chromedp.Navigate("about:blank"))
	awaitTuning(false)
	tab.Do(open)

	t.Log("text stays text")
	const markup = `<mark id="x">&amp;`
	f.Update(func(s *Station) {
		s.RadioName, s.AmplifierModel.Name, s.Key.Name, s.Warnings = markup, markup, markup, []string{markup}
		s.Radio.Mode, s.Radio.Antenna, s.Amplifier.Fault, s.Err = markup, markup, markup, errors.New(markup)
		s.Tuner.Link = shack.Link{Err: errors.New(markup)}
		s.Transmission = bridge.Transmission{Number: 1, Reason: bridge.Faulted, Err: errors.New(markup)}
	})
	for _, selector := range []string{"#mode", "#port", "#faults", "#failure", "#warnings", "#verdict", `[data-role="Radio"]`, `[data-role="Tuner"] .error`} {
		tab.AwaitText(selector, markup)
	}
	tab.Await(`!$("mark")`)

	t.Log("a station with band lines and neither meters nor controls, in the TX block")
	f.Update(func(s *Station) {
		*s = newFake().Get()
		s.RadioName, s.AmplifierModel, s.TunerModel = "Yaesu band lines", Model{Name: "Xiegu XPA125B"}, Model{}
		s.Radio.Frequency, s.Radio.Phase, s.Amplifier.Celsius, s.Key.Name = 0, shack.Requesting, 0, "gpio:17"
		s.Transmission = bridge.Transmission{Number: 2, Reason: bridge.TXLimit, Inhibited: true}
		s.BlockedUntil, s.Warnings = time.Now().Add(time.Minute), []string{"Wire the key line."}
	})
	tab.AwaitText("#khz", "40m")
	tab.AwaitText("#verdict", "Transmit inhibited")
	tab.AwaitText("#blocked", "Transmitting is blocked for")
	tab.Await(`$("#lane-tx") && $("#meters").hidden && $$(".control:not([hidden])").map(c => c.id).join() === "run"`)
	tab.Screen(1200, 700, "dark")
	tab.Screenshot("dashboard-plain")
}
