package pgtg

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/shackkit/shack"
)

// Generic returns the device in the one shape that fits every model. What the
// model does not report is zero.
func (d Device) Generic() Generic {
	var g Generic
	var faultCode int
	switch v := d.Values.(type) {
	case Generic:
		return v
	case KPA1500:
		g = Generic{
			Powered: bool(v.Powered), Operate: bool(v.Operate), Keyed: v.LEDs.TX,
			Bypassed: !bool(v.ATUInline), Band: bandName(v.BandNumber), Antenna: v.Antenna,
		}
		faultCode = v.FaultCode
	case KPA500:
		g = Generic{Powered: bool(v.Powered), Operate: bool(v.Operate), Band: bandName(v.BandNumber)}
		faultCode = v.FaultCode
	case KAT500:
		g = Generic{Powered: bool(v.Powered), Bypassed: v.Bypass == "B", Antenna: v.Antenna}
		faultCode = v.FaultCode
	}
	g.Amplifier = d.ID == KPA1500ID || d.ID == KPA500ID
	g.Tuner = d.ID == KPA1500ID || d.ID == KAT500ID
	g.Connected = d.Values != nil && string(d.Extra["connected"]) != "false"
	if faultCode != 0 {
		_ = json.Unmarshal(d.Extra["FaultDesc"], &g.Fault) // without words, the code will do
		g.Fault = cmp.Or(g.Fault, fmt.Sprint("fault ", faultCode))
	}
	return g
}

// bandName names Elecraft's number for a band, or is empty.
func bandName(number int) string {
	if number < 0 || number > int(shack.Band6m-shack.Band160m) {
		return ""
	}
	return (shack.Band160m + shack.Band(number)).String()
}
