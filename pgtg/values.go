package pgtg

import (
	"encoding/json"
	"fmt"

	"github.com/shackkit/shack"
)

// The IDs of the Elecraft devices.
const (
	KPA1500ID = "elecraft.kpa1500"
	KPA500ID  = "elecraft.kpa500"
	KAT500ID  = "elecraft.kat500"
)

// Values is a [KPA1500], [KPA500], [KAT500] or [Generic], as a value.
type Values interface{ isValues() }

// KPA1500 holds the values of the device [KPA1500ID].
type KPA1500 struct {
	Antenna int  `json:"AN"`
	Powered Flag `json:"ON"`
	LEDs    LEDs `json:"LQ"`
	// BandNumber counts from 0 for 160 m to 10 for 6 m.
	BandNumber int  `json:"BN"`
	ATUInline  Flag `json:"AI"`
	// FaultCode is 0 if there is no fault.
	FaultCode int  `json:"FL"`
	FanSpeed  int  `json:"FS"`
	Operate   Flag `json:"OS"`
}

// LEDs are the lamps on the panel of a KPA1500.
type LEDs struct {
	TX        bool `json:"tx"`
	Operate   bool `json:"operate"`
	ATUBypass bool `json:"atuBypass"`
	ATUInline bool `json:"atuInline"`
	Overload  bool `json:"overload"`
	Fault     bool `json:"fault"`
}

// KPA500 holds the values of the device [KPA500ID].
type KPA500 struct {
	// FaultCode is 0 if there is no fault.
	FaultCode int `json:"FL"`
	// BandNumber counts from 0 for 160 m to 10 for 6 m.
	BandNumber int  `json:"BN"`
	Operate    Flag `json:"OS"`
	Powered    Flag `json:"ON"`
}

// KAT500 holds the values of the device [KAT500ID].
type KAT500 struct {
	// Mode is "A" for automatic, "M" for manual or "B" for bypass.
	Mode string `json:"MD"`
	// Bypass is the relay: "B" for bypassed or "N" for in line.
	Bypass  string `json:"BYP"`
	Antenna int    `json:"AN"`
	// FaultCode is 0 if there is no fault.
	FaultCode int  `json:"FLT"`
	Powered   Flag `json:"PS"`
}

// Generic holds the values of any other amplifier or tuner. PgTgBridge itself
// does not send this shape.
type Generic struct {
	// Amplifier and Tuner say what the device is; it may be both.
	Amplifier bool `json:"amplifier"`
	Tuner     bool `json:"tuner"`
	Connected bool `json:"connected"`
	Powered   bool `json:"powered"`
	// Operate and Keyed apply to an amplifier.
	Operate bool `json:"operate"`
	Keyed   bool `json:"keyed"`
	// Bypassed and Tuning apply to a tuner.
	Bypassed bool `json:"bypassed"`
	Tuning   bool `json:"tuning"`
	// Band is a name such as "20m", or empty if unknown.
	Band string `json:"band,omitempty"`
	// Antenna counts from 1, and is 0 if unknown.
	Antenna int `json:"antenna,omitempty"`
	// Fault names the present fault in words. It is empty if there is none.
	Fault string `json:"fault,omitempty"`
}

func (KPA1500) isValues() {}
func (KPA500) isValues()  {}
func (KAT500) isValues()  {}
func (Generic) isValues() {}

// Flag is a boolean that JSON holds as 0 or 1.
type Flag bool

// MarshalJSON writes 0 or 1.
func (f Flag) MarshalJSON() ([]byte, error) {
	if f {
		return []byte("1"), nil
	}
	return []byte("0"), nil
}

// UnmarshalJSON reads 0, 1, false or true.
func (f *Flag) UnmarshalJSON(data []byte) error {
	if text := string(data); text == "0" || text == "1" {
		*f = text == "1"
	} else if json.Unmarshal(data, (*bool)(f)) != nil {
		return fmt.Errorf("%w: flag %s: want 0 or 1", shack.ErrInvalid, data)
	}
	return nil
}
