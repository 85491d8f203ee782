package recording

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/shackkit/shack"
)

const (
	formatName = "shack-flight"
	// Version is that of the format written. All up to it are read.
	Version = 1

	maxLineBytes = 64 << 10
	maxFileBytes = 64 << 20
	maxEvents    = 100_000
	maxMicros    = 200 * 365 * 24 * 3600 * 1_000_000 // fits a time.Duration
)

// stamp opens the first line in every version of the format.
type stamp struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type header struct {
	stamp
	Recording
	// Count lets a reader tell that the file was cut between lines.
	Count int `json:"events"`
}

// Encode returns the recording as lines of JSON: a header, then each event with
// the parts that changed.
func (r Recording) Encode() ([]byte, error) {
	var data bytes.Buffer
	out := json.NewEncoder(&data)
	out.SetEscapeHTML(false)
	if err := out.Encode(header{stamp{formatName, Version}, r, len(r.Events)}); err != nil {
		return nil, err
	}
	old := Blank()
	for _, e := range r.Events {
		if err := out.Encode(e.since(old)); err != nil {
			return nil, err
		}
		old = e
	}
	return data.Bytes(), nil
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", shack.ErrInvalid, fmt.Sprintf(format, args...))
}

// Read reads a recording. What is wrong with the content is a [shack.ErrInvalid].
// With the error come the events that precede the damage.
func Read(r io.Reader) (Recording, error) {
	limited := &io.LimitedReader{R: r, N: maxFileBytes + 1}
	lines := bufio.NewScanner(limited)
	lines.Buffer(nil, maxLineBytes)
	head, err := readHeader(lines)
	if err != nil {
		return Recording{}, err
	}
	rec, last := head.Recording, Blank()
	for number := 2; lines.Scan(); number++ {
		if len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		var e Event
		err := json.Unmarshal(lines.Bytes(), &e)
		switch {
		case len(rec.Events) == head.Count:
			return rec, invalid("line %d follows the last of the recording's %d events", number, head.Count)
		case err != nil && !lines.Scan(): // half a line at the end is a cut
		case err != nil:
			return rec, invalid("line %d is damaged: %v", number, err)
		case e.Micros < last.Micros || e.Micros > maxMicros:
			return rec, invalid("line %d is damaged: its time is out of order", number)
		default:
			last = e.after(last)
			rec.Events = append(rec.Events, last)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return rec, invalid("the line after event %d is longer than %d KiB", len(rec.Events), maxLineBytes>>10)
	case err != nil:
		return rec, err
	case limited.N == 0:
		return rec, invalid("the recording is larger than %d MiB", maxFileBytes>>20)
	case len(rec.Events) < head.Count:
		return rec, invalid("the recording is cut short: it has %d of its %d events", len(rec.Events), head.Count)
	}
	return rec, nil
}

func readHeader(lines *bufio.Scanner) (head header, err error) {
	if !lines.Scan() && lines.Err() != nil && !errors.Is(lines.Err(), bufio.ErrTooLong) {
		return head, lines.Err()
	}
	line := bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff"))
	err = json.Unmarshal(line, &head.stamp)
	switch {
	case err != nil && bytes.HasPrefix(line, []byte(`{"format":"`+formatName+`"`)):
		return head, invalid("the recording's first line is cut short or damaged")
	case err != nil || head.Format != formatName || head.Version < 1:
		return head, invalid("not a flight recording")
	case head.Version > Version:
		return head, invalid("the recording is of version %d, and this program reads up to %d; use a newer release", head.Version, Version)
	}
	if err := json.Unmarshal(line, &head); err != nil {
		return head, invalid("line 1 is damaged: %v", err)
	}
	if head.Count < 0 || head.Count > maxEvents {
		return head, invalid("the recording claims %d events; the limit is %d", head.Count, maxEvents)
	}
	return head, nil
}
