package wire

import (
	"encoding/binary"

	"github.com/shackkit/shack"
)

// ChannelVolume is the volume that every channel write carries.
const ChannelVolume = 8

// Channel is an analog simplex channel without tones.
type Channel struct {
	Frequency shack.Frequency
	Squelch   int
	LowPower  bool
}

// InBand reports whether the module can work on f.
func InBand(f shack.Frequency) bool {
	return f >= 136*shack.MHz && f <= 174*shack.MHz || f >= 400*shack.MHz && f <= 480*shack.MHz
}

// Payload returns the payload of [SetChannel].
func (c Channel) Payload() []byte {
	const off = 2 // for power save, monitor and talk-around
	var wide, high byte
	if c.Frequency < 200*shack.MHz { // narrow does not work on VHF
		wide = 1
	}
	if !c.LowPower {
		high = 1
	}
	b := binary.LittleEndian.AppendUint32(nil, uint32(c.Frequency))
	b = binary.LittleEndian.AppendUint32(b, uint32(c.Frequency))
	return append(b, wide, high, byte(c.Squelch), 0, 0, 0, 0, off, ChannelVolume, off, off)
}

// ParseChannel reads the payload of [SetChannel], or returns false if the module
// would refuse it. The frequency is the one to transmit on.
func ParseChannel(b []byte) (Channel, bool) {
	if len(b) != 19 {
		return Channel{}, false
	}
	rx, tx := shack.Frequency(binary.LittleEndian.Uint32(b)), shack.Frequency(binary.LittleEndian.Uint32(b[4:]))
	return Channel{Frequency: tx, Squelch: int(b[10]), LowPower: b[9] == 0},
		InBand(rx) && InBand(tx) && b[10] <= 9 && b[15] != 0 && b[17] != 0
}
