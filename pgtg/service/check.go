package service

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/jsonc"
)

// The words of whenUnreachable.
const (
	barefoot = "barefoot"
	inhibit  = "inhibit"
)

const (
	// maxKeyLeadMs leaves time for the key inside the 500 ms that a FlexRadio waits.
	maxKeyLeadMs = 300
	maxKeyTailMs = 10_000
	maxSeconds   = 24 * 60 * 60
)

// at ties err, unless it is nil, to a path in the settings, ahead of any path
// that it has already.
func at(path string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*jsonc.Error](err); ok {
		return &jsonc.Error{Path: path + "." + inner.Path, Err: inner.Err}
	}
	return &jsonc.Error{Path: path, Err: err}
}

func mistake(path, format string, args ...any) error { return at(path, fmt.Errorf(format, args...)) }

func fold(word string) string { return strings.ToLower(strings.TrimSpace(word)) }

// oneOf brings word into the spelling of the known one that it means.
func oneOf(path string, word *string, known ...string) error {
	i := slices.IndexFunc(known, func(k string) bool { return fold(k) == fold(*word) })
	switch {
	case i >= 0:
		*word = known[i]
		return nil
	case *word == "":
		return mistake(path, "missing; expected one of %s", strings.Join(known, ", "))
	}
	return mistake(path, "unknown value %q; the nearest known one is %q", *word, jsonc.Nearest(*word, known))
}

func within(path string, value, low, high int) error {
	if value < low || value > high {
		return mistake(path, "%d is out of range; expected %d to %d", value, low, high)
	}
	return nil
}

func checkPort(path string, port int) error { return within(path, port, 0, 65535) }

// onlyKeys refuses a field of entry that is set although its type would ignore it.
func onlyKeys(entry any, typeName string, keys ...string) error {
	for field, value := range reflect.ValueOf(entry).Fields() {
		key, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if options != "" && !value.IsZero() && !slices.Contains(keys, key) {
			return mistake(key, "does not apply to type %q, which takes %s", typeName, strings.Join(keys, ", "))
		}
	}
	return nil
}

// check looks at what belongs to no radio or device.
func (s *Settings) check() error {
	if s.Version > formatVersion {
		return mistake("version", "%d is newer than this program, which reads version %d", s.Version, formatVersion)
	}
	return cmp.Or(
		within("version", s.Version, 1, formatVersion),
		checkPort("webSocketPort", s.WebSocketPort),
		at("listen", checkListen(s.Listen)),
		at("discovery", checkHostPort(s.Discovery)),
		at("allow", access.Check(shack.Access{Allow: s.Allow})),
		at("allowOrigins", access.Check(shack.Access{AllowOrigins: s.AllowOrigins})),
		at("token", access.Check(shack.Access{Token: s.Token})),
		oneOf("whenUnreachable", &s.WhenUnreachable, barefoot, inhibit),
		within("keyLeadMs", s.KeyLeadMs, 0, maxKeyLeadMs),
		within("keyTailMs", s.KeyTailMs, 0, maxKeyTailMs),
		within("txLimitSeconds", s.TXLimitSeconds, 0, maxSeconds),
		within("txBlockSeconds", s.TXBlockSeconds, 0, maxSeconds),
		checkPort("persona.amplifierPort", s.Persona.AmplifierPort),
		checkPort("persona.tunerPort", s.Persona.TunerPort),
	)
}

func checkListen(host string) error {
	if _, err := netip.ParseAddr(host); err != nil && strings.ContainsAny(host, ":/ ") {
		return fmt.Errorf("%q is not a host; expected one without a port, such as 127.0.0.1", host)
	}
	return nil
}

func checkHostPort(addr string) error {
	if _, _, err := net.SplitHostPort(addr); err != nil {
		return fmt.Errorf("%q is not a host and port, such as :4992", addr)
	}
	return nil
}
