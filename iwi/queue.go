package iwi

import (
	"context"
	"errors"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

const (
	maxWaiting = 50
	// tncTimeout lets a TNC send the longest frame before it takes the next.
	tncTimeout = 30 * time.Second
)

// job is something to send: a frame, or else samples.
type job struct {
	frame     []byte
	samples   []int16
	frequency shack.Frequency // 0 means the present one

	report *Job // under Server.mu
	spell  context.Context
	queued time.Time
}

func (s *Server) enqueue(kind JobType, raw string, j *job) (Receipt, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.spell.Err() != nil:
		return Receipt{}, context.Cause(s.spell)
	case len(s.waiting) == maxWaiting:
		return Receipt{}, errFull
	}
	s.lastJobID++
	j.report, j.spell, j.queued = &Job{ID: s.lastJobID, Type: kind, Raw: raw}, s.spell, time.Now()
	s.jobs.add(j.report)
	s.waiting = append(s.waiting, j)
	s.advance(j, JobQueued)
	receipt := Receipt{JobID: s.lastJobID, QueueSize: len(s.waiting), Type: kind}
	if s.active == nil && len(s.air) == 0 {
		receipt.QueueSize-- // the first one is starting
	}
	s.noteLocked("TX queued: job #%d (%d in queue)", receipt.JobID, len(s.waiting))
	s.wake.Raise()
	return receipt, nil
}

// advance is called with mu held, so that events keep their order.
func (s *Server) advance(j *job, state JobState) {
	j.report.State = state
	s.events.Set(Event{Job: new(*j.report)})
}

func (s *Server) finish(j *job, err, afterwards error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.active == j {
		s.active = nil
	}
	if afterwards != nil {
		j.report.Warning = "the frequency was not restored: " + afterwards.Error()
		s.warnLocked("TX queue: job #%d: %s", j.report.ID, j.report.Warning)
	}
	if err != nil {
		j.report.Error = oneLine(err)
		s.advance(j, JobFailed)
		s.warnLocked("TX queue: job #%d failed: %s", j.report.ID, j.report.Error)
		return
	}
	s.advance(j, JobSent)
	s.noteLocked("TX queue: job #%d complete", j.report.ID)
}

func (s *Server) dropJobs(cause error) {
	var dropped []*job
	s.locked(func() { dropped, s.waiting = s.waiting, nil })
	for _, j := range dropped {
		s.finish(j, cause, nil)
	}
}

func (s *Server) job(id int64) (Job, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := int64(len(s.jobs.items)) - 1 - (s.lastJobID - id)
	if id < 1 || id > s.lastJobID || i < 0 {
		return Job{}, false
	}
	return *s.jobs.items[i], true
}

func (s *Server) queue() Queue {
	status := s.status()
	s.mu.Lock()
	defer s.mu.Unlock()
	q := Queue{Size: len(s.waiting), RadioPowered: status.Powered, ModuleStatusText: status.ModuleStatusText}
	if s.active != nil {
		q.ActiveJob = s.active.report.ID
	}
	return q
}

// work sends the jobs one by one, and frees the air between them.
func (s *Server) work(ctx context.Context) error {
	for {
		select {
		case <-s.wake:
		case <-ctx.Done():
			return nil
		}
		select {
		case s.air <- struct{}{}:
		case <-ctx.Done():
			return nil
		}
		if err := s.workOnce(); errors.Is(err, task.ErrPanic) {
			return err
		}
	}
}

func (s *Server) workOnce() error {
	defer s.free()
	j := s.nextJob()
	if j == nil {
		return nil
	}
	var afterwards error
	err := task.Do(func() error {
		home, err := s.prepare(j)
		if home != 0 {
			defer func() { afterwards = s.restore(home) }()
		}
		if err != nil {
			return err
		}
		return s.transmit(j)
	})
	s.finish(j, because(j.spell, err), afterwards)
	return err
}

func (s *Server) nextJob() *job {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.waiting) == 0 {
		return nil
	}
	s.active, s.waiting[0] = s.waiting[0], nil
	if s.waiting = s.waiting[1:]; len(s.waiting) > 0 {
		s.wake.Raise()
	}
	s.advance(s.active, JobActive)
	s.noteLocked("TX queue: processing job #%d", s.active.report.ID)
	return s.active
}

// prepare gets the radio on and tuned. It returns the frequency to go back to,
// also after a failure, which may have come after the radio had moved.
func (s *Server) prepare(j *job) (home shack.Frequency, _ error) {
	// A job does not sit out a lost link, to key at some later reconnection.
	ctx, linkDeadline := j.spell, j.queued.Add(linkWait)
	if ctx.Err() != nil {
		return 0, context.Cause(ctx)
	}
	if !s.isPowered() {
		return 0, s.switchOn(ctx, j.frequency, s.status().Squelch, linkDeadline)
	}
	if err := s.awaitLink(ctx, linkDeadline); err != nil {
		return 0, err
	}
	if err := s.goHome(ctx); err != nil {
		return 0, err
	}
	if home = s.tuned(); j.frequency == 0 || j.frequency == home {
		return 0, nil
	}
	return home, s.tune(ctx, j.frequency)
}

// restore tunes back after a job, even one that a power-off or a stop has ended.
func (s *Server) restore(home shack.Frequency) error {
	err := s.tune(s.grace, home)
	if err != nil {
		s.locked(func() { s.owed = home })
	}
	return err
}

// goHome makes up for a restore that failed, so that a job which names no
// frequency is not sent on that of an earlier one.
func (s *Server) goHome(ctx context.Context) error {
	var owed shack.Frequency
	if s.locked(func() { owed = s.owed }); owed == 0 {
		return nil
	}
	return s.tune(ctx, owed)
}

func (s *Server) transmit(j *job) error {
	ctx := j.spell
	if s.tnc != nil {
		if err := s.channel.awaitQuiet(ctx); err != nil {
			return err
		}
		return bounded(ctx, tncTimeout, func(ctx context.Context) error { return s.tnc.Send(ctx, j.frame) })
	}
	samples := j.samples
	if j.frame != nil {
		var err error
		if samples, err = s.cfg.Modem.Modulate(j.frame); err != nil {
			return err
		}
	}
	if err := s.checkOutput(ctx); err != nil {
		return err
	}
	if err := s.channel.awaitQuiet(ctx); err != nil {
		return err
	}
	return s.play(ctx, samples)
}
