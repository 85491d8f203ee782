package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/pgxlsim"
	"github.com/shackkit/shack/tci/tcisim"
)

// socket is a listener whose cable can be pulled, and which keeps its port meanwhile.
type socket struct {
	net.Listener
	mu        sync.Mutex
	unplugged bool
	conns     []io.Closer
}

func plugIn(t *testing.T, serve func(context.Context, net.Listener) error) *socket {
	t.Helper()
	s := &socket{Listener: testenv.Listen(t)}
	testenv.Go(t, func(ctx context.Context) error { return serve(ctx, s) })
	return s
}

func (s *socket) Accept() (net.Conn, error) {
	conn, err := s.Listener.Accept()
	if err == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.conns = append(s.conns, conn); s.unplugged {
			_ = conn.Close()
		}
	}
	return conn, err
}

func (s *socket) unplug(on bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unplugged = on; on {
		for _, conn := range s.conns {
			_ = conn.Close()
		}
	}
}

// checklist is a TCI radio with its RF and key line wired to a PGXL.
type checklist struct {
	*testing.T
	radio                  *tcisim.Sim
	amp                    *pgxlsim.Sim
	radioSocket, ampSocket *socket
	ampToEmulator          *testenv.Cable
	settings               string
	api                    *pgtg.Client
}

func newChecklist(t *testing.T, program tcisim.Program) *checklist {
	t.Helper()
	c := &checklist{T: t, radio: tcisim.New(tcisim.Config{Program: program}), ampToEmulator: testenv.NewCable(link.TCP(0))}
	c.amp = pgxlsim.NewAmplifier(pgxlsim.Config{Dial: c.ampToEmulator.Open, RebootTime: 100 * time.Millisecond})
	c.radio.OnRF(func(s tcisim.State) {
		c.amp.SetKeyLine(pgxl.InputA, s.RF)
		c.amp.SetDrive(pgxl.InputA, s.Watts)
		if amp := c.amp.State(); amp.Keyed {
			assert.Equal(t, s.Frequency.Band(), amp.A.Band, "RF was amplified on the wrong band")
		}
	})
	c.radioSocket, c.ampSocket = plugIn(t, c.radio.Serve), plugIn(t, c.amp.Serve)
	discovery, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	testenv.Go(t, func(ctx context.Context) error { return c.amp.ServeDiscovery(ctx, discovery) })
	testenv.Go(t, c.amp.Run)
	c.settings = writeSettings(t, fmt.Sprintf(`{"listen": "127.0.0.1", "webSocketPort": 0, // stays
		"radios": [{"id": "sdr", "type": "tci", "address": %q}], "devices": [{"type": "pgxl", "address": %q}],
		"flexEmulator": {"enabled": true, "apiPort": 0, "announceTo": [%q], "sideA": "sdr", "sideB": null}}`,
		c.radioSocket.Addr(), c.ampSocket.Addr(), discovery.LocalAddr()))
	return c
}

func (c *checklist) awaitAmp(done func(pgxlsim.State) bool) {
	c.Helper()
	testenv.Await(c, c.amp.Watch, done)
}

func (c *checklist) awaitShown(done func(pgtg.Generic) bool) {
	c.Helper()
	testenv.Await(c, c.api.Watch, func(s pgtg.State) bool {
		if len(s.Devices) == 0 {
			return false
		}
		values, _ := s.Devices[0].Values.(pgtg.Generic)
		return done(values)
	})
}

// awaitBand waits for the amplifier to follow, and for the service to have seen it.
func (c *checklist) awaitBand(f shack.Frequency) {
	c.Helper()
	c.awaitAmp(func(s pgxlsim.State) bool { return s.A.Registered && s.A.Frequency == f })
	c.awaitShown(func(g pgtg.Generic) bool { return g.Connected && g.Operate && !g.Keyed && g.Band == f.Band().String() })
}

// keyDown sees the amplifier's output on the WebSocket API.
func (c *checklist) keyDown() {
	c.Helper()
	c.radio.SetPTT(true)
	testenv.Await(c, c.api.Watch, func(s pgtg.State) bool { return s.Transmitting && s.Readings[pgtg.AmpForward].Value > 800 })
}

