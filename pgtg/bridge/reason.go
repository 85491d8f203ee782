package bridge

import (
	"errors"
	"fmt"

	"github.com/shackkit/shack"
)

// Reason says why the amplifier is not in line for a transmission.
type Reason uint8

// The reasons. Their String methods explain them; more may be added.
const (
	InLine Reason = iota
	NoAmplifier
	OtherAntenna
	PoweredOff
	Standby
	TuneCarrier
	OtherBand
	Unreachable
	Faulted
	TooMuchDrive
	AlreadyOnAir
	Unconfirmed
	RelaysMoving
	WrongBand
	BandChanged
	KeyLost
	TXLimit
	Stopped
)

var reasonWords = [...]string{
	InLine:       "the amplifier is in line",
	NoAmplifier:  "there is no amplifier",
	OtherAntenna: "the amplifier is not on this antenna",
	PoweredOff:   "the amplifier is off",
	Standby:      "the amplifier is in standby",
	TuneCarrier:  "tuning is done without the amplifier",
	OtherBand:    "the amplifier does not work this frequency",
	Unreachable:  "the amplifier is unreachable",
	Faulted:      "the amplifier has a fault",
	TooMuchDrive: "the radio's power is set too high for the amplifier",
	AlreadyOnAir: "the transmission began before the station was ready for it",
	Unconfirmed:  "the amplifier did not confirm in time",
	RelaysMoving: "a device was still switching",
	WrongBand:    "the amplifier is not on the transmit band",
	BandChanged:  "the band or antenna changed while transmitting",
	KeyLost:      "the amplifier's key dropped",
	TXLimit:      "the TX time limit was reached",
	Stopped:      "the station was stopped",
}

// String returns the reason in words for the operator.
func (r Reason) String() string {
	if int(r) >= len(reasonWords) {
		return fmt.Sprintf("reason %d", r)
	}
	return reasonWords[r]
}

// routine reports whether the operator chose this, and so needs no warning.
func (r Reason) routine() bool { return r <= OtherBand }

// harmful reports whether RF must be kept out of the amplifier for this reason,
// even if it is on the right band.
func (r Reason) harmful() bool {
	switch r {
	case TuneCarrier, OtherBand, Faulted, TooMuchDrive, WrongBand, BandChanged, TXLimit:
		return true
	}
	return false
}

// obstacle returns what keeps the amplifier out of line as things stand.
func (e *Engine) obstacle(radio shack.RadioState, amp shack.AmplifierState) (Reason, error) {
	key := e.keyState()
	switch {
	case e.cfg.Amplifier == nil:
		return NoAmplifier, nil
	case !e.cfg.ownsAntenna(radio.Antenna):
		return OtherAntenna, nil
	case !amp.Connected:
		return Unreachable, amp.Err
	case !amp.Powered:
		return PoweredOff, nil
	case amp.Fault != "":
		return Faulted, errors.New(amp.Fault)
	case !e.cfg.KeyDuringTune && (radio.Tuning || e.gate.isTuning() || e.cfg.tunerState().Tuning):
		return TuneCarrier, nil
	case !amp.Operate && !e.restore.Load(): // a standby of our own is named by its cause
		return Standby, nil
	case !(amp.Bands & e.cfg.Bands).Has(radio.Band):
		return OtherBand, nil
	case !key.Connected && amp.Operate:
		return Unreachable, key.Err
	}
	if limit, ok := e.cfg.MaxDriveWatts[radio.Band]; ok && radio.DriveWatts > limit {
		return TooMuchDrive, fmt.Errorf("%g W is above %g W", radio.DriveWatts, limit)
	}
	if !amp.Operate {
		return Standby, nil
	}
	return InLine, nil
}

// keyState is the key's link. A pin or a wire has none that could be down.
func (e *Engine) keyState() shack.SwitchState {
	if remote, ok := e.cfg.Key.(shack.RemoteSwitch); ok {
		return remote.SwitchState()
	}
	return shack.SwitchState{Link: shack.Link{Connected: true}, On: true}
}

// amplifying reports whether the amplifier would amplify if it were keyed.
func amplifying(amp shack.AmplifierState) bool { return amp.Connected && amp.Powered && amp.Operate }
