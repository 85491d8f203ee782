package iwi_test

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/afsk"
	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/iwisim"
)

func TestAnswersAreTheOriginals(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		for _, step := range []struct {
			request, body string
			code          int
			answer        string
		}{
			{"POST /radio/power/off", ``, 409, `{"error":"Radio already powered off"}`},
			{"POST /radio/frequency", `{"frequency_mhz":144.39}`, 409, `{"error":"Radio not powered"}`},
			{"POST /radio/ptt/on", ``, 409, `{"error":"Radio not powered"}`},
			{"POST /radio/ptt/off", ``, 409, `{"error":"Radio not powered"}`},
			{"POST /radio/tone", ``, 409, `{"error":"Radio not powered"}`},
			{"POST /radio/volume", `{"level":"5"}`, 200, `{"success":true,"volume":5}`},
			{"POST /radio/power/on", ``, 200, `{"success":true,"message":"Radio powered on"}`},
			{"POST /radio/power/on", `{}`, 409, `{"error":"Radio already powered on"}`},
			{"POST /radio/frequency", `{"frequency_mhz":144.39,"more":1}`, 200, `{"success":true,"message":"Frequency set to 144390000 Hz"}`},
			{"POST /radio/squelch", `{"level":0}`, 200, `{"success":true,"squelch":0}`},
			{"POST /radio/ptt/off", ``, 200, `{"success":true,"message":"PTT released"}`},
			{"POST /radio/ptt/on", ``, 200, `{"success":true,"message":"PTT keyed"}`},
			{"GET /radio/status", ``, 200, `{"powered":true,"frequency_mhz":144.39,"squelch":0,"volume":5,"firmware":"SIMULATED",
				"module_status":3,"module_status_text":"tx","transmitting":true,"channel_busy":false}`},
			{"POST /radio/ptt/off", ``, 200, `{"success":true,"message":"PTT released"}`},
			{"POST /radio/tone", ``, 200, `{"success":true,"message":"Tone sequence complete"}`},
			{"GET /aprs/queue", ``, 200, `{"queue_size":0,"radio_powered":true,"module_status":"idle"}`},
			{"GET /aprs/received", ``, 200, `{"packets":[],"count":0}`},
			{"GET /radio/log?lines=1", ``, 200, `{"lines":["Tone sequence: 3 of 200 ms"],"count":1}`},
			{"GET /radio/log?lines=0", ``, 200, `{"lines":[],"count":0}`},
			{"POST /aprs/status", `{"src_call":"N0CALL","status":"x"}`, 200, `{"queued":true,"job_id":1,"queue_size":0,"type":"aprs_status"}`},
			{"POST /radio/power/off", ``, 200, `{"success":true,"message":"Radio powered off"}`},
			{"GET /aprs/jobs/2", ``, 404, `{"error":"Unknown job: 2 (the last 1000 are kept)"}`},
			{"GET /radio/power/on", ``, 404, `{"error":"Unknown endpoint: GET /radio/power/on"}`},
			{"POST /x", ``, 404, `{"error":"Unknown endpoint: POST /x"}`},
		} {
			got := r.send(step.request, strings.NewReader(step.body))
			assert.Equal(r, step.code, got.code, step.request)
			assert.JSONEq(r, step.answer, got.body, step.request)
		}
		assert.Len(r, r.sim.Transmissions()[1].Samples, 3*300*8, "a gap follows every beep")
	})
}

func TestPacketsOnTheAir(t *testing.T) {
	const from = `{"src_call":"n0call","src_ssid":7,`
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		for i, c := range [][3]string{
			{"message", `"dest_call":"KO6JZI","message":"hello","msg_id":"001"}`, ":KO6JZI   :hello{001"},
			{"message", `"dest_call":"WHO-IS","message":"héllo","msg_id":null,"frequency_mhz":0}`, ":WHO-IS   :héllo"},
			{"message", `"dest_call":"KO6JZI-15","message":"hi","msg_id":42}`, ":KO6JZI-15:hi{42"},
			{"message", `"dest_call":"KO6JZI","message":"ack42"}`, ":KO6JZI   :ack42"},
			{"position", `"lat":37.7749,"lon":-122.4194,"comment":"IWI test"}`, "=3746.49N/12225.16W[IWI test"},
			{"position", `"lat":49.99999,"lon":0,"symbol_table":"\\","symbol_code":">"}`, `=5000.00N\00000.00E>`},
			{"status", `"status":"IWI Radio test"}`, ">IWI Radio test"},
		} {
			require.Equal(r, http.StatusOK, r.post("/aprs/"+c[0], from+c[1]).code, c[1])
			require.NoError(r, r.Await(r.Context(), int64(i+1)))
			assert.Equal(r, []string{header + c[2]}, r.sim.Transmissions()[i].Packets)
		}
	})
}

