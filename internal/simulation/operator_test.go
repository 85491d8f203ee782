package simulation

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/shackkit/shack"
)

// operator works a station at random, and brings it bad luck.
type operator struct {
	*station
	dice   *rand.Rand
	split  bool
	mendAt int // the cycle at which the amplifier is put back in service
	cycle  int
	err    error
}

var spots = []shack.Frequency{
	1840 * shack.KHz, 3573 * shack.KHz, 7074 * shack.KHz, 10136 * shack.KHz, 14074 * shack.KHz, 14200 * shack.KHz,
	18100 * shack.KHz, 21074 * shack.KHz, 28400 * shack.KHz, 50313 * shack.KHz,
}

// whim is something to do, with how many times in a thousand it is done.
type whim struct {
	idle, keyed int
	do          func(*operator)
}

var whims = []whim{
	{130, 15, (*operator).changeBand},
	{40, 15, (*operator).turnDial},
	{20, 3, (*operator).toggleSplit},
	{6, 2, (*operator).changePort},
	{30, 20, (*operator).sendCommand},
	{8, 2, (*operator).tune},
	{6, 2, (*operator).pressButton},
	{1, 4, (*operator).faultAmplifier},
	{1, 1, (*operator).rebootAmplifier},
	{8, 10, (*operator).spoilLink},
	{1, 2, (*operator).restart},
}

// work makes so many key cycles.
func (o *operator) work(cycles int) error {
	o.boot()
	time.Sleep(between(o.dice, 0, time.Second))
	for o.cycle = range cycles {
		if o.cycle == o.mendAt {
			o.mend()
		}
		o.pass(false)
		press, end := o.rig.SetPTT, func() {}
		if o.rig.setTune != nil && o.dice.IntN(40) == 0 {
			press, end = o.rig.setTune, o.begin(handTune, "tune button")
		}
		press(true)
		o.pass(true)
		o.lettingGo()
		press(false)
		end()
	}
	time.Sleep(time.Second)
	o.begin(stop, "the end")
	return errors.Join(o.err, o.halt())
}

// pass spends one half of a key cycle, and may follow a whim at any point of it.
func (o *operator) pass(keyed bool) {
	var d time.Duration
	switch n := o.dice.IntN(1000); {
	case n < 150:
		d = between(o.dice, ms/10, 25*ms)
	case n < 800:
		d = between(o.dice, 25*ms, 80*ms)
	case n < 960:
		d = between(o.dice, 80*ms, 250*ms)
	case n < 995:
		d = between(o.dice, 250*ms, 700*ms)
	default:
		d = between(o.dice, 700*ms, 6*time.Second)
	}
	n := o.dice.IntN(1000)
	for _, w := range whims {
		if keyed {
			n -= w.keyed
		} else {
			n -= w.idle
		}
		if n < 0 {
			part := pick(o.dice, d-1, between(o.dice, 1, d), between(o.dice, 1, d))
			time.Sleep(part)
			w.do(o)
			if d -= part; o.dice.IntN(4) == 0 { // time for the consequences
				d += between(o.dice, 0, 600*ms)
			}
			break
		}
	}
	time.Sleep(d)
}

func (o *operator) look() hardware { return o.see(func(*hardware) {}) }

func (o *operator) needsMending() {
	if o.mendAt <= o.cycle {
		o.mendAt = o.cycle + 1 + o.dice.IntN(6)
	}
}

// mend clears a fault and goes to operate, by hand.
func (o *operator) mend() {
	if o.rig.setAntenna != nil && o.look().Elsewhere {
		o.begin(bandChange, "radio to ANT1")
		o.rig.setAntenna("ANT1")
	}
	if !o.look().Operate {
		o.begin(operateButton, "operate button")
		o.ampSim.SetFault(0)
		o.ampSim.SetOperate(true)
	}
}

func (o *operator) transmitOn(f shack.Frequency) {
	if o.split {
		o.rig.SetSplit(f)
	} else {
		o.rig.SetFrequency(f)
	}
}

func (o *operator) changeBand() {
	f := pick(o.dice, spots...)
	if o.dice.IntN(25) == 0 {
		f = 12 * shack.MHz // in no band
	}
	o.begin(bandChange, "transmit on %v", f)
	o.transmitOn(f)
}

func (o *operator) turnDial() {
	o.begin(dialTurn, "turn a dial")
	step := shack.Frequency(1+o.dice.IntN(3)) * shack.KHz
	switch f := o.look().Frequency; {
	case o.split && o.dice.IntN(2) == 0:
		if o.radio == expertSDR { // it tells of a wrong transmit frequency on the way
			o.begin(bandChange, "the receiver changes band")
		}
		o.rig.SetFrequency(pick(o.dice, spots...)) // only the receiver
	case o.rig.setXIT != nil && o.dice.IntN(3) == 0:
		o.rig.setXIT(step - shack.KHz)
	case (f + 9*shack.KHz).Band() == f.Band():
		o.transmitOn(f + step)
	}
}

