//go:build !unix

package serialport

import "go.bug.st/serial"

// openPrivate has nothing to add here, as no program inherits the port.
func openPrivate(name string, mode *serial.Mode) (serial.Port, error) { return serial.Open(name, mode) }
