package tci

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"strings"

	"github.com/coder/websocket"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

const (
	// maxMessageBytes bounds what either end reads. A longer message is skipped.
	maxMessageBytes = 256 << 10
	maxHeaderBytes  = 64 << 10
)

// ValidateAddress returns an error unless addr is host, host:port or ws://host:port.
func ValidateAddress(addr string) error {
	_, err := hostPort(addr)
	return err
}

func hostPort(addr string) (string, error) {
	rest, isURL := strings.CutPrefix(addr, "ws://")
	if isURL {
		rest = strings.TrimSuffix(rest, "/")
	}
	target, err := link.HostPort(rest, DefaultPort)
	if err != nil || link.IsSerial(rest) {
		return "", fmt.Errorf("%w: address %q: want host, host:port or ws://host:port", shack.ErrInvalid, addr)
	}
	return target, nil
}

// upgrade makes a WebSocket of conn.
func upgrade(ctx context.Context, conn *link.Conn, target, token string) (*websocket.Conn, error) {
	defer context.AfterFunc(ctx, func() { conn.Fail(ctx.Err()) })()
	options := &websocket.DialOptions{HTTPHeader: http.Header{}, HTTPClient: &http.Client{
		Transport:     handshake{conn},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	if token != "" {
		options.HTTPHeader.Set("Authorization", "Bearer "+token)
	}
	url := "ws://" + strings.ReplaceAll(target, "%", "%25") + "/" // an IPv6 zone
	ws, response, err := websocket.Dial(ctx, url, options)        //nolint:bodyclose // Dial closes it
	switch {
	case err == nil:
		return ws, nil
	case response != nil && response.StatusCode != http.StatusSwitchingProtocols:
		var body struct{ Error string }
		_ = json.NewDecoder(response.Body).Decode(&body) // the status will do
		return nil, fmt.Errorf("%s: %w: %s", url, shack.ErrRejected, cmp.Or(body.Error, response.Status))
	}
	return nil, fmt.Errorf("%s opens no WebSocket: %w", url, err)
}

// handshake carries one HTTP request over an open link. Thetis finds the key
// only if its header is spelt as in the RFC, which package http does not do.
type handshake struct{ conn *link.Conn }

func (h handshake) RoundTrip(request *http.Request) (*http.Response, error) {
	request = request.Clone(request.Context())
	for _, name := range []string{"Sec-WebSocket-Key", "Sec-WebSocket-Version"} {
		values := request.Header.Values(name)
		request.Header.Del(name)
		request.Header[name] = values
	}
	if err := request.Write(h.conn); err != nil {
		return nil, err
	}
	limited := &io.LimitedReader{R: h.conn, N: maxHeaderBytes}
	buffered := bufio.NewReader(limited)
	response, err := http.ReadResponse(buffered, request)
	if err != nil {
		return nil, cmp.Or(h.conn.Err(), err)
	}
	if response.StatusCode == http.StatusSwitchingProtocols {
		limited.N = math.MaxInt64
		response.Body = struct {
			io.Reader
			io.WriteCloser
		}{buffered, h.conn}
	}
	return response, nil
}

// readMessages calls text or block for each message until the socket fails. The
// bytes of a block are valid during the call.
func readMessages(ws *websocket.Conn, text func(string), block func([]byte)) error {
	ws.SetReadLimit(-1)
	var buffer bytes.Buffer
	var limited io.LimitedReader
	for {
		kind, message, err := ws.Reader(context.Background()) // closing the connection ends it
		if err != nil {
			return err
		}
		buffer.Reset()
		limited = io.LimitedReader{R: message, N: maxMessageBytes + 1}
		switch _, err := buffer.ReadFrom(&limited); {
		case err != nil:
			return err
		case limited.N == 0:
			if _, err := io.Copy(io.Discard, message); err != nil {
				return err
			}
		case kind == websocket.MessageText:
			text(buffer.String())
		default:
			block(buffer.Bytes())
		}
	}
}
