package shack

import (
	"context"
	"time"
)

// Link is the part of every state that tells whether the rest is fresh.
type Link struct {
	// At is when the driver learned this state.
	At time.Time
	// Connected is true while the device answers. Otherwise the readings are stale.
	Connected bool
	// Err says why the link is down. It is nil before the first try and while connected.
	Err error
}

// Runner is a driver or server that works until its context ends.
type Runner interface {
	// Run blocks and owns every goroutine. It returns nil when ctx ends,
	// having released whatever it keyed.
	Run(ctx context.Context) error
}
