package main

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"net"
	"os"
	"os/exec"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/elecraft/elecraftsim"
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
func throughBridge(b *testing.B) (*flexStation, func() time.Duration) {
	b.Helper()
	s := newFlexStation(b)
	ln := timedListener{testenv.Listen(b), make(chan time.Duration, 1)}
	testenv.Go(b, func(ctx context.Context) error { return s.radio.Serve(ctx, ln) })
	s.radioAddress = ln.Addr().String()
	s.start(s.command(built(b), `"keyLeadMs": 0,`))
	return s, func() time.Duration {
		s.radio.SetPTT(true)
		lap := <-ln.laps
		time.Sleep(rest)
		require.True(b, s.amp.State().Keyed)
		s.keyUp()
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

// BenchmarkKeyingWith200Clients is the same while a crowd watches, 20 of it stalled.
func BenchmarkKeyingWith200Clients(b *testing.B) {
	s, cycle := throughBridge(b)
	c := gather(b, s.api, 200)
	race(b, cycle, throughSocat(b))
	require.Zero(b, c.lost.Load())
}

// BenchmarkStart times the program from its launch to Running.
func BenchmarkStart(b *testing.B) {
	binary := built(b)
	var laps []time.Duration
	for b.Loop() {
		cmd := newFlexStation(b).command(binary, "")
		start := time.Now()
		p := testenv.Start(b, cmd)
		p.Await(b, "bridge Running")
		laps = append(laps, time.Since(start))
		p.Signal(os.Kill)
		p.Wait()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(laps).Seconds()*1000, "median-ms")
	b.ReportMetric(slices.Max(laps).Seconds()*1000, "worst-ms")
}

func median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }
