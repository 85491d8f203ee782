package pins

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"

	"github.com/warthog618/go-gpiocdev"
)

func openGPIO(n name, output bool, changed func()) (wire, error) {
	chip, offset := n.target, n.offset
	if chip == "" { // a Raspberry Pi names its header's lines, whichever chip has them
		var err error
		if chip, offset, err = gpiocdev.FindLine(fmt.Sprint("GPIO", n.offset)); err != nil {
			chip, offset = "gpiochip0", n.offset
		}
	}
	l, err := gpiocdev.RequestLine(chip, offset, gpioOptions(n.inverted, output, changed)...)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("/dev/%s: %w; add this user to the group that owns it, usually gpio", chip, err)
	case errors.Is(err, syscall.EBUSY):
		return nil, fmt.Errorf("/dev/%s: %w; another program or an overlay has the line", chip, err)
	case err != nil:
		return nil, fmt.Errorf("/dev/%s: %w", chip, err)
	}
	return gpio{l}, nil
}

func gpioOptions(restsHigh, output bool, changed func()) []gpiocdev.LineReqOption {
	consumer := gpiocdev.WithConsumer("shack")
	if output {
		return []gpiocdev.LineReqOption{consumer, gpiocdev.AsOutput(bit(restsHigh))}
	}
	bias := gpiocdev.WithPullDown
	if restsHigh {
		bias = gpiocdev.WithPullUp
	}
	// Close waits for the handler while it holds the line's lock, so the handler only signals.
	handler := gpiocdev.WithEventHandler(func(gpiocdev.LineEvent) { changed() })
	return []gpiocdev.LineReqOption{consumer, gpiocdev.AsInput, bias, gpiocdev.WithBothEdges, handler}
}

type gpio struct{ *gpiocdev.Line }

func (g gpio) Get() (bool, error) {
	value, err := g.Value()
	return value != 0, err
}

func (g gpio) Set(high bool) error { return g.SetValue(bit(high)) }
