package core

import (
	"fmt"
	"hash/crc32"
	"net/netip"

	"github.com/shackkit/shack/vita49"
)

const (
	protocolVersion = "1.4.0.0"
	firmwareVersion = "3.8.19.34216"
)

// Identity names a radio. Each text must be one clean word.
type Identity struct{ Model, Serial, Nickname, Callsign string }

// Announcement returns the full discovery record for an API at addr. A radio
// that is taken shows no free seat, so that SmartSDR leaves it alone.
func (id Identity) Announcement(addr netip.AddrPort, taken bool) vita49.Announcement {
	a := vita49.Announcement{
		Model: id.Model, Serial: id.Serial, Version: firmwareVersion, Nickname: id.Nickname, Callsign: id.Callsign,
		IP: addr.Addr(), Port: addr.Port(), Status: "Available",
		LicensedClients: 2, AvailableClients: 1,
		MaxPanadapters: maxSlices, AvailablePanadapters: maxSlices - 1,
		MaxSlices: maxSlices, AvailableSlices: maxSlices - 1,
		ProtocolVersion: "3.1.0.4", MaxLicensedVersion: "v3", MinSoftwareVersion: "2.1.20.0",
		LicenseID: id.licenseID(), Region: "USA", ExternalPortLink: true,
	}
	if taken {
		a.Status, a.AvailableClients = "In_Use", 0
	}
	return a
}

// licenseID has the vendor's prefix, which a PGXL seems to insist on, and
// differs between serial numbers.
func (id Identity) licenseID() string {
	sum := crc32.ChecksumIEEE([]byte(id.Serial))
	return fmt.Sprintf("00-1C-2D-%02X-%02X-%02X", byte(sum>>16), byte(sum>>8), byte(sum))
}

func (id Identity) info(local netip.Addr) string {
	if !local.IsValid() {
		local = netip.IPv4Unspecified()
	}
	return fmt.Sprintf(`model="%s",chassis_serial="%s",name="%s",callsign="%s",gps="Not Present",atu_present=0,`+
		`num_scu=1,num_slice=%d,num_tx=1,software_ver=%s,mac=%s,ip=%v,location="",region="USA",screensaver=model,options=""`,
		id.Model, id.Serial, id.Nickname, id.Callsign, maxSlices, firmwareVersion, id.licenseID(), local)
}

func (id Identity) status() string {
	return fmt.Sprintf("radio slices=%d panadapters=%[1]d nickname=%s callsign=%s", maxSlices-1, id.Nickname, id.Callsign)
}
