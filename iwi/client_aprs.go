package iwi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/iwi/aprs"
	"github.com/shackkit/shack/iwi/ax25"
)

// Message is an APRS message to be sent. Its limits are those of [aprs.Message].
type Message struct {
	// From is the sender, such as "N0CALL-7".
	From string
	// To is the addressee, such as "KO6JZI-9" or "WHO-IS".
	To   string
	Text string
	// ID asks for an ack; it may be empty.
	ID string
	// Frequency is where to send it; 0 means the present one.
	Frequency shack.Frequency
}

// Position is an APRS position to be sent. Its limits are those of [aprs.Position].
type Position struct {
	// From is the sender, such as "N0CALL-7".
	From string
	// Latitude and Longitude are in degrees north and east.
	Latitude, Longitude float64
	// Symbol is the icon; zero means a person.
	Symbol  aprs.Symbol
	Comment string
	// Frequency is where to send it; 0 means the present one.
	Frequency shack.Frequency
}

// StatusReport is an APRS status to be sent. Its limits are those of [aprs.Status].
type StatusReport struct {
	// From is the sender, such as "N0CALL-7".
	From string
	Text string
	// Frequency is where to send it; 0 means the present one.
	Frequency shack.Frequency
}

// reportBody is the body of any of the three requests.
type reportBody struct {
	tuning
	SourceCall  string   `json:"src_call"`
	SourceSSID  int      `json:"src_ssid"`
	Addressee   string   `json:"dest_call,omitempty"`
	Message     string   `json:"message,omitempty"`
	MessageID   string   `json:"msg_id,omitempty"`
	Latitude    *float64 `json:"lat,omitempty"`
	Longitude   *float64 `json:"lon,omitempty"`
	SymbolTable string   `json:"symbol_table,omitempty"`
	SymbolCode  string   `json:"symbol_code,omitempty"`
	Comment     string   `json:"comment,omitempty"`
	Status      string   `json:"status,omitempty"`
}

// SendMessage queues a message. Nothing repeats it if no ack comes.
func (c *Client) SendMessage(ctx context.Context, m Message) (Receipt, error) {
	report := aprs.Message{Addressee: m.To, Text: m.Text, ID: m.ID, Verbatim: true}
	return c.sendReport(ctx, "message", m.From, m.Frequency, report.Encode, reportBody{Addressee: m.To, Message: m.Text, MessageID: m.ID})
}

// SendPosition queues a position.
func (c *Client) SendPosition(ctx context.Context, p Position) (Receipt, error) {
	symbol := cmp.Or(p.Symbol, aprs.Symbol{Table: '/', Code: '['})
	report := aprs.Position{Latitude: p.Latitude, Longitude: p.Longitude, Symbol: symbol, Comment: p.Comment, Verbatim: true}
	return c.sendReport(ctx, "position", p.From, p.Frequency, report.Encode, reportBody{
		Latitude: new(roundDegrees(p.Latitude)), Longitude: new(roundDegrees(p.Longitude)),
		SymbolTable: string(rune(symbol.Table)), SymbolCode: string(rune(symbol.Code)), Comment: p.Comment,
	})
}

// roundDegrees rounds to the hundredth of a minute that is sent, as the original
// app would turn 49.99999 into 49 degrees and 60 minutes.
func roundDegrees(degrees float64) float64 { return math.Round(degrees*6000) / 6000 }

// SendStatus queues a status.
func (c *Client) SendStatus(ctx context.Context, s StatusReport) (Receipt, error) {
	return c.sendReport(ctx, "status", s.From, s.Frequency, aprs.Status{Text: s.Text, Verbatim: true}.Encode, reportBody{Status: s.Text})
}

func (c *Client) sendReport(ctx context.Context, kind, from string, f shack.Frequency, encodeInfo func() (string, error), body reportBody) (receipt Receipt, _ error) {
	source, err := ax25.ParseAddress(from)
	if err != nil {
		return receipt, fmt.Errorf("%w: From: %w", shack.ErrInvalid, err)
	}
	_, err = encodeInfo()
	if err = cmp.Or(err, optionalFrequency(f)); err != nil {
		return receipt, err
	}
	body.SourceCall, body.SourceSSID, body.FrequencyMHz = source.Call, source.SSID, f.Megahertz()
	err = c.post(ctx, "/aprs/"+kind, body, &receipt)
	return receipt, err
}

// Queue reads the state of the TX queue.
func (c *Client) Queue(ctx context.Context) (queue Queue, err error) {
	err = c.get(ctx, "/aprs/queue", &queue)
	return queue, err
}

// Received returns the packets that came after since, or all if that is zero.
func (c *Client) Received(ctx context.Context, since time.Time) ([]Packet, error) {
	var list packetList
	err := c.get(ctx, "/aprs/received?since="+strconv.FormatInt(max(0, since.UnixMilli()), 10), &list)
	return list.Packets, err
}

// Job reads a job's state. With the original app it fails with [errors.ErrUnsupported].
func (c *Client) Job(ctx context.Context, id int64) (job Job, err error) {
	err = c.get(ctx, jobsPath+strconv.FormatInt(id, 10), &job)
	return job, err
}

// Await returns once a job has been sent, or fails with [ErrJobFailed] and the
// cause. With the original app it goes by the log, which holds only 500 lines,
// so give ctx a deadline.
func (c *Client) Await(ctx context.Context, id int64) error {
	for check := c.jobEnded; ; {
		ended, err := check(ctx, id)
		if errors.Is(err, errors.ErrUnsupported) {
			check = c.logEnded
			ended, err = check(ctx, id)
		}
		if ended || err != nil {
			return err
		}
		if err := task.Sleep(ctx, c.cfg.PollInterval); err != nil {
			return err
		}
	}
}

func (c *Client) jobEnded(ctx context.Context, id int64) (bool, error) {
	job, err := c.Job(ctx, id)
	if job.State == JobFailed {
		err = fmt.Errorf("%w: %s", ErrJobFailed, job.Error)
	}
	return job.State == JobSent, err
}

// logEnded reads a job's outcome from the original app's log.
func (c *Client) logEnded(ctx context.Context, id int64) (bool, error) {
	lines, err := c.Log(ctx, keptLines)
	started := false
	for _, line := range lines {
		text, _ := strings.CutPrefix(line, "TX queue: ")
		switch {
		case text == fmt.Sprintf("job #%d complete", id):
			return true, nil
		case strings.HasPrefix(text, "processing job #"):
			if started {
				return true, fmt.Errorf("%w: the next job began before it was complete", ErrJobFailed)
			}
			started = text == fmt.Sprintf("processing job #%d", id)
		case started && text != line && strings.Contains(text, " failed"):
			return true, fmt.Errorf("%w: %s", ErrJobFailed, text)
		}
	}
	return false, err
}
