package service

func rigKinds() []radioKind { return nil }
