package pgtg_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
)

const (
	kpa1500JSON = `{"type":"deviceData","devices":[{"deviceId":"elecraft.kpa1500","deviceName":"Elecraft KPA1500","data":{"AN":1,"ON":1,"LQ":{"tx":false,"operate":true,"atuBypass":false,"atuInline":true,"overload":false,"fault":false},"BN":5,"AI":1,"FL":0,"FS":2,"OS":1}}]}`
	configJSON  = `{"type":"meterConfig","meters":[{"name":"AMP_FWD","units":"Watts","min":0,"max":1500,"greenMax":1250,"yellowMax":1400},{"name":"AMP_RL","units":"SWR","min":1,"max":3}]}`
	metersJSON  = `{"type":"meterData","timestamp":"2000-01-01T00:00:00.0000000Z","isTxMode":false,"readings":{"AMP_FWD":{"value":750.5,"units":"Watts","min":0,"max":1500},"AMP_RL":{"value":1.3,"units":"SWR","min":1,"max":3}}}`
	on20mJSON   = `{"type":"txFrequency","frequencyKhz":14200,"band":"20m"}`
)

func command(name string) string { return `{"type":"command","command":"` + name + `"}` }
func status(state string) string { return `{"type":"statusChange","state":"` + state + `"}` }

func response(name, state string) string {
	return `{"type":"response","command":"` + name + `","state":"` + state + `"}`
}

func deviceCommand(text string) string {
	return `{"type":"deviceCommand","deviceId":"elecraft.kpa1500","command":"` + text + `"}`
}

func deviceResponse(text, outcome string) string {
	return `{"type":"deviceCommandResponse","deviceId":"elecraft.kpa1500","command":"` + text + `","success":` + outcome + `}`
}

func TestStartStopRestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		c, other := b.terminal("/command"), b.terminal("/command")
		for range 2 { // the second time there is nothing to do, and the client sees the same
			c.send(command("RequestStop")).expect(response("RequestStop", "Stopping"), status("ReadyToStart"))
		}
		other.expect(status("Stopping"), status("ReadyToStart"))
		for range 2 {
			c.send(command("RequestStart")).expect(response("RequestStart", "Starting"), status("Running"))
		}
		other.expect(status("Starting"), status("Running"))
		b.pass(pgtg.Starting, pgtg.Failed)
		c.expect(status("Starting"), status("Error"))
		c.send(command("RequestRestart")).expect(response("RequestRestart", "Restarting"),
			status("Restarting"), status("Starting"), status("Running"))
	})
}

func TestFailedStartTellsTheState(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		b.startErr = errors.New("no radio is configured")
		b.pass(pgtg.ReadyToStart)
		b.terminal("/command").send(command("RequestStart")).
			expect(response("RequestStart", "Starting"), status("ReadyToStart"))
	})
}

func TestOtherCommands(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		c := b.terminal("/command")
		c.send(`{`, ``, `[]`, `null`, `{"command":"RequestStop"}`, `{"type":"command","command":5}`, deviceCommand("^ON1;")).expect()
		c.send(command("requeststatus")).expect(response("requeststatus", "Running"))
		c.send(command("Bogus")).expect(response("Bogus", "UnknownCommand"))
		c.send(command(""), `{"type":"command"}`).expect(response("", "EmptyCommand"), response("", "EmptyCommand"))
		c.send(command("RequestRadioList")).expect(
			`{"type":"response","command":"RequestRadioList","state":"RequestRadioList","data":"{\"radio-1\":{\"name\":\"Flex-6700\"}}"}`)
		const toast = `{"type":"command","command":"RequestSendToast","data":"CQ Contest!"}`
		c.send(toast).expect(response("RequestSendToast", "Running"))
		assert.Equal(t, []string{"CQ Contest!"}, b.carriedOut())
		b.pass(pgtg.ReadyToStart)
		c.expect(status("ReadyToStart"))
		c.send(toast).expect(`{"type":"response","command":"RequestSendToast","state":"ReadyToStart","data":"Bridge not running"}`)
	})
}

