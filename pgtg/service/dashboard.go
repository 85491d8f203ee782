package service

import "net/http"

func (s *Service) mountDashboard(*http.ServeMux) {}
