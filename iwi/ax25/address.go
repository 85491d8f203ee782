package ax25

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/errs"
)

// ErrAddress is wrapped by every error about a call sign or an SSID. It is a [shack.ErrInvalid].
var ErrAddress = errs.Newf(shack.ErrInvalid, "invalid AX.25 address")

const (
	callLen    = 6
	addressLen = callLen + 1
	maxSSID    = 15

	// Bits of an address's last byte.
	lastBit      = 0x01
	reservedBits = 0x60
	topBit       = 0x80 // command or response; in a digipeater, "has repeated"
)

// Address names a station or an alias such as WIDE1-1.
type Address struct {
	Call string // 1 to 6 upper-case letters or digits
	SSID int    // 0 to 15
}

// ParseAddress reads "N0CALL" or "N0CALL-7", in either case.
func ParseAddress(s string) (Address, error) {
	call, ssid, hasSSID := strings.Cut(s, "-")
	a := Address{Call: strings.Map(upperASCII, call)}
	if hasSSID {
		n, err := strconv.ParseUint(ssid, 10, 8)
		if err != nil || len(ssid) > 2 {
			return Address{}, fmt.Errorf("%w: SSID %q is not 0 to %d", ErrAddress, ssid, maxSSID)
		}
		a.SSID = int(n)
	}
	if err := a.Validate(); err != nil {
		return Address{}, err
	}
	return a, nil
}

// upperASCII differs from unicode.ToUpper, which turns some other letters into ASCII.
func upperASCII(r rune) rune {
	if 'a' <= r && r <= 'z' {
		return r - 'a' + 'A'
	}
	return r
}

// Validate reports why the address cannot be sent. It asks only that the
// address fit AX.25, not that it look like a licensed call sign.
func (a Address) Validate() error {
	foreign := func(r rune) bool { return (r < 'A' || r > 'Z') && (r < '0' || r > '9') }
	if a.Call == "" || len(a.Call) > callLen || strings.ContainsFunc(a.Call, foreign) {
		return fmt.Errorf("%w: call sign %q is not 1 to %d upper-case letters or digits", ErrAddress, a.Call, callLen)
	}
	if a.SSID < 0 || a.SSID > maxSSID {
		return fmt.Errorf("%w: SSID %d is not 0 to %d", ErrAddress, a.SSID, maxSSID)
	}
	return nil
}

// String returns "N0CALL-7", or "N0CALL" for SSID 0.
func (a Address) String() string {
	if a.SSID == 0 {
		return a.Call
	}
	return a.Call + "-" + strconv.Itoa(a.SSID)
}

// MarshalText returns the form of [Address.String].
func (a Address) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads the form of [ParseAddress].
func (a *Address) UnmarshalText(text []byte) error {
	parsed, err := ParseAddress(string(text))
	if err == nil {
		*a = parsed
	}
	return err
}

func (a Address) appendWire(b []byte, top bool) []byte {
	for i := range callLen {
		c := byte(' ')
		if i < len(a.Call) {
			c = a.Call[i]
		}
		b = append(b, c<<1)
	}
	last := reservedBits | byte(a.SSID)<<1
	if top {
		last |= topBit
	}
	return append(b, last)
}

// decodeAddress accepts any printable call sign that cannot be taken for the
// punctuation of a TNC2 line.
func decodeAddress(b []byte) (a Address, top bool, err error) {
	var call [callLen]byte
	for i := range call {
		c := b[i] >> 1
		if b[i]&lastBit != 0 || c < ' ' || c > '~' || strings.IndexByte(">,:*", c) >= 0 {
			return Address{}, false, fmt.Errorf("%w: bytes % X", ErrAddress, b[:addressLen])
		}
		call[i] = c
	}
	a = Address{Call: strings.TrimRight(string(call[:]), " "), SSID: int(b[callLen] >> 1 & maxSSID)}
	return a, b[callLen]&topBit != 0, nil
}
