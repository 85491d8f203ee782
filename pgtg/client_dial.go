package pgtg

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/coder/websocket"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

// These bound what the server sends.
const (
	maxPushBytes   = 1 << 20
	maxHeaderBytes = 64 << 10
)

// baseURL turns a client's address into a scheme, a host and a port.
func baseURL(addr string) (string, error) {
	scheme, port, rest := "ws://", DefaultPort, addr
	if after, ok := strings.CutPrefix(addr, "wss://"); ok {
		scheme, port, rest = "wss://", 443, strings.TrimSuffix(after, "/")
	} else if after, ok := strings.CutPrefix(addr, scheme); ok {
		rest = strings.TrimSuffix(after, "/")
	}
	hostPort, err := link.HostPort(rest, port)
	if err != nil {
		return "", fmt.Errorf("%w: address %q: want host, host:port or ws://host:port, without a path", shack.ErrInvalid, addr)
	}
	return scheme + strings.ReplaceAll(hostPort, "%", "%25"), nil // an IPv6 zone
}

func dialSocket(ctx context.Context, addr, path string, cfg Config) (*websocket.Conn, error) {
	base, err := baseURL(addr)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	transport := &http.Transport{MaxResponseHeaderBytes: maxHeaderBytes, DialContext: func(_ context.Context, _, hostPort string) (net.Conn, error) {
		stream, err := cfg.Open(ctx, hostPort)
		if err != nil {
			return nil, err
		}
		return streamConn{stream}, nil
	}}
	defer transport.CloseIdleConnections()
	options := &websocket.DialOptions{HTTPHeader: http.Header{}, HTTPClient: &http.Client{
		Transport: transport,
		// A redirect could carry the token elsewhere.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	if cfg.Token != "" {
		options.HTTPHeader.Set("Authorization", "Bearer "+cfg.Token)
	}
	ws, response, err := websocket.Dial(ctx, base+path, options) //nolint:bodyclose // Dial closes it
	switch {
	case err == nil:
		ws.SetReadLimit(maxPushBytes)
		return ws, nil
	case response != nil && response.StatusCode >= http.StatusBadRequest:
		var body struct{ Error string }
		_ = json.NewDecoder(response.Body).Decode(&body) // the status will do
		return nil, fmt.Errorf("%s%s: %w: %s", base, path, shack.ErrRejected, cmp.Or(body.Error, response.Status))
	case errors.Is(err, context.DeadlineExceeded):
		return nil, fmt.Errorf("%s%s: %w", base, path, shack.ErrTimeout)
	}
	return nil, err
}

// streamConn makes a byte stream the connection that an HTTP transport wants.
// Contexts bound every wait on it, so it needs no deadlines.
type streamConn struct{ io.ReadWriteCloser }

func (streamConn) LocalAddr() net.Addr              { return &net.TCPAddr{} }
func (streamConn) RemoteAddr() net.Addr             { return &net.TCPAddr{} }
func (streamConn) SetDeadline(time.Time) error      { return nil }
func (streamConn) SetReadDeadline(time.Time) error  { return nil }
func (streamConn) SetWriteDeadline(time.Time) error { return nil }
