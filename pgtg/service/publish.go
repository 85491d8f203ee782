package service

import "context"

func (s *Service) publish(context.Context) error { return nil }
