package civ

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
)

// Address is a station's number on the bus, such as 0x94 for an IC-7300.
type Address uint8

// ParseAddress reads a hexadecimal address from 01 to EF, written as "94", "94h"
// or "0x94".
func ParseAddress(text string) (Address, error) {
	digits := strings.TrimSuffix(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "0x"), "h")
	n, err := strconv.ParseUint(digits, 16, 8)
	if err != nil || n == 0 || n > 0xEF {
		return 0, fmt.Errorf("%w: %q is not a CI-V address; expected 01 to EF in hexadecimal, as the radio's menu shows it", shack.ErrInvalid, text)
	}
	return Address(n), nil
}

// String returns two hexadecimal digits.
func (a Address) String() string { return fmt.Sprintf("%02X", uint8(a)) }
