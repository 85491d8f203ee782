package xpa

import (
	"context"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shackkit/shack/internal/link"
)

const (
	// ConsoleBaud is the speed of a console on a serial port.
	ConsoleBaud = 115200

	maxConsoleLine = 512
	consoleBacklog = 256 // lines that may wait for a reader; more are dropped
	consoleLinger  = 200 * time.Millisecond
)

// ServeConsole takes commands from conn, one to a line, and prints every change
// to it. When conn fails or ctx ends it releases what the console keyed and
// closes conn. The end of ctx or of the input is no error.
func (c *Controller) ServeConsole(ctx context.Context, conn io.ReadWriteCloser) error {
	output, written := make(chan string, consoleBacklog), make(chan struct{})
	go func() { // a serial port that nobody reads can block a write even past Close
		defer close(written)
		for line := range output {
			_, _ = io.WriteString(conn, line) // a failed link fails the read too
		}
	}()
	c.update(func() {
		others := c.consoles
		c.consoles = []chan<- string{output}
		c.sayGreeting()
		c.consoles = append(c.consoles, others...)
	})
	remote := c.Attach(ModeSerial)
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	defer func() {
		_ = remote.Close()
		c.update(func() {
			c.consoles = slices.DeleteFunc(c.consoles, func(ch chan<- string) bool { return ch == output })
		})
		close(output)
		select {
		case <-written:
		case <-time.After(consoleLinger):
		}
		if stop() {
			_ = conn.Close()
		}
	}()
	for lines := link.NewFrames(conn, "\r\n", maxConsoleLine); ; {
		line, err := lines.Next()
		switch {
		case ctx.Err() != nil || errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		if words := strings.Fields(string(line)); len(words) > 0 {
			_ = remote.logged(words[0], remote.doLine(ctx, words[0], words[1:])) // the console has no replies
		}
	}
}

// doLine takes a value bare, as the board does, or as name=value, as its manual says.
func (r *Remote) doLine(ctx context.Context, command string, words []string) error {
	c, value := r.c, strings.Join(words, " ")
	switch {
	case command == "restart" && value == "":
		return c.restart(ctx)
	case command == "serialonly":
		return with(parseChoice(command, value, "true", "false"))(func(on bool) error { return c.setSerialOnly(ctx, on) })
	case command == "setrigctl":
		host, port, _ := strings.Cut(value, " ")
		err := c.setRigctl(ctx, strings.TrimPrefix(host, "address="), strings.TrimPrefix(port, "port="))
		if err == nil {
			c.tell("rigctl_server " + c.rigName())
		}
		return err
	}
	value = strings.TrimPrefix(value, argumentNames[command]+"=")
	if command == "setmqtt" {
		return c.setMQTTText(value)
	}
	return r.do(ctx, command, value)
}

func (c *Controller) sayGreeting() {
	s := &c.now
	c.say("XPA125B controller started")
	c.say("Amplifier set to " + either(c.cfg.Amplifier == "", "none", c.cfg.Amplifier))
	c.say("hybrid " + strconv.FormatBool(s.Hybrid))
	if s.Mode != ModeNone {
		c.sayMode()
	}
	c.say("band " + s.Band.String())
	c.say("frequency " + hertz(s.Frequency))
	c.say("state " + either(s.Transmitting, "1", "0"))
}

// tell is say for a caller that does not hold the lock.
func (c *Controller) tell(lines ...string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, line := range lines {
		c.say(line)
	}
}

func (c *Controller) say(line string) {
	if len(c.consoles) > 0 {
		c.print("[" + clockText() + "] " + line)
	}
}

func (c *Controller) print(line string) {
	for _, output := range c.consoles {
		select {
		case output <- line + "\r\n":
		default:
		}
	}
}
