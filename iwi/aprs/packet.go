package aprs

import (
	"errors"
	"fmt"
	"strings"
)

// Limits on received packets, far above what the air carries.
const (
	maxInfo    = 2048
	maxPath    = 16
	maxName    = 32 // APRS-IS puts an IPv6 address in the path as 32 hex digits
	maxNesting = 4
)

// Packet is an APRS packet from the air or from APRS-IS, not yet decoded.
type Packet struct {
	// Source is the sender, such as "N0CALL-7".
	Source string
	// Destination names the sender's software, such as "APZ001". In a Mic-E
	// packet it holds the latitude.
	Destination string
	// Path lists the digipeaters. A "*" follows the last that has repeated.
	Path []string
	// Info is the information field, byte for byte.
	Info string
}

// Report is what a packet says: a [Position], [Object], [Message], [Ack],
// [Status], [Weather], [Telemetry], [TelemetryDefinition] or [ThirdParty].
// Later versions may add more.
type Report interface{ report() }

// ThirdParty is a packet that the sender relays from another network.
type ThirdParty struct {
	// Packet is the relayed packet. An ack goes to its Source.
	Packet Packet
	// Report is what that packet says.
	Report Report
}

func (Position) report()            {}
func (Object) report()              {}
func (Message) report()             {}
func (Ack) report()                 {}
func (Status) report()              {}
func (Weather) report()             {}
func (Telemetry) report()           {}
func (TelemetryDefinition) report() {}
func (ThirdParty) report()          {}

// ParsePacket reads a TNC2 monitor line, "SOURCE>DESTINATION,PATH:info". It
// accepts the names of APRS-IS that AX.25 cannot carry, such as "qAR".
func ParsePacket(line string) (Packet, error) {
	header, info, found := strings.Cut(line, ":")
	source, route, addressed := strings.Cut(header, ">")
	switch {
	case !found || !addressed:
		return Packet{}, malformed("line does not start with SOURCE>DESTINATION:")
	case len(info) > maxInfo:
		return Packet{}, errLongInfo
	case strings.Count(route, ",") > maxPath:
		return Packet{}, malformed("path has more than %d entries", maxPath)
	}
	destination, path, routed := strings.Cut(route, ",")
	p := Packet{Source: source, Destination: destination, Info: info}
	if routed {
		p.Path = strings.Split(path, ",")
	}
	if err := p.checkNames(); err != nil {
		return Packet{}, err
	}
	return p, nil
}

var errLongInfo = malformed("information field is over %d bytes", maxInfo)

// checkNames refuses a name that would change how the monitor line splits.
func (p Packet) checkNames() error {
	for i, name := range append([]string{p.Source, p.Destination}, p.Path...) {
		if i >= 2 {
			name = strings.TrimSuffix(name, "*")
		}
		if name == "" || len(name) > maxName || !every(name, func(c byte) bool { return isAlphanumeric(c) || c == '-' }) {
			return malformed("address %.40q is not 1 to %d letters, digits and hyphens", name, maxName)
		}
	}
	return nil
}

// String returns the TNC2 monitor line, with Info unescaped.
func (p Packet) String() string {
	return p.Source + ">" + strings.Join(append([]string{p.Destination}, p.Path...), ",") + ":" + p.Info
}

// Decode returns what the packet says. A kind of packet that it does not know
// is [errors.ErrUnsupported], and one that breaks its format is
// [github.com/shackkit/shack.ErrInvalid]. Text over the protocol's limits is accepted.
func (p Packet) Decode() (Report, error) {
	r, err := p.decode(maxNesting)
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (p Packet) decode(nesting int) (Report, error) {
	info := strings.TrimRight(p.Info, "\r\n")
	switch {
	case len(p.Info) > maxInfo:
		return nil, errLongInfo
	case info == "":
		return nil, fmt.Errorf("%w: an empty APRS packet", errors.ErrUnsupported)
	case strings.HasPrefix(info, "!!"):
		return decodeUltimeter(info[2:], ultimeterLog)
	case strings.HasPrefix(info, "$ULTW"):
		return decodeUltimeter(info[5:], ultimeterPacket)
	case strings.HasPrefix(info, "T#"):
		return decodeTelemetry(info[2:])
	}
	switch kind, body := info[0], info[1:]; kind {
	case '!', '=', '/', '@':
		return decodePosition(kind, body)
	case '`', '\'', 0x1C, 0x1D:
		return decodeMicE(p.Destination, body)
	case ';':
		return decodeObject(body)
	case ')':
		return decodeItem(body)
	case ':':
		return decodeMessage(body)
	case '>':
		return decodeStatus(body), nil
	case '_':
		return decodeWeather(body)
	case '$':
		return decodeNMEA(body)
	case '}':
		return decodeThirdParty(body, nesting)
	}
	return decodeBeacon(info)
}

func decodeThirdParty(line string, nesting int) (Report, error) {
	if nesting == 0 {
		return nil, malformed("third-party packets are nested more than %d deep", maxNesting)
	}
	inner, err := ParsePacket(line)
	if err != nil {
		return nil, err
	}
	r, err := inner.decode(nesting - 1)
	return ThirdParty{Packet: inner, Report: r}, err
}

// decodeBeacon looks for the position that old digipeaters send after a fixed text.
func decodeBeacon(info string) (Report, error) {
	const otherKinds, reach = "{<?%,#*[", 40
	if at := strings.IndexByte(info, '!'); at >= 0 && at < reach && !strings.Contains(otherKinds, info[:1]) {
		// Ordinary words can pass for a compressed position, so only a plain one counts.
		if p, err := decodePosition('!', info[at+1:]); err == nil && p.Format == Plain {
			return p, nil
		}
	}
	return nil, fmt.Errorf("%w: an APRS packet that starts with %q", errors.ErrUnsupported, info[:1])
}
