package main

import (
	"flag"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

var loadTime = flag.Duration("load", 0, "run TestLoad for this long")

// operate transmits for 0.8 s of each second, on a new band each time, and counts the overs
// in which the amplifier was not keyed.
func (s *flexStation) operate(d time.Duration) (overs, missed int) {
	dial := []shack.Frequency{7074 * shack.KHz, 14074 * shack.KHz, 21074 * shack.KHz}
	for end := time.Now().Add(d); time.Now().Before(end); overs++ {
		s.radio.SetFrequency(dial[overs%len(dial)])
		time.Sleep(200 * time.Millisecond)
		if !s.keyDown() {
			missed++
		}
		time.Sleep(800 * time.Millisecond)
		s.keyUp()
	}
	return overs, missed
}

func (s *flexStation) goroutines() int {
	s.tb.Helper()
	reply, err := http.Get("http://" + s.api + "/metrics")
	require.NoError(s.tb, err)
	defer reply.Body.Close()
	page, err := io.ReadAll(reply.Body)
	require.NoError(s.tb, err)
	_, line, _ := strings.Cut(string(page), "\ngo_goroutines ")
	var count int
	_, err = fmt.Sscan(line, &count)
	require.NoError(s.tb, err)
	return count
}

func TestLoad(t *testing.T) {
	if *loadTime == 0 {
		t.Skip("runs with -load 30m -timeout 0")
	}
	const samples = 30
	step := *loadTime / samples
	s := newFlexStation(t)
	s.start(s.command(built(t), ""))
	c := gather(t, s.api, 200)

	var resident []float64
	var routines, files []int
	var overs, missed int
	start := time.Now()
	for i := range samples {
		cpu := cpuPercent(t, s.pid, func() {
			n, m := s.operate(time.Duration(i+1)*step - time.Since(start))
			overs, missed = overs+n, missed+m
		})
		resident, routines, files = append(resident, megabytes(t, s.pid, "VmRSS")), append(routines, s.goroutines()), append(files, openFiles(t, s.pid))
		t.Logf("%6s %5.1f MB %4d goroutines %4d files %4.1f %% CPU %8d messages %4d drops %5d overs %d missed",
			time.Since(start).Round(time.Second), resident[i], routines[i], files[i], cpu, c.messages.Load(), c.dropped.Load(), overs, missed)
	}
	// The first third is for warming up.
	assert.Less(t, median(resident[20:]), 1.05*median(resident[10:20]), "resident memory grows")
	assert.LessOrEqual(t, median(routines[20:]), slices.Max(routines[:10]), "goroutines grow")
	assert.LessOrEqual(t, median(files[20:]), slices.Max(files[:10]), "open files grow")
	assert.Zero(t, c.lost.Load(), "clients that read were cut off")
	assert.Positive(t, c.dropped.Load(), "no stalled client was dropped; that takes some minutes")
	assert.Zero(t, missed, "overs without the amplifier: %q", regexp.MustCompile(`.*(WARN|ERROR|barefoot).*`).FindAllString(s.Output(), 100))
	s.Signal(syscall.SIGTERM)
	assert.Zero(t, s.Wait())
}

// BenchmarkClients runs three stations at once, with no, 200 and 2,000 clients. It reports
// what the 2,000 add over what the 200 add, which is 10 if the cost is linear.
func BenchmarkClients(b *testing.B) {
	program := built(b)
	sizes := []int{0, 200, 2000}
	var stations []*flexStation
	var crowds []*crowd
	for _, clients := range sizes {
		s := newFlexStation(b)
		s.start(s.command(program, ""))
		stations, crowds = append(stations, s), append(crowds, gather(b, s.api, clients))
		require.True(b, s.keyDown())
	}
	time.Sleep(time.Second)
	var cpu, resident [3]float64
	for b.Loop() {
		for i, s := range stations {
			cpu[i] += cpuPercent(b, s.pid, func() { time.Sleep(time.Second) })
		}
	}
	b.ReportMetric(0, "ns/op")
	for i, s := range stations {
		require.True(b, s.amp.State().Keyed)
		require.Zero(b, crowds[i].lost.Load())
		resident[i] = megabytes(b, s.pid, "VmRSS")
		b.ReportMetric(cpu[i]/float64(b.N), fmt.Sprintf("%%CPU-%d", sizes[i]))
		b.ReportMetric(resident[i], fmt.Sprintf("MB-%d", sizes[i]))
	}
	b.ReportMetric((cpu[2]-cpu[0])/(cpu[1]-cpu[0]), "CPU-ratio")
	b.ReportMetric((resident[2]-resident[0])/(resident[1]-resident[0]), "MB-ratio")
}

// BenchmarkIdle watches a station that only receives, for a second in each round.
func BenchmarkIdle(b *testing.B) {
	s := newFlexStation(b)
	s.start(s.command(built(b), ""))
	time.Sleep(2 * time.Second)
	cpu := cpuPercent(b, s.pid, func() {
		for b.Loop() {
			time.Sleep(time.Second)
		}
	})
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(cpu, "%CPU")
	b.ReportMetric(megabytes(b, s.pid, "VmRSS"), "MB")
	b.ReportMetric(megabytes(b, s.pid, "RssAnon"), "MB-anonymous")
}
