package monitor

import (
	"cmp"
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/civframe"
	"github.com/shackkit/shack/internal/rig"
)

// heardAs gives the plain mode in which a receiver hears one that it may lack.
var heardAs = map[shack.Mode]shack.Mode{
	shack.ModeDataUSB: shack.ModeUSB, shack.ModeDataLSB: shack.ModeLSB, "DATA": shack.ModeUSB, "DATA-R": shack.ModeLSB, "SAM": shack.ModeAM,
	"CWU": shack.ModeCW, "CWL": shack.ModeCW,
}

var catModes = map[shack.Mode]int{
	shack.ModeLSB: 1, shack.ModeUSB: 2, shack.ModeCW: 3, shack.ModeFM: 4, shack.ModeAM: 5,
	shack.ModeRTTY: 6, shack.ModeCWReverse: 7, shack.ModeRTTYReverse: 9,
}

// commands returns what takes the receiver from sent to wanted. The mode is sent
// again on a new band, for which a receiver may recall another.
func (c *Client) commands(sent, wanted tuning) (commands []string) {
	if rig.CheckFrequency(wanted.frequency, civframe.Digits) != nil {
		return nil
	}
	frequency, mode := c.encode(wanted.frequency, cmp.Or(heardAs[wanted.mode], wanted.mode))
	if wanted.frequency != sent.frequency {
		commands = append(commands, frequency)
	}
	if mode != "" && (wanted.mode != sent.mode || sent.frequency == 0 || wanted.frequency.Band() != sent.frequency.Band()) {
		commands = append(commands, mode)
	}
	return commands
}

func (c *Client) encode(f shack.Frequency, m shack.Mode) (frequency, mode string) {
	if c.cfg.Protocol != CIV {
		if number, ok := catModes[m]; ok {
			mode = fmt.Sprintf("MD%d;", number)
		}
		return fmt.Sprintf("FA%011d;", f), mode
	}
	frame := func(body string) string {
		return civframe.Frame{To: c.cfg.CIVAddress, From: civframe.Controller, Body: body}.Encode()
	}
	if code, _, ok := civframe.ModeCode(m); ok {
		mode = frame(civframe.SetMode + civframe.Byte(code) + "\x01") // filter 1
	}
	return frame(civframe.SetFrequency + civframe.BCD(f)), mode
}
