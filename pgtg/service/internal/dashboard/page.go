package dashboard

import (
	"embed"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/shackkit/shack/internal/access"
)

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

var (
	//go:embed assets
	assets embed.FS
	//go:embed page.html
	page string
)

// Mount adds the board's routes to mux, which must be behind the access guard.
func (b *Board) Mount(mux *http.ServeMux) {
	for pattern, serve := range map[string]http.HandlerFunc{
		"GET /{$}":                            b.servePage,
		"GET /assets/{name}":                  serveAsset,
		"GET /api/station":                    b.serveState,
		"GET /api/station/live":               b.serveLive,
		"POST /api/station/{control}/{value}": b.serveCommand,
		"/api/station/{control}/{value}":      refuseMethod,
	} {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			header := w.Header()
			header.Set("Content-Security-Policy", policy)
			header.Set("X-Content-Type-Options", "nosniff")
			header.Set("Referrer-Policy", "no-referrer") // an address may hold the token
			header.Set("Cache-Control", "no-store")
			serve(w, r)
		})
	}
}

// servePage hands the token of its own address on to the page's assets and links.
func (b *Board) servePage(w http.ResponseWriter, r *http.Request) {
	query := ""
	if token := r.URL.Query().Get("token"); token != "" {
		query = "?token=" + url.QueryEscape(token)
	}
	if b.backend.Station().RadioName == "" {
		http.Redirect(w, r, "/setup"+query, http.StatusFound)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = io.WriteString(w, strings.ReplaceAll(page, "{{.}}", query)) // the client may be gone
}

func serveAsset(w http.ResponseWriter, r *http.Request) {
	http.ServeFileFS(w, r, assets, "assets/"+r.PathValue("name"))
}

func refuseMethod(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Allow", http.MethodPost)
	access.Error(w, http.StatusMethodNotAllowed, "a command takes POST")
}
