//go:build !linux

package pins

import "errors"

// openGPIO is not reached, as parse refuses a GPIO here.
func openGPIO(name, bool, func()) (wire, error) { return nil, errors.ErrUnsupported }
