package civsim

import (
	"context"
	"io"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/civframe"
	"github.com/shackkit/shack/internal/rigsim"
)

const (
	selectVFO = "\x07"
	power     = "\x18"
	identity  = "\x19\x00"
	width     = "\x1a\x03"
	vfoMode   = "\x26"
	filter1   = "\x01"
)

func (s *Sim) handle(ctx context.Context, conn io.ReadWriteCloser) error {
	return s.panel.Converse(ctx, conn, civframe.Frames(conn), func(k *rigsim.Knobs, request string) (out string) {
		f := civframe.Parse(request)
		if s.cfg.Echo {
			out = f.Encode()
		}
		mine := f.To == byte(s.cfg.Address) || f.To == civframe.Broadcast
		if !mine || f.Body[:1] == civframe.TellFrequency || f.Body[:1] == civframe.TellMode {
			return out
		}
		body := civframe.NG
		if data, ok := s.read(k, f.Body); ok {
			body = f.Body + data
		} else if s.write(k, f.Body) {
			body = civframe.OK
		}
		return out + s.frame(f.From, body)
	})
}

func (s *Sim) frame(to byte, body string) string {
	return civframe.Frame{To: to, From: byte(s.cfg.Address), Body: body}.Encode()
}

func (s *Sim) announce(before, after rigsim.Knobs) (out string) {
	if s.cfg.NoTransceive {
		return ""
	}
	if before.A != after.A {
		out = s.frame(civframe.Broadcast, civframe.TellFrequency+civframe.BCD(after.A))
	}
	if before.Mode != after.Mode {
		code, _, _ := civframe.ModeCode(after.Mode)
		out += s.frame(civframe.Broadcast, civframe.TellMode+civframe.Byte(code)+filter1)
	}
	return out
}

func (s *Sim) read(k *rigsim.Knobs, body string) (data string, ok bool) {
	selected, other := k.A, k.B
	if k.Split && k.PTT {
		selected, other = other, selected
	}
	code, dataMode, _ := civframe.ModeCode(k.Mode)
	modern := !s.cfg.Basic
	switch body {
	case civframe.ReadFrequency:
		return civframe.BCD(selected), true
	case civframe.ReadMode:
		return civframe.Byte(code) + filter1, true
	case civframe.PTT:
		return civframe.Flag(k.PTT), true
	case identity:
		return civframe.Byte(byte(s.cfg.Address)), true
	case civframe.Split:
		return civframe.Flag(k.Split), modern
	case civframe.SelectedVFO:
		return civframe.BCD(selected), modern
	case civframe.OtherVFO:
		return civframe.BCD(other), modern
	case civframe.TXFrequency:
		return civframe.BCD(k.Output().Frequency), modern
	case civframe.DataMode:
		return civframe.Flag(dataMode) + civframe.Flag(dataMode), modern
	case vfoMode + "\x00", vfoMode + "\x01":
		return civframe.Byte(code) + civframe.Flag(dataMode) + filter1, modern
	case width:
		return "\x31", modern
	case power:
		return "\x01", modern
	}
	return "", false
}

func (s *Sim) write(k *rigsim.Knobs, body string) bool {
	var data string
	is := func(command string) (found bool) {
		data, found = strings.CutPrefix(body, command)
		return found
	}
	switch {
	case is(civframe.SetFrequency):
		return tune(&k.A, data)
	case is(civframe.SetMode):
		return (len(data) == 1 || len(data) == 2) && setMode(k, data[0], false)
	case is(civframe.PTT):
		return setFlag(&k.PTT, data)
	case is(civframe.Split):
		return setFlag(&k.Split, data)
	case is(selectVFO):
		return data == "" || data == "\x00" // VFO A is always the selected one
	case s.cfg.Basic:
	case is(civframe.SelectedVFO):
		return tune(&k.A, data)
	case is(civframe.OtherVFO):
		return tune(&k.B, data)
	case is(civframe.DataMode):
		code, _, _ := civframe.ModeCode(k.Mode)
		return len(data) == 2 && setMode(k, code, data[0] != 0)
	case is(vfoMode + "\x00"):
		return data != "" && setMode(k, data[0], len(data) > 1 && data[1] != 0)
	}
	return false
}

func tune(vfo *shack.Frequency, data string) bool {
	f, ok := civframe.ParseBCD(data)
	if ok = ok && f > 0 && len(data) == civframe.Digits/2; ok {
		*vfo = f
	}
	return ok
}

func setMode(k *rigsim.Knobs, code byte, data bool) bool {
	mode := civframe.Mode(code, data)
	if mode != "" {
		k.Mode = mode
	}
	return mode != ""
}

func setFlag(field *bool, data string) bool {
	ok := data == "\x00" || data == "\x01"
	if ok {
		*field = data == "\x01"
	}
	return ok
}
