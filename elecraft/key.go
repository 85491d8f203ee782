package elecraft

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"
	"time"

	"github.com/shackkit/shack"
)

const (
	// The amplifier drops the key 15 s after the last ^TX15. It is renewed well
	// before, and given up when a renewal might arrive too late.
	renewAfter  = 4 * time.Second
	giveUpAfter = 13 * time.Second
	// goodbyeTimeout bounds the unkey when the client stops.
	goodbyeTimeout = 400 * time.Millisecond
	// keyingFirmware is the first version with ^TX, in hundredths.
	keyingFirmware = 307
)

var (
	errOvertaken  = fmt.Errorf("%w: the key was released before it was confirmed", shack.ErrRejected)
	errReplyLost  = fmt.Errorf("%w: the reply was lost", shack.ErrTimeout)
	errKeyBacklog = fmt.Errorf("%w to %d key commands", shack.ErrTimeout, maxPending)
)

func canKey(firmware string) bool {
	version := 0
	for _, c := range []byte(firmware) {
		if c != '.' {
			version = version*10 + int(c-'0')
		}
	}
	return version >= keyingFirmware
}

// oldFirmwareError is comparable, so that it is no change of state each time.
type oldFirmwareError string

func (e oldFirmwareError) Error() string {
	return "KPA1500 firmware " + string(e) + " cannot be keyed by software: update it to 03.07 or later, or wire the key line"
}

func (oldFirmwareError) Unwrap() error { return errors.ErrUnsupported }

// key is the KPA1500's dead-man key. It takes no part in the turns of polls
// and settings.
type key struct {
	core *core[KPA1500State]

	// order is held from the decision to send a key command until it is written,
	// so a renewal cannot pass or follow an unkey.
	order chan struct{}

	mu        sync.Mutex
	session   *session // nil unless the amplifier is on and identified
	pending   []request
	spare     []*waiter
	wanted    bool      // asked for, and neither released nor lapsed since
	on        bool      // confirmed
	owed      bool      // it may be on, until an unkey is confirmed; outlives the link
	off       bool      // the amplifier is off, so an owed unkey waits for its return
	wired     bool      // KEY IN holds it too
	epoch     int       // counts the times that wanted ended
	sent      time.Time // of the last key or renewal
	confirmed time.Time // when the last confirmed one was sent
}

func newKey(c *core[KPA1500State]) *key {
	return &key{core: c, order: make(chan struct{}, 1), pending: make([]request, 0, maxPending)}
}

func (k *key) SwitchState() shack.SwitchState { return keyView(k.core.hub.Get()) }

func (k *key) WatchSwitch(ctx context.Context) iter.Seq2[shack.SwitchState, error] {
	return views(k.core.hub.Watch(ctx), keyView, switchLink)
}

func keyView(s KPA1500State) shack.SwitchState {
	if s.Connected && s.Firmware != "" && !canKey(s.Firmware) {
		s.Connected, s.Err = false, oldFirmwareError(s.Firmware)
	}
	return shack.SwitchState{Link: s.Link, On: s.SoftwareKey}
}

func (k *key) Set(ctx context.Context, on bool) error {
	var err error
	switch state := k.core.hub.Get(); {
	case !state.Connected:
		err = shack.ErrNotConnected
	case !state.Powered:
		err = pick(on, errOff, nil)
	case !canKey(state.Firmware):
		if on {
			return oldFirmwareError(state.Firmware)
		}
	default:
		err = k.set(ctx, pick(on, keyDown, keyUp), k.core.cfg.Timeout)
	}
	if err != nil {
		return fmt.Errorf("%s %s: %w", nameKPA1500, pick(on, "key", "unkey"), err)
	}
	return nil
}

