package pgxlsim

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/pgxl"
)

const forwardMeter = "meter create name=FWD type=AMP min=30.0 max=63.01 units=DBM"

// register says what the real units say. A tuner says it all at once, and an
// amplifier one command for each reply.
func (r *radio) register(own netip.AddrPort) {
	s := r.sim
	var valid []string
	ports := map[string]string{"ANT1": "NONE", "ANT2": "NONE"}
	for _, in := range r.inputs() {
		valid = append(valid, in.Pairing.Antenna)
		ports[in.Pairing.Antenna] = "PORT" + in.Pairing.Input.String()
	}
	antennas := strings.Join(slices.Compact(valid), ",")
	create := fmt.Sprintf("amplifier create ip=%v port=%d model=%s serial_num=%s ant=", own.Addr(), own.Port(), s.model, s.cfg.Serial)
	if s.isTuner() {
		r.creating = 4
		r.send(16, "%s%s", create, antennas)
		r.send(1, "sub slice all")
		r.send(9, "sub amplifier all")
		r.send(r.creating, "interlock create type=AMP name=TG serial=%s valid_antennas=%s", s.cfg.Serial, antennas)
		r.send(13, forwardMeter)
		r.send(14, "meter create name=RL type=AMP min=0.35 max=60.0 units=DB")
		return
	}
	r.script = []string{
		forwardMeter,
		"meter create name=RL type=AMP min=0.3 max=60.0 units=DB",
		"meter create name=DRV type=AMP min=10.0 max=50.00 units=DBM",
		"meter create name=ID type=AMP min=0.0 max=70.0 units=AMPS",
		"meter create name=TEMP type=AMP min=0.0 max=100.0 units=TEMP_C",
		"info",
		"sub slice all",
		fmt.Sprintf("interlock create type=AMP valid_antennas=%s name=PG-XL serial=%s", antennas, s.cfg.Serial),
		"keepalive enable",
	}
	r.creating = r.seq + 8
	r.send(0, "%sANT1:%s,ANT2:%s", create, ports["ANT1"], ports["ANT2"])
}

func (r *radio) hearReply(line smartsdr.Line) {
	if line.Seq == r.creating && r.interlock == "" && !line.Code.Failed() {
		r.interlock = line.Text
	}
	if len(r.script) > 0 {
		r.send(0, "%s", r.script[0])
		r.script = r.script[1:]
		return
	}
	for _, in := range r.inputs() {
		in.Registered = r.interlock != ""
	}
}

// slice is what the device keeps of one of the radio's.
type slice struct {
	frequency shack.Frequency
	mode      shack.Mode
	antenna   string
	owner     smartsdr.Handle
	tx        bool
}

func (r *radio) hearStatus(text string) {
	object, fields := smartsdr.ParseObject(text)
	switch kind, name, _ := strings.Cut(object, " "); {
	case kind == "slice":
		r.hearSlice(name, fields)
		r.follow()
	case object == "interlock":
		r.hearInterlock(fields)
	case kind == "amplifier" && strings.HasSuffix(name, " removed"):
		delete(r.amplifiers, strings.TrimSuffix(name, " removed"))
	case kind == "amplifier":
		if state, found := fields.Get("state"); found {
			r.amplifiers[name] = state == string(pgxl.StatusIdle) || strings.HasPrefix(state, "TRANSMIT")
		}
	}
}

func (r *radio) hearSlice(index string, fields smartsdr.Fields) {
	s := r.slices[index]
	for key, value := range fields.All() {
		switch key {
		case "RF_frequency":
			s.frequency, _ = shack.ParseFrequency(value, shack.MHz) // unknown if it is faulty
		case "mode":
			s.mode = shack.ParseMode(value)
		case "txant":
			s.antenna = value
		case "client_handle":
			s.owner, _ = smartsdr.ParseHandle(value)
		case "tx":
			s.tx = value == "1"
		}
	}
	r.slices[index] = s
	if inUse, _ := fields.Get("in_use"); inUse == "0" {
		delete(r.slices, index)
	}
}

// txSlice returns the transmit slice on an input's antenna, or the zero slice.
func (r *radio) txSlice(in *Input) slice {
	for _, index := range slices.Sorted(maps.Keys(r.slices)) {
		if s := r.slices[index]; s.tx && s.antenna == in.Pairing.Antenna {
			return s
		}
	}
	return slice{}
}

func (r *radio) follow() {
	for _, in := range r.inputs() {
		s := r.txSlice(in)
		if s.frequency.Band() != in.Band {
			r.sim.state.Matched = false
		}
		in.Frequency, in.Band, in.Mode = s.frequency, s.frequency.Band(), s.mode
	}
}

// hearInterlock keys and answers only for the station that owns the slice.
func (r *radio) hearInterlock(fields smartsdr.Fields) {
	state, found := fields.Get("state")
	if !found {
		return
	}
	if handle, found := fields.Get("tx_client_handle"); found {
		r.station, _ = smartsdr.ParseHandle(handle)
	}
	r.phase = smartsdr.InterlockState(state)
	ready := false
	for _, in := range r.inputs() {
		s := r.txSlice(in)
		asked := r.phase == smartsdr.InterlockPTTRequested && s.tx && s.owner == r.station && r.interlock != "" && !r.disabled
		in.LANKey = in.Pairing.PTT == pgxl.PTTLAN && (asked || in.LANKey && r.phase == smartsdr.InterlockTransmitting)
		ready = ready || asked
	}
	if ready {
		r.send(6, "interlock ready %s", r.interlock)
	}
}
