package tci_test

import (
	"context"
	"net"
	"net/http"
	"os/exec"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/tci"
)

func newServer(tb testing.TB, cfg tci.ServerConfig) *tci.Server {
	tb.Helper()
	server := tci.NewServer(cfg)
	require.NoError(tb, server.Publish(
		tci.Message{Command: tci.CmdVFO, Frequency: 1}, tci.Message{Command: tci.CmdMode, Mode: "usb"}, tci.Message{Command: tci.CmdPTT},
		tci.Message{Command: tci.CmdSpotClicked, Call: "N0CALL"}, tci.Message{Command: tci.CmdVFO, Frequency: 7074000},
	))
	return server
}

// rawPeer is a client that is only a WebSocket.
type rawPeer struct {
	*websocket.Conn
	tb testing.TB
}

func dialRaw(tb testing.TB, ln *testenv.PipeListener, header http.Header, from string) (rawPeer, error) {
	tb.Helper()
	transport := &http.Transport{DisableKeepAlives: true, DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
		return ln.DialFrom(ctx, &net.TCPAddr{IP: net.ParseIP(from)})
	}}
	ws, _, err := websocket.Dial(tb.Context(), "ws://radio/", &websocket.DialOptions{HTTPHeader: header, HTTPClient: &http.Client{Transport: transport}}) //nolint:bodyclose // Dial closes it
	if err == nil {
		tb.Cleanup(func() { _ = ws.CloseNow() })
	}
	return rawPeer{ws, tb}, err
}

func (p rawPeer) say(text string) {
	require.NoError(p.tb, p.Write(p.tb.Context(), websocket.MessageText, []byte(text)))
	synctest.Wait()
}

func (p rawPeer) expect(messages ...string) {
	p.tb.Helper()
	for _, want := range messages {
		_, got, err := p.Read(p.tb.Context())
		require.NoError(p.tb, err)
		require.Equal(p.tb, want, string(got))
	}
}

// serveInMemory returns a function that connects a client and takes its greeting.
func serveInMemory(tb testing.TB, server *tci.Server) (*testenv.PipeListener, func() rawPeer) {
	tb.Helper()
	ln := testenv.NewPipeListener()
	testenv.Go(tb, func(ctx context.Context) error { return server.Serve(ctx, ln) })
	return ln, func() rawPeer {
		p, err := dialRaw(tb, ln, nil, "127.0.0.1")
		require.NoError(tb, err)
		p.expect("vfo:0,0,7074000;", "modulation:0,usb;", "trx:0,false;", "ready;")
		return p
	}
}

func TestServerAnswersReadsAndPassesOnTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got []string
		server := newServer(t, tci.ServerConfig{OnMessage: func(_ *tci.Peer, m tci.Message) { got = append(got, m.String()) }})
		_, connect := serveInMemory(t, server)
		asker, other := connect(), connect()
		asker.say("trx:0,maybe;vfo:0;VFO:0,0;vfo:0,1;trx:0,true;iq_start:0;tx_sensors_enable:true;")
		assert.Equal(t, []string{"vfo:0,1;", "trx:0,true;", "iq_start:0;", "tx_sensors_enable:true;"}, got)

		iq := tci.Block{Samples: []float32{1, 0}}
		require.NoError(t, server.PublishBlock(iq))
		require.NoError(t, server.PublishBlock(tci.Block{Receiver: 1}))
		assert.ErrorIs(t, server.Publish(tci.Message{Command: tci.CmdStart}, tci.Message{}), shack.ErrInvalid)
		require.NoError(t, server.Publish(tci.Message{Command: tci.CmdTXSensors}, tci.Message{Command: tci.CmdStop}))
		asker.expect("vfo:0,0,7074000;", string(encode(t, iq)), "tx_sensors:0,0,0,0,0;", "stop;")
		other.expect("stop;")
	})
}

func TestServerDropsClientsThatDoNotRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		left := make(chan *tci.Peer, 2)
		server := newServer(t, tci.ServerConfig{OnLeave: func(p *tci.Peer) { left <- p }})
		_, connect := serveInMemory(t, server)
		_, reader := connect(), connect()
		for range 2100 {
			require.NoError(t, server.Publish(tci.Message{Command: tci.CmdStart}))
			reader.expect("start;")
		}
		pass(0)
		assert.Len(t, left, 1)
		pass(time.Minute)
		assert.Len(t, left, 2, "one that answers no ping")
	})
}

func TestServerIsGuarded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ln, connect := serveInMemory(t, newServer(t, tci.ServerConfig{}))
		_, err := dialRaw(t, ln, nil, "203.0.113.9")
		assert.Error(t, err)
		_, err = dialRaw(t, ln, http.Header{"Origin": {"https://example.org"}}, "127.0.0.1")
		assert.ErrorContains(t, err, "403")
		for range 64 {
			connect()
		}
		_, err = dialRaw(t, ln, nil, "127.0.0.1")
		assert.ErrorContains(t, err, "503")
	})

	addr := testenv.Serve(t, newServer(t, tci.ServerConfig{Access: shack.Access{Token: "secret"}}).Serve)
	_, err := tci.Dial(t.Context(), addr, tci.Config{})
	assert.ErrorIs(t, err, shack.ErrRejected)
	assert.ErrorContains(t, err, "token")
	client, err := tci.Dial(t.Context(), "ws://"+addr+"/", tci.Config{Token: "secret"})
	require.NoError(t, err)
	assert.NoError(t, client.Close())
}

func TestServerReturnsAPanic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ln := testenv.NewPipeListener()
		server := newServer(t, tci.ServerConfig{OnMessage: func(*tci.Peer, tci.Message) { panic("in a handler") }})
		result := begin(func() error { return server.Serve(t.Context(), ln) })
		p, err := dialRaw(t, ln, nil, "127.0.0.1")
		require.NoError(t, err)
		p.say("start;")
		assert.ErrorIs(t, result(), task.ErrPanic)
	})
}

func TestServerWithWscat(t *testing.T) {
	wscat := testenv.Program(t, "wscat")
	var server *tci.Server
	server = newServer(t, tci.ServerConfig{OnMessage: func(_ *tci.Peer, m tci.Message) { assert.NoError(t, server.Publish(m)) }})
	addr := testenv.Serve(t, server.Serve)
	testenv.Start(t, exec.Command(wscat, "-c", "ws://"+addr, "-x", "VFO:0,0,3573000;", "-w", "60")).Await(t, `(?s)ready;.*vfo:0,0,3573000;`)
}
