package setup

import (
	"embed"
	"io"
	"net/http"
	"net/url"
	"strings"
)

//go:embed assets
var assets embed.FS

//go:embed assets/setup.html
var page string

// servePage passes the token on to what the page loads, since every request needs it.
func servePage(w http.ResponseWriter, r *http.Request) {
	setHeaders(w)
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	query := ""
	if token := r.URL.Query().Get("token"); token != "" {
		query = "?token=" + url.QueryEscape(token)
	}
	_, _ = io.WriteString(w, strings.ReplaceAll(page, "{{.}}", query)) // the client may be gone
}

func serveAsset(w http.ResponseWriter, r *http.Request) {
	setHeaders(w)
	http.ServeFileFS(w, r, assets, "assets/"+r.PathValue("name"))
}

func setHeaders(w http.ResponseWriter) {
	h := w.Header()
	h.Set("Cache-Control", "no-store")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
}
