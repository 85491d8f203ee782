package elecraft

import (
	"slices"
	"time"
)

// maxPending is how many key commands may be unanswered before the link is given up.
const maxPending = 64

// keyCommand is a command whose replies are counted. Replies carry no number
// but come in order, so each belongs to the oldest request of its kind. A lost
// reply can then delay a confirmation, but a stale one never gives one.
type keyCommand uint8

const (
	// keyMarker is a GET that nothing else sends. Its reply proves that the
	// replies still missing from before it are lost.
	keyMarker keyCommand = iota
	keyDown
	keyUp
)

var keyTexts = [...][]byte{keyMarker: []byte("^RV;"), keyDown: []byte("^TX15;"), keyUp: []byte("^RX;")}

func (c keyCommand) text() []byte { return keyTexts[c] }

// request is a key command that awaits its reply.
type request struct {
	what   keyCommand
	epoch  int
	sent   time.Time
	waiter *waiter // nil if nobody waits
}

func (r *request) finish(err error) {
	if r.waiter != nil {
		r.waiter.done <- err
		r.waiter = nil
	}
}

// waiter is kept for reuse, so that keying allocates nothing.
type waiter struct {
	done  chan error
	timer *time.Timer
}

func (k *key) borrow() *waiter {
	k.mu.Lock()
	defer k.mu.Unlock()
	last := len(k.spare) - 1
	if last < 0 {
		return &waiter{done: make(chan error, 1), timer: time.NewTimer(time.Hour)}
	}
	w := k.spare[last]
	k.spare = k.spare[:last]
	return w
}

func (k *key) giveBack(w *waiter) {
	w.timer.Stop()
	k.mu.Lock()
	defer k.mu.Unlock()
	for i := range k.pending {
		if k.pending[i].waiter == w {
			k.pending[i].waiter = nil
		}
	}
	if len(w.done) > 0 {
		<-w.done //nolint:errcheck // nobody waits for it any more
	}
	k.spare = append(k.spare, w)
}

func (k *key) heard(name string, v value) {
	k.mu.Lock()
	defer k.mu.Unlock()
	switch name {
	case "^TX":
		k.keyed()
	case "^RX":
		k.unkeyed()
	case "^RV":
		k.claim(keyMarker)
	case "^TQ":
		if k.wired = v.n > 1; v.n == 0 && k.on && k.wanted {
			k.lapse()
		}
	}
}

// The rest of this file runs under k.mu.

// expect records a command that is about to be written.
func (k *key) expect(what keyCommand, w *waiter) {
	now := time.Now()
	switch what {
	case keyDown:
		k.wanted, k.owed, k.off, k.sent = true, true, false, now
	case keyUp:
		k.wanted = false
		k.epoch++
	}
	k.pending = append(k.pending, request{what, k.epoch, now, w})
}

// claim removes the oldest request of a kind, and those whose replies were due before.
func (k *key) claim(what keyCommand) (request, bool) {
	i := slices.IndexFunc(k.pending, func(r request) bool { return r.what == what })
	if i < 0 {
		return request{}, false
	}
	for j := range i {
		k.pending[j].finish(errReplyLost)
	}
	r := k.pending[i]
	k.pending = slices.Delete(k.pending, 0, i+1)
	return r, true
}

func (k *key) keyed() {
	r, asked := k.claim(keyDown)
	if !asked || r.epoch != k.epoch {
		r.finish(errOvertaken)
		return
	}
	k.confirmed = r.sent
	k.show(true)
	r.finish(nil)
}

func (k *key) unkeyed() {
	r, asked := k.claim(keyUp)
	if !asked {
		if k.on {
			k.lapse()
		}
		return
	}
	k.show(false)
	if !k.wanted && !slices.ContainsFunc(k.pending, func(r request) bool { return r.what == keyDown }) {
		k.owed = false
		for i := range k.pending { // later unkeys have nothing left to do
			k.pending[i].finish(nil)
		}
	}
	r.finish(nil)
}

// lapse gives up a key that has dropped: renewing it would key under RF.
func (k *key) lapse() {
	k.wanted = false
	k.epoch++
	k.show(false)
}

func (k *key) reset(cause error) {
	for i := range k.pending {
		k.pending[i].finish(cause)
	}
	k.pending = k.pending[:0]
	k.lapse()
}

func (k *key) show(on bool) {
	if k.on != on {
		k.on = on
		k.core.update(true, func(s *KPA1500State) { s.SoftwareKey, s.Keyed = on, on || k.wired })
	}
}

// last returns the newest unanswered key or unkey, or keyMarker if there is none.
func (k *key) last() keyCommand {
	for _, r := range slices.Backward(k.pending) {
		if r.what != keyMarker {
			return r.what
		}
	}
	return keyMarker
}

// overdue reports whether the reply to a key or an unkey is missing.
func (k *key) overdue() bool {
	return slices.ContainsFunc(k.pending, func(r request) bool {
		return r.what != keyMarker && time.Since(r.sent) > replyWait
	})
}
