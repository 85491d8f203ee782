package service

func bandLineKinds() []radioKind { return nil }
