package elecraft

import "fmt"

// KPA1500Fault is a KPA1500's fault code, which its panel shows in hex.
type KPA1500Fault int

// KPA500Fault is a KPA500's fault code.
type KPA500Fault int

// KAT500Fault is a KAT500's fault code. Any fault opens the amplifier's key line.
type KAT500Fault int

// String names the fault. It is empty for 0, which is no fault.
func (f KPA1500Fault) String() string { return faultName(kpa1500Faults, int(f), "fault %02X") }

// String names the fault. It is empty for 0, which is no fault.
func (f KPA500Fault) String() string { return faultName(kpa500Faults, int(f), "fault %02d") }

// String names the fault. It is empty for 0, which is no fault.
func (f KAT500Fault) String() string { return faultName(kat500Faults, int(f), "fault %d") }

func faultName(names map[int]string, code int, unknown string) string {
	if name, known := names[code]; known || code == 0 {
		return name
	}
	return fmt.Sprintf(unknown, code)
}

var kpa1500Faults = map[int]string{
	0x10: "watchdog reset",
	0x20: "PA current too high",
	0x40: "temperature too high",
	0x60: "input power too high",
	0x61: "gain too low",
	0x70: "invalid frequency",
	0x80: "50 V supply out of range",
	0x81: "5 V supply out of range",
	0x82: "10 V supply out of range",
	0x83: "12 V supply out of range",
	0x84: "-12 V supply out of range",
	0x85: "low-pass filter supply missing",
	0x90: "reflected power too high",
	0x91: "SWR very high",
	0x92: "no ATU match",
	0xB0: "dissipation too high",
	0xC0: "forward power too high",
	0xC1: "forward power too high for the ATU setting",
	0xF0: "gain too high",
}

var kpa500Faults = map[int]string{
	2:  "PA current too high",
	4:  "temperature too high",
	6:  "input power too high",
	8:  "60 V supply too high",
	9:  "reflected power too high",
	11: "dissipation too high",
	12: "output power too high",
	13: "60 V supply failed",
	14: "270 V supply failed",
	15: "gain out of range",
}

var kat500Faults = map[int]string{
	1: "no match",
	2: "power too high for this SWR",
	3: "power too high while switching relays",
	4: "SWR above the key-interrupt threshold",
}
