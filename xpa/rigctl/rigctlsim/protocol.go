package rigctlsim

import (
	"cmp"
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

const (
	maxLine     = 1024
	done        = "RPRT 0\n"
	invalid     = "RPRT -1\n"
	unavailable = "RPRT -11\n"
)

// arguments counts what each command takes, the VFO aside.
var arguments = map[string]int{
	"f": 0, "F": 1, "m": 0, "M": 2, "t": 0, "T": 1, "s": 0, "S": 2, "i": 0, "I": 1,
	"z": 0, "Z": 1, "u": 1, "U": 2, "v": 0, `\chk_vfo`: 0,
}

var (
	modes     = []string{"USB", "LSB", "CW", "CWR", "RTTY", "RTTYR", "AM", "FM", "WFM", "PKTUSB", "PKTLSB", "PKTFM"}
	modeNames = map[shack.Mode]string{}
)

func init() {
	for _, name := range modes {
		modeNames[shack.ParseMode(name)] = name
	}
}

// handle reads words, not lines, so a command that lacks an argument takes the
// next command for it. An unknown one gets no reply.
func (s *Sim) handle(ctx context.Context, conn io.ReadWriteCloser) error {
	var words []string
	return s.panel.Converse(ctx, conn, link.NewFrames(conn, " \r\n", maxLine).Next, func(k *rigsim.Knobs, word string) string {
		if word == "" {
			return ""
		}
		words = append(words, word)
		name, first := words[0], 1
		count, known := arguments[name]
		if s.cfg.VFOMode && name != "v" && name != `\chk_vfo` {
			first++
		}
		if known && len(words) < first+count {
			return ""
		}
		defer func() { words = words[:0] }()
		switch {
		case s.cfg.Receiver && (!known || strings.ContainsAny(name, "tTiISzZuU")):
			return "RPRT 1\n"
		case !known:
			return ""
		}
		reply := s.answer(k, name, words[first:])
		if s.cfg.Receiver && reply == invalid {
			return "RPRT 1\n"
		}
		return reply
	})
}

func (s *Sim) answer(k *rigsim.Knobs, name string, args []string) string {
	switch name {
	case `\chk_vfo`:
		return choose(s.cfg.VFOMode, "1\n", "0\n")
	case "v":
		return "VFOA\n"
	case "f":
		return fmt.Sprintf("%d\n", k.A)
	case "i":
		return fmt.Sprintf("%d\n", k.TXVFO())
	case "m":
		return cmp.Or(modeNames[k.Mode], string(k.Mode), "None") + "\n2400\n"
	case "t":
		return choose(k.PTT, "1\n", "0\n")
	case "s":
		return choose(k.Split, "1\nVFOB\n", "0\nVFOA\n")
	case "z":
		return fmt.Sprintf("%d\n", k.Offset)
	case "u":
		return choose(args[0] == "XIT", choose(k.XIT, "1\n", "0\n"), unavailable)
	case "U":
		if args[0] != "XIT" {
			return unavailable
		}
		return flag(&k.XIT, args[1])
	case "Z":
		return tune(&k.Offset, args[0])
	case "F":
		return tune(&k.A, args[0])
	case "I":
		return tune(&k.B, args[0])
	case "T":
		return flag(&k.PTT, args[0])
	case "S":
		return flag(&k.Split, args[0])
	}
	if _, err := strconv.Atoi(args[1]); err != nil {
		return invalid
	}
	if slices.Contains(modes, args[0]) { // Hamlib's dummy rig also says "done" to any other
		k.Mode = shack.ParseMode(args[0])
	}
	return done
}

func tune(vfo *shack.Frequency, text string) string {
	hz, err := strconv.ParseFloat(text, 64)
	if err != nil || !(hz > -1e12 && hz < 1e12) {
		return invalid
	}
	*vfo = shack.Frequency(hz)
	return done
}

func flag(field *bool, text string) string {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > 3 {
		return invalid
	}
	*field = n != 0
	return done
}

func choose(on bool, yes, no string) string {
	if on {
		return yes
	}
	return no
}
