//go:build unix

package serialport

import (
	"reflect"
	"syscall"

	"go.bug.st/serial"
)

// openPrivate keeps the port from the programs that we start. One that inherited
// it would hold it busy, and would hold a key line up after our death.
func openPrivate(name string, mode *serial.Mode) (serial.Port, error) {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	port, err := serial.Open(name, mode)
	if err != nil {
		return nil, err
	}
	// The library neither sets the flag nor gives out its descriptor.
	if handle := reflect.Indirect(reflect.ValueOf(port)).FieldByName("handle"); handle.CanInt() {
		syscall.CloseOnExec(int(handle.Int()))
	}
	return port, nil
}