func (o *operator) toggleSplit() {
	var f shack.Frequency
	if o.split = !o.split; o.split {
		f = pick(o.dice, spots...)
	}
	o.begin(bandChange, "split %v", f)
	o.rig.SetSplit(f)
}

func (o *operator) changePort() {
	if o.rig.setAntenna != nil {
		port := pick(o.dice, "ANT1", "ANT2", "XVTA")
		o.begin(bandChange, "radio to %s", port)
		o.rig.setAntenna(port)
		o.needsMending()
	}
}

// ask gives a command as a client would. A refusal is the engine's right.
func (o *operator) ask(d deed, name string, do func(context.Context) error) {
	end := o.begin(d, "command: %s", name)
	o.tasks.Go(func() {
		if err := do(o.life); err != nil {
			o.note(func() {}, "%s: %v", name, err)
		}
		end()
	})
}

func (o *operator) sendCommand() {
	engine, n := o.engine, o.dice.IntN(2)
	switch o.dice.IntN(6) {
	case 0:
		o.ask(standbyCommand, "standby", func(ctx context.Context) error { return engine.SetOperate(ctx, false) })
		o.needsMending()
	case 1, 2:
		o.ask(operateCommand, "operate", func(ctx context.Context) error { return engine.SetOperate(ctx, true) })
	case 3:
		o.ask(command, "bypass", func(ctx context.Context) error { return engine.SetBypass(ctx, n == 0) })
	case 4:
		o.ask(command, "antenna", func(ctx context.Context) error { return engine.SetAntenna(ctx, 1+n) })
	default:
		o.ask(command, "clear fault", engine.ClearFault)
	}
}

// tune mostly waits for the cycle, as a careful operator would.
func (o *operator) tune() {
	if !o.hasTuner() {
		return
	}
	o.ask(tuneCommand, "tune", o.engine.Tune)
	switch n := o.dice.IntN(12); {
	case n%6 == 0 && o.tuneTime > tuneLimit:
		time.Sleep(tuneLimit + time.Second)
	case n < 3:
		time.Sleep(between(o.dice, 0, 200*ms))
		o.spoilLink()
		time.Sleep(300 * ms)
	case n < 9:
		time.Sleep(min(o.tuneTime, 500*ms) + 300*ms)
	}
}

func (o *operator) pressButton() {
	if o.dice.IntN(2) == 0 {
		band := pick(o.dice, spots...).Band()
		o.begin(bandButton, "band button %v", band)
		o.ampSim.SetBand(band)
		return
	}
	o.begin(operateButton, "standby button")
	o.ampSim.SetOperate(false)
	o.needsMending()
}

func (o *operator) faultAmplifier() {
	o.begin(fault, "the amplifier faults")
	o.ampSim.SetFault(2)
	o.needsMending()
}

// rebootAmplifier brings it back on another band.
func (o *operator) rebootAmplifier() {
	end, d := o.begin(reboot, "the amplifier reboots"), between(o.dice, 100*ms, 1500*ms)
	o.ampSim.SetPower(false)
	o.tasks.Go(func() {
		time.Sleep(d)
		o.ampSim.SetBand(shack.Band20m)
		o.ampSim.SetPower(true)
		end()
	})
}

func (o *operator) spoilLink() {
	if o.key == pin && o.dice.IntN(4) == 0 {
		s := span{o.now(), o.now() + between(o.dice, 10*ms, 700*ms)}
		o.note(func() { o.keyLog.mishaps[drop] = append(o.keyLog.mishaps[drop], s) }, "the pin fails for %v", s.to-s.from)
		return
	}
	w, m := pick(o.dice, o.wires...), mishap(o.dice.IntN(int(mishaps)))
	// TCP has checksums, so only what comes from a serial line is garbled.
	if serial := w == o.ampWire || w == o.tunerWire || w == o.radioWire && o.radio == rigctld; m >= noise && !serial {
		m = pick(o.dice, delay, stall)
	}
	d := between(o.dice, 10*ms, 700*ms)
	if (m == stall || m == drop) && o.dice.IntN(6) == 0 {
		d = between(o.dice, time.Second, 6*time.Second)
		if o.dice.IntN(2) == 0 { // with the key left as it is
			defer time.Sleep(d)
		}
	}
	w.suffer(m, d)
}

// restart stops the software, or now and then kills it, and starts it again.
func (o *operator) restart() {
	end, pause := o.begin(stop, "stop"), between(o.dice, 10*ms, 500*ms)
	if o.key != pin && o.dice.IntN(4) == 0 {
		o.begin(kill, "kill")
		pause = pick(o.dice, pause, deadMan+time.Second)
		for _, w := range o.wires {
			w.suffer(drop, pause)
		}
	}
	o.err = errors.Join(o.err, o.halt())
	time.Sleep(pause)
	if o.key == pin { // opening a pin sets it low
		o.setKeyLine(false)
	}
	end()
	o.boot()
	o.needsMending()
}
