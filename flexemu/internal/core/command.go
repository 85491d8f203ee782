package core

import (
	"strings"

	"github.com/shackkit/shack/flexemu/smartsdr"
)

// request is a command, cut up.
type request struct {
	from   smartsdr.Handle
	text   string
	words  []string // those before the first field
	fields smartsdr.Fields
}

func parseRequest(from smartsdr.Handle, text string) request {
	object, fields := smartsdr.ParseObject(text)
	return request{from, text, strings.Fields(object), fields}
}

// word returns a leading word, or "".
func (r request) word(i int) string {
	if i < len(r.words) {
		return r.words[i]
	}
	return ""
}

// field returns a value, or "".
func (r request) field(key string) string {
	value, _ := r.fields.Get(key)
	return value
}

// reply is a command's result. The zero value is success.
type reply struct {
	code smartsdr.Code
	body string
}

func refuse(code smartsdr.Code) reply { return reply{code: code} }

// execute carries out what belongs to a connection, and passes on the rest.
func (c *Core) execute(cl *client, text string) reply {
	r := parseRequest(cl.handle, text)
	switch r.word(0) {
	case "ping":
		if cl.keepAlive != nil {
			cl.keepAlive.Reset(keepAliveTimeout)
		}
		return reply{}
	case "keepalive":
		if r.word(1) != "enable" && r.word(1) != "disable" {
			return refuse(smartsdr.CodeBadArgument)
		}
		cl.setKeepAlive(r.word(1) == "enable")
		return reply{}
	case "info":
		return reply{body: c.cfg.Identity.info(cl.local)}
	case "version":
		return reply{body: "SmartSDR-MB=" + firmwareVersion}
	case "client":
		return clientCommand(r)
	case "sub", "unsub":
		return c.subscribe(cl, r)
	case "interlock":
		return c.interlockCommand(cl, r)
	case "meter":
		return c.meterCommand(cl, r)
	case "amplifier":
		if r.word(1) == "create" {
			return c.createAmplifier(cl, r)
		}
	}
	return c.operate(r)
}

// operate carries out what any client may ask, the station included.
func (c *Core) operate(r request) reply {
	switch r.word(0) {
	case "message":
		return c.message(r)
	case "amplifier":
		return c.amplifierCommand(r)
	case "tgxl":
		return c.tunerCommand(r)
	case "xmit", "transmit", "slice":
		if c.cfg.Mirror {
			return c.refuseControl(r)
		}
		return c.control(r)
	}
	return refuse(smartsdr.CodeUnknownCommand)
}

// Command carries out a command of the station's. A refusal is a [*smartsdr.Error].
func (c *Core) Command(text string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if r := c.operate(parseRequest(Station, text)); r.code.Failed() {
		return &smartsdr.Error{Command: text, Code: r.code, Text: r.body}
	}
	return nil
}

func clientCommand(r request) reply {
	switch r.word(1) {
	case "program":
		return reply{code: smartsdr.CodeUnknownProgram}
	case "gui":
		return refuse(smartsdr.CodeTooManyClients)
	case "bind":
		return reply{body: Station.String()}
	case "udpport", "station", "set", "low_bw_connect":
		return reply{}
	}
	return refuse(smartsdr.CodeUnknownCommand)
}

func parseBool(word string) (on, ok bool) {
	on = word == "1" || word == "on"
	return on, on || word == "0" || word == "off"
}

func bit(on bool) string {
	if on {
		return "1"
	}
	return "0"
}

// isWord reports whether a client's text can be repeated to others as a value.
func isWord(text string, limit int) bool {
	return text != "" && len(text) <= limit && text == smartsdr.CleanWord(text)
}
