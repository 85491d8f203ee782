package smartsdr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/shackkit/shack"
)

// InterlockConfig describes an amplifier's interlock. Its texts pass through
// [CleanWord].
type InterlockConfig struct {
	// Name is what the radio shows while it waits; empty means "shack".
	Name string
	// Serial is the amplifier's serial number; empty means "0".
	Serial string
	// Antennas are the transmit antennas on which the radio waits; empty means
	// ANT1 and ANT2.
	Antennas []string
}

func (i InterlockConfig) withDefaults() *InterlockConfig {
	var antennas []string
	for _, name := range i.Antennas {
		antennas = append(antennas, strings.ToUpper(CleanWord(strings.TrimSpace(name))))
	}
	if antennas == nil {
		antennas = []string{"ANT1", "ANT2"}
	}
	return &InterlockConfig{
		Name:     cmp.Or(CleanWord(i.Name), "shack"),
		Serial:   cmp.Or(CleanWord(i.Serial), "0"),
		Antennas: antennas,
	}
}

// interlockCommands are made once for each connection, to keep keying short.
type interlockCommands struct{ ready, notReady, remove string }

func (s *session) createInterlock(ctx context.Context) error {
	cfg := s.client.cfg.Interlock
	if cfg == nil {
		return nil
	}
	create := s.start(ctx, fmt.Sprintf("interlock create type=AMP valid_antennas=%s name=%s serial=%s",
		strings.Join(cfg.Antennas, ","), cfg.Name, cfg.Serial), nil)
	// Even if we are leaving, we need the id to remove it.
	id, err := s.finish(context.WithoutCancel(ctx), create)
	if err != nil {
		return err
	}
	// Radios differ in how they pad the id, so it goes back as it came.
	if _, err := ParseHandle(id); err != nil {
		return fmt.Errorf("%w: the radio answered \"interlock create\" with %.60q, not an id", shack.ErrRejected, id)
	}
	s.interlock = interlockCommands{"interlock ready " + id, "interlock not_ready " + id, "interlock remove " + id}
	return nil
}

// SetReady with true lets the present request transmit, and must come within
// about 500 ms of it. The permission lapses at every unkey, and is not sent if
// the request is already over. With false it is withdrawn, even if ctx has
// ended. SetReady writes from the caller's goroutine and does not await the
// reply. It needs Config.Interlock.
func (c *Client) SetReady(ctx context.Context, ready bool) error {
	if c.cfg.Interlock == nil {
		return fmt.Errorf("%w: no interlock is configured", errors.ErrUnsupported)
	}
	s, err := c.present()
	if err != nil {
		return err
	}
	text := s.interlock.ready
	if !ready {
		ctx, text = context.Background(), s.interlock.notReady
	} else if s.phase() == shack.Receiving {
		return nil // the radio would keep it for the next request, and not wait
	}
	return s.send(ctx, text, func(seq uint32) error {
		s.readySeq.Store(seq)
		return nil
	})
}

func (s *session) phase() shack.Phase {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.radio.Phase
}

// readyRefused starts afresh if the radio has lost our interlock, since it
// would then transmit without waiting for the amplifier.
func (s *session) readyRefused(code Code) {
	err := &Error{Command: "interlock ready", Code: code}
	if code == CodeInvalidInterlock {
		s.conn.Fail(err)
		return
	}
	s.client.cfg.Logger.Warn("the radio refused the interlock's answer", "error", err)
}
