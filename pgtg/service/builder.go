package service

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/vita49"
)

// surroundings are what outlives a station. The zero value serves to check settings.
type surroundings struct {
	drivers []Driver
	log     *slog.Logger
	finder  *vita49.Finder
}

// builder is a station under assembly, with what its parts share.
type builder struct {
	surroundings
	*station
	claimed map[string]bool
	radios  map[string]shack.Radio // by ID
	pins    pinSet
	driven  []shack.Runner // as given to drive, for the doctor
}

func newBuilder(settings Settings, around surroundings) *builder {
	return &builder{surroundings: around, station: newStation(settings), claimed: map[string]bool{}, radios: map[string]shack.Radio{}}
}

// drive has the engine run part, if it needs running. It outlasts the last unkey.
func (b *builder) drive(part any) {
	if runner, ok := part.(shack.Runner); ok {
		b.driven = append(b.driven, runner)
		b.wiring.Drivers = append(b.wiring.Drivers, b.outlasting(runner))
	}
}

// useRadio returns the radio with an ID, and has it run, however many parts use it.
func (b *builder) useRadio(id string) shack.Radio {
	if b.claim("radio "+id) == nil {
		b.drive(b.radios[id])
	}
	return b.radios[id]
}

// attach adds something that works beside the engine and stops before the drivers.
func (b *builder) attach(run func(ctx context.Context, engine *bridge.Engine) error) {
	b.attached = append(b.attached, run)
}

// followed returns the entry of the radio that the station follows, or a zero one
// if there is none or the XPA controller picks among them.
func (b *builder) followed() (entry RadioSettings) {
	if len(b.settings.Radios) > 0 && b.settings.XPA == nil {
		entry = b.settings.Radios[0]
	}
	return entry
}

func (b *builder) follows(entry RadioSettings) bool { return entry.ID == b.followed().ID }

// claim refuses a port or pin that another entry has.
func (b *builder) claim(name string) error {
	if b.claimed[name] {
		return fmt.Errorf("%s is used twice", name)
	}
	b.claimed[name] = true
	return nil
}

// path resolves a relative path against the settings file's folder.
func (b *builder) path(name string) string {
	if filepath.IsAbs(name) || b.settings.File == "" {
		return name
	}
	return filepath.Join(filepath.Dir(b.settings.File), name)
}

// stream checks and returns the address of a device on a serial port or TCP.
func (b *builder) stream(addr string, baud, defaultPort int) (string, error) {
	if !link.IsSerial(addr) {
		return addr, checkHost(addr, defaultPort)
	}
	if strings.HasPrefix(addr, ".") {
		addr = b.path(addr)
	}
	if baud != 0 {
		if err := within("baud", baud, 300, 4_000_000); err != nil {
			return "", err
		}
	}
	return addr, at("address", b.claim(addr))
}

func checkHost(addr string, defaultPort int) error {
	if addr == "" {
		return mistake("address", "missing")
	}
	_, err := link.HostPort(addr, defaultPort)
	return at("address", err)
}

// listen returns a TCP listener behind the access guard.
func (b *builder) listen(port int) (net.Listener, error) {
	ln, err := net.Listen("tcp", net.JoinHostPort(b.settings.Listen, strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	return access.New(b.settings.access(), b.log).Listener(ln), nil
}
