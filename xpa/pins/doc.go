// Package pins works the real pins of a computer: GPIO, the modem lines of a
// serial port, PWM, and IIO converters.
//
// [NewOutput] makes a key or relay line, [NewPTTInput] and [NewInput] a line
// that is read, and [NewVoltageOutput] and [NewVoltageInput] a band voltage.
// Each takes the pin's name:
//
//	gpio:17  gpio:gpiochip1/17    output or input
//	rts:PORT  dtr:PORT            output
//	cts:PORT  dsr:PORT  dcd:PORT  input
//	pwm:DIR                       voltage output, as /sys/class/pwm/pwmchip0/pwm0
//	iio:FILE                      voltage output or input, as …/in_voltage0_raw
//
// A leading "!" inverts a pin, except RTS and DTR, which would then be on
// whenever their port is closed, and a converter.
//
// The constructors do no I/O. Run keeps a pin open, and reopens it after a
// failure; Open opens it once. An output is off whenever it is opened, and is
// turned off before it is closed. The lines of a serial port share one open with
// each other and with any driver of this module that uses the port for data.
//
// GPIO, PWM and IIO need Linux. Elsewhere their constructors return
// [errors.ErrUnsupported]. Package pinsim has simulated pins.
package pins
