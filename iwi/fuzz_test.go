package iwi

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/iwisim"
	"github.com/shackkit/shack/iwi/wav"
)

// FuzzQueueingRequests holds that a body is either refused with nothing queued,
// or queued as something that can be sent.
func FuzzQueueingRequests(f *testing.F) {
	var file bytes.Buffer
	require.NoError(f, wav.Encode(&file, make([]int16, 16), 11025))
	f.Add(file.Bytes())
	f.Add([]byte(`{"src_call":"N0CALL","src_ssid":"7","dest_call":"A","message":"hi","msg_id":1,"status":"x","frequency_mhz":144.39}`))
	f.Add([]byte(`{"src_call":"N0CALL","lat":-0.5,"lon":180,"symbol_table":"\\","symbol_code":">","comment":"é"}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		for _, path := range []string{"/aprs/message", "/aprs/position", "/aprs/status", "/radio/wav"} {
			s, err := NewServer(iwisim.New(iwisim.Config{}), ServerConfig{})
			require.NoError(t, err)
			w := httptest.NewRecorder()
			s.routes().ServeHTTP(w, httptest.NewRequest(http.MethodPost, path, bytes.NewReader(body)))
			if len(s.waiting) == 0 {
				require.Equal(t, http.StatusBadRequest, w.Code, w.Body)
				continue
			}
			require.Equal(t, http.StatusOK, w.Code)
			if job := s.waiting[0]; job.frame != nil {
				_, err := ax25.Decode(job.frame)
				require.NoError(t, err)
			} else {
				require.NotContains(t, w.Body.String(), `"original_channels":0,`)
			}
		}
	})
}

// FuzzPacketEvents holds that whatever is received reaches a client as one event.
func FuzzPacketEvents(f *testing.F) {
	for _, info := range []string{">a\n\ndata: b", "!/5L!!<*e7>7P[", "`(_fn\"Oj/\"4T}", ":N0CALL   :hi{1}2", "\xff"} {
		f.Add([]byte(info))
	}
	f.Fuzz(func(t *testing.T, info []byte) {
		_ = readEvents(bytes.NewReader(info), func() {}, func(Event) bool { return true }) // it must only not panic
		packet := describe(ax25.Frame{Source: destination, Destination: ax25.Address{Call: "S32U6T"}, Info: info[:min(len(info), 2048)]})
		packet.UnixMilli, packet.Frame = 1, []byte("frame")
		w := httptest.NewRecorder()
		require.NoError(t, (&eventStream{w: w}).sendPacket(packet))
		var got []Event
		_ = readEvents(w.Body, func() {}, func(e Event) bool { // it ends with EOF
			got = append(got, e)
			return true
		})
		require.Len(t, got, 1)
		require.Equal(t, packet.Frame, got[0].Packet.Frame)
		require.Equal(t, packet.Latitude, got[0].Packet.Latitude)
	})
}
