package service

func xpaAmplifierKinds() []deviceKind { return nil }
