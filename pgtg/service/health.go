package service

import "net/http"

func (s *Service) mountHealth(*http.ServeMux) {}
