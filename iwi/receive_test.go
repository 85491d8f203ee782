package iwi_test

import (
	"context"
	"errors"
	"io"
	"iter"
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/afsk"
	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/dmr003"
	"github.com/shackkit/shack/iwi/dmr003/dmr003sim"
	"github.com/shackkit/shack/iwi/kiss"
	"github.com/shackkit/shack/iwi/kiss/tnc"
	"github.com/shackkit/shack/iwi/kiss/tnc/tncsim"
)

func frame(tb testing.TB, line string) []byte {
	tb.Helper()
	parsed, err := ax25.Parse(line)
	require.NoError(tb, err)
	data, err := parsed.Encode()
	require.NoError(tb, err)
	return data
}

func onTNC(t *testing.T) (rig, *tncsim.Sim) {
	t.Helper()
	sim := tncsim.New(tncsim.Config{})
	return serve(t, tnc.New("tnc", tnc.Config{Open: sim.Open}), nil, iwi.ServerConfig{}), sim
}

func TestPacketsAreDecoded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, sim := onTNC(t)
		since := time.Time{}
		for line, want := range map[string]iwi.Packet{
			"N0CALL-7>APZ001:>hello":                   {Type: ">", Comment: "hello"},
			"N0CALL-7>APZ001,A*,B::KO6JZI   :hi{42":    {Type: ":", Addressee: "KO6JZI", Message: "hi", MessageID: "42"},
			"N0CALL-7>APZ001::KO6JZI   :ack42":         {Type: ":", Addressee: "KO6JZI", Ack: "42"},
			"N0CALL-7>APZ001::KO6JZI   :rej42":         {Type: ":", Addressee: "KO6JZI", Reject: "42"},
			"N0CALL-7>APZ001:!9999.99N/junk":           {Type: "!"},
			"N0CALL-7>APZ001:":                         {},
			"N0CALL-7>APZ001:)AID!0000.00N/00000.00E-": {Type: ")", Name: "AID", Latitude: new(0.0), Longitude: new(0.0), SymbolTable: "/", SymbolCode: "-"},
			"N0CALL-7>APZ001:=4930.00N/07245.00W>088/036/A=010000car": {
				Type: "=", Latitude: new(49.5), Longitude: new(-72.75), SymbolTable: "/", SymbolCode: ">",
				CourseDegrees: new(88.0), SpeedKnots: new(36.0), AltitudeMeters: new(3048.0), Comment: "car",
			},
		} {
			time.Sleep(time.Second)
			require.NoError(t, sim.Receive(frame(t, line)))
			synctest.Wait()
			want.UnixMilli, want.Raw, want.SourceCall, want.SourceSSID, want.Frame = time.Now().UnixMilli(), line, "N0CALL", 7, frame(t, line)
			got, err := r.Received(t.Context(), since)
			require.NoError(t, err)
			assert.Equal(t, []iwi.Packet{want}, got)
			since = time.Now()
		}
	})
}

func TestFrameAtTheVeryEndOfTheSound(t *testing.T) {
	onSim(t, iwi.ServerConfig{PowerOn: true}, func(r rig) {
		samples, err := afsk.Modulator{Tail: 10 * time.Millisecond}.Modulate(frame(r, "N0CALL>APRS:>end"))
		require.NoError(r, err)
		require.NoError(r, r.sim.ReceiveSound(r.Context(), samples))
		time.Sleep(time.Second)
		packets, err := r.Received(r.Context(), time.Time{})
		require.NoError(r, err)
		assert.Len(r, packets, 1)
	})
}

func TestEventsReplayAndFollow(t *testing.T) {
	onSim(t, iwi.ServerConfig{PowerOn: true}, func(r rig) {
		require.NoError(r, r.sim.Receive(r.Context(), "N0CALL>APRS:>too old"))
		time.Sleep(time.Second)
		since := time.Now()
		require.NoError(r, r.sim.Receive(r.Context(), "N0CALL>APRS:>before"))
		next, stop := iter.Pull2(r.Events(r.Context(), since))
		defer stop()
		event := func() iwi.Event {
			event, err, _ := next()
			require.NoError(r, err)
			return event
		}
		assert.Equal(r, "before", event().Packet.Comment)

		time.AfterFunc(10*time.Minute, func() { assert.NoError(r, r.sim.Receive(r.Context(), "N0CALL>APRS:>live")) })
		assert.Equal(r, "live", event().Packet.Comment, "an idle stream lasts")
		id := r.queue("x", 0)
		for _, state := range []iwi.JobState{iwi.JobQueued, iwi.JobActive, iwi.JobSent} {
			assert.Equal(r, iwi.Job{ID: id, Type: iwi.JobStatus, State: state, Raw: header + ">x"}, *event().Job)
		}
	})
}

