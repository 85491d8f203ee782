package setup

// These tables only put things in words. A type or a key that they lack is
// offered all the same, under its name in the settings.

var names = map[string]string{
	"flex":       "FlexRadio",
	"tci":        "TCI: Thetis, ExpertSDR",
	"rigctl":     "Any radio through Hamlib rigctld",
	"icom":       "Icom by CI-V",
	"elecraft":   "Elecraft K3, K4, KX2, KX3",
	"hermes":     "Hermes-Lite 2",
	"yaesu":      "Yaesu band lines",
	"sunsdr":     "SunSDR band lines",
	"yaesu817":   "Yaesu FT-817 band voltage",
	"kpa1500":    "Elecraft KPA1500",
	"kpa500":     "Elecraft KPA500",
	"kat500":     "Elecraft KAT500 tuner",
	"pgxl":       "Power Genius XL",
	"tgxl":       "Tuner Genius XL",
	"xpa125b":    "Xiegu XPA125B",
	"minipa50":   "MiniPA50",
	"hardrock50": "Hardrock-50",
	"relay":      "Relay outputs",
	"catout":     "Receiver that follows by CAT",
	"civout":     "Receiver that follows by CI-V",
}

var wording = map[string]Field{
	"address":             {Main: true, Label: "Address", Hint: "A serial port, or host:port"},
	"baud":                {Main: true, Label: "Baud rate", Hint: "For a serial port. Empty: the usual one", Choices: []string{"4800", "9600", "19200", "38400", "57600", "115200"}},
	"serial":              {Main: true, Label: "Serial number", Hint: "Picks one of several"},
	"key":                 {Main: true, Label: "Keyed by", Hint: "Empty or wired: the radio's key line. Or a pin, such as gpio:17 or rts:COM5", Choices: []string{"wired"}},
	"band":                {Main: true, Label: "Band voltage pin", Hint: "Such as pwm:/sys/class/pwm/pwmchip0/pwm0"},
	"pins":                {Main: true, Label: "Band inputs", Hint: "Four, lowest bit first: gpio:5, gpio:6, gpio:13, gpio:19"},
	"pttInput":            {Main: true, Label: "PTT input", Hint: "The pin on the radio's key line, such as gpio:27"},
	"outputs":             {Main: true, Label: "Outputs", Input: "outputs", Hint: "Such as gpio:5 = key, gpio:6 = operate. Also tuning, bypass, inline"},
	"id":                  {Label: "Name", Hint: "Needed for two radios of one type"},
	"meterPort":           {Label: "Meter port", Hint: "UDP. Empty: the usual one"},
	"civAddress":          {Label: "CI-V address", Hint: "In hexadecimal, such as 94"},
	"listenOnly":          {Label: "Only listen", Hint: "Sends nothing on the CI-V bus"},
	"pollMs":              {Label: "PTT polling, ms", Hint: "The pause between two readings"},
	"antennas":            {Label: "Radio's antenna ports", Hint: "Those that lead to it. Empty: ANT1, ANT2"},
	"bands":               {Label: "Bands", Hint: "Such as 40m, 20m. Empty: all"},
	"maxDriveWatts":       {Label: "Most drive, W", Hint: "Out of line above it: 40, or 6m = 20, other = 40"},
	"mac":                 {Label: "MAC address", Hint: "To switch it on over the network"},
	"code":                {Label: "Access code", Hint: "Only from outside its network"},
	"millivolts":          {Label: "Band voltages, mV", Hint: "To calibrate: 20m = 1380, 40m = 920"},
	"fullScaleMillivolts": {Label: "Full scale, mV", Hint: "The most that the pin gives. Empty: 3300"},
	"sharePort":           {Label: "Port for Elecraft's utility", Hint: "A TCP port on which it shares the device. Empty: none"},
	"powerOn":             {Label: "Switch on at the start"},
	"settleMs":            {Label: "Settling time, ms", Hint: "From a change of band to the key"},
}

const discovered = "A host. Empty: found on the network"

// hints are those that differ by type.
var hints = map[string]string{
	"flex.address":     discovered,
	"pgxl.address":     discovered,
	"tgxl.address":     discovered,
	"tci.address":      "A host or host:port. Empty: this computer",
	"rigctl.address":   "The host of rigctld, such as 127.0.0.1",
	"elecraft.address": "A serial port, or the host of a K4",
	"kpa1500.address":  "Its host or IP address, or a serial port",
	"kpa1500.key":      "Best left empty: software behind a FlexRadio, else wired. Or a pin",
	"hardrock50.band":  "Only for its FT-817 mode, in place of an address",
	"yaesu817.pins":    "The one iio: input on the band voltage",
}

// options are the keys that the page offers beside radios and devices.
var options = []Field{
	{Key: "flexEmulator.enabled", Input: "flag", Label: "Show the radio to Genius devices as a FlexRadio", Hint: "A PGXL or TGXL needs this behind any other radio"},
	{Key: "keyAmpDuringTune", Input: "flag", Label: "Keep the amplifier in line while tuning", Hint: "Best left off: tuners are made to tune at low power"},
	{Key: "whenUnreachable", Input: "choice", Choices: []string{"barefoot", "inhibit"}, Label: "While the amplifier cannot be reached", Hint: "Transmit barefoot, or have a FlexRadio inhibit TX"},
	{Key: "txLimitSeconds", Input: "number", Label: "Longest transmission, s", Hint: "0: no limit"},
	{Key: "keyLeadMs", Input: "number", Label: "Key lead, ms", Hint: "From the amplifier's key to RF"},
	{Key: "keyTailMs", Input: "number", Label: "Key tail, ms", Hint: "From the end of RF to the unkey"},
	{Key: "token", Input: "secret", Label: "Token", Hint: "Every client must then give it, and may change settings"},
}
