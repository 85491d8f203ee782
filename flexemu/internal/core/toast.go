package core

import (
	"slices"
	"strconv"
	"strings"

	"github.com/shackkit/shack/flexemu/smartsdr"
)

// maxToasts is how many messages are remembered.
const maxToasts = 32

// severities gives the top byte of a message's number.
var severities = map[string]smartsdr.Code{"info": 0x10, "warning": 0x31, "error": 0xE2, "fatal": 0xF3}

func (c *Core) message(r request) reply {
	top, known := severities[r.field("severity")]
	if !known {
		return refuse(smartsdr.CodeInvalidSeverity)
	}
	_, quoted, _ := strings.Cut(r.text, `"`)
	text, _, closed := strings.Cut(quoted, `"`)
	number, err := strconv.ParseUint("0"+strings.TrimPrefix(r.field("code"), "0x"), 16, 24)
	if !closed || err != nil {
		return refuse(smartsdr.CodeMalformed)
	}
	c.toast(r.from, smartsdr.Message{Code: top<<24 | smartsdr.Code(number), Text: smartsdr.CleanText(text)})
	return reply{}
}

// toast shows m to all but its sender.
func (c *Core) toast(from smartsdr.Handle, m smartsdr.Message) {
	c.cfg.Logger.Info("message for the operator", "text", m.Text)
	c.toasts = append(slices.Clone(c.toasts[max(0, len(c.toasts)-maxToasts+1):]), m)
	c.publish()
	for _, cl := range c.clients {
		if cl.handle != from {
			cl.send(smartsdr.Line{Kind: smartsdr.KindMessage, Code: m.Code, Text: m.Text})
		}
	}
}
