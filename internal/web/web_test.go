package web

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/testenv"
)

const get = "GET / HTTP/1.1\r\nHost: pi\r\n"

var stranger = &net.TCPAddr{IP: net.IPv4(198, 51, 100, 1)}

func start(t *testing.T, cfg Config, handler http.HandlerFunc) (ln *testenv.PipeListener, stop func()) {
	t.Helper()
	ln = testenv.NewPipeListener()
	return ln, testenv.Go(t, func(ctx context.Context) error { return Serve(ctx, ln, handler, cfg) })
}

func send(t *testing.T, ln *testenv.PipeListener, peer *net.TCPAddr, text string) net.Conn {
	t.Helper()
	conn, err := ln.DialFrom(t.Context(), peer)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	go func() { _, _ = io.WriteString(conn, text) }()
	return conn
}

func readAll(conn net.Conn) string {
	text, _ := io.ReadAll(conn)
	return string(text)
}

func TestGuardAndLimits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cfg := Config{Access: shack.Access{Token: "t"}, AnyOrigin: true, MaxBodyBytes: 4}
		ln, _ := start(t, cfg, func(w http.ResponseWriter, r *http.Request) {
			if _, err := io.ReadAll(r.Body); err != nil {
				w.WriteHeader(http.StatusBadRequest)
			}
		})
		const post = "POST /?token=t HTTP/1.1\r\nHost: pi\r\n"
		for _, c := range []struct {
			peer          *net.TCPAddr
			request, want string
		}{
			{nil, post + "Content-Length: 4\r\n\r\n1234", "200"},
			{nil, post + "Content-Length: 5\r\n\r\n12345", "413"},
			{nil, post + "Transfer-Encoding: chunked\r\n\r\n5\r\n12345\r\n0\r\n\r\n", "400"},
			{nil, post + "Content-Length: 4\r\n\r\n1", "400"}, // the rest never comes
			{nil, get + "\r\n", "401"},
			{stranger, post + "\r\n", "403"},
			{nil, "OPTIONS / HTTP/1.1\r\nHost: pi\r\nAccess-Control-Request-Method: POST\r\n\r\n", "204"},
		} {
			answer := readAll(send(t, ln, c.peer, c.request))
			assert.Contains(t, answer, "HTTP/1.1 "+c.want, c.request)
			assert.Contains(t, answer, "Access-Control-Allow-Origin: *", c.request)
		}
		assert.Contains(t, readAll(send(t, ln, nil, get+"X: "+strings.Repeat("x", 2*maxHeaderBytes))), "HTTP/1.1 431")

		began := time.Now()
		readAll(send(t, ln, nil, get))
		assert.Equal(t, headerTimeout, time.Since(began))
	})
}

func TestStreamLastsWhileItIsRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ended := make(chan error)
		ln, _ := start(t, Config{}, func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.ReadAll(r.Body)
			ended <- task.Every(r.Context(), time.Minute, func() error {
				_, _ = io.WriteString(w, "tick\n")
				return http.NewResponseController(w).Flush()
			})
		})
		response, err := http.ReadResponse(bufio.NewReader(send(t, ln, nil, get+"Content-Length: 1\r\n\r\nx")), nil)
		require.NoError(t, err)
		defer response.Body.Close()
		assert.Empty(t, response.Header.Get("Access-Control-Allow-Origin"))
		_, err = io.ReadFull(response.Body, make([]byte, 60*len("tick\n")))
		require.NoError(t, err)
		began := time.Now()
		require.Error(t, <-ended)
		assert.Equal(t, time.Minute+writeTimeout, time.Since(began))
	})
}

func TestShutdownClosesHijackedConnections(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		returned := false
		ln, stop := start(t, Config{}, func(w http.ResponseWriter, _ *http.Request) {
			if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
				readAll(conn)
				returned = true
			}
		})
		hijacked, mute := send(t, ln, nil, get+"\r\n"), send(t, ln, nil, "")
		synctest.Wait()
		began := time.Now()
		stop()
		assert.True(t, returned)
		assert.Empty(t, readAll(hijacked)+readAll(mute))
		assert.Less(t, time.Since(began), time.Second)
	})
}

func TestConnectionLimits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pipes := testenv.NewPipeListener()
		defer pipes.Close()
		ln := newListener(pipes, access.New(shack.Access{}, nil))
		ln.served, ln.refused = make(chan struct{}, 1), make(chan struct{}, 1)
		accepted := make(chan net.Conn, 8)
		go func() {
			for conn, err := ln.Accept(); err == nil; conn, err = ln.Accept() {
				accepted <- conn
			}
		}()
		send(t, pipes, stranger, "")
		<-accepted
		readAll(send(t, pipes, stranger, ""))
		send(t, pipes, nil, "")
		local := <-accepted
		readAll(send(t, pipes, nil, ""))
		assert.Empty(t, accepted)
		require.NoError(t, local.Close())
		send(t, pipes, nil, "")
		assert.NotNil(t, <-accepted)
	})
}

func TestClosedListenerIsAnError(t *testing.T) {
	ln := testenv.NewPipeListener()
	require.NoError(t, ln.Close())
	require.ErrorIs(t, Serve(t.Context(), ln, http.NotFoundHandler(), Config{}), net.ErrClosed)
}
