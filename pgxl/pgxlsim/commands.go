package pgxlsim

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/internal/device"
)

func (s *Sim) handle(r *device.Request) {
	switch {
	case s.state.Rebooting:
		r.Ignore()
	case s.cfg.AccessCode != "" && !r.Authorized():
		s.authorize(r)
	case s.isTuner():
		s.handleTuner(r)
	default:
		s.handleAmplifier(r)
	}
}

func (s *Sim) authorize(r *device.Request) {
	switch {
	case s.isTuner() && r.Body == "auth "+s.cfg.AccessCode:
		r.Authorize()
		r.Seq = 0
		r.Reply("auth OK")
	case !s.isTuner() && r.Body == "auth code="+s.cfg.AccessCode:
		r.Authorize()
		r.Reply("Authorized")
	default:
		r.Reply("Unauthorized")
	}
}

func (s *Sim) handleAmplifier(r *device.Request) {
	switch r.Name {
	case "info":
		r.Reply(fmt.Sprintf("serial=%s  version=%s protocol=1.0 mains=240", s.cfg.Serial, s.version))
	case "status":
		r.Reply(s.amplifierStatus().String())
	case "operate=":
		s.choose(r, s.commandOperate, "0", "1")
	case "setup read", "ifconf read":
		r.Reply(s.settings[r.Words()[0]].String())
	case "setup nickname=", "setup meffa=", "setup ledintens=", "setup fanmode=", "ifconf address=":
		if s.write(r, r.Words()[0], "hidden") {
			r.Reply()
		}
	case "flexradio read=", "catradio read=", "flexradio ampslice=", "catradio ampslice=":
		if name, ok := sectionOf(r); ok && (strings.HasSuffix(r.Name, "read=") || s.write(r, name)) {
			r.Reply(s.settings[name].String())
		}
	case "save":
		r.Ignore()
		s.reboot()
	case "ping":
		r.Reply()
	default:
		r.Refuse(pgxl.CodeUnknownCommand)
	}
}

func (s *Sim) handleTuner(r *device.Request) {
	switch r.Name {
	case "info":
		info := fmt.Sprintf("info serial=%s version=%s nickname=%s", s.cfg.Serial, s.version, s.settings["setup"].get("nickname"))
		if s.cfg.ThreeWay {
			info += " 3way=1"
		}
		r.Reply(info)
	case "status":
		r.ReplyStatus(s.tunerStatus().String())
	case "operate set=":
		s.choose(r, s.commandOperate, "0", "1")
	case "bypass set=":
		s.choose(r, func(i int) { s.state.Bypass = i == 1 }, "0", "1")
	case "activate ch=":
		s.choose(r, func(i int) { s.state.ActiveB = i == 1 }, "1", "2")
	case "activate ant=":
		s.choose(r, func(i int) { s.state.Antenna = i + 1 }, "1", "2", "3")
	case "tune relay=":
		s.stepRelay(r)
	case "autotune":
		r.Reply()
		s.toggleTune()
	default:
		s.handleTunerSettings(r)
	}
}

func (s *Sim) handleTunerSettings(r *device.Request) {
	first, _, _ := strings.Cut(r.Name, " ")
	forInput := func(name string) string {
		return fmt.Sprintf("%s ch=%d %v", first, name[len(name)-1]-'A'+1, s.settings[name])
	}
	switch {
	case r.Name == "setup read" || r.Name == "ifconf read":
		r.Reply(first + " " + s.settings[first].String())
	case strings.HasPrefix(r.Name, "setup set ") || strings.HasPrefix(r.Name, "ifconf set "):
		if s.write(r, first) {
			r.Reply()
		}
	case r.Name == "flexradio read" || r.Name == "catradio read":
		r.Reply(forInput(section(first, pgxl.InputA)), forInput(section(first, pgxl.InputB)))
	case r.Name == "flexradio get ch=" || r.Name == "catradio get ch=":
		if name, ok := sectionOf(r); ok {
			r.Reply(forInput(name))
		}
	case r.Name == "flexradio set ch=" || r.Name == "catradio set ch=":
		if name, ok := sectionOf(r); ok && s.write(r, name) {
			r.Reply()
		}
	case r.Name == "save":
		r.Reply()
		if s.pairing(pgxl.InputA) != s.state.A.Pairing || s.pairing(pgxl.InputB) != s.state.B.Pairing {
			s.reboot()
		}
	default:
		r.Refuse(pgxl.CodeUnknownCommand)
	}
}

func (s *Sim) choose(r *device.Request, apply func(choice int), choices ...string) {
	if i, ok := r.Choice(choices...); ok {
		apply(i)
		r.Reply()
	}
}

func (s *Sim) commandOperate(on int) {
	s.state.Standbys += 1 - on
	s.setOperate(on == 1)
}

func (s *Sim) stepRelay(r *device.Request) {
	number, _ := r.Field("relay")
	move, _ := r.Field("move")
	relay, err := strconv.ParseUint(number, 10, 8)
	if err != nil || relay > 2 || move != "1" && move != "-1" {
		r.Refuse(pgxl.CodeBadParameter)
		return
	}
	step, _ := strconv.Atoi(move) // checked above
	s.state.Relays[relay] = uint8(min(max(int(s.state.Relays[relay])+step, 0), 255))
	r.Reply()
}
