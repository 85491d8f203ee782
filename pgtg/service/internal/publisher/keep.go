package publisher

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// failurePause is the time from a failure to the next start.
const failurePause = 5 * time.Second

// Configured is a station whose settings can change.
type Configured interface {
	Source
	// Config is zero for a station without a broker. Watch yields after each change of it.
	Config() Config
}

// Keep is [Run] for as long as the station has a broker, whatever the bridge does.
// It starts anew when the settings change, and returns nil once ctx ends.
func Keep(ctx context.Context, station Configured, log *slog.Logger) error {
	for ctx.Err() == nil {
		cfg := station.Config()
		current, outdated := context.WithCancel(ctx)
		err := task.All(current, func(ctx context.Context) error {
			if cfg.Broker == "" {
				return nil
			}
			return Run(ctx, cfg, station, log.With("mqtt", cfg.Broker, "part", "station"))
		}, func(ctx context.Context) error {
			return watch.Each(ctx, station.Watch, func(Status) {
				if station.Config() != cfg {
					outdated()
				}
			})
		})
		outdated()
		if err != nil && !errors.Is(err, context.Canceled) {
			log.Error("MQTT has failed", "error", err)
			_ = task.Sleep(ctx, failurePause) // an ended context is seen next
		}
	}
	return nil
}
