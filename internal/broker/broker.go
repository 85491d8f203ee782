// Package broker makes one MQTT connection at a time, for a link.Loop to repeat:
// see [Serve]. Nothing is queued across connections, in either direction.
package broker

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

const (
	// A silent broker counts as lost after keepAlive and then patience.
	keepAlive = 4 * time.Second
	patience  = 3 * time.Second
	farewell  = 300 * time.Millisecond
	// backlog is how many messages may wait for their reader. One more ends the connection.
	backlog = 1024
	// maxPacketBytes bounds a packet from the broker. A longer one ends the connection unread.
	maxPacketBytes = 64 << 10

	online, offline = "online", "offline"
)

var defaultPorts = map[string]int{"tcp": 1883, "mqtt": 1883, "ssl": 8883, "tls": 8883, "mqtts": 8883, "ws": 80, "wss": 443}

// Config describes a connection.
type Config struct {
	// Address is what [URL] reads.
	Address string
	// ClientID must be ours alone at the broker.
	ClientID string
	// Username and Password are sent unless Username is empty.
	Username, Password string
	// Availability is a topic that holds "online", and as our last will "offline".
	Availability string
}

// URL completes host, host:port, or a URL of tcp, mqtt, ssl, tls, mqtts, ws or wss.
func URL(addr string) (string, error) {
	scheme, rest, found := strings.Cut(addr, "://")
	if !found {
		scheme, rest = "tcp", addr
	}
	if strings.Contains(rest, "@") {
		return "", fmt.Errorf("%w: give the user and password apart from the broker's address", shack.ErrInvalid)
	}
	host, path, _ := strings.Cut(rest, "/")
	hostPort, err := link.HostPort(host, defaultPorts[scheme])
	if err != nil || defaultPorts[scheme] == 0 || path != "" && !strings.HasPrefix(scheme, "ws") {
		return "", fmt.Errorf("%w: broker %q: want a host, or a URL such as tcp://host:1883", shack.ErrInvalid, addr)
	}
	return strings.TrimSuffix(scheme+"://"+hostPort+"/"+path, "/"), nil
}

// CheckPrefix refuses what cannot begin a topic that is published to.
func CheckPrefix(prefix string) error {
	if prefix == "" || strings.ContainsAny(prefix, "#+\x00") || strings.HasPrefix(prefix, "$") || strings.HasSuffix(prefix, "/") {
		return fmt.Errorf("%w: topic prefix %q: want one such as xpa125b, without wildcards or a final slash", shack.ErrInvalid, prefix)
	}
	return nil
}

// Message is one that was subscribed to.
type Message struct {
	Topic, Payload string
	// Retained is true if the broker replays it from before the subscription.
	Retained bool
}

// Conn is a connection. A failure of any method ends it.
type Conn struct {
	client paho.Client
	fail   context.CancelCauseFunc
}

// Serve connects and runs work, whose context ends with ctx or the connection.
// Work can still publish on its way out. Serve returns why it ended.
func Serve(ctx context.Context, cfg Config, work func(ctx context.Context, conn *Conn) error) error {
	url, err := URL(cfg.Address)
	if err != nil {
		return err
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	dialer := &net.Dialer{Timeout: patience, Cancel: ctx.Done()} //nolint:staticcheck // Paho dials without a context
	options := paho.NewClientOptions().AddBroker(url).SetClientID(cfg.ClientID).SetProtocolVersion(4).SetDialer(dialer).
		SetUsername(cfg.Username).SetPassword(cfg.Password).SetWill(cfg.Availability, offline, 0, true).
		SetAutoReconnect(false).SetKeepAlive(keepAlive).SetPingTimeout(patience).SetConnectTimeout(patience).SetWriteTimeout(patience).
		SetMaxIncomingPacketSize(maxPacketBytes).
		SetConnectionLostHandler(func(_ paho.Client, err error) { fail(fmt.Errorf("%w: %w", shack.ErrNotConnected, err)) })
	conn := &Conn{paho.NewClient(options), fail}
	defer conn.client.Disconnect(uint(farewell.Milliseconds()))
	if err := await(ctx, conn.client.Connect()); err != nil {
		return fmt.Errorf("broker %s: %w", url, err)
	}
	conn.Publish(cfg.Availability, online, true)
	err = work(ctx, conn)
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	// Await the broker's answer: closing with echoes unread resets the connection,
	// and the broker would lose our last messages.
	conn.client.Publish(cfg.Availability, 1, true, offline).WaitTimeout(farewell)
	return err
}

func await(ctx context.Context, token paho.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-time.After(2 * patience):
		return shack.ErrTimeout
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// Publish sends a message at QoS 0, in the order of the calls.
func (c *Conn) Publish(topic, payload string, retain bool) {
	if err := c.client.Publish(topic, 0, retain, payload).Error(); err != nil {
		c.fail(err)
	}
}

// Subscribe returns the messages that match filter, in order.
func (c *Conn) Subscribe(ctx context.Context, filter string) (<-chan Message, error) {
	messages := make(chan Message, backlog)
	token := c.client.Subscribe(filter, 0, func(_ paho.Client, m paho.Message) {
		select {
		case messages <- Message{m.Topic(), string(m.Payload()), m.Retained()}:
		default:
			c.fail(errors.New("messages come faster than they can be handled"))
		}
	})
	if err := await(ctx, token); err != nil {
		return nil, fmt.Errorf("subscribing to %s: %w", filter, err)
	}
	if granted, ok := token.(*paho.SubscribeToken); ok && granted.Result()[filter] > 2 {
		return nil, fmt.Errorf("subscribing to %s: %w", filter, shack.ErrRejected)
	}
	return messages, nil
}
