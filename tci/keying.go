package tci

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

// SetPTT keys the transmit receiver with the microphone as its source, or unkeys
// every receiver. It returns once the radio shows that. A key request that fails,
// or whose context ends, is followed by an unkey, and an unkey is sent even if
// its context has ended. The call returns within 100 ms of that end: an unkey that
// is not confirmed by then is [shack.ErrTimeout], and goes on without the caller.
func (c *Client) SetPTT(ctx context.Context, on bool) error { return c.setKey(ctx, CmdPTT, on) }

// SetCarrier starts or stops the tune carrier, in the manner of [Client.SetPTT].
func (c *Client) SetCarrier(ctx context.Context, on bool) error { return c.setKey(ctx, CmdTune, on) }

func (c *Client) setKey(ctx context.Context, command Command, on bool) error {
	s, err := c.live()
	if err != nil {
		return err
	}
	var state State
	s.locked(func() { state = s.mirror.State })
	m := Message{Command: command, Receiver: state.TX.Receiver, On: on}
	if on {
		return s.key(ctx, m)
	}
	unkeys, owed := []Message{m}, c.debts.all()
	for i := range maxReceivers {
		other := Message{Command: command, Receiver: i}
		if other != m && (slices.Contains(owed, other) || i < len(state.Receivers) && *state.Receivers[i].flag(&m)) {
			unkeys = append(unkeys, other)
		}
	}
	return s.unkey(ctx, unkeys...)
}

// key sends a request for PTT or the carrier, and takes it back unless it is confirmed.
func (s *session) key(ctx context.Context, m Message) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	var state State
	s.locked(func() { state = s.mirror.State })
	if state.ReceiveOnly {
		return fmt.Errorf("%w: the radio has no transmitter", errors.ErrUnsupported)
	}
	if err := s.write(ctx, m); err != nil {
		return err // the unkey follows, on this link or the next
	}
	err := s.await(ctx, s.client.cfg.Timeout, func() bool { return s.mirror.latest[m.topic()].On })
	if err == nil {
		return nil
	}
	if errors.Is(err, shack.ErrTimeout) && s.conn.Err() == nil {
		err = fmt.Errorf("%w: the radio did not key: %w", shack.ErrRejected, err) // TCI has no word for a refusal
	}
	unkey, _ := undo(m)
	if failed := s.unkey(ctx, unkey); failed != nil && s.conn.Err() == nil {
		return errors.Join(err, failed)
	}
	return err
}

// unkey is repay with a deadline of its own. It goes on after ctx has ended, but
// then without the caller.
func (s *session) unkey(ctx context.Context, unkeys ...Message) error {
	if err := link.Linger(ctx, s.repay(context.Background(), s.client.cfg.Timeout, unkeys)); err != nil {
		return fmt.Errorf("unkeying: %w", err)
	}
	return nil
}

// repay sends unkeys, whatever the mirror says, and tells when they have worked.
// One that changes nothing gets no echo, so a probe shows that they have arrived.
func (s *session) repay(ctx context.Context, limit time.Duration, unkeys []Message) <-chan error {
	if len(unkeys) == 0 {
		return s.post()
	}
	var mark, before int
	return s.turns.post(func() error {
		mark, before = s.client.debts.mark(), s.count(probe.topic())
		return s.writeInTurn(append(slices.Clip(unkeys), probe)...)
	}, func() error {
		err := s.await(ctx, limit, func() bool {
			keyed := slices.ContainsFunc(unkeys, func(m Message) bool { return s.mirror.latest[m.topic()].On })
			return !keyed && s.answers[probe.topic()] > before
		})
		if err == nil {
			s.client.debts.clear(unkeys, mark)
		}
		return err
	})
}

// undo returns the message that ends what m starts, if m can put RF on the air.
func undo(m Message) (unkey Message, keys bool) {
	switch m.Command {
	case CmdPTT, CmdTune, CmdKeyer, CmdCWTerminal:
		return Message{Command: m.Command, Receiver: m.Receiver, Variant: m.Variant}, m.On && !m.Query
	case CmdCWText, CmdCWMessage:
		return Message{Command: CmdCWStop}, true
	}
	return Message{}, false
}

// debts are the unkeys that the radio is owed, since a server does not unkey when
// its client goes. They outlive a link.
type debts struct {
	mu     sync.Mutex
	list   []debt
	serial int
}

type debt struct {
	unkey  Message
	serial int
	// pending counts the requests whose key-down the radio has yet to show.
	pending int
}

func (d *debts) add(unkey Message) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.serial++
	i := slices.IndexFunc(d.list, func(x debt) bool { return x.unkey == unkey })
	if i < 0 {
		i, d.list = len(d.list), append(d.list, debt{unkey: unkey})
	}
	d.list[i].serial = d.serial
	d.list[i].pending++
}

// observe drops a debt once the radio has shown each key-down and then the
// release, so that a later transmission by the operator is left alone.
func (d *debts) observe(m *Message, wasOn bool) {
	if m.Command != CmdPTT && m.Command != CmdTune || m.On == wasOn {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	switch i := slices.IndexFunc(d.list, func(x debt) bool { return x.unkey.topic() == m.topic() }); {
	case i < 0:
	case m.On:
		d.list[i].pending--
	case d.list[i].pending <= 0:
		d.list = slices.Delete(d.list, i, i+1)
	}
}

func (d *debts) all() (unkeys []Message) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, x := range d.list {
		unkeys = append(unkeys, x.unkey)
	}
	return unkeys
}

// mark stands for the debts made so far.
func (d *debts) mark() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.serial
}

// clear drops the given debts, but for those made again since mark.
func (d *debts) clear(unkeys []Message, mark int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.list = slices.DeleteFunc(d.list, func(x debt) bool { return x.serial <= mark && slices.Contains(unkeys, x.unkey) })
}
