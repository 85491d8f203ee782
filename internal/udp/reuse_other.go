//go:build (!unix && !windows) || solaris

package udp

// allowReuse leaves the port exclusive where the system has no such option.
func allowReuse(uintptr) error { return nil }
