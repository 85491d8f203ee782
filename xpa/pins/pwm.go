package pins

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

const (
	pwmPeriod    = 33333 // ns: 30 kHz
	pwmFullScale = 3300  // mV
)

// pwm is a channel under /sys/class/pwm. It stays enabled when closed, since a
// disabled channel's level is undefined.
type pwm struct {
	dir      string
	step     float64 // millivolts for a nanosecond of duty
	inverted bool
}

// openPWM can fail just after it has exported the channel, until udev has set
// the permissions. Run's next try then succeeds.
func openPWM(n name, fullScale int) (handle, error) {
	p := pwm{filepath.Clean(n.target), float64(cmp.Or(fullScale, pwmFullScale)) / pwmPeriod, n.inverted}
	if err := p.export(); err != nil {
		return nil, fmt.Errorf("%w; is PWM enabled, as by dtoverlay=pwm on a Raspberry Pi?", err)
	}
	if writeNumber(p.file("period"), pwmPeriod) != nil { // refused while the duty is longer
		if err := cmp.Or(writeNumber(p.file("duty_cycle"), 0), writeNumber(p.file("period"), pwmPeriod)); err != nil {
			return nil, err
		}
	}
	if err := p.write(0); err != nil {
		return nil, err
	}
	return p, writeNumber(p.file("enable"), 1)
}

func (p pwm) export() error {
	if _, err := os.Stat(p.dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	channel, _ := strconv.Atoi(strings.TrimPrefix(filepath.Base(p.dir), "pwm")) // parse has checked it
	if err := writeNumber(p.file("../export"), float64(channel)); !errors.Is(err, syscall.EBUSY) {
		return err
	}
	return nil
}

func (p pwm) file(name string) string { return filepath.Join(p.dir, name) }

func (p pwm) read() (int, error) {
	enabled, err := readNumber(p.file("enable"))
	if err == nil && enabled == 0 {
		err = errors.New("another program has disabled the channel")
	}
	return 0, err
}

func (p pwm) write(millivolts int) error {
	duty, err := counts(millivolts, p.step, pwmPeriod)
	if err != nil {
		return err
	}
	if p.inverted {
		duty = pwmPeriod - duty
	}
	return writeNumber(p.file("duty_cycle"), float64(duty))
}

func (pwm) Close() error { return nil }
