// Package dashboard serves the station's front panel.
package dashboard

import (
	"embed"
	"net/http"
)

//go:embed assets
var assets embed.FS

// Asset serves the embedded file that the request's path names.
func Asset(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	http.ServeFileFS(w, r, assets, r.URL.Path)
}
