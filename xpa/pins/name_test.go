package pins

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

var goodNames = []struct {
	text string
	role role
	want name
}{
	{"gpio:17", lineOut, name{scheme: "gpio", offset: 17}},
	{" ! GPIO: 017 ", lineIn, name{inverted: true, scheme: "gpio", offset: 17}},
	{"gpio:gpiochip1/4", lineOut, name{scheme: "gpio", target: "gpiochip1", offset: 4}},
	{"gpio:/dev/gpiochip1/4", lineOut, name{scheme: "gpio", target: "gpiochip1", offset: 4}},
	{"rts:COM5", lineOut, name{scheme: "rts", target: "COM5"}},
	{"dtr:/dev/serial/by-path/pci-0:1.0", lineOut, name{scheme: "dtr", target: "/dev/serial/by-path/pci-0:1.0"}},
	{"!cts:COM5", lineIn, name{inverted: true, scheme: "cts", target: "COM5"}},
	{"dsr:COM5", lineIn, name{scheme: "dsr", target: "COM5"}},
	{"dcd:COM5", lineIn, name{scheme: "dcd", target: "COM5"}},
	{"pwm:/sys/class/pwm/pwmchip0/pwm0/", voltOut, name{scheme: "pwm", target: "/sys/class/pwm/pwmchip0/pwm0/"}},
	{"iio:/iio:device0/out_voltage0_raw", voltOut, name{scheme: "iio", target: "/iio:device0/out_voltage0_raw"}},
	{"iio:/iio:device0/in_voltage0-voltage1_raw", voltIn, name{scheme: "iio", target: "/iio:device0/in_voltage0-voltage1_raw"}},
}

func TestEveryFormOfName(t *testing.T) {
	for _, c := range goodNames {
		got, err := parseOn("linux", c.text, c.role)
		require.NoError(t, err, c.text)
		assert.Equal(t, c.want, got)

		_, err = parseOn("windows", c.text, c.role)
		if got.isSerial() {
			assert.NoError(t, err, c.text)
		} else {
			assert.ErrorIs(t, err, errors.ErrUnsupported, c.text)
			assert.ErrorContains(t, err, "needs Linux")
		}
	}
}

func TestBadNames(t *testing.T) {
	for _, c := range []struct {
		text string
		role role
		want string
	}{
		{"", lineOut, "is not an output"},
		{"17", lineOut, "such as gpio:17"},
		{"gpio:", lineOut, "is not an output"},
		{"gpio:-1", lineOut, "is not an output"},
		{"gpio:17a", lineIn, "is not an input"},
		{"!!gpio:17", lineOut, "is not an output"},
		{"cts:COM5", lineOut, "is not an output"},
		{"rts:COM5", lineIn, "is not an input"},
		{"rts:pi.lan:6001", lineOut, "is not an output"},
		{"!rts:COM5", lineOut, "on whenever this program is not running"},
		{"!dtr:COM5", lineOut, "on whenever this program is not running"},
		{"gpio:12", voltOut, "is not a voltage output"},
		{"pwm:/sys/class/pwm/pwmchip0", voltOut, "pwmchip0/pwm0"},
		{"iio:/d/in_voltage0_raw", voltOut, "out_voltage0_raw"},
		{"iio:/d/in_voltage0_scale", voltIn, "in_voltage0_raw"},
		{"!iio:/d/in_voltage0_raw", voltIn, "cannot be inverted"},
	} {
		_, err := parseOn("linux", c.text, c.role)
		assert.ErrorIs(t, err, shack.ErrInvalid, c.text)
		assert.ErrorContains(t, err, c.want, c.text)
	}
}

func FuzzName(f *testing.F) {
	for _, c := range goodNames {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, r := range []role{lineOut, lineIn, voltOut, voltIn} {
			if n, err := parseOn("linux", text, r); err == nil {
				again, err := parseOn("linux", n.String(), r)
				require.NoError(t, err)
				n.inverted = false
				assert.Equal(t, n, again)
			}
		}
	})
}
