package setup

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"mime"
	"net"
	"net/http"
	"strings"
	"sync"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/jsonc"
)

const maxBodyBytes = 64 << 10

// Config says who may change settings.
type Config struct {
	// Trusted is as [access.Guard.Trusted].
	Trusted func(r *http.Request) bool
	// ReadOnly refuses every save, test and pairing.
	ReadOnly bool
}

type handler struct {
	Config
	station Station
	busy    sync.Mutex // held by a save, a test or a pairing
}

// request is the body of every POST.
type request struct {
	Draft
	Entry     Entry `json:"entry"`
	Confirmed bool  `json:"confirmed"`
}

// reply is the answer to every POST. Path is the setting that Error is about.
type reply struct {
	Error    string    `json:"error,omitempty"`
	Path     string    `json:"path,omitempty"`
	Warning  string    `json:"warning,omitempty"`
	Findings []Finding `json:"findings,omitempty"`
	Lines    []string  `json:"lines,omitempty"`
}

// Mount serves /setup and /api/setup. The mux must be behind the access guard.
func Mount(mux *http.ServeMux, station Station, cfg Config) {
	h := &handler{Config: cfg, station: station}
	mux.HandleFunc("GET /setup", servePage)
	mux.HandleFunc("GET /setup/{$}", servePage)
	mux.HandleFunc("GET /setup/{name}", serveAsset)
	mux.HandleFunc("GET /api/setup", h.form)
	mux.HandleFunc("GET /api/setup/scene", h.scene)
	mux.Handle("POST /api/setup/check", h.post(func(_ context.Context, in request, out *reply) (err error) {
		out.Warning, err = station.Check(in.Draft)
		return err
	}))
	mux.Handle("POST /api/setup/save", h.post(h.alone(func(ctx context.Context, in request, _ *reply) error {
		return station.Save(ctx, in.Draft)
	})))
	mux.Handle("POST /api/setup/test", h.post(h.alone(func(ctx context.Context, in request, out *reply) (err error) {
		out.Findings, err = station.Test(ctx, in.Draft, in.Entry)
		return err
	})))
	mux.Handle("POST /api/setup/pair", h.post(h.alone(func(ctx context.Context, in request, out *reply) error {
		return station.Pair(ctx, in.Confirmed, func(line string) { out.Lines = append(out.Lines, line) })
	})))
}

// refusal says why r cannot change settings and how to proceed, or is empty.
func (h *handler) refusal(r *http.Request) string {
	switch {
	case h.ReadOnly:
		return "These settings can be looked at but not changed, as in the demo. Start the program without -demo to set up your own station."
	case h.Trusted(r):
		return ""
	}
	host, port := "HOST", "4990"
	if local, ok := r.Context().Value(http.LocalAddrContextKey).(net.Addr); ok {
		host, port, _ = net.SplitHostPort(local.String()) // it is a TCP address
	}
	return fmt.Sprintf("Settings can be changed only from the computer that runs the bridge, or with its token. "+
		"If it has no browser, run `ssh -L %[2]s:127.0.0.1:%[2]s USER@%[1]s` on your own computer and open `http://127.0.0.1:%[2]s/setup`. "+
		"Or put `{\"token\": \"SECRET\"}` in its settings file, start it again, and open `/setup?token=SECRET`.", host, port)
}

func (h *handler) form(w http.ResponseWriter, r *http.Request) {
	form, err := h.station.Form()
	if err != nil {
		if !h.Trusted(r) { // the cause may quote a secret
			err = errors.New("the settings file cannot be read; `bridge check` tells why")
		}
		access.Error(w, http.StatusInternalServerError, err.Error())
		return
	}
	values := map[string]json.RawMessage{Radios: valueAt(form.Settings, Radios), Devices: valueAt(form.Settings, Devices)}
	for _, option := range options {
		values[option.Key] = valueAt(form.Settings, option.Key)
	}
	answer(w, http.StatusOK, struct {
		Form
		Options []Field                    `json:"options"`
		Values  map[string]json.RawMessage `json:"values"`
		Refusal string                     `json:"refusal"`
	}{form, options, values, h.refusal(r)})
}

func valueAt(value json.RawMessage, path string) json.RawMessage {
	for key := range strings.SplitSeq(path, ".") {
		var members map[string]json.RawMessage
		_ = json.Unmarshal(value, &members) // what is no object has no members
		value = members[key]
	}
	return value
}

func (h *handler) scene(w http.ResponseWriter, _ *http.Request) {
	answer(w, http.StatusOK, struct {
		Scene
		Ports []port `json:"ports"`
	}{h.station.Look(), serialPorts()})
}

type action func(ctx context.Context, in request, out *reply) error

// post takes only JSON, which a page of another origin, even a local one, cannot send unasked.
func (h *handler) post(act action) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if refusal := h.refusal(r); refusal != "" {
			access.Error(w, http.StatusForbidden, refusal)
			return
		}
		if media, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); media != "application/json" {
			access.Error(w, http.StatusUnsupportedMediaType, "the Content-Type must be application/json")
			return
		}
		var in request
		body := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBodyBytes))
		body.DisallowUnknownFields()
		if err := body.Decode(&in); err != nil {
			access.Error(w, http.StatusBadRequest, "the request cannot be read: "+err.Error())
			return
		}
		var out reply
		err := act(r.Context(), in, &out)
		if mistake, ok := errors.AsType[*jsonc.Error](err); ok {
			out.Path, out.Error = mistake.Path, mistake.Err.Error()
		} else if err != nil {
			out.Error = err.Error()
		}
		answer(w, statusOf(err), out)
	}
}

var errBusy = errors.New("a save, a test or a pairing is under way; try again when it has ended")

func (h *handler) alone(act action) action {
	return func(ctx context.Context, in request, out *reply) error {
		if !h.busy.TryLock() {
			return errBusy
		}
		defer h.busy.Unlock()
		return act(ctx, in, out)
	}
}

func statusOf(err error) int {
	switch _, disk := errors.AsType[*fs.PathError](err); {
	case err == nil:
		return http.StatusOK
	case errors.Is(err, ErrForbidden):
		return http.StatusForbidden
	case errors.Is(err, ErrStale), errors.Is(err, errBusy), errors.Is(err, shack.ErrTransmitting):
		return http.StatusConflict
	case disk:
		return http.StatusInternalServerError
	}
	return http.StatusUnprocessableEntity
}

func answer(w http.ResponseWriter, status int, body any) {
	setHeaders(w)
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client may be gone
}
