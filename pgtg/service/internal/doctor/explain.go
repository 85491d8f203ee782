package doctor

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"net"
	"runtime"
	"strings"
	"syscall"

	"go.bug.st/serial"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/broker"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/pgxl"
)

// Winsock's numbers, which package syscall does not match with its own.
const (
	winForbidden   syscall.Errno = 10013
	winAddrInUse   syscall.Errno = 10048
	winConnRefused syscall.Errno = 10061
)

// Explain gives the verdict on an error of the link at addr, a port, file or host.
func Explain(err error, addr string) Verdict {
	problem, advice := classify(err, addr)
	return Verdict{problem, strings.ReplaceAll(err.Error(), "\n", ": "), advice}
}

func classify(err error, addr string) (Problem, string) {
	_, unknownName := errors.AsType[*net.DNSError](err)
	switch {
	case unknownName:
		return Missing, "Check the spelling of the host's name, or give its IP address."
	case errors.Is(err, fs.ErrNotExist), portError(err, serial.PortNotFound):
		return Missing, missingAdvice(addr)
	case errors.Is(err, fs.ErrPermission), portError(err, serial.PermissionDenied):
		return NoPermission, permissionAdvice(addr)
	case errors.Is(err, serialport.ErrInUse):
		return Busy, "The station that is running has this port. Stop it, and try again."
	case errors.Is(err, syscall.EBUSY), portError(err, serial.PortBusy):
		return Busy, busyAdvice
	case portError(err, serial.InvalidSerialPort):
		return WrongDevice, "This is not a serial port. " + listPorts()
	case errors.Is(err, syscall.ECONNREFUSED), errors.Is(err, winConnRefused):
		return Refused, "The host is there, but nothing listens on that port. Check the port number, and that the server is started and enabled."
	case errors.Is(err, pgxl.ErrUnauthorized):
		return WrongLogin, `Set "code" to the access code that the device's own utility shows.`
	case errors.Is(err, broker.ErrLogin):
		return WrongLogin, `Check "username" and "password", and that the broker lets this user in.`
	case strings.Contains(err.Error(), "wrong device"), strings.Contains(err.Error(), "the device is not a"):
		return WrongDevice, swapAdvice
	case isSilence(err) && link.IsSerial(addr):
		return Silent, "Check that the device is switched on, and that the cable is in its port for a computer and is of the right kind."
	case isSilence(err) && addr == "":
		return Silent, `Check that it is switched on and that no firewall drops its UDP announcements, or give its "address".`
	case isSilence(err):
		return Silent, "Check that the device is switched on and on this network, that the address is still its own, and that no firewall is in between."
	case errors.Is(err, link.ErrHungUp), errors.Is(err, io.EOF), errors.Is(err, syscall.ECONNRESET), errors.Is(err, syscall.EPIPE):
		return Busy, "It hung up at once, as one does that serves a single client. Close the other client, such as a running bridge or the maker's utility."
	}
	return Other, "Check this entry against the device's page in the manual. With -v the log shows the traffic."
}

const busyAdvice = "Close the program that has it, such as a running bridge, a logger, the maker's utility, or on Linux ModemManager."

const swapAdvice = `Correct "type" or "address". If two USB adapters have swapped names, use those under /dev/serial/by-id on Linux.`

func portError(err error, code serial.PortErrorCode) bool {
	port, ok := errors.AsType[*serial.PortError](err)
	return ok && port.Code() == code
}

func isSilence(err error) bool {
	network, ok := errors.AsType[net.Error](err)
	return ok && network.Timeout() || errors.Is(err, shack.ErrTimeout) || errors.Is(err, context.DeadlineExceeded) ||
		errors.Is(err, syscall.EHOSTUNREACH) || errors.Is(err, syscall.ENETUNREACH)
}

func missingAdvice(addr string) string {
	switch scheme, _, _ := strings.Cut(addr, ":"); scheme {
	case "gpio":
		return "Check the chip and line against what gpioinfo lists."
	case "pwm":
		return "Enable PWM, as by dtoverlay=pwm in a Raspberry Pi's config.txt, and check the path."
	case "iio":
		return "Load the converter's driver or overlay, and check the path under /sys/bus/iio/devices."
	case "file":
		return "Check the path. One that is relative starts at the settings file's folder."
	}
	return "Plug the adapter in, or correct the port's name. " + listPorts()
}

// listPorts opens none of them.
func listPorts() string {
	ports, err := serial.GetPortsList()
	if err != nil || len(ports) == 0 {
		return "This machine shows no serial ports."
	}
	return "This machine has " + strings.Join(ports, ", ") + "."
}

func permissionAdvice(addr string) string {
	group := "dialout"
	switch scheme, _, _ := strings.Cut(addr, ":"); {
	case runtime.GOOS != "linux", scheme == "file":
		return "Give this user the right to use it."
	case scheme == "iio":
		return "Add a udev rule that lets this user read and write the converter's files."
	case scheme == "gpio", scheme == "pwm":
		group = "gpio"
	}
	return "Add this user to the group that owns it, usually with: sudo usermod -aG " + group + " $USER. Then log in again."
}
