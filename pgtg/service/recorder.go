package service

import (
	"context"
	"net/http"
)

type flight struct{}

func (s *Service) mountRecorder(*http.ServeMux) {}

func (s *Service) record(context.Context) error { return nil }
