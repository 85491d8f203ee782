package xpa

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
)

const noAddress = "0.0.0.0"

// describeNetwork answers /network for the interface that r came in by. We do
// not ask the system about Wi-Fi.
func describeNetwork(r *http.Request) string {
	local, _ := netip.ParseAddrPort(fmt.Sprint(r.Context().Value(http.LocalAddrContextKey)))
	remote, _ := netip.ParseAddrPort(r.RemoteAddr)
	mac := "00:00:00:00:00:00"
	isLocal := func(ip netip.Addr) bool { return ip == local.Addr().WithZone("") }
	for _, iface := range interfacesWith(isLocal) {
		mac = cmp.Or(strings.ToUpper(iface.HardwareAddr.String()), mac)
	}
	return fmt.Sprintf("SSID: \nRSSI: 0\nIP: %s\nDNS: %s\nGateway: %s\nMAC: %s\nmDNS: %s\nRemote IP: %s\n",
		local.Addr(), nameServer(systemFile("/etc/resolv.conf")), gateway(systemFile("/proc/net/route")), mac, hostName, remote.Addr())
}

// systemFile is empty on a system that lacks the file.
func systemFile(path string) string {
	content, _ := os.ReadFile(path)
	return string(content)
}

func nameServer(resolvConf string) string {
	for line := range strings.Lines(resolvConf) {
		if words := strings.Fields(line); len(words) > 1 && words[0] == "nameserver" {
			return words[1]
		}
	}
	return noAddress
}

func gateway(routes string) string {
	for line := range strings.Lines(routes) {
		if words := strings.Fields(line); len(words) > 2 && words[1] == "00000000" {
			if n, err := strconv.ParseUint(words[2], 16, 32); err == nil {
				return net.IP(binary.NativeEndian.AppendUint32(nil, uint32(n))).String()
			}
		}
	}
	return noAddress
}

// interfacesWith returns those that are up and have an address that matches.
func interfacesWith(match func(netip.Addr) bool) []net.Interface {
	all, _ := net.Interfaces() // none, if they cannot be listed
	return slices.DeleteFunc(all, func(iface net.Interface) bool {
		return iface.Flags&net.FlagUp == 0 || !slices.ContainsFunc(addressesOf(iface), match)
	})
}

func addressesOf(iface net.Interface) (ips []netip.Addr) {
	addrs, _ := iface.Addrs() // it may have gone
	for _, addr := range addrs {
		if prefix, err := netip.ParsePrefix(addr.String()); err == nil {
			ips = append(ips, prefix.Addr())
		}
	}
	return ips
}