// set sends a key or an unkey, and waits for its own reply.
func (k *key) set(ctx context.Context, what keyCommand, wait time.Duration) error {
	w := k.borrow()
	defer k.giveBack(w)
	epoch, err := k.send(ctx, w, func() (keyCommand, bool) { return what, what == keyUp || ctx.Err() == nil })
	if err == nil {
		w.timer.Reset(wait)
		select {
		case err = <-w.done:
		case <-w.timer.C:
			err = shack.ErrTimeout
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	if err != nil && what == keyDown {
		// The request may have left. A failure here is made good by tend or a new link.
		_, _ = k.send(ctx, nil, func() (keyCommand, bool) { return keyUp, k.wanted && k.epoch == epoch })
	}
	return err
}

// send writes the command that decide, which runs under the lock, calls for. It
// returns the epoch of that command, or -1. Only a key is held back by ctx.
func (k *key) send(ctx context.Context, w *waiter, decide func() (keyCommand, bool)) (epoch int, err error) {
	k.order <- struct{}{} // its holder waits only for a write, which has a limit
	defer func() { <-k.order }()

	k.mu.Lock()
	s := k.session
	what, needed := decide()
	switch {
	case s == nil:
		err = shack.ErrNotConnected
	case !needed:
		err = ctx.Err()
	case len(k.pending) == maxPending:
		err = errKeyBacklog
	default:
		k.expect(what, w)
	}
	epoch = k.epoch
	k.mu.Unlock()

	switch {
	case errors.Is(err, errKeyBacklog):
		_, _ = s.conn.Write(keyUp.text()) // a last try; the next link sends another
		s.conn.Fail(err)
		return -1, s.conn.Err()
	case err != nil || !needed:
		return -1, err
	case what == keyDown:
		return epoch, s.write(ctx, what.text())
	}
	_, err = s.conn.Write(what.text())
	return epoch, err
}

// tend renews the key, repeats an unkey that was lost, and clears up lost replies.
func (k *key) tend() {
	// A write that fails ends the link.
	_, _ = k.send(context.Background(), nil, func() (keyCommand, bool) {
		if k.wanted && k.on && time.Since(k.confirmed) > giveUpAfter {
			k.lapse()
		}
		switch {
		case k.wanted && k.on && time.Since(k.sent) >= renewAfter:
			return keyDown, true
		case k.owed && !k.wanted && !k.off && k.last() != keyUp:
			return keyUp, true
		}
		return keyMarker, k.overdue()
	})
}

// attach releases what an earlier link may have left on.
func (k *key) attach(ctx context.Context, s *session) error {
	k.mu.Lock()
	k.session, k.off = s, false
	owed := k.owed
	k.mu.Unlock()
	if !owed {
		return nil
	}
	// A lost reply must not hold up the link: the amplifier is not watched meanwhile.
	err := shack.ErrTimeout
	for try := 0; try < tries && errors.Is(err, shack.ErrTimeout); try++ {
		err = k.set(ctx, keyUp, replyWait)
	}
	return err
}

// detach releases the key as the session ends.
func (k *key) detach(s *session) {
	stuck := time.AfterFunc(goodbyeTimeout, func() { s.conn.Fail(shack.ErrTimeout) })
	defer stuck.Stop()
	w := k.borrow()
	defer k.giveBack(w)
	epoch, err := k.send(context.Background(), w, func() (keyCommand, bool) {
		k.session = nil
		return keyUp, k.owed
	})
	// A device that has fallen silent may still hear, but is not waited for.
	if epoch >= 0 && err == nil && !errors.Is(s.lost(), shack.ErrTimeout) {
		select {
		case <-w.done: //nolint:errcheck // owed, below, tells the outcome
		case <-s.conn.Done():
		}
	}
	k.mu.Lock()
	k.reset(shack.ErrNotConnected)
	owed := k.owed
	k.mu.Unlock()
	if owed {
		k.core.cfg.Logger.Warn("the KPA1500 may stay keyed until its timer runs out, in 15 s at most")
	}
}

// switchedOff keeps an unkey owed: one flipped bit makes ^ON1 read as off.
func (k *key) switchedOff() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.off, k.wired = true, false
	k.reset(errOff)
}
