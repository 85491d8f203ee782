package iwi_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/iwi"
)

// postForm posts a multipart form of names and values.
func (r rig) postForm(parts ...string) answer {
	r.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for i := 0; i < len(parts); i += 2 {
		require.NoError(r, form.WriteField(parts[i], parts[i+1]))
	}
	require.NoError(r, form.Close())
	return r.send("POST /radio/wav", &body, "Content-Type", form.FormDataContentType())
}

func TestP20MetadataIsNotSent(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		r.powerOn(0)
		sound := sine(time.Second)
		plain, odd := wavFile(r, sound), []byte("LIST\x03\x00\x00\x00abc\x00")
		file := slices.Concat(plain[:12], odd, plain[12:36], odd, plain[36:], odd)
		binary.LittleEndian.PutUint32(file[4:], uint32(len(file)-8))
		assert.JSONEq(r, `{"queued":true,"job_id":1,"queue_size":0,"type":"wav","duration_ms":1000,
			"original_sample_rate":8000,"original_channels":1,"original_bits":16}`,
			r.postForm("other", "x", "wav", string(file), "frequency_mhz", "144.39").body)
		require.NoError(r, r.Await(r.Context(), 1))
		assert.Equal(r, sound, r.sim.Transmissions()[0].Samples)
		assert.Equal(r, america, r.sim.Transmissions()[0].Frequency)
	})
}

func TestBadUploadsQueueNothing(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		good := string(wavFile(r, sine(time.Second)))
		tooLarge := good + strings.Repeat("\x00", 10<<20+1-len(good))
		unsized := func(body string) io.Reader { return struct{ io.Reader }{strings.NewReader(body)} }
		for _, c := range []struct {
			got  answer
			want string
		}{
			{r.post("/radio/wav", ""), "Missing 'wav' field"},
			{r.postForm("file", good), "Missing 'wav' field"},
			{r.postForm("wav", good, "wav", good), "more than one"},
			{r.postForm("wav", good, "frequency_mhz", "144,39"), "frequency_mhz"},
			{r.postForm("wav", tooLarge), "File too large"},
			{r.post("/radio/wav", tooLarge), "File too large"},
			{r.send("POST /radio/wav", unsized(tooLarge)), "File too large"},
			{r.send("POST /radio/wav", strings.NewReader(good), "Content-Type", "multipart/form-data; boundary=x"), "Invalid form"},
			{r.post("/radio/wav", "this is some text, and no WAV file of any kind"), "Invalid WAV"},
			{r.post("/radio/wav", good[:20]+"\x55"+good[21:]), "MP3"},
			{r.post("/radio/wav", string(wavFile(r, nil))), "no audio"},
			{r.post("/radio/wav", string(wavFile(r, make([]int16, 480001)))), "too long"},
		} {
			assert.Equal(r, http.StatusBadRequest, c.got.code, c.want)
			assert.Contains(r, c.got.errorText(), c.want)
		}
		assert.Contains(r, r.post("/radio/wav", string(wavFile(r, make([]int16, 480000)))).body, `"job_id":1,`)
		assert.Contains(r, r.post("/radio/wav", tooLarge[:10<<20]).body, `"job_id":2,`)
	})
}

func TestOversizeIsRefusedBeforeItIsSent(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		conn, err := r.ln.Dial(r.Context(), "", "")
		require.NoError(r, err)
		defer conn.Close()
		start := time.Now()
		_, err = io.WriteString(conn, "POST /radio/wav HTTP/1.1\r\nHost: radio\r\nContent-Length: 5000000000\r\n\r\n")
		require.NoError(r, err)
		reply := make([]byte, 1000)
		n, err := conn.Read(reply)
		require.NoError(r, err)
		assert.Contains(r, string(reply[:n]), "File too large")
		assert.Zero(r, time.Since(start))
	})
}
