package service

// RadioSettings describe one radio. Each type takes only some of the fields.
type RadioSettings struct {
	// ID names the radio in other settings and in the log; empty means its type.
	ID string `json:"id"`
	// Type selects the driver, as in "flex".
	Type string `json:"type"`
	// Address is a host, a host and port, a URL or a serial port.
	Address string `json:"address,omitempty"`
	// Baud is the speed of a serial port; 0 means the usual one.
	Baud int `json:"baud,omitempty"`
	// Serial picks a FlexRadio by its serial number.
	Serial string `json:"serial,omitempty"`
	// MeterPort is a FlexRadio's UDP port for meter values; 0 means the usual one.
	MeterPort int `json:"meterPort,omitempty"`
	// CIVAddress is an Icom's bus address in hexadecimal; empty means the first that is heard.
	CIVAddress string `json:"civAddress,omitempty"`
	// ListenOnly keeps the service from sending anything on a CI-V bus.
	ListenOnly bool `json:"listenOnly,omitempty"`
	// PollMs is the pause between two readings of PTT; 0 means the usual one.
	PollMs int `json:"pollMs,omitempty"`
	// Pins are the inputs that give the band: band lines, lowest bit first, or one voltage.
	Pins []string `json:"pins,omitempty"`
	// PTTInput is the pin on the key line of such a radio, in a station without "xpa".
	PTTInput string `json:"pttInput,omitempty"`
}
