package pgtg

import (
	"context"
	"log/slog"
	"slices"
	"sync"
)

// handler carries out one message from a client.
type handler func(ctx context.Context, p *peer, m Message)

// feed is one endpoint and its clients. Each has a lock of its own, which is
// never held across I/O.
type feed struct {
	log    *slog.Logger
	greet  func(p *peer) // runs under mu; nil if a new client gets nothing
	handle handler       // nil if the endpoint only pushes

	mu    sync.Mutex
	peers []*peer
}

func (f *feed) join(p *peer) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.peers = append(f.peers, p)
	if f.greet != nil {
		f.greet(p)
	}
}

func (f *feed) leave(p *peer) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.peers = slices.DeleteFunc(f.peers, func(other *peer) bool { return other == p })
}

// encode returns nil for a message that the backend filled with what JSON cannot hold.
func (f *feed) encode(m Message) []byte {
	message, err := Encode(m)
	if err != nil {
		f.log.Error("cannot send a message", "error", err)
	}
	return message
}

// broadcast encodes m once, queues it for every client and returns it for
// those that come later. The caller holds mu.
func (f *feed) broadcast(m Message) []byte {
	message := f.encode(m)
	for _, p := range f.peers {
		p.send(message)
	}
	return message
}
