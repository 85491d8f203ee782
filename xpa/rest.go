package xpa

import (
	"context"
	"errors"
	"fmt"
	"html"
	"io"
	"net"
	"net/http"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/web"
)

const (
	maxFormBytes = 16 << 10

	htmlType = "text/html; charset=UTF-8"
	textType = "text/plain; charset=UTF-8"
	jsonType = "application/json; charset=UTF-8"

	// refusedHeader says why a valid command was not carried out, as the status
	// and body must be the board's.
	refusedHeader = "X-Refused"
)

// argumentNames holds the first argument of each setter.
var argumentNames = map[string]string{
	"setmode": "mode", "sethybrid": "hybrid", "setmqtt": "mqtt", "setrigctl": "address",
	"setstate": "state", "setband": "band", "setfreq": "freq", "setrigmode": "mode",
	"setrigctlfreq": "freq", "setrigctlmode": "mode", "setrigctlptt": "ptt",
}

// Serve serves the REST API and the web page on ln until ctx ends. It then
// releases what their clients keyed, closes ln and returns nil.
func (c *Controller) Serve(ctx context.Context, ln net.Listener) error {
	remote := c.Attach(ModeHTTP)
	defer remote.Close()
	c.tell("HTTP server started")
	return web.Serve(ctx, ln, restAPI{c, remote}, web.Config{Access: c.cfg.Access, MaxBodyBytes: maxFormBytes, Logger: c.log})
}

type restAPI struct {
	*Controller
	remote *Remote
}

func (api restAPI) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	name, state := strings.TrimPrefix(r.URL.Path, "/"), api.State()
	args, err := readArguments(r)
	switch {
	case state.SerialOnly:
		reply(w, http.StatusServiceUnavailable, textType, "serialonly is on; turn it off at the console")
	case err != nil:
		reply(w, http.StatusBadRequest, textType, err.Error())
	case name == "":
		servePage(w)
	case name == "live":
		api.serveLive(w, r)
	case argumentNames[name] != "":
		api.set(w, r, name, args)
	default:
		if kind, body := api.get(r, name, state); kind != "" {
			reply(w, http.StatusOK, kind, body)
		} else {
			reply(w, http.StatusNotFound, htmlType, html.EscapeString(notFound(r, args)))
		}
	}
}

func reply(w http.ResponseWriter, status int, kind, body string) {
	w.Header().Set("Content-Type", kind)
	w.WriteHeader(status)
	_, _ = io.WriteString(w, body) // the client may be gone
}

// get returns no content type for an unknown name.
func (api restAPI) get(r *http.Request, name string, s State) (kind, body string) {
	switch name {
	case "mqtt":
		return htmlType, enabledWord(s.MQTT)
	case "time":
		return htmlType, clockText()
	case "rigctl":
		return htmlType, api.testRig(r.Context())
	case "network":
		return textType, describeNetwork(r)
	case "status":
		return htmlType, formatStatus(s)
	case "config":
		return jsonType, ""
	}
	for _, reading := range s.readings() {
		if reading.Name == name {
			return either(name == "txtime" || name == "txblocktimer", textType, htmlType), reading.Value
		}
	}
	return "", ""
}

// set checks the mode, the form and the value, in that order.
func (api restAPI) set(w http.ResponseWriter, r *http.Request, command string, args []argument) {
	err, body := api.remote.gate(api.State(), command), ""
	switch name := argumentNames[command]; {
	case err != nil:
	case command == "setrigctl":
		if r.Method != http.MethodPost || len(args) < 2 || args[0].name != name || args[1].name != "port" {
			refuseForm(w, "arguments 'address' and 'port' with values")
			return
		}
		if err = api.setRigctl(r.Context(), args[0].value, args[1].value); err == nil {
			body = api.testRig(r.Context())
		}
	case r.Method != http.MethodPost || len(args) == 0 || args[0].name != name:
		refuseForm(w, "argument '"+name+"' and a value")
		return
	case command == "setmqtt":
		body, err = args[0].value, api.setMQTTText(args[0].value)
	default:
		body, err = args[0].value, api.remote.do(r.Context(), command, args[0].value)
	}
	switch err := api.remote.logged(command, err); {
	case errors.Is(err, ErrWrongMode):
		reply(w, http.StatusForbidden, htmlType, strings.TrimPrefix(err.Error(), ErrWrongMode.Error()+": "))
	case errors.Is(err, shack.ErrInvalid):
		reply(w, http.StatusBadRequest, textType, err.Error())
	default:
		if err != nil {
			w.Header().Set(refusedHeader, strings.TrimPrefix(err.Error(), shack.ErrRejected.Error()+": "))
		}
		reply(w, http.StatusOK, htmlType, body)
	}
}

func refuseForm(w http.ResponseWriter, wanted string) {
	w.Header().Set("Allow", http.MethodPost)
	reply(w, http.StatusMethodNotAllowed, htmlType, "Must send a POST with "+wanted)
}

func notFound(r *http.Request, args []argument) string {
	var body strings.Builder
	fmt.Fprintf(&body, "File Not Found\n\nURI: %s\nMethod: %s\nArguments: %d\n", r.URL.Path, either(r.Method == http.MethodGet, "GET", "POST"), len(args))
	for _, arg := range args {
		fmt.Fprintf(&body, " %s: %s\n", arg.name, arg.value)
	}
	return body.String()
}
