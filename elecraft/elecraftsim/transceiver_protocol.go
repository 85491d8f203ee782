package elecraftsim

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/rigsim"
)

const catBusy = "?;"

var catModes = []shack.Mode{
	1: shack.ModeLSB, 2: shack.ModeUSB, 3: shack.ModeCW, 4: shack.ModeFM, 5: shack.ModeAM,
	6: shack.ModeDataUSB, 7: shack.ModeCWReverse, 9: shack.ModeDataLSB,
}

var catFixed = map[string]string{"ID": "017", "OM": " A-F-------02", "RVM": "02.95", "FR": "0", "BW$": "0270"}

func (s *Transceiver) handle(ctx context.Context, conn io.ReadWriteCloser) error {
	return s.panel.Converse(ctx, conn, link.NewFrames(conn, ";", 256).Next, func(k *rigsim.Knobs, request string) string {
		request = strings.ToUpper(strings.TrimSpace(request))
		if reply := s.get(*k, request); reply != "" || request == "" {
			return reply
		}
		if len(request) < 2 || !s.set(k, request[:2], request[2:]) {
			return catBusy
		}
		return ""
	})
}

func (s *Transceiver) get(k rigsim.Knobs, name string) string {
	mode := slices.Index(catModes, k.Mode)
	if mode <= 0 {
		mode = slices.Index(catModes, shack.ModeDataUSB)
	}
	value := catFixed[name] + s.menu[name]
	switch name {
	case "FA":
		value = fmt.Sprintf("%011d", k.A)
	case "FB":
		value = fmt.Sprintf("%011d", k.B)
	case "MD", "MD$":
		value = strconv.Itoa(mode)
	case "TQ":
		value = strconv.Itoa(digit(k.PTT))
	case "FT":
		value = strconv.Itoa(digit(k.Split))
	case "IF":
		sign := '-'
		if k.Offset > 0 {
			sign = '+'
		}
		value = fmt.Sprintf("%011d     %c%04d0%d 00%d%d00%d001 ", k.A, sign, max(k.Offset, -k.Offset), digit(k.XIT), digit(k.PTT), mode, digit(k.Split))
	}
	if value == "" {
		return ""
	}
	return name + value + ";"
}

func (s *Transceiver) set(k *rigsim.Knobs, name, arg string) bool {
	if name == "TX" || name == "RX" {
		if arg == "" {
			k.PTT = name == "TX"
		}
		return arg == ""
	}
	n, err := strconv.ParseUint(arg, 10, 63)
	switch {
	case err != nil:
		return false
	case s.menu[name] != "" && len(arg) == len(s.menu[name]):
		s.menu[name] = arg
	case k.PTT:
		return false
	case name == "FA" && len(arg) == 11:
		k.A = shack.Frequency(n)
	case name == "FB" && len(arg) == 11:
		k.B = shack.Frequency(n)
	case name == "MD" && len(arg) == 1 && catModes[n] != "":
		k.Mode = catModes[n]
	case name == "FT" && n <= 1:
		k.Split = n == 1
	case name == "FR" && n <= 1:
		k.Split = false
	default:
		return false
	}
	return true
}

func (s *Transceiver) announce(before, after rigsim.Knobs) (frames string) {
	before.PTT = after.PTT // auto-info does not report it
	if s.menu["AI"] == "0" || before == after {
		return ""
	}
	for _, name := range [...]string{"FA", "FB", "MD", "FT"} {
		if frame := s.get(after, name); frame != s.get(before, name) && s.menu["AI"] != "1" {
			frames += frame
		}
	}
	return frames + s.get(after, "IF")
}
