package flexemu

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/logs"
)

// What an emulator is unless its [Config] says otherwise.
const (
	DefaultSerial        = "LOG4-YM00-0000-0001"
	DefaultModel         = "FLEX-6600"
	DefaultDiscoveryPort = 4991
)

// TXFlag says what the "tx" flag of the slice means.
type TXFlag string

const (
	// TXFlagSlice marks the transmit slice, as on a real radio: the flag is
	// always 1, and is repeated at key-down. A real PGXL needs this.
	TXFlagSlice TXFlag = "slice"
	// TXFlagPTT makes the flag 1 only while the radio transmits.
	TXFlagPTT TXFlag = "ptt"
)

// Config holds the settings of an [Emulator]. The zero value works.
type Config struct {
	// Serial is what a device is paired with; empty means [DefaultSerial]. List
	// it in the Ignore of any radio search in the same program.
	Serial string
	// Model should be a real one; empty means [DefaultModel].
	Model string
	// Nickname is what the device shows; empty means "shack".
	Nickname string
	// Addr is where the TCP API listens; empty means ":4992". Port 0 picks a free
	// one, which is then kept.
	Addr string
	// DiscoveryPort is the UDP port for announcements; 0 means
	// [DefaultDiscoveryPort]. They also go to 4992, where real devices listen.
	DiscoveryPort int
	// AnnounceTo lists who is told, as "host", or as "host:port" for that port
	// alone. Empty means the broadcast address of each interface, or only this
	// host if Addr is a loopback address.
	AnnounceTo []string
	// TXFlag defaults to [TXFlagSlice].
	TXFlag TXFlag
	// LANKeying runs the interlock cycle at each key-down from 160 to 6 m, which
	// keys a PGXL. The radio does not wait for it, so the amplifier switches under RF.
	LANKeying bool
	// TXLimit releases the LAN key after so long, and withholds it for TXBlock.
	// 0 means no limit.
	TXLimit, TXBlock time.Duration
	// Access says who may connect. The protocol has no place for its Token.
	Access shack.Access
	// Logger gets events, and traffic at debug level; nil means silent. A slow
	// log loses records and delays nothing.
	Logger *slog.Logger
	// Listen replaces the TCP listener. It is called each time the radio returns.
	Listen func(ctx context.Context, addr string) (net.Listener, error)
	// Dial reaches a registered device at its "ip:port". Nil means TCP, and only
	// to the host that registered it.
	Dial func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

func (c Config) withDefaults() Config {
	c.Serial = cmp.Or(c.Serial, DefaultSerial)
	c.Model = cmp.Or(c.Model, DefaultModel)
	c.Nickname = cmp.Or(smartsdr.CleanWord(c.Nickname), "shack")
	c.Addr = cmp.Or(c.Addr, ":"+strconv.Itoa(smartsdr.DefaultPort))
	c.DiscoveryPort = cmp.Or(c.DiscoveryPort, DefaultDiscoveryPort)
	c.TXFlag = cmp.Or(c.TXFlag, TXFlagSlice)
	c.Logger = logs.OrSilent(c.Logger)
	if c.Listen == nil {
		c.Listen = func(ctx context.Context, addr string) (net.Listener, error) {
			return new(net.ListenConfig).Listen(ctx, "tcp", addr)
		}
	}
	return c
}

var (
	namePattern = regexp.MustCompile(`^[A-Za-z0-9._/-]{1,64}$`)
	hostPattern = regexp.MustCompile(`^[A-Za-z0-9._-]{1,253}$`)
)

// Validate returns a [shack.ErrInvalid] that names the first faulty setting.
func (c Config) Validate() error {
	c = c.withDefaults()
	invalid := func(format string, args ...any) error {
		return fmt.Errorf("%w: %s", shack.ErrInvalid, fmt.Sprintf(format, args...))
	}
	switch _, _, addrOK := splitAddr(c.Addr); {
	case !namePattern.MatchString(c.Serial):
		return invalid("serial %q: want letters, digits and dashes, as in 1234-5678-9012-3456", c.Serial)
	case !namePattern.MatchString(c.Model):
		return invalid("model %q: want a name such as %s", c.Model, DefaultModel)
	case len(c.Nickname) > 64:
		return invalid("nickname %q: want at most 64 bytes", c.Nickname)
	case !addrOK:
		return invalid("API address %q: want host:port or :port, with a port up to 65535", c.Addr)
	case c.DiscoveryPort < 1 || c.DiscoveryPort > 65535:
		return invalid("discovery port %d: want 1 to 65535", c.DiscoveryPort)
	case c.TXFlag != TXFlagSlice && c.TXFlag != TXFlagPTT:
		return invalid("txFlag %q: want %q or %q", c.TXFlag, TXFlagSlice, TXFlagPTT)
	case c.TXLimit < 0 || c.TXBlock < 0:
		return invalid("TX limit %v and block time %v: want none below 0", c.TXLimit, c.TXBlock)
	}
	for _, target := range c.AnnounceTo {
		host, port, hasPort := splitAddr(target)
		if !hasPort {
			host = target
		}
		if !hostPattern.MatchString(host) || hasPort && port == 0 {
			return invalid("announceTo %q: want a host name or IPv4 address, with or without :port", target)
		}
	}
	return access.Check(c.Access)
}

func splitAddr(addr string) (host string, port int, ok bool) {
	host, text, err := net.SplitHostPort(addr)
	n, portErr := strconv.ParseUint(text, 10, 16)
	return host, int(n), err == nil && portErr == nil
}

// SideB returns the settings of a second radio beside c, for the other input of
// the amplifier: the next serial number, and the next TCP port unless that is 0.
func (c Config) SideB() Config {
	c = c.withDefaults()
	c.Serial, c.Nickname = nextSerial(c.Serial), c.Nickname+"-B"
	if host, port, ok := splitAddr(c.Addr); ok && port != 0 {
		c.Addr = net.JoinHostPort(host, strconv.Itoa(port+1))
	}
	return c
}

// nextSerial counts up the digits at the end, and keeps their number.
func nextSerial(serial string) string {
	next := []byte(serial)
	for i := len(next) - 1; i >= 0 && next[i] >= '0' && next[i] <= '9'; i-- {
		if next[i] < '9' {
			next[i]++
			break
		}
		next[i] = '0'
	}
	if string(next) == serial {
		return serial + "-2"
	}
	return string(next)
}

// audience returns the hosts to tell of an API at ip.
func (c Config) audience(ip netip.Addr) []string {
	if len(c.AnnounceTo) == 0 && ip.IsLoopback() {
		return []string{"127.0.0.1"}
	}
	return c.AnnounceTo
}
