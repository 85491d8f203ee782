package service

func (b *builder) addSharing() error { return nil }