func (c *checklist) keyUp() {
	c.Helper()
	c.radio.SetPTT(false)
	assert.False(c, c.amp.State().Keyed)
	testenv.Await(c, c.api.Watch, func(s pgtg.State) bool { return !s.Transmitting })
}

func (c *checklist) pair() {
	c.Helper()
	p := bridge(c, "pair", "-config", c.settings)
	require.Zero(c, p.Wait(), p.Output())
	serial := c.amp.State().A.Pairing.Serial
	assert.Regexp(c, `^\d{4}(-\d{4}){3}$`, serial)
	assert.Regexp(c, `(?s)input A: is not paired; will be paired with `+serial+`.*reboot.*confirmed, paired with `+serial+`.*Wire`, p.Output())
	saved, err := os.ReadFile(c.settings)
	require.NoError(c, err)
	assert.Regexp(c, `(?s)// stays.*"serial": *"`+regexp.QuoteMeta(serial), string(saved))

	again := bridge(c, "pair", "-config", c.settings)
	require.Zero(c, again.Wait())
	assert.Contains(c, again.Output(), "already paired with "+serial)
	assert.Equal(c, 1, c.amp.State().Reboots)
	c.amp.SetOperate(true)
}

// The steps are those of the manual checklist in the TCI-PGXL integration specification.
func TestTheChecklistFromTCIToPGXL(t *testing.T) {
	t.Parallel()
	const f20, f40, f15 = 14074 * shack.KHz, 7150 * shack.KHz, 21200 * shack.KHz
	for name, program := range map[string]tcisim.Program{"Thetis": tcisim.Thetis, "ExpertSDR": tcisim.ExpertSDR} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := newChecklist(t, program)
			c.pair()

			t.Log("the emulator starts; the PGXL discovers it and connects")
			p := bridge(t, "-config", c.settings)
			p.Await(t, "WARN wire the radio's PTT output")
			p.Await(t, "the emulated radio is on")
			var err error
			c.api, err = pgtg.Dial(t.Context(), p.Await(t, `ws://(\S+)`), pgtg.Config{})
			require.NoError(t, err)
			defer c.api.Close()
			c.awaitBand(f20)

			t.Log("frequency, split and mode reach the PGXL")
			c.radio.SetFrequency(f40)
			c.awaitBand(f40)
			c.radio.SetSplit(f40 + 5*shack.KHz)
			c.awaitBand(f40 + 5*shack.KHz)
			c.radio.SetSplit(0)
			c.awaitBand(f40)
			c.radio.SetMode(shack.ModeCW)
			c.awaitAmp(func(s pgxlsim.State) bool { return s.A.Mode == shack.ModeCW })

			t.Log("the wire keys the PGXL, and the network does not")
			c.keyDown()
			assert.False(t, c.amp.State().A.LANKey)
			c.keyUp()

			t.Log("the service loses the PGXL while transmitting")
			c.keyDown()
			c.ampSocket.unplug(true)
			c.awaitShown(func(g pgtg.Generic) bool { return !g.Connected })
			assert.True(t, c.amp.State().Keyed)
			c.keyUp()
			c.radio.SetFrequency(f15)
			c.awaitAmp(func(s pgxlsim.State) bool { return s.A.Band == shack.Band15m })
			c.ampSocket.unplug(false)
			c.awaitBand(f15)

			t.Log("the service loses the radio while transmitting")
			c.keyDown()
			c.radioSocket.unplug(true)
			c.awaitAmp(func(s pgxlsim.State) bool { return !s.A.Registered })
			c.keyUp()
			c.radio.SetFrequency(f20)
			c.radioSocket.unplug(false)
			c.awaitBand(f20)
			assert.Zero(t, c.amp.State().Standbys, "nothing so far called for standby")

			t.Log("the PGXL loses the emulator, and is kept out of line until it has the band again")
			c.ampToEmulator.Unplug(true)
			c.awaitShown(func(g pgtg.Generic) bool { return g.Connected && g.Band == "" })
			c.radio.SetFrequency(f40)
			c.radio.SetPTT(true)
			c.awaitAmp(func(s pgxlsim.State) bool { return !s.Operate })
			c.keyUp()
			c.ampToEmulator.Unplug(false)
			c.awaitBand(f40)
			c.keyDown()
			c.keyUp()
			assert.NotContains(t, c.ampToEmulator.Sent(), "interlock ready", "the PGXL was asked to key")
		})
	}
}
