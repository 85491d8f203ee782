package pgtg

import (
	"context"
	"encoding/json"
	"strings"
	"sync/atomic"
)

// statusFeed is the command endpoint.
type statusFeed struct {
	feed
	state   BridgeState
	changes atomic.Uint64 // of state; written under mu
}

func (f *statusFeed) update(state BridgeState) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if state == f.state {
		return
	}
	f.state = state
	f.changes.Add(1)
	message := f.encode(StatusChange{State: state})
	for _, p := range f.peers {
		if p.told != state {
			p.send(message)
		}
		p.told = ""
	}
}

// announce answers a request for a change with the state that begins it. The
// API does not push Starting or Stopping to that client again, but Restarting
// it does.
func (f *statusFeed) announce(p *peer, response Response) {
	f.mu.Lock()
	defer f.mu.Unlock()
	p.told = ""
	if response.State != Restarting {
		p.told = response.State
	}
	p.send(f.encode(response))
}

// correct tells p that the bridge stays in state, so that it does not wait for
// a change. If the feed has yet to learn of state, its own push will do.
func (f *statusFeed) correct(p *peer, state BridgeState) {
	f.mu.Lock()
	defer f.mu.Unlock()
	p.told = ""
	if f.state == state {
		p.send(f.encode(StatusChange{State: state}))
	}
}

// report answers with the present state. It looks again if a push came in
// between, since an older state after that push would be the client's last word.
func (f *statusFeed) report(p *peer, response Response, backend Backend) {
	for current := false; !current; {
		seen := f.changes.Load()
		response.State = backend.Snapshot().Bridge
		f.mu.Lock()
		if current = f.changes.Load() == seen; current {
			p.send(f.encode(response))
		}
		f.mu.Unlock()
	}
}

func (s *Server) handleCommand(ctx context.Context, p *peer, m Message) {
	request, ok := m.(Command)
	if !ok {
		return
	}
	p.log.Debug("command", "command", request.Command)
	name := strings.TrimSpace(request.Command)
	is := func(command string) bool { return strings.EqualFold(name, command) }
	response := Response{Command: request.Command}
	answer := func(state BridgeState) {
		response.State = state
		p.send(s.status.encode(response))
	}
	switch {
	case is(RequestStart):
		s.change(ctx, p, request, s.backend.Start, Starting, Running)
	case is(RequestStop):
		s.change(ctx, p, request, s.backend.Stop, Stopping, ReadyToStart)
	case is(RequestRestart):
		s.change(ctx, p, request, s.backend.Restart, Restarting, "")
	case is(RequestStatus):
		s.status.report(p, response, s.backend)
	case is(RequestRadioList):
		response.Data = encodeRadios(s.backend.Radios(ctx))
		answer(RadioList)
	case is(RequestSendToast):
		if err := s.backend.Toast(ctx, request.Data); err != nil {
			response.Data = errorText(err, "")
		}
		s.status.report(p, response, s.backend)
	case name == "":
		answer(EmptyCommand)
	default:
		answer(UnknownCommand)
	}
}

// change answers before it calls the backend, so that the response precedes the
// pushes. In the state goal the request has nothing left to do.
func (s *Server) change(ctx context.Context, p *peer, request Command, do func(context.Context) error, via, goal BridgeState) {
	s.status.announce(p, Response{Command: request.Command, State: via})
	before := s.backend.Snapshot().Bridge
	err := do(ctx)
	if err != nil {
		p.log.Warn("a command failed", "command", request.Command, "error", err)
	}
	if (err != nil || before == goal) && s.backend.Snapshot().Bridge == before {
		s.status.correct(p, before)
	}
}

func encodeRadios(radios []Radio) string {
	byID := make(map[string]Radio, len(radios))
	for _, radio := range radios {
		byID[radio.ID] = radio
	}
	text, _ := json.Marshal(byID) // strings always encode
	return string(text)
}
