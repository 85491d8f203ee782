package elecraft

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shackkit/shack"
)

const (
	nameKPA1500 = "KPA1500"
	nameKPA500  = "KPA500"
	nameKAT500  = "KAT500"

	// wakeWait is how much input a sleeping device loses.
	wakeWait = 100 * time.Millisecond
	// tries is how often a query is put that we cannot do without.
	tries = 3
)

// supply is an amplifier's answer to ^ON.
type supply int

const (
	supplyUnknown supply = iota
	supplyOff
	supplyOn
	supplyEchoed // by a KPA500's boot loader
)

func supplyForm(text []byte) (value, bool) {
	if len(text) == 0 {
		return value{n: int(supplyEchoed)}, true
	}
	v, ok := flag(text)
	return value{n: int(supplyOff) + v.n}, ok
}

// identityReplies are the answers to I and ^I, and identities what they mean.
var (
	identityReplies = [...]string{"^KPA1500", "KAT500", "KPA500", "^kpa1500", "kat500"}
	identities      = [...]string{nameKPA1500, nameKAT500, nameKPA500,
		"KPA1500 in its boot block, waiting for firmware", "KAT500 in its boot block, waiting for firmware"}
)

// withIdentities adds the replies that tell the devices apart to a model's own.
func withIdentities[S any](rules []rule[S]) []rule[S] {
	rules = append(rules, rule[S]{form: bare}, rule[S]{name: "^ON", form: supplyForm}, rule[S]{name: "^RVM", form: hundredths})
	for i, name := range identityReplies {
		rules = append(rules, rule[S]{name: name, answers: "I", form: func(text []byte) (value, bool) {
			return value{n: i}, len(text) == 0
		}})
	}
	return slices.Clip(rules)
}

// wake sends ";" until it is echoed.
func (s *session) wake(ctx context.Context) error {
	for {
		err := s.inTurn(ctx, func() error { return s.exchange(ctx, "", "", "", wakeWait) })
		if !errors.Is(err, errMissed) {
			return err
		}
	}
}

// identify fails unless the wanted model answers. It starts with ^ON whatever
// is wanted, since nearly all else is a command to a KPA500's boot loader.
func (s *session) identify(ctx context.Context, want string) error {
	if err := s.wake(ctx); err != nil {
		return err
	}
	if err := unlessMissed(s.ask(ctx, "^ON")); err != nil {
		return err
	}
	return s.checkModel(ctx, want)
}

func (s *session) checkModel(ctx context.Context, want string) error {
	found, err := nameKPA500, error(nil)
	switch supply := s.known().supply; {
	case supply == supplyEchoed:
	case supply == supplyUnknown && want == nameKPA500:
		// A boot loader that ignores ^ON, or a KAT500. To both, I only asks who they are.
		err = unlessMissed(s.ask(ctx, "I"))
		found = cmp.Or(s.known().model, found)
	case supply != supplyOn && want == nameKPA500: // it is checked again once it is on
	case supply != supplyUnknown:
		found, err = s.askModel(ctx, "^I;", "^RVM", "^RVM") // a KPA500 answers only the second
	case want == nameKPA1500:
		found, err = s.askModel(ctx, "^I;", "I", "I")
	default:
		found, err = s.askModel(ctx, "I;", "^I", "I")
	}
	if err == nil && found != want {
		return fmt.Errorf("%w: wrong device: a %s answers, not a working %s", shack.ErrInvalid, found, want)
	}
	return err
}

func (s *session) askModel(ctx context.Context, first, second, name string) (string, error) {
	for range tries {
		err := s.inTurn(ctx, func() error { return s.exchange(ctx, first, second, name, replyWait) })
		switch model := s.known().model; {
		case model != "":
			return model, nil
		case err == nil:
			return nameKPA500, nil
		case !errors.Is(err, errMissed):
			return "", err
		}
	}
	return "", fmt.Errorf("%w: the device does not say what it is", shack.ErrTimeout)
}
