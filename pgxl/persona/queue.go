package persona

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/shackkit/shack/internal/task"
)

// maxWaiting is how many commands may be unfinished. Urgent ones have as many
// places again, so that others can never crowd them out.
const maxWaiting = 16

var (
	errBusy      = errors.New("too many commands are waiting")
	errOvertaken = errors.New("overtaken by a later command")
)

// queue carries out the commands of all clients in order, away from the
// goroutines that read them. A command outlives the connection that sent it.
type queue struct {
	group *task.Group

	mu   sync.Mutex
	jobs []*job // unfinished, oldest first
}

type job struct {
	overtaken context.Context
	overtake  context.CancelFunc
	done      chan struct{}
}

// add runs do after the commands before it, and then finish with the result.
func (q *queue) add(do func(context.Context) error, finish func(error)) {
	j, before := q.join(false)
	if j == nil {
		finish(errBusy)
		return
	}
	q.group.Go(func(ctx context.Context) error {
		defer q.leave(j)
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(j.overtaken, cancel)()
		before.wait()
		err := errors.Join(ctx.Err(), j.overtaken.Err())
		if err == nil {
			err = do(ctx)
		}
		if err != nil && j.overtaken.Err() != nil {
			err = errOvertaken
		}
		finish(err)
		return nil
	})
}

// addUrgent cancels the ordinary commands before it and runs do at once. One of
// those may still take effect, so do runs again when they have ended.
func (q *queue) addUrgent(do func(context.Context) error, finish func(error)) {
	j, before := q.join(true)
	if j == nil {
		finish(errBusy)
		return
	}
	q.group.Go(func(ctx context.Context) error {
		defer q.leave(j)
		err := do(ctx)
		if before != nil {
			before.wait()
			err = do(ctx)
		}
		finish(err)
		return nil
	})
}

// join returns a new job, or nil if there is no room, and the job before it.
func (q *queue) join(urgent bool) (j, before *job) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if n := len(q.jobs); n >= 2*maxWaiting || (n >= maxWaiting && !urgent) {
		return nil, nil
	}
	for _, before = range q.jobs {
		if urgent {
			before.overtake()
		}
	}
	j = &job{done: make(chan struct{})}
	j.overtaken, j.overtake = context.WithCancel(context.Background())
	q.jobs = append(q.jobs, j)
	return j, before
}

func (q *queue) leave(j *job) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.jobs = slices.DeleteFunc(q.jobs, func(other *job) bool { return other == j })
	close(j.done)
}

// last returns the newest unfinished job, or nil.
func (q *queue) last() *job {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.jobs) == 0 {
		return nil
	}
	return q.jobs[len(q.jobs)-1]
}

// wait returns once j, which may be nil, has ended.
func (j *job) wait() {
	if j != nil {
		<-j.done
	}
}
