package xpa

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/shackkit/shack/internal/task"
)

const (
	// holdPatience is how long hold-to-talk outlasts the page's last word.
	holdPatience = time.Second
	// livePause is the longest time between two states, by which a page knows that it is connected.
	livePause = time.Second
	// liveGap spares a page the steps of a spinning VFO.
	liveGap        = 30 * time.Millisecond
	maxLiveMessage = 64
)

var (
	//go:embed page/page.html
	pageHTML string
	//go:embed page/page.css
	pageCSS string
	//go:embed page/page.js
	pageJS string
)

// page returns the page in one piece, so that a token in its address is enough,
// and a policy that lets it load nothing else.
var page = sync.OnceValues(func() (body, policy string) {
	digest := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	lf := strings.NewReplacer("\r\n", "\n") // as a browser reads a checkout made on Windows
	css, js := lf.Replace(pageCSS), lf.Replace(pageJS)
	return strings.NewReplacer("<style></style>", "<style>"+css+"</style>", "<script></script>", "<script>"+js+"</script>").Replace(pageHTML),
		"default-src 'none'; connect-src 'self'; img-src data:; frame-ancestors 'self'; style-src " + digest(css) + "; script-src " + digest(js)
})

func servePage(w http.ResponseWriter) {
	body, policy := page()
	w.Header().Set("Content-Security-Policy", policy)
	w.Header().Set("Referrer-Policy", "same-origin")
	reply(w, http.StatusOK, htmlType, body)
}

// liveMessage is the page's own business, and no part of the API.
type liveMessage struct {
	Values    map[string]string `json:"values,omitempty"`
	Modes     []Mode            `json:"modes,omitempty"` // those that have what they need
	Connected bool              `json:"connected"`
	Keyed     bool              `json:"keyed"`
	Refused   string            `json:"refused,omitempty"`
}

func (c *Controller) liveState() liveMessage {
	v := c.views.Get()
	m := liveMessage{Connected: v.Connected, Keyed: v.station.Keyed, Values: map[string]string{
		"mqtt": enabledWord(v.MQTT), "amplifier": c.cfg.Amplifier, "why": v.station.Why,
		"rigctl": either(v.rigAddr == "", "", c.rigName()), "problem": either(v.Err == nil, "", fmt.Sprint(v.Err)),
	}}
	for _, reading := range v.readings() {
		m.Values[reading.Name] = reading.Value
	}
	m.Modes = slices.DeleteFunc(Modes(), func(mode Mode) bool {
		if mode == ModeRigctl {
			return v.rigAddr == ""
		}
		return mode.FollowsRadio() && c.cfg.Radios[mode] == nil
	})
	return m
}

// serveLive sends a page the state, and takes its hold-to-talk.
func (c *Controller) serveLive(w http.ResponseWriter, r *http.Request) {
	socket, err := websocket.Accept(w, r, &websocket.AcceptOptions{InsecureSkipVerify: true}) // the guard has judged the origin
	if err != nil {
		return
	}
	defer socket.CloseNow() //nolint:errcheck // the page may be gone
	socket.SetReadLimit(maxLiveMessage)
	send := func(ctx context.Context, m liveMessage) error {
		text, err := json.Marshal(m)
		if err != nil {
			return err
		}
		return socket.Write(ctx, websocket.MessageText, text)
	}
	changed := task.NewSignal()
	_ = task.All(r.Context(), // any failure only ends this page
		func(ctx context.Context) error { return c.holdToTalk(ctx, socket, send) },
		func(ctx context.Context) (err error) {
			for _, err = range c.views.Watch(ctx) {
				changed.Raise()
			}
			return err
		},
		func(ctx context.Context) error {
			for !c.State().SerialOnly {
				if err := send(ctx, c.liveState()); err != nil {
					return err
				}
				_ = task.Sleep(ctx, liveGap) // the next send sees the end
				select {
				case <-changed:
				case <-time.After(livePause):
				case <-ctx.Done():
				}
			}
			return errSerialOnly
		})
}

// holdToTalk keys on "press", and stays keyed while "hold" keeps coming. Silence
// ends the connection, so that a late "hold" or "press" cannot key again.
func (c *Controller) holdToTalk(ctx context.Context, socket *websocket.Conn, send func(context.Context, liveMessage) error) error {
	remote := c.Attach(ModeHTTP)
	defer remote.Close()
	for held := false; ; {
		wait, cancel := context.WithCancel(ctx)
		silence := time.AfterFunc(holdPatience, cancel)
		if !held {
			silence.Stop()
		}
		_, word, err := socket.Read(wait)
		silence.Stop()
		cancel()
		switch {
		case err != nil:
			return err
		case string(word) == "press":
			if c.State().Mode == ModeRigctl {
				err = remote.Do(ctx, "setrigctlptt", "1")
			} else {
				err = remote.Do(ctx, "setstate", "tx")
			}
			if held = err == nil; !held {
				_ = send(ctx, liveMessage{Refused: err.Error()}) // the next read sees a failure
			}
		case string(word) != "hold":
			held = false
			remote.release()
		}
	}
}
