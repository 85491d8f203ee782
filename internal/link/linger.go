package link

import (
	"context"
	"fmt"
	"time"

	"github.com/shackkit/shack"
)

// Grace is how long an unkey may hold its caller after the context has ended. It
// lets the unkey leave before a program that was interrupted exits.
const Grace = 100 * time.Millisecond

// Linger waits for the result of a step that goes on whatever becomes of ctx, such
// as an unkey. [Grace] after ctx has ended it gives up, with an error that wraps
// both [shack.ErrTimeout] and the context's.
func Linger(ctx context.Context, result <-chan error) error {
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-result:
		return err
	case <-time.After(Grace):
		return fmt.Errorf("%w yet: %w", shack.ErrTimeout, ctx.Err())
	}
}
