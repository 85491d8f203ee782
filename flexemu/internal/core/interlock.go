package core

import (
	"slices"
	"strconv"
	"strings"

	"github.com/shackkit/shack/flexemu/smartsdr"
)

// interlockIDs read the same in hexadecimal and decimal. They begin where a
// real radio's have been seen to.
var interlockIDs = []int{4, 5, 6, 7, 8, 9, 1, 2, 3}

const (
	maxClientInterlocks = 2
	maxName             = 64
)

// Interlock is a client's hold on the transmitter.
type Interlock struct {
	Owner          smartsdr.Handle
	Name           string
	Enabled, Ready bool
}

type interlock struct {
	Interlock
	id int
	// kind is "AMP", which is ready for one transmission at a time, or "ANT".
	kind     string
	antennas []string // empty means all
}

func (c *Core) interlockCommand(cl *client, r request) reply {
	verb := r.word(1)
	if verb == "create" {
		return c.createInterlock(cl, r)
	}
	if !slices.Contains([]string{"ready", "not_ready", "enable", "disable", "remove"}, verb) {
		return refuse(smartsdr.CodeUnknownCommand)
	}
	id, _ := smartsdr.ParseHandle(r.word(2)) // no interlock is 0
	at := slices.IndexFunc(c.interlocks, func(i *interlock) bool { return i.id == int(id) && i.Owner == cl.handle })
	if at < 0 {
		return refuse(smartsdr.CodeInvalidInterlock)
	}
	switch i := c.interlocks[at]; verb {
	case "ready", "not_ready":
		i.Ready = verb == "ready"
	case "enable", "disable":
		i.Enabled = verb == "enable"
	default:
		c.interlocks = slices.Delete(c.interlocks, at, at+1)
	}
	c.publish()
	c.review()
	if verb == "not_ready" {
		c.trip(int(id))
	}
	return reply{}
}

// createInterlock answers a repeat with the same id.
func (c *Core) createInterlock(cl *client, r request) reply {
	created := &interlock{kind: r.field("type"), Interlock: Interlock{Owner: cl.handle, Name: r.field("name"), Enabled: true}}
	if created.kind != "AMP" && created.kind != "ANT" || !isWord(created.Name, maxName) {
		return refuse(smartsdr.CodeBadArgument)
	}
	created.Ready = created.kind == "ANT"
	created.antennas = strings.FieldsFunc(r.field("valid_antennas"), func(r rune) bool { return r == ',' })
	free, owned := slices.Clone(interlockIDs), 0
	for _, i := range c.interlocks {
		if i.Owner == cl.handle {
			if i.Name == created.Name {
				return reply{body: strconv.Itoa(i.id)}
			}
			owned++
		}
		free = slices.DeleteFunc(free, func(id int) bool { return id == i.id })
	}
	if len(free) == 0 || owned == maxClientInterlocks {
		return refuse(smartsdr.CodeBadArgument)
	}
	created.id = free[0]
	c.interlocks = append(c.interlocks, created)
	c.publish()
	c.review()
	return reply{body: strconv.Itoa(created.id)}
}

// guards reports whether the radio waits for i on its present antenna.
func (c *Core) guards(i *interlock) bool {
	// A mirror's amplifier that came late has not heard the request.
	if cl := c.clientOf(i.Owner); cl == nil || cl.late {
		return false
	}
	return i.Enabled && (len(i.antennas) == 0 || slices.Contains(i.antennas, c.panel.TXSlice().Antenna))
}

// holder names the first interlock that is not ready, or returns "".
func (c *Core) holder() string {
	for _, i := range c.interlocks {
		if c.guards(i) && !i.Ready {
			return i.reason()
		}
	}
	return ""
}

func (i *interlock) reason() string { return i.kind + ":" + i.Name }

// inLine lists the handles of the amplifiers that have let the radio transmit.
func (c *Core) inLine() string {
	var handles []string
	for _, i := range c.interlocks {
		if i.kind == "AMP" && c.guards(i) && !slices.Contains(handles, i.Owner.String()) {
			handles = append(handles, i.Owner.String())
		}
	}
	return strings.Join(handles, ",")
}

func (c *Core) clientOf(h smartsdr.Handle) *client {
	for _, cl := range c.clients {
		if cl.handle == h {
			return cl
		}
	}
	return nil
}
