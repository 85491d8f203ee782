package service

import (
	"net/http"

	"github.com/shackkit/shack/pgtg/service/internal/dashboard"
)

func (s *Service) mountDashboard(mux *http.ServeMux) {
	mux.HandleFunc("GET /assets/{name}", dashboard.Asset)
}
