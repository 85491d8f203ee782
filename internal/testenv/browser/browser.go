// Package browser runs headless Chromium for the tests of pages. It stands apart
// from testenv so that other tests do not link chromedp.
package browser

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/shackkit/shack/internal/testenv"
)

const patience = 60 * time.Second

// Tab is a page in a browser. Its methods fail the test.
type Tab struct {
	tb    testing.TB
	ctx   context.Context
	close context.CancelFunc
}

// Start starts a browser that resolves no names, and returns its first tab. It
// ends with the test.
func Start(tb testing.TB) *Tab {
	tb.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(tb, "chromium")), chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(patience))
	for _, flag := range []string{"disable-quic", "no-first-run", "disable-background-networking", "disable-component-update", "disable-sync"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	tb.Cleanup(stop)
	return (&Tab{tb: tb, ctx: ctx}).NewTab()
}

// NewTab opens another tab of the same browser.
func (t *Tab) NewTab() *Tab {
	t.tb.Helper()
	tab := &Tab{tb: t.tb}
	tab.ctx, tab.close = chromedp.NewContext(t.ctx)
	t.tb.Cleanup(tab.close)
	if err := chromedp.Do(tab.ctx); err != nil { // the first call owns the tab, and so must have no deadline
		t.tb.Fatal("starting Chromium: ", err)
	}
	return tab
}

// Close closes the tab, and with the first one the browser.
func (t *Tab) Close() { t.close() }

// Run returns the result of an action.
func Run[T any](t *Tab, action chromedp.Action[T]) T {
	t.tb.Helper()
	ctx, cancel := context.WithTimeout(t.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		t.tb.Fatal(err)
	}
	return result
}

// Do carries out the steps in order.
func (t *Tab) Do(steps ...chromedp.Action[chromedp.Void]) {
	t.tb.Helper()
	Run(t, chromedp.Steps(steps...))
}

// Await waits until a JavaScript expression is true.
func (t *Tab) Await(expression string) {
	t.tb.Helper()
	for deadline := time.Now().Add(patience / 3); !Run(t, chromedp.Evaluate[bool]("!!("+expression+")")); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.tb.Fatalf("never true: %s\nThe page reads:\n%s", expression, Run(t, chromedp.Evaluate[string]("document.body.innerText")))
		}
	}
}

// AwaitText waits until the element of a CSS selector shows text.
func (t *Tab) AwaitText(selector, text string) {
	t.tb.Helper()
	t.Await(fmt.Sprintf("document.querySelector(%q)?.innerText.includes(%q)", selector, text))
}

// Centre scrolls to the element of a CSS selector, and returns where a pointer hits it.
func (t *Tab) Centre(selector string) (x, y float64) {
	t.tb.Helper()
	at := Run(t, chromedp.Evaluate[[2]float64](fmt.Sprintf(`(e => {
		e.scrollIntoView({block: "center"});
		const r = e.getBoundingClientRect();
		return [r.x + r.width/2, r.y + r.height/2];
	})(document.querySelector(%q))`, selector)))
	return at[0], at[1]
}

// Click waits until an element is enabled, and clicks it with the mouse.
func (t *Tab) Click(selector string) {
	t.tb.Helper()
	t.Await(fmt.Sprintf(`document.querySelector(%q)?.matches(":not(:disabled, [inert] *)")`, selector))
	t.Do(chromedp.MouseClickXY(t.Centre(selector)))
}

// Screen sets the size of the window, and the colour scheme: "light" or "dark".
func (t *Tab) Screen(width, height int64, scheme string) {
	t.tb.Helper()
	t.Do(chromedp.EmulateViewport(width, height), chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
		})
		return err
	}))
}

// Screenshot saves the whole page in the folder that SHACK_SCREENSHOTS names, if it is set.
func (t *Tab) Screenshot(name string) {
	t.tb.Helper()
	if dir := os.Getenv("SHACK_SCREENSHOTS"); dir != "" {
		path := filepath.Join(dir, strings.ReplaceAll(name, "/", "-")+".png")
		if err := os.WriteFile(path, Run(t, chromedp.FullScreenshot(100)), 0o600); err != nil {
			t.tb.Fatal(err)
		}
	}
}
