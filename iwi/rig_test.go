package iwi_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/iwisim"
	"github.com/shackkit/shack/iwi/wav"
)

const (
	europe  = 144_800 * shack.KHz
	america = 144_390 * shack.KHz
	// header starts the packets of N0CALL-7.
	header = "N0CALL-7>APZ001,WIDE1-1,WIDE2-1:"
)

// rig is a server and its client, in memory and on a fake clock.
type rig struct {
	*testing.T
	*iwi.Client
	server    *iwi.Server
	sim       *iwisim.Sim
	ln        *testenv.PipeListener
	transport *http.Transport
	// stop ends the server and returns what Serve did.
	stop func() error
}

// onSim runs test against a simulated radio.
func onSim(t *testing.T, cfg iwi.ServerConfig, test func(r rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		sim := iwisim.New(iwisim.Config{})
		test(serve(t, sim, sim, cfg))
	})
}

// serve runs radio, which may wrap sim, until the test ends.
func serve(t *testing.T, radio iwi.Transceiver, sim *iwisim.Sim, cfg iwi.ServerConfig) rig {
	t.Helper()
	server, err := iwi.NewServer(radio, cfg)
	require.NoError(t, err)
	r := rig{T: t, server: server, sim: sim, ln: testenv.NewPipeListener()}
	r.transport = &http.Transport{DisableKeepAlives: true, DialContext: func(ctx context.Context, network, addr string) (net.Conn, error) {
		conn, err := r.ln.Dial(ctx, network, addr)
		return lingering{conn}, err
	}}
	r.Client = iwi.New("radio", iwi.Config{Transport: r.transport, Token: cfg.Access.Token, PollInterval: 50 * time.Millisecond})
	var result error
	stop := testenv.Go(t, func(ctx context.Context) error {
		result = server.Serve(ctx, r.ln)
		return nil
	})
	r.stop = func() error {
		stop()
		return result
	}
	synctest.Wait()
	return r
}

// lingering takes writes after the server has hung up, as a socket's buffer does.
// Otherwise their error would race with an early refusal.
type lingering struct{ net.Conn }

func (c lingering) Write(p []byte) (int, error) {
	n, err := c.Conn.Write(p)
	if errors.Is(err, io.ErrClosedPipe) {
		return len(p), nil
	}
	return n, err
}

// answer is a response whose body is JSON.
type answer struct {
	code   int
	header http.Header
	body   string
}

func (a answer) errorText() string {
	var body struct{ Error string }
	_ = json.Unmarshal([]byte(a.body), &body) // no text fails the caller's check
	return body.Error
}

// send makes a request such as "POST /radio/tone", with headers as names and values.
func (r rig) send(line string, body io.Reader, headers ...string) answer {
	r.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(r.Context(), method, "http://radio"+path, body)
	require.NoError(r, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded") // as curl -d
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := r.transport.RoundTrip(request)
	require.NoError(r, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(r, err)
	require.Equal(r, "application/json", response.Header.Get("Content-Type"))
	require.Equal(r, "*", response.Header.Get("Access-Control-Allow-Origin"))
	require.True(r, json.Valid(data), "%s", data)
	return answer{response.StatusCode, response.Header, string(data)}
}

func (r rig) post(path, body string) answer {
	r.Helper()
	return r.send("POST "+path, strings.NewReader(body))
}

func (r rig) powerOn(squelch int) {
	r.Helper()
	require.NoError(r, r.PowerOn(r.Context(), europe, squelch))
}

// queue queues a status and returns its job's ID.
func (r rig) queue(text string, f shack.Frequency) int64 {
	r.Helper()
	receipt, err := r.SendStatus(r.Context(), iwi.StatusReport{From: "N0CALL-7", Text: text, Frequency: f})
	require.NoError(r, err)
	return receipt.JobID
}

func (r rig) queueSound(length time.Duration, f shack.Frequency) int64 {
	r.Helper()
	receipt, err := r.SendWAV(r.Context(), bytes.NewReader(wavFile(r, sine(length))), f)
	require.NoError(r, err)
	return receipt.JobID
}

func (r rig) awaitKey() {
	r.Helper()
	testenv.Await(r, r.sim.Watch, func(s iwisim.State) bool { return s.Keyed })
}

func (r rig) logText() string {
	r.Helper()
	lines, err := r.Client.Log(r.Context(), 500)
	require.NoError(r, err)
	return strings.Join(lines, "\n")
}

// sine returns a tone of 1 kHz.
func sine(length time.Duration) []int16 {
	samples := make([]int16, iwi.SampleRate*length/time.Second)
	for i := range samples {
		samples[i] = int16(10000 * math.Sin(2*math.Pi*1000*float64(i)/iwi.SampleRate))
	}
	return samples
}

func wavFile(tb testing.TB, samples []int16) []byte {
	tb.Helper()
	var file bytes.Buffer
	require.NoError(tb, wav.Encode(&file, samples, iwi.SampleRate))
	return file.Bytes()
}

// Log is the test's, not the client's.
func (r rig) Log(args ...any) { r.T.Log(args...) }
