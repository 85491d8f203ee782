package service

func tciKinds() []radioKind { return nil }
