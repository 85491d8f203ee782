package driver_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/driver"
)

// homebrew is a radio that sends a line of kilohertz whenever it is tuned.
type homebrew struct {
	open   func(context.Context) (io.ReadCloser, error)
	mirror driver.Mirror[shack.RadioState]
}

func (h *homebrew) RadioState() shack.RadioState { return h.mirror.State() }

func (h *homebrew) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return h.mirror.Watch(ctx)
}

func (h *homebrew) Run(ctx context.Context) error { return h.mirror.Run(ctx, nil, h.session) }

func (h *homebrew) session(ctx context.Context, up func()) error {
	port, err := h.open(ctx)
	if err != nil {
		return err
	}
	defer port.Close()
	defer context.AfterFunc(ctx, func() { _ = port.Close() })() // ends a blocked read
	lines := bufio.NewScanner(port)
	for lines.Scan() {
		f, err := shack.ParseFrequency(lines.Text(), shack.KHz)
		if err != nil {
			return err
		}
		h.mirror.Update(func(s *shack.RadioState) { s.Frequency, s.Band = f, f.Band() })
		up()
	}
	return lines.Err()
}

func Example() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	radio := &homebrew{open: func(context.Context) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader("7074\n")), nil // a link that is soon lost
	}}
	go func() { _ = radio.Run(ctx) }()

	connected := false
	for state, err := range radio.WatchRadio(ctx) {
		if err != nil || connected && !state.Connected {
			fmt.Println("lost:", state.Err)
			break
		}
		if state.Connected && !connected {
			connected = true
			fmt.Println(state.Frequency, state.Band)
		}
	}
	// Output:
	// 7.074 MHz 40m
	// lost: not connected
}
