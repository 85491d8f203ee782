package shack

import "strings"

// Mode is a kind of modulation. The set is open: a mode without a constant
// keeps the radio's own name, in upper case. Empty means unknown. Thetis, for one,
// has "CWU" and "CWL" in place of [ModeCW].
type Mode string

// The modes that most radios share.
const (
	ModeLSB         Mode = "LSB"
	ModeUSB         Mode = "USB"
	ModeCW          Mode = "CW"
	ModeCWReverse   Mode = "CW-R"
	ModeAM          Mode = "AM"
	ModeFM          Mode = "FM"
	ModeRTTY        Mode = "RTTY"
	ModeRTTYReverse Mode = "RTTY-R"
	ModeDataLSB     Mode = "DIGL"
	ModeDataUSB     Mode = "DIGU"
)

// ParseMode returns the mode that a radio or program means by name, so that
// Hamlib's "PKTUSB" and TCI's "digu" are both [ModeDataUSB].
func ParseMode(name string) Mode {
	name = strings.ToUpper(strings.TrimSpace(name))
	switch name {
	case "CWR", "CW-REV":
		return ModeCWReverse
	case "NFM", "FMN":
		return ModeFM
	case "RTTYR", "RTTY-REV":
		return ModeRTTYReverse
	case "PKTLSB", "LSB-D":
		return ModeDataLSB
	case "PKTUSB", "USB-D":
		return ModeDataUSB
	}
	return Mode(name)
}
