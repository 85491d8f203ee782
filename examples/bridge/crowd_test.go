package main

import (
	"context"
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
)

// crowd is many WebSocket clients. A tenth of them never read, and redial when dropped.
type crowd struct {
	messages atomic.Int64 // that the readers got
	lost     atomic.Int64 // readers that were cut off
	dropped  atomic.Int64 // times that a stalled client was
}

// gather connects half of the clients to /data, and a quarter each to /device and /command.
func gather(tb testing.TB, api string, clients int) *crowd {
	tb.Helper()
	c := &crowd{}
	paths := []string{pgtg.DataPath, pgtg.DevicePath, pgtg.DataPath, pgtg.CommandPath}
	for i := range clients {
		url, stalled := "ws://"+api+paths[i%len(paths)], i < clients/10
		ws, err := dialClient(tb.Context(), url, stalled)
		require.NoError(tb, err)
		testenv.Go(tb, func(ctx context.Context) error {
			if stalled {
				c.stall(ctx, ws, url)
			} else {
				c.read(ctx, ws)
			}
			return nil
		})
	}
	return c
}

func dialClient(ctx context.Context, url string, stalled bool) (*websocket.Conn, error) {
	dial := func(ctx context.Context, network, addr string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, network, addr)
		if err == nil && stalled {
			err = conn.(*net.TCPConn).SetReadBuffer(64 << 10) // or it grows, and hides the stall
		}
		return conn, err
	}
	ws, _, err := websocket.Dial(ctx, url, &websocket.DialOptions{HTTPClient: &http.Client{Transport: &http.Transport{DialContext: dial}}}) //nolint:bodyclose // the library closes it
	return ws, err
}

func (c *crowd) read(ctx context.Context, ws *websocket.Conn) {
	defer context.AfterFunc(ctx, func() { _ = ws.CloseNow() })()
	for {
		_, message, err := ws.Reader(context.Background())
		if err == nil {
			_, err = io.Copy(io.Discard, message)
		}
		if err != nil {
			if ctx.Err() == nil {
				c.lost.Add(1)
			}
			return
		}
		c.messages.Add(1)
	}
}

// stall asks for the status each second, and learns from a failed write that it was dropped.
func (c *crowd) stall(ctx context.Context, ws *websocket.Conn, url string) {
	for err := error(nil); err == nil; ws, err = dialClient(ctx, url, true) {
		for task.Sleep(ctx, time.Second) == nil {
			if ws.Write(ctx, websocket.MessageText, []byte(`{"type":"command","command":"RequestStatus"}`)) != nil {
				c.dropped.Add(1)
				break
			}
		}
		_ = ws.CloseNow()
	}
}
