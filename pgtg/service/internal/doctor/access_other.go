//go:build !unix

package doctor

import (
	"os"
	"strings"

	"github.com/shackkit/shack/internal/serialport"
)

// mayUse tells whether path is there. Windows opens a port with its lines low.
func mayUse(path string, _ bool) error {
	if !strings.HasPrefix(strings.ToUpper(strings.TrimPrefix(path, `\\.\`)), "COM") {
		_, err := os.Stat(path)
		return err
	}
	held, err := serialport.Hold(path)
	if err != nil {
		return err
	}
	return held.Close()
}
