package flexsim

import (
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/internal/core"
	"github.com/shackkit/shack/flexemu/smartsdr"
)

// SetFrequency tunes slice A, which is the transmit slice unless split is on.
// Like all of the front panel it also works under RF, and on any frequency.
func (s *Sim) SetFrequency(f shack.Frequency) {
	s.core.Set(func(p *core.Panel) { p.Slices[0].Frequency = f })
}

// SetSplit transmits on slice B at tx. With 0 it closes B and transmits on A.
func (s *Sim) SetSplit(tx shack.Frequency) {
	s.core.Set(func(p *core.Panel) {
		a, b := &p.Slices[0], &p.Slices[1]
		switch {
		case tx == 0:
			*b = core.Slice{}
		case b.InUse:
			b.Frequency, b.TX = tx, true
		default:
			*b = core.Slice{InUse: true, TX: true, Frequency: tx, Mode: a.Mode, Antenna: a.Antenna}
		}
		a.TX = tx == 0
	})
}

// SetXIT sets the transmit slice's offset. 0 turns it off.
func (s *Sim) SetXIT(offset shack.Frequency) {
	s.setSlices(func(slice *core.Slice) {
		if slice.TX {
			slice.XIT, slice.XITOffset = offset != 0, offset
		}
	})
}

// SetMode sets every slice to mode, or to the nearest that a FlexRadio has.
func (s *Sim) SetMode(mode shack.Mode) {
	s.setSlices(func(slice *core.Slice) { slice.Mode = core.NearestMode(mode) })
}

// SetAntenna sets the transmit antenna of every slice, such as "ANT2" or "XVTA".
func (s *Sim) SetAntenna(name string) {
	s.setSlices(func(slice *core.Slice) { slice.Antenna = smartsdr.CleanWord(name) })
}

func (s *Sim) setSlices(change func(*core.Slice)) {
	s.core.Set(func(p *core.Panel) {
		for i := range p.Slices {
			if p.Slices[i].InUse {
				change(&p.Slices[i])
			}
		}
	})
}

// SetWatts sets the transmit power, held within 0 to 100 W.
func (s *Sim) SetWatts(watts int) {
	s.core.Set(func(p *core.Panel) { p.Power = min(max(watts, 0), 100) })
}

// SetTuneWatts sets the power of the tune carrier, held within 0 to 100 W.
func (s *Sim) SetTuneWatts(watts int) {
	s.core.Set(func(p *core.Panel) { p.TunePower = min(max(watts, 0), 100) })
}

// SetPTT presses or releases the key, and does not wait for RF. If an interlock
// is not ready within 500 ms, the radio shows a toast and releases the key
// itself. A "not_ready" under RF cuts it until the key is released.
func (s *Sim) SetPTT(on bool) { s.core.SetPTT(on) }

// SetTune starts or stops the tune carrier, which waits as [Sim.SetPTT] does.
func (s *Sim) SetTune(on bool) { s.core.SetTune(on) }

// SetAmplifierOperate presses the amplifier's Operate or Standby button in
// SmartSDR. Like the other buttons it returns once the command is on its way,
// and fails with [shack.ErrNotConnected] unless the device is Linked.
func (s *Sim) SetAmplifierOperate(on bool) error {
	return s.press(State.Amplifier, "amplifier set %v operate="+bit(on))
}

// SetTunerOperate presses the tuner's Operate or Standby button.
func (s *Sim) SetTunerOperate(on bool) error {
	return s.press(State.Tuner, "tgxl set handle=%v mode="+bit(on))
}

// SetTunerBypass presses the tuner's Bypass button.
func (s *Sim) SetTunerBypass(on bool) error {
	return s.press(State.Tuner, "tgxl set handle=%v bypass="+bit(on))
}

// Autotune presses the tuner's Tune button. It is the tuner that asks for a carrier.
func (s *Sim) Autotune() error { return s.press(State.Tuner, "tgxl autotune handle=%v") }

func (s *Sim) press(find func(State) (Amplifier, bool), format string) error {
	device, _ := find(s.State())
	if err := s.core.Command(fmt.Sprintf(format, device.Handle)); err != nil {
		return fmt.Errorf("%w: %w", shack.ErrNotConnected, err)
	}
	return nil
}

func bit(on bool) string {
	if on {
		return "1"
	}
	return "0"
}
