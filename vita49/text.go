package vita49

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

const (
	// guiClientLimit bounds the list of stations; a real radio seats two.
	guiClientLimit = 16
	// stationSpace stands for a space in a station's name.
	stationSpace = "\x7f"
)

// key ties a key of the text to a field of an announcement.
type key struct {
	name string
	value
}

// value reads and writes one field. Text that it cannot read gives the zero value.
type value struct {
	get func() string
	set func(text string)
}

// keys lists the keys in the order of version 4 firmware.
func (a *Announcement) keys() []key {
	return []key{
		{"discovery_protocol_version", word(&a.ProtocolVersion)},
		{"model", word(&a.Model)},
		{"serial", word(&a.Serial)},
		{"version", word(&a.Version)},
		{"nickname", word(&a.Nickname)},
		{"callsign", word(&a.Callsign)},
		{"ip", address(&a.IP)},
		{"port", number(&a.Port)},
		{"status", word(&a.Status)},
		{"inuse_ip", list(&a.InUseIPs)},
		{"inuse_host", list(&a.InUseHosts)},
		{"max_licensed_version", word(&a.MaxLicensedVersion)},
		{"radio_license_id", word(&a.LicenseID)},
		{"fpc_mac", word(&a.FrontPanelMAC)},
		{"wan_connected", flag(&a.WANConnected)},
		{"licensed_clients", number(&a.LicensedClients)},
		{"available_clients", number(&a.AvailableClients)},
		{"max_panadapters", number(&a.MaxPanadapters)},
		{"available_panadapters", number(&a.AvailablePanadapters)},
		{"max_slices", number(&a.MaxSlices)},
		{"available_slices", number(&a.AvailableSlices)},
		{"gui_client_ips", a.column(func(c *GUIClient) value { return word(&c.IP) })},
		{"gui_client_hosts", a.column(func(c *GUIClient) value { return word(&c.Host) })},
		{"gui_client_programs", a.column(func(c *GUIClient) value { return word(&c.Program) })},
		{"gui_client_stations", a.column(func(c *GUIClient) value { return station(&c.Station) })},
		{"gui_client_handles", a.column(func(c *GUIClient) value { return handle(&c.Handle) })},
		{"min_software_version", word(&a.MinSoftwareVersion)},
		{"external_port_link", flag(&a.ExternalPortLink)},
		{"license_is_unknown", flag(&a.LicenseUnknown)},
		{"is_system_model", flag(&a.SystemModel)},
		{"turf_region", word(&a.Region)},
	}
}

func (a *Announcement) parse(text string) error {
	keys := a.keys()
	for pair := range strings.FieldsFuncSeq(text, isSeparator) {
		name, text, found := strings.Cut(pair, "=")
		switch i := indexOf(keys, name); {
		case !found:
		case i >= 0:
			keys[i].set(text)
		default:
			a.Extra = append(a.Extra, Field{name, text})
		}
	}
	if a.Serial == "" {
		return invalid("the announcement has no serial number")
	}
	return nil
}

func (a *Announcement) text() []byte {
	var pairs []string
	keys := a.keys()
	for _, k := range keys {
		pairs = append(pairs, k.name+"="+oneWord(k.get()))
	}
	for _, f := range a.Extra {
		name := oneWord(strings.ReplaceAll(f.Key, "=", "_"))
		if indexOf(keys, name) < 0 {
			pairs = append(pairs, name+"="+oneWord(f.Value))
		}
	}
	return []byte(strings.Join(pairs, " "))
}

func indexOf(keys []key, name string) int {
	return slices.IndexFunc(keys, func(k key) bool { return k.name == name })
}

func isSeparator(r rune) bool { return r < ' ' || unicode.IsSpace(r) }

// oneWord keeps text from adding a key.
func oneWord(text string) string {
	return strings.Map(func(r rune) rune {
		if isSeparator(r) {
			return '_'
		}
		return r
	}, text)
}

func word(p *string) value {
	return value{func() string { return *p }, func(text string) { *p = text }}
}

func station(p *string) value {
	return value{
		func() string { return strings.ReplaceAll(*p, " ", stationSpace) },
		func(text string) { *p = strings.ReplaceAll(text, stationSpace, " ") },
	}
}

func flag(p *bool) value {
	return value{func() string {
		if *p {
			return "1"
		}
		return "0"
	}, func(text string) { *p = text == "1" }}
}

func number[T int | uint16](p *T) value {
	return value{func() string { return strconv.Itoa(int(*p)) }, func(text string) {
		*p = 0
		if n, err := strconv.ParseUint(text, 10, 16); err == nil {
			*p = T(n)
		}
	}}
}

func handle(p *uint32) value {
	return value{func() string { return fmt.Sprintf("0x%08X", *p) }, func(text string) {
		*p = 0
		if n, err := strconv.ParseUint(strings.TrimPrefix(text, "0x"), 16, 32); err == nil {
			*p = uint32(n)
		}
	}}
}

func address(p *netip.Addr) value {
	return value{
		func() string { return cmp.Or(*p, netip.IPv4Unspecified()).String() },
		func(text string) {
			if *p, _ = netip.ParseAddr(text); p.IsUnspecified() {
				*p = netip.Addr{}
			}
		},
	}
}

func list(p *[]string) value {
	return value{func() string { return joinList(*p) }, func(text string) { *p = splitList(text) }}
}

// column is a key that lists one field of every GUI client.
func (a *Announcement) column(field func(*GUIClient) value) value {
	return value{func() string {
		var items []string
		for _, client := range a.GUIClients {
			items = append(items, field(&client).get())
		}
		return joinList(items)
	}, func(text string) {
		items := splitList(text)
		for i, item := range items[:min(len(items), guiClientLimit)] {
			if i == len(a.GUIClients) {
				a.GUIClients = append(a.GUIClients, GUIClient{})
			}
			field(&a.GUIClients[i]).set(item)
		}
	}}
}

func joinList(items []string) string {
	clean := make([]string, len(items))
	for i, item := range items {
		clean[i] = strings.ReplaceAll(item, ",", "_")
	}
	return strings.Join(clean, ",")
}

func splitList(text string) []string {
	if text == "" {
		return nil
	}
	return strings.Split(text, ",")
}
