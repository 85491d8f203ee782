package iwi

// How much history the server keeps.
const (
	keptJobs    = 1000
	keptPackets = 1000
	keptLines   = 500
)

// ring keeps the latest items, oldest first. An item never changes once added,
// so a slice of items may be read while more are added.
type ring[T any] struct {
	limit int
	items []T
}

func (r *ring[T]) add(item T) { r.items = append(r.last(r.limit-1), item) }

func (r *ring[T]) last(n int) []T { return r.items[max(0, len(r.items)-n):] }
