package tcisim_test

import (
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/tci/tcisim"
)

// respelt writes the key's header as Thetis wants it.
type respelt struct{}

func (respelt) RoundTrip(r *http.Request) (*http.Response, error) {
	const name = "Sec-WebSocket-Key"
	key := r.Header.Values(name)
	r.Header.Del(name)
	r.Header[name] = key
	return (&http.Transport{}).RoundTrip(r)
}

type peer struct {
	*websocket.Conn
	t *testing.T
}

func connect(t *testing.T, sim *tcisim.Sim, options websocket.DialOptions) (_ peer, greeting string) {
	t.Helper()
	options.HTTPClient = &http.Client{Transport: respelt{}}
	ws, _, err := websocket.Dial(t.Context(), "ws://"+testenv.Serve(t, sim.Serve), &options) //nolint:bodyclose // Dial closes it
	require.NoError(t, err)
	t.Cleanup(func() { _ = ws.CloseNow() })
	p := peer{ws, t}
	return p, p.until("ready;")
}

func (p peer) say(messages ...string) {
	for _, text := range messages {
		require.NoError(p.t, p.Write(p.t.Context(), websocket.MessageText, []byte(text)))
	}
}

// until returns all that comes before the message last.
func (p peer) until(last string) string {
	var all strings.Builder
	for {
		_, text, err := p.Read(p.t.Context())
		require.NoError(p.t, err)
		if string(text) == last {
			return all.String()
		}
		all.Write(text)
	}
}

func (p peer) news() string {
	p.say("volume;")
	return p.until("volume:-10;")
}

func TestThetisFailsAPlainHandshake(t *testing.T) {
	_, _, err := websocket.Dial(t.Context(), "ws://"+testenv.Serve(t, tcisim.New(tcisim.Config{}).Serve), nil) //nolint:bodyclose // Dial closes it
	assert.ErrorContains(t, err, "invalid Sec-WebSocket-Accept")
}

func TestThetisFraming(t *testing.T) {
	pongs := make(chan string, 1)
	p, _ := connect(t, tcisim.New(tcisim.Config{}), websocket.DialOptions{OnPongReceived: func(_ context.Context, payload []byte) { pongs <- string(payload) }})
	p.say("drive:0,40;drive:0,41;", "drive:0,40;")
	require.NoError(t, p.Write(t.Context(), websocket.MessageBinary, []byte("drive:0,42;")))
	assert.Equal(t, "drive:0,40;", p.news(), "one command per text message, and no echo without a change")

	pieces, err := p.Writer(t.Context(), websocket.MessageText)
	require.NoError(t, err)
	for _, piece := range []string{"drive:0,5", "5;"} {
		_, err = pieces.Write([]byte(piece))
		require.NoError(t, err)
	}
	require.NoError(t, pieces.Close())
	assert.Equal(t, "drive:0,5;", p.news(), "continuation frames are dropped")

	go func() { _ = p.Ping(t.Context()) }()
	p.CloseRead(t.Context())
	assert.Equal(t, "Thetis", <-pongs)
}

func TestThetisHangsUp(t *testing.T) {
	for _, text := range []string{"vfo:0;", strings.Repeat(" ", 1<<15)} {
		p, _ := connect(t, tcisim.New(tcisim.Config{}), websocket.DialOptions{})
		_ = p.Write(t.Context(), websocket.MessageText, []byte(text))
		_ = p.Write(t.Context(), websocket.MessageText, []byte("volume;"))
		_, _, err := p.Read(t.Context())
		assert.Error(t, err)
	}
}

func TestThetisReports(t *testing.T) {
	sim := tcisim.New(tcisim.Config{})
	p, _ := connect(t, sim, websocket.DialOptions{})
	sim.SetSecondReceiver(21025 * shack.KHz)
	assert.Equal(t, "rx_enable:1,true;tx_enable:0,false;vfo:1,1,21025000;tx_enable:1,true;"+
		"tx_frequency:21025000;tx_frequency_ex:21025000,b15m,true,true;", p.news())
	sim.SetTune(true)
	assert.Equal(t, "trx:1,true;", p.until("tune:1,true;"))
	require.NoError(t, p.CloseNow())
	left := testenv.Await(t, sim.Watch, func(s tcisim.State) bool { return s.Clients == 0 })
	assert.Equal(t, tcisim.State{Powered: true, RF: true, Tuning: true, Watts: 10, Frequency: 21025000, Mode: shack.ModeUSB, Receiver: 1}, left)
}

func TestExpertSDRReports(t *testing.T) {
	sim := tcisim.New(tcisim.Config{Program: tcisim.ExpertSDR})
	sim.SetSplit(7074 * shack.KHz)
	p, greeting := connect(t, sim, websocket.DialOptions{})
	assert.Contains(t, greeting, "tx_frequency:1900000;")
	sim.SetFrequency(21074 * shack.KHz)
	assert.Equal(t, "vfo:0,0,21074000;vfo:0,1,14074000;vfo:0,1,7074000;", p.news())
	p.say("drive:0,30;drive:0,400;vfo:5,0,1;modulation:0,none;protocol:x,1;")
	assert.Equal(t, "drive:0,30;drive:0,100;", p.news())
}

func TestGreetingsUseOnlyRecordedCommands(t *testing.T) {
	// The recorded Thetis predates XIT, RIT and drive, which it sends as ExpertSDR3 does.
	recorded := "\n" + string(testenv.Wire(t, "tci/expertsdr3-1.8-init.txt")) + string(testenv.Wire(t, "tci/thetis-init.txt"))
	recorded = strings.ReplaceAll(recorded, "_thetis", "_ex")
	for _, program := range []tcisim.Program{tcisim.Thetis, tcisim.ExpertSDR} {
		_, greeting := connect(t, tcisim.New(tcisim.Config{Program: program}), websocket.DialOptions{})
		for command := range strings.SplitSeq(strings.TrimSuffix(greeting, ";"), ";") {
			name, arguments, _ := strings.Cut(command, ":")
			if name != "modulations_list" {
				assert.Regexp(t, `\n`+name+`\b[^,;]*`+strings.Repeat(`,[^,;]+`, strings.Count(arguments, ","))+`;`, recorded)
			}
		}
	}
}
