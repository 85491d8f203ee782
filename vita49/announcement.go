package vita49

import (
	"net/netip"
	"time"
)

// DiscoveryPort is the UDP port on which radios announce themselves.
const DiscoveryPort = 4992

const streamDiscovery = 0x00000800

// Announcement is what a radio says of itself once a second. Every key of
// version 4 firmware is always sent, since a packet with few keys has hung a
// real radio's front panel.
type Announcement struct {
	Model   string // such as "FLEX-6600"
	Serial  string // such as "1234-5678-9012-3456"
	Version string // of the firmware, in four numbers
	// Nickname has "_" for each space.
	Nickname, Callsign string
	// IP and Port are where the TCP API listens.
	IP   netip.Addr
	Port uint16
	// Status is "Available" or "In_Use", or another word during an update.
	Status               string
	InUseIPs, InUseHosts []string
	GUIClients           []GUIClient

	LicensedClients, AvailableClients    int
	MaxPanadapters, AvailablePanadapters int
	MaxSlices, AvailableSlices           int

	ProtocolVersion    string // of discovery, such as "3.1.0.4"
	MaxLicensedVersion string // such as "v3"
	MinSoftwareVersion string
	LicenseID          string // such as "00-1C-2D-00-00-01"
	FrontPanelMAC      string
	Region             string
	WANConnected       bool
	ExternalPortLink   bool
	LicenseUnknown     bool
	SystemModel        bool

	// Extra holds the keys that have no field, in their order.
	Extra []Field
}

// GUIClient is a station that has a seat on the radio.
type GUIClient struct {
	IP, Host, Program, Station string
	Handle                     uint32
}

// Field is a key of an announcement and its value.
type Field struct{ Key, Value string }

// ParseAnnouncement reads a discovery datagram.
func ParseAnnouncement(datagram []byte) (Announcement, error) {
	var a Announcement
	p, err := parseClass(datagram, ClassDiscovery)
	if err == nil {
		err = a.parse(string(p.Payload))
	}
	return a, err
}

// Addr returns the address of the radio's TCP API.
func (a Announcement) Addr() netip.AddrPort { return netip.AddrPortFrom(a.IP, a.Port) }

// Packet returns the announcement as a radio sends it at the given time.
func (a Announcement) Packet(count uint8, at time.Time) Packet {
	return Packet{
		Type: ExtensionDataWithStream, Count: count, StreamID: streamDiscovery, Class: ClassDiscovery,
		TSI: 1, TSF: 1, Seconds: uint32(at.Unix()), Payload: a.text(),
	}
}
