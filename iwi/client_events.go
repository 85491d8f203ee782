package iwi

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

// silenceLimit is how long an event stream may go without a keep-alive.
const silenceLimit = 3 * keepAlive

// Events yields the packets that came after since, and then packets and changes
// of jobs as they happen. A zero since gives all packets that the server has
// kept. From the original app it gets only packets, by polling. It ends with an
// error; to go on without a gap, call it with the time of the last packet.
func (c *Client) Events(ctx context.Context, since time.Time) iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		ctx, cancel := within(ctx, c.life)
		defer cancel()
		give := func(event Event) bool { return yield(event, nil) }
		err := c.stream(ctx, since, give)
		if errors.Is(err, errors.ErrUnsupported) {
			err = c.pollPackets(ctx, since, give)
		}
		if err != nil {
			yield(Event{}, because(ctx, err))
		}
	}
}

// stream and pollPackets return nil only when give has returned false.
func (c *Client) stream(ctx context.Context, since time.Time, give func(Event) bool) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(c.cfg.Timeout, func() { cancel(fmt.Errorf("%w: the event stream is silent", shack.ErrTimeout)) })
	defer silence.Stop()
	body, err := c.open(ctx, request{path: eventsPath + "?since=" + strconv.FormatInt(max(0, since.UnixMilli()), 10)})
	if err != nil {
		return err
	}
	defer body.Close()
	err = readEvents(body, func() { silence.Reset(silenceLimit) }, func(event Event) bool {
		silence.Stop() // the reader may take its time
		return give(event)
	})
	if err != nil {
		return broken(ctx, err)
	}
	return nil
}

// readEvents parses a stream of this package's server, whose events have one
// line of data each. It calls waiting before each line.
func readEvents(r io.Reader, waiting func(), give func(Event) bool) error {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxJSONBytes)
	kind := ""
	for waiting(); lines.Scan(); waiting() {
		switch field, value, _ := strings.Cut(lines.Text(), ": "); field {
		case "event":
			kind = value
		case "data":
			var event Event
			var err error
			switch kind {
			case "packet":
				err = json.Unmarshal([]byte(value), &event.Packet)
			case "job":
				err = json.Unmarshal([]byte(value), &event.Job)
			}
			if err != nil || event != (Event{}) && !give(event) {
				return err
			}
		}
	}
	if err := lines.Err(); err != nil {
		return err
	}
	return io.EOF
}

func (c *Client) pollPackets(ctx context.Context, since time.Time, give func(Event) bool) error {
	for {
		packets, err := c.Received(ctx, since)
		if err != nil {
			return err
		}
		for _, packet := range packets {
			if since = packet.Time(); !give(Event{Packet: &packet}) {
				return nil
			}
		}
		if err := task.Sleep(ctx, c.cfg.PollInterval); err != nil {
			return err
		}
	}
}
