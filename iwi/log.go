package iwi

import (
	"fmt"
	"log/slog"
	"strings"
)

// note and warn add a line to /radio/log, and to the logger.
func (s *Server) note(format string, args ...any) { s.locked(func() { s.noteLocked(format, args...) }) }
func (s *Server) warn(format string, args ...any) { s.locked(func() { s.warnLocked(format, args...) }) }

func (s *Server) noteLocked(format string, args ...any) {
	s.record(slog.LevelInfo, fmt.Sprintf(format, args...))
}

func (s *Server) warnLocked(format string, args ...any) {
	s.record(slog.LevelWarn, fmt.Sprintf(format, args...))
}

func (s *Server) record(level slog.Level, line string) {
	s.lines.add(line)
	s.log.Log(s.life, level, line) // it is detached, and never waits
}

// oneLine returns the text of err without the stack of a panic.
func oneLine(err error) string {
	text, _, _ := strings.Cut(err.Error(), "\ngoroutine ")
	return strings.ReplaceAll(text, "\n", "; ")
}
