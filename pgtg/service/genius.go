package service

func geniusKinds() []deviceKind { return nil }
