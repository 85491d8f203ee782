package pgtg_test

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
)

// Linux would otherwise hold 4 MB for each client that has stopped reading.
func TestTheSystemHoldsLittleForAStalledClient(t *testing.T) {
	t.Parallel()
	asked, ln := make(chan int, 1), testenv.Listen(t)
	server := pgtg.NewServer(newStation(), pgtg.ServerConfig{})
	testenv.Go(t, func(ctx context.Context) error { return server.Serve(ctx, bufferListener{ln, asked}) })
	ws, _, err := websocket.Dial(t.Context(), "ws://"+ln.Addr().String()+pgtg.DataPath, nil) //nolint:bodyclose // Dial closes it
	require.NoError(t, err)
	defer func() { _ = ws.CloseNow() }()
	_, _, err = ws.Read(t.Context())
	require.NoError(t, err)
	require.Len(t, asked, 1)
	assert.Equal(t, 32<<10, <-asked)
}

// bufferListener tells of the send buffers that are asked for.
type bufferListener struct {
	net.Listener
	asked chan int
}

func (l bufferListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return bufferConn{conn, l.asked}, err
}

type bufferConn struct {
	net.Conn
	asked chan int
}

func (c bufferConn) SetWriteBuffer(bytes int) error {
	c.asked <- bytes
	return nil
}

func TestClientRefusesOverlongHeaders(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Padding", strings.Repeat("x", 64<<10))
	}))
	defer server.Close()
	_, err := pgtg.Dial(t.Context(), server.Listener.Addr().String(), pgtg.Config{})
	assert.ErrorContains(t, err, "exceeded 65536 bytes")
}
