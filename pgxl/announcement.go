package pgxl

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/shackkit/shack/pgxl/internal/word"
)

// Announcement is the datagram that a device broadcasts about once a second, to
// the UDP port of its [Model].
type Announcement struct {
	Model Model
	// IP is where the device takes connections.
	IP netip.Addr
	// Version is the firmware's, such as "3.8.9".
	Version string
	// Serial has no fixed form.
	Serial string
	// Nickname has spaces where the datagram has underscores.
	Nickname string
}

// ParseAnnouncement reads a datagram and ignores keys that it does not know.
// Errors wrap [github.com/shackkit/shack.ErrInvalid].
func ParseAnnouncement(datagram []byte) (Announcement, error) {
	text := strings.TrimRight(string(datagram), "\x00")
	var a Announcement
	switch {
	case len(text) > MaxLine:
		return Announcement{}, invalid("announcement", text, "too long")
	case strings.HasPrefix(text, "PowerGenius"):
		a.Model = PowerGeniusXL
	case strings.HasPrefix(text, "TunerGenius"):
		a.Model = TunerGeniusXL
	default:
		return Announcement{}, invalid("announcement", text, "want PowerGenius or TunerGenius first")
	}
	field := func(key string) string {
		value, _ := Line{Body: text}.Field(key)
		return word.Of(value)
	}
	ip, err := netip.ParseAddr(field("ip"))
	if err != nil {
		return Announcement{}, invalid("announcement", text, "want an address in ip=")
	}
	a.IP, a.Version, a.Serial = ip, field("v"), field("serial")
	a.Nickname = strings.ReplaceAll(field("nickname"), "_", " ")
	return a, nil
}

// String returns the datagram. Characters that a field cannot carry are dropped.
func (a Announcement) String() string {
	first := string(PowerGeniusXL)
	if a.Model == TunerGeniusXL {
		first = "TunerGenius"
	}
	return fmt.Sprintf("%s ip=%v v=%s serial=%s nickname=%s",
		first, a.IP, word.Of(a.Version), word.Of(a.Serial), word.Of(a.Nickname))
}
