package dmr003

import (
	"context"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

// ask sends a request and returns the payload of its reply.
func (s *session) ask(ctx context.Context, command byte, payload ...byte) ([]byte, error) {
	ctx, end := within(ctx, s.ctx)
	defer end()
	if err := s.asking.take(ctx); err != nil {
		return nil, err
	}
	defer s.asking.give()
	for len(s.replies) > 0 {
		<-s.replies // late answers to abandoned requests
	}
	if _, err := s.controlPort.Write(wire.NewRequest(command, payload...).Bytes()); err != nil {
		return nil, err
	}
	timeout := time.After(s.cfg.Timeout)
	for {
		select {
		case f := <-s.replies:
			if f.Command == command {
				return f.Payload, refusal(f)
			}
		case <-timeout:
			return nil, fmt.Errorf("%w from the module to command %02X", shack.ErrTimeout, command)
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

func refusal(f wire.Frame) error {
	switch f.Result {
	case wire.OK:
		return nil
	case wire.BadChecksum:
		return fmt.Errorf("%w: the module found command %02X damaged", shack.ErrRejected, f.Command)
	}
	return fmt.Errorf("%w: the module refused command %02X with result %d", shack.ErrRejected, f.Command, f.Result)
}