// The list holds a decimal comma and call signs that do not fit AX.25.
func TestP18P19BadInputIsNamedAndKeysNothing(t *testing.T) {
	message := func(more string) string {
		return `{"src_call":"N0CALL","dest_call":"KO6JZI","message":"hi",` + more + `}`
	}
	position := func(more string) string { return `{"src_call":"N0CALL","lat":1,"lon":2,` + more + `}` }
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		r.powerOn(0)
		before := r.sim.State()
		for _, c := range [][3]string{
			{"POST /aprs/message", ``, "Missing src_call"},
			{"POST /aprs/message", `{"src_call":"N0CALL"}`, "Missing dest_call"},
			{"POST /aprs/message", message(`"message":""`), "Missing message"},
			{"POST /aprs/message", message(`"src_call":"TOOLONG"`), "src_call"},
			{"POST /aprs/message", message(`"src_call":"N0CALL-7"`), "src_ssid"},
			{"POST /aprs/message", message(`"src_call":"N0 C"`), "src_call"},
			{"POST /aprs/message", message(`"src_call":"ı0CALL"`), "src_call"},
			{"POST /aprs/message", message(`"src_call":7`), "src_call"},
			{"POST /aprs/message", message(`"src_ssid":16`), "src_ssid"},
			{"POST /aprs/message", message(`"src_ssid":7.5`), "src_ssid"},
			{"POST /aprs/message", message(`"dest_call":"ABCDEFGHIJ"`), "dest_call"},
			{"POST /aprs/message", message(`"message":"` + strings.Repeat("x", 68) + `"`), "message"},
			{"POST /aprs/message", message(`"message":"a\nb"`), "message"},
			{"POST /aprs/message", message(`"message":"a{b"`), "message"},
			{"POST /aprs/message", message(`"msg_id":"123456"`), "msg_id"},
			{"POST /aprs/message", message(`"msg_id":[1]`), "msg_id"},
			{"POST /aprs/message", message(`"frequency_mhz":"144,39"`), "frequency_mhz: expected a number such as 144.39"},
			{"POST /aprs/message", message(`"frequency_mhz":144,39`), "frequency_mhz"},
			{"POST /aprs/message", message(`"frequency_mhz":-1`), "frequency_mhz"},
			{"POST /aprs/message", message(`"frequency_mhz":1e-9`), "frequency_mhz"},
			{"POST /aprs/message", message(`"frequency_mhz":144390000`), "frequency_mhz"},
			{"POST /aprs/message", message(`"frequency_mhz":222`), "136 to 174"},
			{"POST /aprs/message", message("\"message\":\"\xff\""), "UTF-8"},
			{"POST /aprs/position", position(`"lat":null`), "Missing lat"},
			{"POST /aprs/position", position(`"lat":90.1`), "lat"},
			{"POST /aprs/position", position(`"lat":"NaN"`), "lat"},
			{"POST /aprs/position", position(`"lon":1e999`), "lon"},
			{"POST /aprs/position", position(`"symbol_table":"x"`), "symbol_table"},
			{"POST /aprs/position", position(`"symbol_code":""`), "symbol_code"},
			{"POST /aprs/position", position(`"symbol_code":" "`), "symbol_code"},
			{"POST /aprs/position", position(`"comment":"` + strings.Repeat("x", 44) + `"`), "comment"},
			{"POST /aprs/status", `{"src_call":"N0CALL"}`, "Missing status"},
			{"POST /aprs/status", `{"src_call":"N0CALL","status":"` + strings.Repeat("x", 63) + `"}`, "status"},
			{"POST /aprs/status", `{"src_call":"N0CALL","status":"x"} {}`, "Invalid JSON"},
			{"POST /aprs/status", `src_call=N0CALL`, "Invalid JSON"},
			{"POST /aprs/status", strings.Repeat(" ", 70000), "too large"},
			{"POST /radio/power/on", `{"squelch":10}`, "squelch"},
			{"POST /radio/power/on", `null`, "Invalid JSON"},
			{"POST /radio/frequency", `{}`, "Missing frequency_mhz"},
			{"POST /radio/frequency", `{"frequency_mhz":0}`, "frequency_mhz"},
			{"POST /radio/squelch", `{}`, "Missing level"},
			{"POST /radio/squelch", `{"level":10}`, "level"},
			{"POST /radio/volume", `{"level":16}`, "level"},
			{"POST /radio/volume", `{"level":true}`, "level"},
			{"POST /radio/tone", `{"count":0}`, "count"},
			{"POST /radio/tone", `{"gap_ms":-1}`, "gap_ms"},
			{"POST /radio/tone", `{"count":60000,"tone_ms":60000}`, "max 60000ms"},
			{"POST /radio/wav?frequency_mhz=144,39", `x`, "frequency_mhz: expected a number such as 144.39"},
			{"POST /radio/wav?frequency_mhz=144;39", `x`, "query"},
			{"GET /radio/log?lines=-1", ``, "lines"},
			{"GET /aprs/received?since=yesterday", ``, "since"},
			{"GET /aprs/events?since=x", ``, "since"},
			{"GET /aprs/jobs/first", ``, "job_id"},
		} {
			got := r.send(c[0], strings.NewReader(c[1]))
			assert.Equal(r, http.StatusBadRequest, got.code, "%s %.80s", c[0], c[1])
			assert.Contains(r, got.errorText(), c[2], "%s %.80s", c[0], c[1])
		}
		time.Sleep(time.Minute)
		assert.Equal(r, before, r.sim.State())
		assert.NotContains(r, r.logText(), "TX queue")
	})
}