func TestTNCSendsPacketsAndRefusesSound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, sim := onTNC(t)
		require.NoError(t, r.Await(t.Context(), r.queue("x", 0)))
		assert.Equal(t, [][]byte{frame(t, header+">x")}, sim.State().Transmitted)
		assert.ErrorIs(t, r.SetPTT(t.Context(), true), errors.ErrUnsupported)
		for _, path := range []string{"/radio/tone", "/radio/wav"} {
			got := r.post(path, "")
			assert.Equal(t, http.StatusNotImplemented, got.code)
			assert.Contains(t, got.errorText(), "KISS TNC")
		}
	})
}

func TestDMR003BehindTheAPI(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := dmr003sim.New(dmr003sim.Config{})
		module := dmr003.New(dmr003sim.Control, dmr003sim.Audio, dmr003.Config{Open: sim.Open, Power: sim.Power(), Key: sim.Key()})
		r := serve(t, module, nil, iwi.ServerConfig{})
		r.queue("first", 0)
		require.NoError(t, r.Await(t.Context(), r.queue("x", america)))
		state := sim.State()
		assert.Equal(t, []any{2, europe, america}, []any{state.Transmissions, state.Frequency, state.Last.Frequency})
		assert.Equal(t, make([]int16, 400), state.Last.Samples[len(state.Last.Samples)-400:], "silence played before the unkey")

		require.NoError(t, sim.Receive(t.Context(), state.Last.Samples))
		time.Sleep(time.Second)
		packets, err := r.Received(t.Context(), time.Time{})
		require.NoError(t, err)
		require.Len(t, packets, 1)
		assert.Equal(t, header+">x", packets[0].Raw)

		require.NoError(t, r.SetPTT(t.Context(), true))
		status, err := r.Status(t.Context())
		require.NoError(t, err)
		assert.Equal(t, []any{"DMR003BN.UV4P.V016", iwi.ModuleTransmitting}, []any{status.Firmware, status.ModuleStatus})
		start := time.Now()
		require.NoError(t, r.stop())
		assert.Less(t, time.Since(start), 2*time.Second)
		assert.False(t, sim.State().Keyed || sim.State().Powered)
	})
}

func (r rig) dialKISS(peer *net.TCPAddr) net.Conn {
	r.Helper()
	ln := testenv.NewPipeListener()
	testenv.Go(r, func(ctx context.Context) error { return r.server.ServeKISS(ctx, ln) })
	conn, err := ln.DialFrom(r.Context(), peer)
	require.NoError(r, err)
	synctest.Wait()
	return conn
}

func kissBytes(tb testing.TB, frames ...kiss.Frame) (data []byte) {
	tb.Helper()
	for _, f := range frames {
		var err error
		data, err = f.AppendBinary(data)
		require.NoError(tb, err)
	}
	return data
}

func TestKISSPortSharesTheQueue(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		conn := r.dialKISS(nil)
		r.queue("first", 0)
		_, err := conn.Write(append([]byte("KISS ON\rRESTART\r"), kissBytes(r,
			kiss.Frame{Command: kiss.TXDelay, Data: []byte{30}},
			kiss.Frame{Data: []byte("short")},
			kiss.Frame{Port: 1, Data: frame(r, "N0CALL>APRS:>elsewhere")},
			kiss.Frame{Data: frame(r, "N0CALL>APRS:>\xc0\xdb")})...))
		require.NoError(r, err)
		synctest.Wait()
		require.NoError(r, r.Await(r.Context(), 2))
		sent := r.sim.Transmissions()
		require.Len(r, sent, 2)
		assert.Equal(r, []string{"N0CALL>APRS:>\xc0\xdb"}, sent[1].Packets)
		assert.Contains(r, r.logText(), "only port 0")

		require.NoError(r, r.sim.Receive(r.Context(), "N0CALL>APRS:>heard"))
		got, err := kiss.NewReader(conn).Read()
		require.NoError(r, err)
		assert.Equal(r, frame(r, "N0CALL>APRS:>heard"), got.Data)
	})
}

func TestKISSPortRefusesStrangersAndWebPages(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		packet := kissBytes(r, kiss.Frame{Data: frame(r, "N0CALL>APRS:>x")})
		for conn, data := range map[net.Conn][]byte{
			r.dialKISS(&net.TCPAddr{IP: net.IPv4(203, 0, 113, 9)}): packet,
			r.dialKISS(nil): append([]byte("POST / HTTP/1.1\r\nHost: radio\r\n\r\n"), packet...),
		} {
			_, _ = conn.Write(data) // it may be closed already
			_, err := conn.Read(make([]byte, 1))
			assert.ErrorIs(r, err, io.EOF)
		}
		time.Sleep(time.Minute)
		assert.Empty(r, r.sim.Transmissions())
	})
}
