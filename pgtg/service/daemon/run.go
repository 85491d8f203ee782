package daemon

import (
	"context"
	"errors"
	"log"
	"strings"

	"github.com/kardianos/service"
)

// Run calls run and returns its error, after which the program should exit.
//
// Under the Windows service manager, which sends no signals and keeps no
// standard error, a stop or shutdown ends run's context and waits for it, and
// the default loggers of packages log and log/slog write to the event log.
// Anywhere else the program's own handling of signals is all that is needed.
func Run(ctx context.Context, cfg Config, run func(ctx context.Context) error) error {
	if !managed() {
		return run(ctx)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	p := &program{started: make(chan struct{}), stopping: make(chan struct{}), done: make(chan struct{}), cancel: cancel}
	s, err := open(cfg, "", p)
	if err != nil {
		return err
	}
	if events, err := s.SystemLogger(nil); err == nil {
		log.SetOutput(eventLog{events})
	}
	released := make(chan error, 1)
	go func() { released <- s.Run() }()
	select {
	case err := <-released:
		return err
	case <-p.started:
	}
	err = run(ctx)
	close(p.done)
	select {
	case <-p.stopping:
		err = errors.Join(err, <-released) // the manager has heard that the stop was meant
	default: // an exit that it has not heard of makes it restart us
	}
	return err
}

// program is what the manager starts and stops.
type program struct {
	started, stopping, done chan struct{}
	cancel                  context.CancelFunc
}

// Start implements [service.Interface].
func (p *program) Start(service.Service) error {
	close(p.started)
	return nil
}

// Stop implements [service.Interface].
func (p *program) Stop(service.Service) error {
	close(p.stopping)
	p.cancel()
	<-p.done
	return nil
}

// eventLog takes the lines of the default logger.
type eventLog struct{ service.Logger }

func (l eventLog) Write(line []byte) (int, error) {
	text, write := strings.TrimSpace(string(line)), l.Error
	if strings.Contains(text, " WARN ") {
		write = l.Warning
	} else if strings.Contains(text, " INFO ") || strings.Contains(text, " DEBUG ") {
		write = l.Info
	}
	return len(line), write(text)
}
