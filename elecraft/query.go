package elecraft

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shackkit/shack"
)

// queryTurn is how long a raw query may hold up the polls. A later reply still counts.
const queryTurn = 50 * time.Millisecond

// The GETs that are known to change nothing. A bare name can as well key, tune
// or erase (^TX, FT, EEINIT), so no other is sent.
var (
	kpa1500Queries = strings.Fields(`^I ^RV ^RVM ^SN ^ON ^OS ^BN ^FR ^AN ^AE ^AM ^AI ^TP ^DF ^WS ^PWF ^PWR ^PWI ^SW ^VI ^PC ^TM ^FS ^FC ^FL ^LQ ^TQ ^MA ^WL`)
	kpa500Queries  = strings.Fields(`^RVM ^SN ^ON ^OS ^BN ^FL ^WS ^VI ^TM ^FC ^SP ^AL ^AR ^BC ^BRP ^BRX ^DMO ^NH ^PJ ^TR ^XI`)
	kat500Queries  = strings.Fields(`I RV SN PS SL MD BYP AN BN F TP FLT AMPI VSWR VSWRB VFWD VRFL`)
)

// Query sends one GET, such as "^WS;", and returns the reply as the amplifier
// wrote it. Any text that is not known to be a GET is [shack.ErrInvalid].
func (a *KPA1500) Query(ctx context.Context, get string) (string, error) {
	if queryName(get) == "^RV" { // the key counts its replies by this one
		reply, err := a.core.query(ctx, "^RVM", kpa1500Queries)
		return strings.Replace(reply, "^RVM", "^RV", 1), err
	}
	return a.core.query(ctx, get, kpa1500Queries)
}

// Query is as [KPA1500.Query]. While the amplifier is off nothing is sent, and
// only "^ON;" is answered, with the boot loader's echo.
func (a *KPA500) Query(ctx context.Context, get string) (string, error) {
	if state := a.State(); queryName(get) == "^ON" && state.Connected {
		return pick(state.Powered, "^ON1;", "^ON;"), nil
	}
	return a.core.query(ctx, get, kpa500Queries)
}

// Query is as [KPA1500.Query], for a GET such as "VSWR;".
func (t *KAT500) Query(ctx context.Context, get string) (string, error) {
	return t.core.query(ctx, get, kat500Queries)
}

func queryName(get string) string {
	return strings.ToUpper(strings.TrimSuffix(strings.TrimSpace(get), ";"))
}

// query is a raw GET that awaits its reply.
type query struct {
	name  string
	reply string
	done  chan struct{}
}

func (c *core[S]) query(ctx context.Context, get string, known []string) (string, error) {
	name := queryName(get)
	if !slices.Contains(known, name) {
		return "", fmt.Errorf("%w: %.40q is not a query that a %s is known to take", shack.ErrInvalid, get, c.name)
	}
	s, err := c.linked()
	if err != nil {
		return "", err
	}
	q := &query{name: pick(name == "^I", "I", name), done: make(chan struct{})}
	defer s.forget(q)
	err = s.inTurn(ctx, func() error {
		text := name + ";"
		if c.bootLoader {
			if err := c.checkOn(ctx, s); err != nil {
				return err
			}
			text = strings.ToLower(text) // a boot loader acts on P and D
		}
		s.expect(q)
		if err := s.write(ctx, []byte(text)); err != nil {
			return err
		}
		return unlessMissed(q.await(ctx, queryTurn))
	})
	if err == nil {
		err = q.await(ctx, replyWait)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %s; %w", c.name, name, err)
	}
	return q.reply, nil
}

func (q *query) await(ctx context.Context, limit time.Duration) error {
	select {
	case <-q.done:
		return nil
	case <-time.After(limit):
		return errMissed
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *session) expect(q *query) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queries = append(s.queries, q)
}

func (s *session) forget(q *query) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queries = slices.DeleteFunc(s.queries, func(other *query) bool { return other == q })
}

// overhear gives a frame to the queries that it answers. Both names are empty
// for a frame that no rule reads; else it answers get, and begins at start.
func (s *session) overhear(get, start string, frame []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queries = slices.DeleteFunc(s.queries, func(q *query) bool {
		at := -1
		switch {
		case get == q.name:
			at = bytes.LastIndex(frame, []byte(start))
		case get == "" && q.name[0] == '^':
			at = bytes.LastIndex(frame, []byte(q.name))
		}
		if at >= 0 {
			q.reply = string(frame[at:]) + ";"
			close(q.done)
		}
		return at >= 0
	})
}
