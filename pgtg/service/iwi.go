package service

import "context"

// IWISettings describe the IWI radio API.
type IWISettings struct{}

// DefaultIWISettings returns what an empty "iwi" gives.
func DefaultIWISettings() *IWISettings { return &IWISettings{} }

func (b *builder) checkIWI() error { return nil }

func (s *Service) serveIWI(context.Context) error { return nil }
