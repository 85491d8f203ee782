package doctor

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/internal/task"
)

// questions asks each serial device that we know who it is. All are queries, and
// none holds a P or a D, which are commands to the boot loader of a KPA500 that is off.
const questions = "\xfe\xfe\x00\xe0\x03\xfd" + ";^I;^RVM;I;TQ;HRBN;"

const (
	// byteGap leaves the line idle after each byte, for longer than a byte takes at
	// 4800 baud. A receiver at a lower speed then sees the top bit set, and one at
	// twice the speed or more sees no lone bit, so neither can read a P or a D.
	byteGap = 3 * time.Millisecond
	// wakeTime is how much input a sleeping KAT500 loses.
	wakeTime   = 120 * time.Millisecond
	answerTime = 300 * time.Millisecond
	maxAnswer  = 4096
)

var speeds = []int{38400, 19200, 9600, 4800, 57600, 115200}

// speaker is a device, by what it says. Its kind is a type in the settings, if it has one.
type speaker struct {
	kind, name string
	says       *regexp.Regexp // matches the bytes read as Latin-1
}

// speakers are in order of precedence: a KPA1500 answers ^RVM too.
var speakers = []speaker{
	{"kpa1500", "a KPA1500", regexp.MustCompile(`(?i)\^KPA1500;`)},
	{"kat500", "a KAT500", regexp.MustCompile(`(?i)KAT500;`)},
	{"kpa500", "a KPA500", regexp.MustCompile(`KPA500|\^RVM\d`)},
	{"elecraft", "an Elecraft transceiver", regexp.MustCompile(`TQ[01];`)},
	{"hardrock50", "a Hardrock-50", regexp.MustCompile(`HRBN\d`)},
	{"icom", "an Icom", regexp.MustCompile(`\xfe\xfe\xe0([\x01-\xdf])[\x03\xfa]`)},
	{"flex", "a FlexRadio", regexp.MustCompile(`^V\d[\d.]*\r?\nH[[:xdigit:]]+`)},
	{"pgxl tgxl", "a Power or Tuner Genius", regexp.MustCompile(`^V\d+\.\d+\.\d+( AUTH)?\r?\n`)},
	{"", "an SSH server", regexp.MustCompile(`^SSH-\d`)},
}

// recognise returns who gave an answer, if it is anyone we know.
func recognise(answer []byte) (who speaker, ok bool) {
	var text strings.Builder
	for _, b := range answer {
		text.WriteRune(rune(b))
	}
	for _, who := range speakers {
		if match := who.says.FindStringSubmatch(text.String()); match != nil {
			if who.kind == "icom" {
				who.name += fmt.Sprintf(" with the CI-V address %02X", []rune(match[1])[0])
			}
			return who, true
		}
	}
	return speaker{}, false
}

// Stream is a device on a serial port or TCP.
type Stream struct {
	// Kind is its type in the settings.
	Kind, Addr string
	// Baud is the speed in effect. With 0 the device is asked nothing beyond what its driver asks.
	Baud int
	// Port completes an address that names none.
	Port int
}

// Examine gives the verdict of reach, and if that fails, finds out who is there.
func (s Stream) Examine(ctx context.Context, reach func() (Verdict, error)) Verdict {
	if verdict, taken := heldElsewhere(s.Addr); taken {
		return verdict
	}
	if link.IsSerial(s.Addr) && s.Baud != 0 {
		held, err := serialport.Hold(s.Addr) // each new open would pulse RTS and DTR
		if err != nil {
			return Explain(err, s.Addr)
		}
		defer held.Close()
	}
	verdict, err := reach()
	if err == nil {
		return verdict
	}
	switch verdict = Explain(err, s.Addr); {
	case verdict.Problem != Silent && verdict.Problem != Other:
	case !link.IsSerial(s.Addr):
		return s.overhear(ctx, verdict)
	case s.Baud != 0:
		return s.sweep(ctx, verdict)
	}
	return verdict
}

// overhear reads a host's greeting. It sends nothing: to rigctld nearly every letter is a command.
func (s Stream) overhear(ctx context.Context, verdict Verdict) Verdict {
	ctx, cancel := context.WithTimeout(ctx, 3*answerTime)
	defer cancel()
	conn, err := link.TCP(s.Port)(ctx, strings.TrimPrefix(s.Addr, "ws://"))
	if err != nil {
		return verdict
	}
	who, ok := recognise(converse(ctx, conn, func() {}))
	switch {
	case ok && !slices.Contains(strings.Fields(who.kind), s.Kind):
		return Verdict{WrongDevice, who.name + " answers", `Correct "type", or the host and port in "address".`}
	case verdict.Problem == Silent:
		verdict.Advice = "The host takes the connection, but the device does not answer. Check the port number, that the device is on " +
			"and has no other client, and the baud rate of a serial server."
	}
	return verdict
}

// sweep asks at each speed, the configured one first.
func (s Stream) sweep(ctx context.Context, verdict Verdict) Verdict {
	others := slices.DeleteFunc(slices.Clone(speeds), func(baud int) bool { return baud == s.Baud })
	for _, baud := range append([]int{s.Baud}, others...) {
		port, err := serialport.Open(s.Addr, baud)
		if err != nil {
			return Explain(err, s.Addr)
		}
		who, ok := recognise(converse(ctx, port, func() { ask(ctx, port) }))
		switch {
		case !ok:
		case who.kind != s.Kind:
			return Verdict{WrongDevice, fmt.Sprintf("%s answers, at %d baud", who.name, baud), swapAdvice}
		case baud != s.Baud:
			return Verdict{WrongBaud, fmt.Sprintf("%s answers at %d baud, not at %d", who.name, baud, s.Baud),
				fmt.Sprintf(`Set "baud": %d, or set the device to %d.`, baud, s.Baud)}
		case s.Kind == "icom":
			return Verdict{WrongDevice, who.name + " answers", `Set "civAddress" to that, or leave it out.`}
		default:
			return Verdict{Other, verdict.Detail, "It is " + who.name + " at the right speed, but answers only in part. Check the cable, and that no other program reads the port."}
		}
	}
	verdict.Detail += fmt.Sprintf("; nothing that we know answers at %d to %d baud", slices.Min(speeds), slices.Max(speeds))
	return verdict
}

func ask(ctx context.Context, port io.Writer) {
	pause := wakeTime
	for _, b := range []byte(";" + questions) {
		if _, err := port.Write([]byte{b}); err != nil || task.Sleep(ctx, pause) != nil {
			return
		}
		pause = byteGap
	}
}

// converse returns what comes in while say runs and shortly after, and closes the stream.
func converse(ctx context.Context, stream io.ReadCloser, say func()) []byte {
	heard := make(chan []byte)
	go func() {
		answer, _ := io.ReadAll(io.LimitReader(stream, maxAnswer)) // it ends with the close
		heard <- answer
	}()
	say()
	_ = task.Sleep(ctx, answerTime) // what has come so far counts
	_ = stream.Close()
	return <-heard
}
