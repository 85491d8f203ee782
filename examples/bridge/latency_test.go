package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"os/exec"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
)

// rest lies between key cycles, so that each meets sleeping programs, as on the air.
const rest = 2 * time.Millisecond

// stopwatch is a radio's socket that times each request to its "ready".
type stopwatch struct {
	net.Conn
	asked atomic.Pointer[time.Time]
	laps  chan<- time.Duration
}

func (s *stopwatch) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte("state=PTT_REQUESTED")) {
		s.asked.Store(new(time.Now()))
	}
	return s.Conn.Write(p)
}

func (s *stopwatch) Read(p []byte) (int, error) {
	n, err := s.Conn.Read(p)
	if now := time.Now(); bytes.Contains(p[:n], []byte("interlock ready")) {
		s.laps <- now.Sub(*s.asked.Load())
	}
	return n, err
}

type timedListener struct {
	net.Listener
	laps chan time.Duration
}

func (l timedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return &stopwatch{Conn: conn, laps: l.laps}, err
}

// throughBridge starts the program between simulators, and returns it with a
// function that times one key cycle.
func throughBridge(b *testing.B) (*testenv.Process, func() time.Duration) {
	b.Helper()
	radio, amp := flexsim.New(flexsim.Config{KeyDelay: -1}), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
	ln := timedListener{testenv.Listen(b), make(chan time.Duration, 1)}
	testenv.Go(b, func(ctx context.Context) error { return radio.Serve(ctx, ln) })
	meters, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(b, err)
	testenv.Go(b, func(ctx context.Context) error { return radio.ServeMeters(ctx, meters) })
	p := bridge(b, "-config", writeSettings(b, fmt.Sprintf(`{"listen": "127.0.0.1", "webSocketPort": 0, "discovery": "127.0.0.1:0",
		"persona": {"amplifierPort": 0, "tunerPort": 0}, "keyLeadMs": 0,
		"radios": [{"type": "flex", "address": %q, "meterPort": %d}], "devices": [{"type": "kpa1500", "address": %q}]}`,
		ln.Addr(), meters.LocalAddr().(*net.UDPAddr).Port, testenv.Serve(b, amp.Serve))))
	p.Await(b, "bridge Running")
	p.Await(b, "amplifier in operate")
	return p, func() time.Duration {
		radio.SetPTT(true)
		lap := <-ln.laps
		time.Sleep(rest)
		require.True(b, amp.State().Keyed)
		radio.SetPTT(false)
		testenv.Await(b, amp.Watch, func(s elecraftsim.State) bool { return !s.Keyed })
		return lap
	}
}

// throughSocat times the same amplifier's key through a program that only copies bytes.
func throughSocat(b *testing.B) func() time.Duration {
	b.Helper()
	ln, amp := testenv.Listen(b), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
	testenv.Start(b, exec.Command(testenv.Program(b, "socat"), "TCP:"+ln.Addr().String()+",nodelay", "TCP:"+testenv.Serve(b, amp.Serve)+",nodelay"))
	conn, err := ln.Accept()
	require.NoError(b, err)
	b.Cleanup(func() { _ = conn.Close() })
	reply := make([]byte, 64)
	exchange := func(command string) time.Duration {
		start := time.Now()
		_, err := io.WriteString(conn, command)
		if err == nil {
			_, err = conn.Read(reply)
		}
		lap := time.Since(start)
		require.NoError(b, err)
		return lap
	}
	return func() time.Duration {
		lap := exchange("^TX15;")
		time.Sleep(rest)
		exchange("^RX;")
		return lap
	}
}

// race alternates the two, and reports their medians and 99th percentiles.
func race(b *testing.B, bridge, socat func() time.Duration) {
	b.Helper()
	var ours, theirs []time.Duration
	for b.Loop() {
		time.Sleep(rest)
		ours = append(ours, bridge())
		time.Sleep(rest)
		theirs = append(theirs, socat())
	}
	slices.Sort(ours)
	slices.Sort(theirs)
	b.ReportMetric(0, "ns/op")
	for name, percent := range map[string]int{"median": 50, "p99": 99} {
		i := len(ours) * percent / 100
		b.ReportMetric(float64(ours[i].Microseconds()), name+"-µs")
		b.ReportMetric(float64(theirs[i].Microseconds()), name+"-socat-µs")
		b.ReportMetric(float64(ours[i])/float64(theirs[i]), name+"-ratio")
	}
}

// BenchmarkKeying times PTT_REQUESTED to "interlock ready" at the radio's socket.
func BenchmarkKeying(b *testing.B) {
	_, cycle := throughBridge(b)
	race(b, cycle, throughSocat(b))
}