func TestDataEndpoint(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		c := b.terminal("/data")
		c.expect(configJSON, metersJSON, on20mJSON)
		c.send(command("RequestStop")).expect()
		b.Update(func(s *pgtg.Snapshot) { s.Frequency += 900 })
		c.expect()
		b.Update(func(s *pgtg.Snapshot) { s.Frequency = 9 * shack.MHz })
		c.expect(`{"type":"txFrequency","frequencyKhz":9000,"band":""}`)
		b.Update(func(s *pgtg.Snapshot) { s.Readings = map[string]float64{pgtg.AmpSWR: math.Inf(1)} })
		time.Sleep(time.Second)
		c.expect(`{"type":"meterData","timestamp":"2000-01-01T00:00:01.0000000Z","isTxMode":false,"readings":{}}`)

		b.Set(pgtg.Snapshot{Bridge: pgtg.ReadyToStart, Frequency: 14200 * shack.KHz})
		late := b.terminal("/data")
		time.Sleep(time.Minute)
		c.expect(`{"type":"meterConfig","meters":[]}`)
		late.expect(`{"type":"meterConfig","meters":[]}`)
		b.pass(pgtg.Running)
		late.expect(on20mJSON, `{"type":"meterData","timestamp":"2000-01-01T00:01:01.0000000Z","isTxMode":false,"readings":{}}`)
	})
}

func TestMeterRates(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		began := time.Now()
		timeline := func(c *terminal) (text string) {
			for _, line := range c.take() {
				m, err := pgtg.Decode([]byte(line))
				require.NoError(t, err)
				if m, ok := m.(pgtg.MeterData); ok {
					text += fmt.Sprint(m.Timestamp.Sub(began).Milliseconds(), map[bool]string{true: "tx ", false: " "}[m.Transmitting])
				}
			}
			return text
		}
		first := b.terminal("/data")
		time.Sleep(300 * time.Millisecond)
		second := b.terminal("/data")
		time.Sleep(2250 * time.Millisecond)
		for i := range 35 {
			b.Update(func(s *pgtg.Snapshot) {
				s.Transmitting, s.Readings = true, map[string]float64{pgtg.AmpForward: float64(i)}
			})
			time.Sleep(10 * time.Millisecond)
		}
		b.Update(func(s *pgtg.Snapshot) { s.Transmitting = false })
		time.Sleep(1500 * time.Millisecond)
		assert.Equal(t, "0 1000 2000 2550tx 2650tx 2750tx 2850tx 2950 3950 ", timeline(first))
		assert.Equal(t, "300 1300 2300 2550tx 2650tx 2750tx 2850tx 2950 3950 ", timeline(second))
	})
}

func TestDeviceEndpoint(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		c := b.terminal("/device")
		c.expect(kpa1500JSON)
		b.Update(func(s *pgtg.Snapshot) { s.Devices = []pgtg.Device{kpa1500()} })
		time.Sleep(time.Minute)
		c.send(`{"type":"deviceCommand"`, command("RequestStop")).expect()
		for text, outcome := range map[string]string{
			"^ON1;":     `true`,
			"^FL;":      `false,"error":"Command 'FL' is read-only"`,
			"unplugged": `false,"error":"Device not connected or send failed"`,
			"^BN03;":    `false,"error":"refused while transmitting"`,
		} {
			c.send(deviceCommand(text)).expect(deviceResponse(text, outcome))
		}
		c.send(`{"type":"deviceCommand","deviceId":"x","command":"PS1;"}`).expect(
			`{"type":"deviceCommandResponse","deviceId":"x","command":"PS1;","success":false,"error":"Device 'x' not found"}`)
		b.Set(pgtg.Snapshot{Bridge: pgtg.ReadyToStart})
		c.expect(`{"type":"deviceData","devices":[]}`)
		c.send(deviceCommand("^ON1;")).expect(deviceResponse("^ON1;", `false,"error":"Bridge not running"`))
	})
}

func TestSlowCommandBlocksNobodyAndOutlivesItsClient(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		slow, other := b.terminal("/device"), b.terminal("/device")
		slow.send(deviceCommand("slow"), deviceCommand("next"))
		other.send(deviceCommand("other")).expect(kpa1500JSON, deviceResponse("other", "true"))
		b.Update(func(s *pgtg.Snapshot) { s.Devices = nil })
		slow.expect(kpa1500JSON, `{"type":"deviceData","devices":[]}`)
		require.NoError(t, slow.ws.Close(websocket.StatusNormalClosure, ""))
		time.Sleep(9 * time.Second)
		assert.Equal(t, []string{"other", "slow", "next"}, b.carriedOut())
	})
}

func TestBurstOfCommandsIsAnsweredInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		c := b.terminal("/command")
		var want []string
		for i := range 1000 {
			c.send(command(fmt.Sprint(i)))
			want = append(want, response(fmt.Sprint(i), "UnknownCommand"))
		}
		c.expect(want...)
	})
}

