package shack_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
)

func TestParseMode(t *testing.T) {
	for want, names := range map[shack.Mode][]string{
		shack.ModeUSB:         {" usb\r"},
		shack.ModeCWReverse:   {"CWR", "cw-rev"},
		shack.ModeFM:          {"nfm", "FMN"},
		shack.ModeRTTYReverse: {"RTTYR", "RTTY-REV"},
		shack.ModeDataLSB:     {"PKTLSB", "LSB-D", "digl"},
		shack.ModeDataUSB:     {"PKTUSB", "USB-D", "digu"},
		"SAM":                 {"sam"},
		"":                    {" "},
	} {
		for _, name := range append(names, string(want)) {
			assert.Equal(t, want, shack.ParseMode(name), name)
		}
	}
}
