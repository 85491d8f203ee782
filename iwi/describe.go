package iwi

import (
	"strings"

	"github.com/shackkit/shack/iwi/aprs"
	"github.com/shackkit/shack/iwi/ax25"
)

const metersPerFoot = 0.3048

// describe returns what the API tells of a frame. One that cannot be decoded
// still has its text.
func describe(frame ax25.Frame) Packet {
	p := Packet{Raw: frame.String(), SourceCall: frame.Source.Call, SourceSSID: frame.Source.SSID}
	if len(frame.Info) > 0 {
		p.Type = string(rune(frame.Info[0]))
	}
	packet, _ := aprs.FromFrame(frame) // the caller has seen that it is APRS
	report, _ := packet.Decode()       // nil if it cannot be
	switch r := report.(type) {
	case aprs.Position:
		p.setPosition(r)
	case aprs.Object:
		if p.Name = r.Name; !r.Killed {
			p.setPosition(r.Position)
		}
	case aprs.Message:
		p.Addressee, p.Message, p.MessageID = r.Addressee, r.Text, r.ID
		if r.ReplyAck != nil {
			p.Ack = *r.ReplyAck
		}
	case aprs.Ack:
		if p.Addressee = r.Addressee; r.Rejected {
			p.Reject = r.ID
		} else {
			p.Ack = r.ID
		}
	case aprs.Status:
		p.Comment = strings.TrimSpace(r.Text)
	}
	return p
}

func (p *Packet) setPosition(position aprs.Position) {
	p.Latitude, p.Longitude, p.Comment, p.SpeedKnots = &position.Latitude, &position.Longitude, position.Comment, position.SpeedKnots
	if symbol := position.Symbol.String(); symbol != "" {
		p.SymbolTable, p.SymbolCode = symbol[:1], symbol[1:]
	}
	if position.CourseDegrees != 0 {
		p.CourseDegrees = new(float64(position.CourseDegrees))
	}
	if position.AltitudeFeet != nil {
		p.AltitudeMeters = new(*position.AltitudeFeet * metersPerFoot)
	}
}