func TestAccess(t *testing.T) {
	const status = `{"src_call":"N0CALL","status":"x"}`
	onSim(t, iwi.ServerConfig{Access: shack.Access{Token: "s3cret"}}, func(r rig) {
		assert.Equal(r, http.StatusUnauthorized, r.post("/aprs/status", status).code)
		assert.Equal(r, http.StatusUnauthorized, r.send("GET /aprs/events", nil).code)
		assert.Equal(r, http.StatusForbidden, r.send("POST /aprs/status?token=s3cret", strings.NewReader(status), "Origin", "https://example.org").code)
		assert.Equal(r, http.StatusOK, r.send("GET /radio/status?token=s3cret", nil, "Origin", "https://example.org").code)
		assert.EqualValues(r, 1, r.queue("the first", 0))

		r.transport.DialContext = func(ctx context.Context, _, _ string) (net.Conn, error) {
			return r.ln.DialFrom(ctx, &net.TCPAddr{IP: net.IPv4(203, 0, 113, 9)})
		}
		assert.Equal(r, http.StatusForbidden, r.post("/aprs/status?token=s3cret", status).code)
	})
}

func TestHistoryIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, tnc := onTNC(t)
		for i := range 1100 {
			require.NoError(t, tnc.Receive(frame(t, fmt.Sprintf("N0CALL>APRS:>%d", i))))
			synctest.Wait()
		}
		packets, err := r.Received(t.Context(), time.Time{})
		require.NoError(t, err)
		require.Len(t, packets, 1000)
		assert.Equal(t, "100", packets[0].Comment)
		later, err := r.Received(t.Context(), packets[997].Time())
		require.NoError(t, err)
		assert.Equal(t, packets[998:], later, "packets of one millisecond have times of their own")
		lines, err := r.Client.Log(t.Context(), 9999)
		require.NoError(t, err)
		assert.Len(t, lines, 500)
	})
}

func TestNewServerChecksItsConfig(t *testing.T) {
	for _, cfg := range []iwi.ServerConfig{
		{Frequency: 14 * shack.MHz}, {TXLimit: -1}, {Path: []ax25.Address{{Call: "TOOLONG"}}}, {Modem: afsk.Modulator{Level: 2}},
	} {
		_, err := iwi.NewServer(iwisim.New(iwisim.Config{}), cfg)
		assert.ErrorIs(t, err, shack.ErrInvalid, "%+v", cfg)
	}
	_, err := iwi.NewServer(nil, iwi.ServerConfig{})
	assert.ErrorIs(t, err, shack.ErrInvalid)
}
