package persona

import (
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgxl/internal/device"
)

// handleRead answers what asks after a TGXL's identity and settings.
func (f *tunerFace) handleRead(r *device.Request) {
	switch r.Name {
	case "info":
		info := fmt.Sprintf("info serial=%s version=%s nickname=%s", f.cfg.Serial, device.TunerVersion, f.nickname)
		if _, switched := f.tuner.(shack.AntennaControl); switched {
			info += " 3way=1"
		}
		r.Reply(info)
	case "ifconf read":
		r.Reply(fmt.Sprintf("ifconf dhcp=0 ip=%v netmask=%v gateway=0.0.0.0", r.LocalIP, netmask(r.LocalIP)))
	case "setup read":
		r.Reply("setup nickname=" + f.nickname + " code= backlight=128 bypass1=0 bypass2=0 tuneptt1=0 tuneptt2=0")
	case "catradio read":
		r.Reply(catPort(1), catPort(2))
	case "catradio get ch=":
		if n, ok := r.Choice("1", "2"); ok {
			r.Reply(catPort(n + 1))
		}
	case "flexradio read":
		r.Reply(f.flexPort(1), f.flexPort(2))
	case "flexradio get ch=":
		if n, ok := r.Choice("1", "2"); ok {
			r.Reply(f.flexPort(n + 1))
		}
	case "flexradio list":
		r.Reply(append(f.radioList(), "")...)
	default:
		if words := r.Words(); len(words) > 0 && words[0] == "auth" {
			r.Reply("auth OK") // there is no code to get wrong
			return
		}
		handleOther(r)
	}
}

func catPort(channel int) string {
	return fmt.Sprintf("catradio ch=%d active=0 type=KENWOOD baud=4800 control=8N2 civ=0", channel)
}

func (f *tunerFace) flexPort(channel int) string {
	return fmt.Sprintf("flexradio ch=%d active=%d serial=%s antenna=%s source=LAN",
		channel, 2-channel, f.radioSerial(), f.cfg.Antennas[0])
}
