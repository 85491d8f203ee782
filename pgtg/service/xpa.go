package service

const xpaTXLimitSeconds = 300

// XPASettings describe the XPA controller.
type XPASettings struct{}

// DefaultXPASettings returns what an empty "xpa" gives.
func DefaultXPASettings() *XPASettings { return &XPASettings{} }

func (b *builder) addXPA() error { return nil }
