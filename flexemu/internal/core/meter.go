package core

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/vita49"
)

const (
	// firstMeterID follows a real radio's own meters.
	firstMeterID    = 98
	maxClientMeters = 16
	maxMeterName    = 20
)

// Meter is a client's meter and its latest value.
type Meter struct {
	smartsdr.Meter
	ID uint16
	// Value is Min until the first packet.
	Value float64
}

func (m Meter) status(owner smartsdr.Handle) string {
	return fmt.Sprintf("meter %[1]d.src=AMP#%[1]d.num=%[2]v#%[1]d.nam=%[3]s#%[1]d.low=%.1[4]f#%[1]d.hi=%.1[5]f#"+
		"%[1]d.desc=External Meter#%[1]d.unit=%[6]s#%[1]d.fps=0#", m.ID, owner, m.Name, m.Min, m.Max, m.Unit)
}

// meterCommand answers a repeated "meter create", as a TGXL sends, with the same id.
func (c *Core) meterCommand(cl *client, r request) reply {
	if r.word(1) != "create" {
		return refuse(smartsdr.CodeUnknownCommand)
	}
	low, lowErr := strconv.ParseFloat(r.field("min"), 64)
	high, highErr := strconv.ParseFloat(r.field("max"), 64)
	name := r.field("name")
	switch {
	case !isWord(name, maxMeterName) || lowErr != nil || highErr != nil || math.IsNaN(low+high) || math.IsInf(low+high, 0):
		return refuse(smartsdr.CodeBadArgument)
	case !strings.EqualFold(r.field("type"), "AMP"):
		return refuse(smartsdr.CodeInvalidMeterType)
	case !isWord(r.field("units"), maxMeterName):
		return refuse(smartsdr.CodeInvalidMeterUnits)
	}
	if at := slices.IndexFunc(cl.meters, func(m Meter) bool { return m.Name == name }); at >= 0 {
		return reply{body: strconv.Itoa(int(cl.meters[at].ID))}
	}
	if len(cl.meters) == maxClientMeters {
		return refuse(smartsdr.CodeBadArgument)
	}
	m := Meter{smartsdr.Meter{Name: name, Min: low, Max: high, Unit: vita49.ParseUnit(r.field("units"))}, firstMeterID, low}
	for owner, _ := c.findMeter(m.ID); owner != nil; owner, _ = c.findMeter(m.ID) {
		m.ID++
	}
	cl.meters = append(cl.meters, m)
	c.publish()
	c.broadcast(topicMeter, c.cause(cl.handle), m.status(cl.handle))
	return reply{body: strconv.Itoa(int(m.ID))}
}

func (c *Core) findMeter(id uint16) (*client, *Meter) {
	for _, cl := range c.clients {
		for i := range cl.meters {
			if cl.meters[i].ID == id {
				return cl, &cl.meters[i]
			}
		}
	}
	return nil, nil
}

func (c *Core) removeMeters(cl *client) {
	for _, m := range cl.meters {
		c.broadcast(topicMeter, 0, fmt.Sprintf("meter %d removed", m.ID))
	}
}

// Meters takes a datagram of meter values. It skips any other, and ids that
// nobody created.
func (c *Core) Meters(datagram []byte) {
	values, err := vita49.ParseMeters(datagram)
	if err != nil {
		return
	}
	c.locked(func() {
		for _, v := range values {
			if _, m := c.findMeter(v.ID); m != nil {
				m.Value = m.Unit.Value(v.Raw)
			}
		}
		c.publish()
	})
}