func TestClientThatStopsReadingIsDropped(t *testing.T) {
	for name, c := range map[string]struct {
		pushes int
		wait   time.Duration
	}{"by the queue": {300, 0}, "by the clock": {1, 11 * time.Second}} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b := newBench(t)
				stuck, healthy := b.mute("/command"), b.terminal("/command")
				for i := range c.pushes {
					b.pass(pgtg.BridgeState(fmt.Sprint(i)))
					healthy.expect(status(fmt.Sprint(i)))
				}
				time.Sleep(c.wait)
				_, _, err := stuck.Read(t.Context())
				require.Error(t, err)
			})
		})
	}
}

func TestOverlongMessageEndsTheConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		c := b.terminal("/command")
		_ = c.ws.Write(t.Context(), websocket.MessageText, []byte(command(strings.Repeat("x", 64<<10))))
		assert.Empty(t, <-c.lines)
		assert.Equal(t, websocket.StatusMessageTooBig, websocket.CloseStatus(c.err))
	})
}

func TestShutdown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		b.mute("/data")
		c := b.terminal("/device").send(deviceCommand("slow"), deviceCommand("never"))
		synctest.Wait()
		began := time.Now()
		b.stop()
		assert.Less(t, time.Since(began), time.Second)
		c.take()
		assert.Equal(t, websocket.StatusGoingAway, websocket.CloseStatus(c.err))
		assert.Empty(t, b.carriedOut())
	})
}

func TestBackendFailureEndsServe(t *testing.T) {
	for want, cause := range map[error]func(b *bench){
		task.ErrPanic:   func(b *bench) { b.terminal("/device").send(deviceCommand("panic")) },
		shack.ErrClosed: func(b *bench) { b.Close() },
	} {
		synctest.Test(t, func(t *testing.T) {
			b := &bench{station: newStation(), t: t, ln: testenv.NewPipeListener()}
			ended := make(chan error, 1)
			go func() { ended <- pgtg.NewServer(b.station, pgtg.ServerConfig{}).Serve(t.Context(), b.ln) }()
			cause(b)
			require.ErrorIs(t, <-ended, want)
		})
	}
}

func TestHandlerIsGuardedByDefault(t *testing.T) {
	server := pgtg.NewServer(newStation(), pgtg.ServerConfig{})
	testenv.Go(t, server.Run)
	for _, c := range []struct {
		peer, url, origin string
		want              int
	}{
		{"198.51.100.1:1", "http://pi/command", "http://pi", http.StatusForbidden},
		{"127.0.0.1:1", "http://example.org/command", "http://pi", http.StatusForbidden},
		{"127.0.0.1:1", "http://pi/command", "https://example.org", http.StatusForbidden},
		{"127.0.0.1:1", "http://pi/other", "http://pi", http.StatusNotFound},
		{"127.0.0.1:1", "http://pi/command", "http://nodered:1880", http.StatusUpgradeRequired}, // past the guard
	} {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, c.url, nil)
		r.RemoteAddr, r.Header = c.peer, http.Header{"Origin": {c.origin}, "Upgrade": {"websocket"}}
		server.ServeHTTP(w, r)
		assert.Equal(t, c.want, w.Code, c)
	}
}

// BenchmarkFanOut times one push until every client has read it, over loopback.
func BenchmarkFanOut(b *testing.B) {
	for _, clients := range []int{1, 100, 2000} {
		b.Run(fmt.Sprint(clients), func(b *testing.B) {
			backend := newStation()
			addr := testenv.Serve(b, pgtg.NewServer(backend, pgtg.ServerConfig{}).Serve)
			sockets := make([]*websocket.Conn, clients)
			for i := range sockets {
				ws, _, err := websocket.Dial(b.Context(), "ws://"+addr+"/device", nil) //nolint:bodyclose // Dial closes it
				require.NoError(b, err)
				b.Cleanup(func() { _ = ws.CloseNow() })
				sockets[i] = ws
			}
			readAll := func() {
				for _, ws := range sockets {
					if _, _, err := ws.Read(context.Background()); err != nil {
						b.Fatal(err)
					}
				}
			}
			readAll()
			for i := 0; b.Loop(); i++ {
				backend.Update(func(s *pgtg.Snapshot) { s.Devices = []pgtg.Device{{Values: pgtg.KPA1500{FaultCode: i}}} })
				readAll()
			}
		})
	}
}
