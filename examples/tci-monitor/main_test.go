//go:build unix

package main

import (
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/tci/tcisim"
)

func TestMonitor(t *testing.T) {
	program := testenv.Build(t, "examples/tci-monitor")
	sim := tcisim.New(tcisim.Config{})
	monitor := testenv.Start(t, exec.Command(program, "-radio", testenv.Serve(t, sim.Serve)))
	monitor.Await(t, "14.074 MHz 20m USB receiving")
	sim.SetSplit(7074 * shack.KHz)
	sim.SetPTT(true)
	monitor.Await(t, "7.074 MHz 40m USB transmitting")
	monitor.Signal(os.Interrupt)
	assert.Zero(t, monitor.Wait())
	assert.True(t, sim.State().RF, "it only reads")

	mistaken := testenv.Start(t, exec.Command(program, "-radio", "/dev/null"))
	assert.Equal(t, 2, mistaken.Wait())
	assert.Contains(t, mistaken.Output(), "want host, host:port or ws://host:port")
}
