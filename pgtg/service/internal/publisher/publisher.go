// Package publisher puts a station on an MQTT broker: its state, its commands,
// and discovery for Home Assistant. See [Run].
package publisher

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"iter"
	"log/slog"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/broker"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// Config describes what is published, and where. It is comparable.
type Config struct {
	// Broker, Username and Password are as in [broker.Config].
	Broker, Username, Password string
	// Prefix begins the station's topics, which all lie under Prefix/station.
	Prefix string
	// Name is the station's in Home Assistant.
	Name string
	// HomeAssistant is the discovery prefix; empty means no discovery.
	HomeAssistant string
	// Features are what the station has and allows.
	Features Feature
}

// Feature is a set of things that a station may have.
type Feature uint

// The features. Tune is a tuner, and the leave to transmit for it.
const (
	Amplifier Feature = 1 << iota
	AmplifierMeters
	Tuner
	TunerMeters
	Operate
	Power
	Antenna
	ClearFault
	Tune
)

func (c Config) has(f Feature) bool       { return c.Features&f == f }
func (c Config) topic(name string) string { return c.Prefix + "/station/" + name }

// Source is the station.
type Source interface {
	Status() Status
	Watch(ctx context.Context) iter.Seq2[Status, error]
}

// Run keeps the station on the broker until ctx ends.
func Run(ctx context.Context, cfg Config, source Source, log *slog.Logger) error {
	// 23 letters and digits are what every broker must accept.
	id := "shack" + rand.Text()[:18]
	login := broker.Config{Address: cfg.Broker, ClientID: id, Username: cfg.Username, Password: cfg.Password, Availability: cfg.topic("availability")}
	return link.NewLoop(func(ctx context.Context, up func()) error {
		return broker.Serve(ctx, login, func(ctx context.Context, conn *broker.Conn) error {
			s := &session{Config: cfg, id: id, source: source, log: log, conn: conn, changed: task.NewSignal(), again: task.NewSignal()}
			return s.serve(ctx, up)
		})
	}, func(error) {}, log).Run(ctx)
}

// session is one connection. No command outlives it.
type session struct {
	Config
	id             string
	source         Source
	log            *slog.Logger
	conn           *broker.Conn
	changed, again task.Signal // the state has changed; everything is wanted anew
}

// inbox holds the subscriptions.
type inbox struct{ commands, availability, peers, homeAssistant <-chan broker.Message }

func (s *session) subscribe(ctx context.Context) (in inbox, err error) {
	for name, messages := range map[string]*<-chan broker.Message{"set/+": &in.commands, "availability": &in.availability, "peer/+": &in.peers} {
		if *messages, err = s.conn.Subscribe(ctx, s.topic(name)); err != nil {
			return in, err
		}
	}
	if s.HomeAssistant != "" {
		if in.homeAssistant, err = s.conn.Subscribe(ctx, s.HomeAssistant+"/status"); errors.Is(err, shack.ErrRejected) {
			s.log.Warn("a restart of Home Assistant will go unnoticed", "error", err)
			return in, nil
		}
	}
	return in, err
}

func (s *session) serve(ctx context.Context, up func()) error {
	in, err := s.subscribe(ctx)
	if err != nil {
		return err
	}
	up()
	s.conn.Publish(s.topic("peer/ask"), s.id, false)
	commands := newQueue(s.Config, s.source, s.tellResult)
	err = task.All(ctx, commands.run, s.tell,
		func(ctx context.Context) error { return s.listen(ctx, in, commands) },
		func(ctx context.Context) error {
			return watch.Each(ctx, s.source.Watch, func(Status) { s.changed.Raise() })
		})
	s.publish(s.topic("state"), reportOf(Status{Bridge: "Stopped"}, s.Config), true) // no "transmitting" may outlive us
	return err
}

// listen also looks out for another station with our prefix, whose commands
// could not be told from ours.
func (s *session) listen(ctx context.Context, in inbox, commands *queue) error {
	for contested := false; ; {
		select {
		case <-ctx.Done():
			return nil
		case m := <-in.commands:
			name := strings.TrimPrefix(m.Topic, s.topic("set/"))
			switch {
			case m.Retained:
				s.tellResult(name, errRetained)
			case contested:
				s.tellResult(name, errContested)
			default:
				commands.add(ctx, name, m.Payload)
			}
		case m := <-in.peers:
			if m.Retained || m.Payload == s.id {
				continue
			}
			if m.Topic == s.topic("peer/ask") {
				s.conn.Publish(s.topic("peer/answer"), s.id, false)
			}
			if !contested {
				contested = true
				s.log.Error("commands over MQTT are refused", "error", errContested)
			}
		case m := <-in.availability:
			if !m.Retained && m.Payload == "offline" { // the other station has left, or it is the will of our last run
				contested = false
				s.conn.Publish(m.Topic, "online", true)
				s.conn.Publish(s.topic("peer/ask"), s.id, false)
				s.again.Raise()
			}
		case m := <-in.homeAssistant:
			if !m.Retained && m.Payload == "online" {
				s.again.Raise()
			}
		}
	}
}

// tell publishes everything, and then the state as it changes.
func (s *session) tell(ctx context.Context) error {
	var pace pacer
	var later <-chan time.Time
	s.announce()
	for {
		next := reportOf(s.source.Status(), s.Config)
		if send, wait := pace.offer(next); send {
			s.publish(s.topic("state"), next, true)
		} else if wait > 0 {
			later = time.After(wait)
		}
		if err := task.Sleep(ctx, eventGap); err != nil {
			return err
		}
		select {
		case <-s.changed:
		case <-later:
		case <-s.again:
			s.announce()
			pace = pacer{}
		case <-ctx.Done():
			return nil
		}
	}
}

func (s *session) tellResult(command string, err error) {
	result := struct {
		Command string `json:"command"`
		OK      bool   `json:"ok"`
		Error   string `json:"error,omitempty"`
	}{Command: command[:min(len(command), maxWord)], OK: err == nil}
	if err != nil {
		result.Error = err.Error()
		s.log.Warn("a command over MQTT was not carried out", "command", result.Command, "error", err)
	}
	s.publish(s.topic("result"), result, false)
}

func (s *session) publish(topic string, value any, retain bool) {
	payload, err := json.Marshal(value)
	if err != nil {
		s.log.Warn("not published", "topic", topic, "error", err)
		return
	}
	s.conn.Publish(topic, string(payload), retain)
}
