// Package elecraft drives Elecraft's [KPA1500] and [KPA500] amplifiers and the
// [KAT500] tuner, over a serial port or TCP.
//
// Make a client with [NewKPA1500], [NewKPA500] or [NewKAT500] and keep it up
// with Run, or make one link with [DialKPA1500], [DialKPA500] or [DialKAT500].
// [KPA1500.Key] keys that amplifier over its link. Package
// [github.com/shackkit/shack/elecraft/elecraftsim] simulates all three.
//
// [NewTransceiver] and [DialTransceiver] make a client for a K3, K4, KX2 or KX3.
//
// The devices acknowledge no setting, so each one is sent once and read back:
// a setter returns when the state shows the change, or fails with
// [shack.ErrRejected]. The clients do not know when the radio transmits;
// package [github.com/shackkit/shack/pgtg/bridge] keeps relays still under RF.
package elecraft

import (
	"context"
	"io"
	"log/slog"
	"net"
	"time"

	"github.com/shackkit/shack"
)

// KPA1500Port is the KPA1500's TCP port. The other devices have no network of
// their own, so the address of their serial server must name its port.
const KPA1500Port = 1500

// Config holds the settings of a client. The zero value works.
type Config struct {
	// Baud is the speed of a serial port; 0 means 38400.
	Baud int
	// Timeout bounds each command, read-back included; 0 means 1.5 s. Switching
	// on or off may take up to 12 s whatever it is.
	Timeout time.Duration
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the serial and TCP opener.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)

	// MAC is a KPA1500's hardware address, for wake-on-LAN; nil means the one
	// that the client last read from it.
	MAC net.HardwareAddr
	// WakeAddress is the host or host:port that wake-on-LAN is sent to. Empty
	// means a broadcast to port 9, unless the amplifier is reached through
	// loopback or Open, where a broadcast would not find it.
	WakeAddress string
}

// Status is the part of the state that all devices share. While the link is
// down, or an amplifier is off, the rest of the state is zero.
type Status struct {
	shack.Link
	// Powered is false if the device answers but is switched off.
	Powered bool
	// Firmware is the version, such as "03.07".
	Firmware string
	// Serial is the serial number as the device writes it.
	Serial string
}

// bands are those that every device here works.
var bands = shack.BandRange(shack.Band160m, shack.Band6m)

// BandNumber returns Elecraft's number for a band, from 0 for 160 m to 10 for
// 6 m, or -1 if it has none.
func BandNumber(band shack.Band) int {
	if !bands.Has(band) {
		return -1
	}
	return int(band - shack.Band160m)
}

func bandOf(number int) shack.Band { return shack.Band160m + shack.Band(number) }
