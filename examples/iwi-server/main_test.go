//go:build unix

package main

import (
	"context"
	"iter"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi"
)

// served is the program at work, and a shell in its folder.
type served struct {
	*testenv.Process
	*iwi.Client
	t         *testing.T
	dir, addr string
}

func serve(t *testing.T, program, setUp string, flags ...string) served {
	t.Helper()
	for _, name := range []string{"curl", "sox"} {
		testenv.Program(t, name)
	}
	s := served{t: t, dir: t.TempDir()}
	s.sh(setUp)
	cmd := exec.Command(program, append(flags, "-listen", "127.0.0.1:0")...)
	cmd.Dir = s.dir
	s.Process = testenv.Start(t, cmd)
	s.addr = s.Process.Await(t, `IWI API at http://(\S+)\n`)
	s.Client = iwi.New(s.addr, iwi.Config{PollInterval: 50 * time.Millisecond})
	return s
}

func (s served) sh(script string) string {
	s.t.Helper()
	cmd := exec.Command("sh", "-ec", strings.ReplaceAll(script, "<ip>:6789", s.addr))
	cmd.Dir, cmd.Env = s.dir, append(os.Environ(), "no_proxy=*")
	out, err := cmd.Output()
	require.NoError(s.t, err, script)
	return string(out)
}

func TestProgram(t *testing.T) {
	program := testenv.Build(t, "examples/iwi-server")

	t.Run("curl works every endpoint", func(t *testing.T) {
		t.Parallel()
		s := serve(t, program, "sox -n -r 44100 -c 2 -b 16 audio.wav synth 0.25 sine 1000")
		const wav = `"type":"wav","duration_ms":250,"original_sample_rate":44100,"original_channels":2,"original_bits":16`
		for _, step := range [][2]string{
			{`curl http://<ip>:6789/radio/status`, `"powered":false`},
			{`curl -X POST http://<ip>:6789/radio/power/on -d '{"frequency_mhz": 144.8, "squelch": 0}'`, `"success":true`},
			{`curl -X POST http://<ip>:6789/radio/frequency -d '{"frequency_mhz": 144.39}'`, `144390000 Hz`},
			{`curl -X POST http://<ip>:6789/radio/squelch -d '{"level": 0}'`, `"squelch":0`},
			{`curl -X POST http://<ip>:6789/radio/volume -d '{"level": 8}'`, `"volume":8`},
			{`curl -X POST http://<ip>:6789/radio/ptt/on`, `PTT keyed`},
			{`curl -X POST http://<ip>:6789/radio/ptt/off`, `PTT released`},
			{`curl -X POST http://<ip>:6789/radio/tone -d '{"count": 3, "tone_ms": 200, "gap_ms": 100}'`, `complete`},
			{`curl -X POST http://<ip>:6789/radio/wav -F wav=@audio.wav`, wav},
			{`curl -X POST http://<ip>:6789/radio/wav -F wav=@audio.wav -F frequency_mhz=144.39`, wav},
			{`curl -X POST http://<ip>:6789/radio/wav --data-binary @audio.wav -H "Content-Type: audio/wav"`, wav},
			{`curl -X POST "http://<ip>:6789/radio/wav?frequency_mhz=144.39" --data-binary @audio.wav -H "Content-Type: audio/wav"`, wav},
			{`head -c 20000000 /dev/zero | curl -X POST http://<ip>:6789/radio/wav --data-binary @-`, `File too large`},
			{`curl "http://<ip>:6789/radio/log?lines=50"`, `"=== Power On ==="`},
			{`curl -X POST http://<ip>:6789/aprs/message -d '{"src_call":"N0CALL","src_ssid":7,"dest_call":"KO6JZI","message":"hello","msg_id":"001","frequency_mhz":144.39}'`, `aprs_message`},
			{`curl -X POST http://<ip>:6789/aprs/position -d '{"src_call":"N0CALL","src_ssid":7,"lat":37.7749,"lon":-122.4194,"symbol_table":"/","symbol_code":"[","comment":"IWI test"}'`, `aprs_position`},
			{`curl -X POST http://<ip>:6789/aprs/status -d '{"src_call":"N0CALL","src_ssid":7,"status":"IWI Radio test"}'`, `aprs_status`},
			{`curl http://<ip>:6789/aprs/queue`, `"radio_powered":true`},
			{`curl http://<ip>:6789/aprs/received`, `"packets":[`},
			{`curl "http://<ip>:6789/aprs/received?since=1707400000000"`, `"packets":[`},
			{`curl -X POST http://<ip>:6789/radio/power/off`, `Radio powered off`},
		} {
			assert.Contains(t, s.sh(step[0]), step[1], step[0])
		}
		s.Signal(syscall.SIGTERM)
		assert.Zero(t, s.Wait())
	})

	t.Run("Dire Wolf and multimon-ng are on the other end", func(t *testing.T) {
		t.Parallel()
		for _, name := range []string{"atest", "gen_packets", "multimon-ng"} {
			testenv.Program(t, name)
		}
		s := serve(t, program, "mkfifo rx.fifo", "-input", "rx.fifo", "-output", "tx.raw")
		s.sh(`printf 'N0CALL-1>APRS:!/5L!!<*e7>7P[' | gen_packets -r 8000 -o rx.wav - && sox rx.wav -t raw - > rx.fifo`)
		heard := testenv.Await(t, func(ctx context.Context) iter.Seq2[iwi.Event, error] { return s.Events(ctx, time.Time{}) },
			func(e iwi.Event) bool { return e.Packet != nil }).Packet
		assert.InDelta(t, -72.75, *heard.Longitude, 0.001)

		receipt, err := s.SendMessage(t.Context(), iwi.Message{From: "N0CALL-7", To: "KO6JZI", Text: "hello", ID: "001"})
		require.NoError(t, err)
		require.NoError(t, s.Client.Await(t.Context(), receipt.JobID))
		const sent = "sox -t raw -r 8000 -e signed -b 16 -c 1 tx.raw "
		assert.Contains(t, s.sh(sent+"tx.wav && atest tx.wav"), "N0CALL-7>APZ001,WIDE1-1,WIDE2-1::KO6JZI   :hello{001")
		assert.Contains(t, s.sh(sent+"-t raw -r 22050 - | multimon-ng -q -t raw -a AFSK1200 -"), ":KO6JZI   :hello{001")
	})
}
