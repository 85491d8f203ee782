package pins

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

// name is a pin's name, taken apart.
type name struct {
	inverted bool
	scheme   string
	// target is a port, a folder, a file, or a GPIO chip; empty for the board's own GPIO.
	target string
	offset int // of a GPIO line
}

// role is a use of a pin.
type role struct {
	what, example string
	schemes       []string
	iioFile       *regexp.Regexp
}

var (
	lineOut = role{"an output", "gpio:17, rts:PORT or dtr:PORT", []string{"gpio", "rts", "dtr"}, nil}
	lineIn  = role{"an input", "gpio:27, cts:PORT, dsr:PORT or dcd:PORT", []string{"gpio", "cts", "dsr", "dcd"}, nil}
	voltOut = role{
		"a voltage output", "pwm:/sys/class/pwm/pwmchip0/pwm0 or iio:/sys/bus/iio/devices/iio:device0/out_voltage0_raw",
		[]string{"pwm", "iio"}, regexp.MustCompile(`^out_voltage.*_raw$`),
	}
	voltIn = role{
		"a voltage input", "iio:/sys/bus/iio/devices/iio:device0/in_voltage0_raw",
		[]string{"iio"}, regexp.MustCompile(`^in_voltage.*_raw$`),
	}

	gpioName   = regexp.MustCompile(`^(?:(?:/dev/)?(gpiochip\d{1,4})/)?(\d{1,4})$`)
	pwmChannel = regexp.MustCompile(`^pwm\d{1,4}$`)
)

// parse reads the name of a pin for a role on this system.
func parse(text string, r role) (name, error) { return parseOn(runtime.GOOS, text, r) }

func parseOn(system, text string, r role) (name, error) {
	var n name
	rest, inverted := strings.CutPrefix(strings.TrimSpace(text), "!")
	scheme, target, _ := strings.Cut(rest, ":")
	n.inverted, n.scheme, n.target = inverted, strings.ToLower(strings.TrimSpace(scheme)), strings.TrimSpace(target)
	if !slices.Contains(r.schemes, n.scheme) || !n.readTarget(r) {
		return n, fmt.Errorf("%w: %q is not %s, such as %s", shack.ErrInvalid, text, r.what, r.example)
	}
	switch {
	case inverted && (n.scheme == "rts" || n.scheme == "dtr"):
		return n, fmt.Errorf("%w: %q cannot be inverted: it would be on whenever this program is not running", shack.ErrInvalid, rest)
	case inverted && n.scheme == "iio":
		return n, fmt.Errorf("%w: %q cannot be inverted: it is a converter", shack.ErrInvalid, rest)
	case system != "linux" && !n.isSerial():
		return n, fmt.Errorf("%w: %q needs Linux; on %s only the lines of a serial port work", errors.ErrUnsupported, text, system)
	}
	return n, nil
}

func (n *name) readTarget(r role) (ok bool) {
	switch n.scheme {
	case "gpio":
		parts := gpioName.FindStringSubmatch(strings.ToLower(n.target))
		if parts == nil {
			return false
		}
		n.target = parts[1]
		n.offset, _ = strconv.Atoi(parts[2]) // four digits at most
		return true
	case "pwm":
		return pwmChannel.MatchString(path.Base(n.target))
	case "iio":
		return r.iioFile.MatchString(path.Base(n.target))
	}
	return link.IsSerial(n.target)
}

func (n name) isSerial() bool { return !slices.Contains([]string{"gpio", "pwm", "iio"}, n.scheme) }

// String names the pin in one spelling, without its inversion.
func (n name) String() string {
	if n.scheme == "gpio" {
		return "gpio:" + path.Join(n.target, strconv.Itoa(n.offset))
	}
	return n.scheme + ":" + n.target
}
