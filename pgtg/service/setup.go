package service

import "net/http"

func (s *Service) mountSetup(*http.ServeMux) {}
