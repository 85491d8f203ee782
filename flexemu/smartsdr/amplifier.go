package smartsdr

import (
	"context"
	"fmt"
	"math"
	"net"
	"net/netip"
	"strings"

	"github.com/shackkit/shack"
)

// maxName is the radio's limit on a model name or serial number.
const maxName = 64

// Registration describes an amplifier or tuner to the radio.
type Registration struct {
	// Model is "PowerGeniusXL" or "TunerGeniusXL" for a device that SmartSDR shows.
	Model  string
	Serial string
	// IP and Port are where the radio dials back and expects the model's own
	// protocol. The zero IP means our end of the connection to the radio.
	IP   netip.Addr
	Port int
	// Antennas is the wiring: "ANT1:PORTA,ANT2:NONE" for an amplifier, or
	// "ANT1,ANT2" for a tuner.
	Antennas string
}

// RegisterAmplifier makes the present connection an amplifier or tuner, whose
// handle is [State].Handle. A connection can be only one, and the radio forgets
// it with the connection: see [Client.EachConnection].
func (c *Client) RegisterAmplifier(ctx context.Context, r Registration) error {
	s, err := c.present()
	if err != nil {
		return err
	}
	if !r.IP.IsValid() {
		r.IP, _ = endpoints(s.stream)
	}
	if err := r.check(); err != nil {
		return err
	}
	_, err = s.command(ctx, fmt.Sprintf("amplifier create ip=%v port=%d model=%s serial_num=%s ant=%s",
		r.IP.WithZone(""), r.Port, r.Model, r.Serial, r.Antennas))
	return err
}

func (r Registration) check() error {
	switch {
	case !r.IP.IsValid() || r.IP.IsUnspecified():
		return fmt.Errorf("%w: the amplifier needs an IP address that the radio can dial", shack.ErrInvalid)
	case r.Port < 1 || r.Port > math.MaxUint16:
		return fmt.Errorf("%w: amplifier port %d: want 1 to 65535", shack.ErrInvalid, r.Port)
	}
	for _, word := range append(strings.Split(r.Antennas, ","), r.Model, r.Serial) {
		if err := checkWord("amplifier model, serial number or antenna", word, maxName); err != nil {
			return err
		}
	}
	return nil
}

func checkWord(what, word string, limit int) error {
	if word == "" || len(word) > limit || word != CleanWord(word) {
		return fmt.Errorf("%w: %s %q: want one word of 1 to %d characters", shack.ErrInvalid, what, word, limit)
	}
	return nil
}

// endpoints returns the addresses of a TCP connection. Those of any other
// stream are not valid.
func endpoints(stream any) (local, remote netip.Addr) {
	conn, ok := stream.(net.Conn)
	if !ok {
		return local, remote
	}
	ip := func(addr net.Addr) netip.Addr {
		tcp, _ := addr.(*net.TCPAddr)
		return tcp.AddrPort().Addr().Unmap()
	}
	return ip(conn.LocalAddr()), ip(conn.RemoteAddr())
}
