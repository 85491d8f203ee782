// Package logs holds what all packages share of logging.
package logs

import "log/slog"

var silent = slog.New(slog.DiscardHandler)

// OrSilent returns log, or a logger that discards everything if log is nil.
func OrSilent(log *slog.Logger) *slog.Logger {
	if log == nil {
		return silent
	}
	return log
}
