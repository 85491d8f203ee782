package xpa

import (
	"fmt"
	"slices"

	"github.com/shackkit/shack"
)

// Mode says where a controller takes band and PTT from.
type Mode string

// The modes. A radio's mode has the name of its type in the service's settings.
const (
	ModeNone     Mode = "none" // nothing is followed and nothing keys
	ModeHTTP     Mode = "http"
	ModeMQTT     Mode = "mqtt"
	ModeSerial   Mode = "serial"
	ModeRigctl   Mode = "rigctl"
	ModeElecraft Mode = "elecraft"
	ModeIcom     Mode = "icom"
	ModeHermes   Mode = "hermes"
	ModeYaesu    Mode = "yaesu"
	ModeYaesu817 Mode = "yaesu817"
	ModeSunSDR   Mode = "sunsdr"
)

// Modes returns all the modes.
func Modes() []Mode {
	return []Mode{
		ModeNone, ModeHTTP, ModeMQTT, ModeSerial, ModeRigctl, ModeElecraft,
		ModeIcom, ModeHermes, ModeYaesu, ModeYaesu817, ModeSunSDR,
	}
}

func parseMode(text string) (Mode, error) {
	if !slices.Contains(Modes(), Mode(text)) {
		return "", fmt.Errorf("%w: mode %.40q: want one of %v", shack.ErrInvalid, text, Modes())
	}
	return Mode(text), nil
}

// FollowsRadio reports whether the mode needs a radio.
func (m Mode) FollowsRadio() bool { return m != ModeNone && !m.commanded() }

// commanded reports whether band and PTT come as commands on an API.
func (m Mode) commanded() bool { return m == ModeHTTP || m == ModeMQTT || m == ModeSerial }

// keysByCable reports whether the mode takes PTT from the input even without hybrid.
func (m Mode) keysByCable() bool { return m.FollowsRadio() && m != ModeRigctl && m != ModeElecraft }

// rigModeName returns the name by which the APIs know a radio's modulation.
func (m Mode) rigModeName(mode shack.Mode) string {
	hamlib, elecraft := string(mode), string(mode)
	switch mode {
	case shack.ModeCWReverse:
		hamlib, elecraft = "CWR", "CW-REV"
	case shack.ModeRTTY:
		elecraft = "DATA"
	case shack.ModeRTTYReverse:
		hamlib, elecraft = "RTTYR", "DATA-REV"
	case shack.ModeDataUSB:
		hamlib, elecraft = "PKTUSB", "DATA"
	case shack.ModeDataLSB:
		hamlib, elecraft = "PKTLSB", "DATA-REV"
	}
	if m == ModeElecraft {
		return elecraft
	}
	return hamlib
}
