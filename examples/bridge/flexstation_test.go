package main

import (
	"context"
	"flag"
	"fmt"
	"net"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
)

var prebuilt = flag.String("binary", "", "measure this `program` instead of building one")

// built returns the program as it is released, without the weight of the tests.
func built(tb testing.TB) string {
	tb.Helper()
	if *prebuilt != "" {
		return *prebuilt
	}
	return testenv.Build(tb, "examples/bridge")
}

// flexStation is a FlexRadio with its RF wired to a KPA1500, and the program between them.
type flexStation struct {
	tb        testing.TB
	radio     *flexsim.Sim
	amp       *elecraftsim.Sim
	meterPort int
	// radioAddress and ampAddress are served by settings, unless a test has set them.
	radioAddress, ampAddress string

	*testenv.Process
	pid int
	api string // host and port
}

func newFlexStation(tb testing.TB) *flexStation {
	tb.Helper()
	s := &flexStation{tb: tb, radio: flexsim.New(flexsim.Config{KeyDelay: -1}), amp: elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})}
	s.radio.OnRF(func(r flexsim.State) { s.amp.SetDrive(r.Watts, r.Frequency) })
	meters, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(tb, err)
	testenv.Go(tb, func(ctx context.Context) error { return s.radio.ServeMeters(ctx, meters) })
	s.meterPort = meters.LocalAddr().(*net.UDPAddr).Port
	return s
}

// settings returns the station's settings, with more keys that each end in a comma.
func (s *flexStation) settings(more string) string {
	if s.radioAddress == "" {
		s.radioAddress = testenv.Serve(s.tb, s.radio.Serve)
	}
	if s.ampAddress == "" {
		s.ampAddress = testenv.Serve(s.tb, s.amp.Serve)
	}
	return fmt.Sprintf(`{"listen": "127.0.0.1", "webSocketPort": 0, "discovery": "127.0.0.1:0", // a comment
		"persona": {"amplifierPort": 0, "tunerPort": 0}, %s
		"radios": [{"type": "flex", "address": %q, "meterPort": %d}], "devices": [{"type": "kpa1500", "address": %q}]}`,
		more, s.radioAddress, s.meterPort, s.ampAddress)
}

// command runs binary for this station.
func (s *flexStation) command(binary, more string) *exec.Cmd {
	cmd := program(s.tb, "-config", writeSettings(s.tb, s.settings(more)))
	cmd.Path = binary
	return cmd
}

// start returns once the station is fit to transmit.
func (s *flexStation) start(cmd *exec.Cmd) {
	s.tb.Helper()
	s.Process = testenv.Start(s.tb, cmd)
	s.pid = cmd.Process.Pid
	s.api = s.Await(s.tb, `ws://(\S+)\s`)
	s.Await(s.tb, "bridge Running")
	s.Await(s.tb, "amplifier in operate")
}

func (s *flexStation) awaitRadio(done func(flexsim.State) bool) {
	s.tb.Helper()
	testenv.Await(s.tb, s.radio.Watch, done)
}

func (s *flexStation) awaitUnkeyed() {
	s.tb.Helper()
	testenv.Await(s.tb, s.amp.Watch, func(a elecraftsim.State) bool { return !a.Keyed })
}

// keyDown reports whether the radio got to transmit with the amplifier keyed.
func (s *flexStation) keyDown() bool {
	s.tb.Helper()
	timeouts := s.radio.State().Timeouts
	s.radio.SetPTT(true)
	s.awaitRadio(func(r flexsim.State) bool { return r.RF || r.Timeouts > timeouts })
	return s.radio.State().RF && s.amp.State().Keyed
}

func (s *flexStation) keyUp() {
	s.tb.Helper()
	s.radio.SetPTT(false)
	s.awaitUnkeyed()
}
