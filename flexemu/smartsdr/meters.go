package smartsdr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/vita49"
)

// maxMeterName is the radio's limit.
const maxMeterName = 20

// Meter describes one of an amplifier's meters.
type Meter struct {
	// Name is what SmartSDR looks for: "FWD", "RL", "DRV", "ID" or "TEMP".
	Name     string
	Min, Max float64
	Unit     vita49.Unit
}

func (m Meter) check() error {
	if !(m.Min < m.Max) || math.IsInf(m.Max-m.Min, 0) {
		return fmt.Errorf("%w: meter %q: range %v to %v", shack.ErrInvalid, m.Name, m.Min, m.Max)
	}
	return cmp.Or(checkWord("meter name", m.Name, maxMeterName), checkWord("meter unit", string(m.Unit), maxMeterName))
}

func (m Meter) command() string {
	units := strings.ToUpper(string(m.Unit))
	if scale, isTemperature := strings.CutPrefix(units, "DEG"); isTemperature {
		units = "TEMP_" + scale
	}
	return fmt.Sprintf("meter create name=%s type=AMP min=%s max=%s units=%s", m.Name, decimal(m.Min), decimal(m.Max), units)
}

// decimal keeps the point in a whole number, as real amplifiers do.
func decimal(x float64) string {
	if x == math.Trunc(x) {
		return strconv.FormatFloat(x, 'f', 1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Meters sends the values of the meters of one connection. It is safe for
// concurrent use.
type Meters struct {
	session *session
	socket  io.Writer
	meters  []createdMeter
	count   atomic.Uint32
}

type createdMeter struct {
	Meter
	id     uint16
	stream uint32
}

// CreateMeters gives the registered amplifier its meters, all in one call. They
// last as long as the present connection.
func (c *Client) CreateMeters(ctx context.Context, meters ...Meter) (*Meters, error) {
	if len(meters) == 0 || len(meters) > maxMeters {
		return nil, fmt.Errorf("%w: %d meters: want 1 to %d", shack.ErrInvalid, len(meters), maxMeters)
	}
	for _, m := range meters {
		if err := m.check(); err != nil {
			return nil, err
		}
	}
	s, err := c.present()
	if err != nil {
		return nil, err
	}
	socket, err := s.openMeters(ctx)
	if err != nil {
		return nil, fmt.Errorf("radio meters: %w", err)
	}
	created := make([]createdMeter, len(meters))
	for i, m := range meters {
		if created[i], err = s.createMeter(ctx, m); err != nil {
			return nil, err
		}
	}
	return &Meters{session: s, socket: socket, meters: created}, nil
}

// createMeter takes each form of the reply: "98", "27,0x88000000" and none.
func (s *session) createMeter(ctx context.Context, m Meter) (createdMeter, error) {
	created := createdMeter{Meter: m, stream: vita49.StreamMetersToRadio}
	body, err := s.command(ctx, m.command())
	if err != nil {
		return created, err
	}
	if body == "" {
		created.id, err = s.listedMeter(ctx, m.Name)
		return created, err
	}
	number, streamText, hasStream := strings.Cut(body, ",")
	id, err := strconv.ParseUint(number, 10, 16)
	if err == nil && hasStream {
		var stream Handle
		stream, err = ParseHandle(strings.TrimSpace(streamText))
		created.stream = uint32(stream)
	}
	if err != nil {
		return created, fmt.Errorf("%w: the radio answered \"meter create\" with %.60q, not an id", shack.ErrRejected, body)
	}
	created.id = uint16(id)
	return created, nil
}

// listedMeter finds a meter's id in the radio's list. The subscription is ended
// at once, since it would also bring a stream of values.
func (s *session) listedMeter(ctx context.Context, name string) (uint16, error) {
	for _, text := range [...]string{"sub meter all", "unsub meter all"} {
		if _, err := s.optional(ctx, text); err != nil {
			return 0, err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	id, listed := s.radio.meterIDs[name]
	if !listed {
		return 0, fmt.Errorf("%w: the radio gave meter %s no id", shack.ErrRejected, name)
	}
	return id, nil
}

// openMeters opens a socket that is closed with the session.
func (s *session) openMeters(ctx context.Context) (socket io.WriteCloser, err error) {
	cfg, host := s.client.cfg, ""
	if _, radio := endpoints(s.stream); radio.IsValid() {
		host = radio.String()
	}
	addr := net.JoinHostPort(host, strconv.Itoa(cfg.MeterPort))
	switch {
	case cfg.OpenMeters != nil:
		socket, err = cfg.OpenMeters(ctx, addr)
	case host == "":
		err = fmt.Errorf("%w: a link that is not TCP needs Config.OpenMeters", errors.ErrUnsupported)
	default:
		socket, err = new(net.Dialer).DialContext(ctx, "udp", addr)
	}
	if err != nil {
		return nil, err
	}
	context.AfterFunc(s.life, func() { _ = socket.Close() })
	return socket, nil
}

// Send sends one value for each meter, in the order of their creation. Call it
// 10 to 20 times a second. Values are held within the meter's range, and NaN
// counts as its Min. Once the connection has ended, the error is
// [shack.ErrNotConnected].
func (m *Meters) Send(values ...float64) error {
	if len(values) != len(m.meters) {
		return fmt.Errorf("%w: %d values for %d meters", shack.ErrInvalid, len(values), len(m.meters))
	}
	var batch []vita49.Meter
	for i, meter := range m.meters {
		value := meter.Min
		if values[i] > value {
			value = min(values[i], meter.Max)
		}
		batch = append(batch, vita49.Meter{ID: meter.id, Raw: meter.Unit.Raw(value)})
		if i+1 < len(m.meters) && m.meters[i+1].stream == meter.stream {
			continue
		}
		if err := m.send(meter.stream, batch); err != nil {
			return fmt.Errorf("radio meters: %w", err)
		}
		batch = nil
	}
	return nil
}

func (m *Meters) send(stream uint32, batch []vita49.Meter) error {
	datagram, err := vita49.MeterPacket(stream, uint8(m.count.Add(1)-1), batch...).MarshalBinary()
	if err == nil && m.session.life.Err() == nil {
		_, err = m.socket.Write(datagram)
	}
	switch {
	case m.session.life.Err() != nil:
		return shack.ErrNotConnected
	case errors.Is(err, syscall.ECONNREFUSED): // an emulated radio need not listen
		return nil
	}
	return err
}
