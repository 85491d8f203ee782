package persona_test

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgxl/persona"
)

// brief cuts each push down to its flags.
func brief(lines []string) []string {
	for i, line := range lines {
		if strings.HasPrefix(line, "S0|state ") {
			lines[i] = line[strings.Index(line, "state="):strings.Index(line, " relayC1")]
		}
	}
	return lines
}

func TestTunerReadsAndRefusals(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, tuner)
		assert.Equal(t, []string{"V1.2.17", "state=1 tuning=0 bypass=0"}, brief(r.greeting))
		assert.Equal(t, "amplifier create ip=127.0.0.1 port=19008 model=TunerGeniusXL serial_num=shack-Tuner ant=ANT1,ANT2", r.radio.created.take()[0])
		r.tuner.Update(func(s *shack.TunerState) { s.ForwardWatts, s.SWR = 100, 2 })
		r.cable.Inject("S0|slice 0 in_use=1 RF_frequency=14.161500 tx=1 txant=ANT1\n")
		r.heard.take()
		assert.Regexp(t, `^S1\|status fwd=50.00 peak=50.00 max=50.00 swr=-9.5424 pttA=0 bandA=6 .* freqA=14161.500 `, r.ask("status")[0])
		for command, want := range map[string]string{
			"info":               "R1|0|info serial=shack-Tuner version=1.2.17 nickname=Tuner 3way=1",
			"ifconf read":        "R1|0|ifconf dhcp=0 ip=0.0.0.0 netmask=0.0.0.0 gateway=0.0.0.0",
			"setup read":         "R1|0|setup nickname=Tuner code= backlight=128 bypass1=0 bypass2=0 tuneptt1=0 tuneptt2=0",
			"catradio get ch=2":  "R1|0|catradio ch=2 active=0 type=KENWOOD baud=4800 control=8N2 civ=0",
			"flexradio get ch=1": "R1|0|flexradio ch=1 active=1 serial=1-2-3-4 antenna=ANT1 source=LAN",
			"flexradio list":     "R1|0|radio serial=1-2-3-4 nickname=Loft callsign=N0CALL\nR1|0|",
			"auth 1234":          "R1|0|auth OK", "activate ch=1": "R1|0|",
			"activate ch=2": "R1|50000013|", "activate ant=4": "R1|50000013|", "bypass set=yes": "R1|50000013|",
			"tune relay=1 move=1": "R1|50000013|", "setup set code=1": "R1|50000013|", "btl": "R1|50000013|",
			"autotune now": "R1|50000015|", "operate=1": "R1|50000015|",
		} {
			assert.Equal(t, want, strings.Join(r.ask(command), "\n"), command)
		}
		assert.Len(t, r.ask("catradio read", "flexradio read"), 4)
		assert.Empty(t, r.calls.take())
	})
}

func TestTunerButtons(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, tuner)
		for _, step := range []struct{ command, call, push string }{
			{"bypass set=1", "bypass true", "state=1 tuning=0 bypass=1"},
			{"operate set=0", "", "state=0 tuning=0 bypass=1"},
			{"bypass set=0", "", "state=0 tuning=0 bypass=0"},
			{"operate set=1", "bypass false", "state=1 tuning=0 bypass=0"},
			{"activate ant=2", "antenna 2", "state=1 tuning=0 bypass=0"},
			{"operate set=0", "bypass true", "state=0 tuning=0 bypass=0"},
		} {
			assert.ElementsMatch(t, []string{step.push, "R1|0|"}, brief(r.ask(step.command)), step.command)
			assert.Equal(t, step.call, strings.Join(r.calls.take(), ","), step.command)
		}
		assert.Contains(t, r.ask("status")[0], " antA=1 ")
		r.tuner.Update(func(s *shack.TunerState) { s.Bypassed = false })
		assert.Equal(t, []string{"state=1 tuning=0 bypass=0"}, brief(r.heard.take()), "the front panel wins")
		r.before = func(context.Context, string) error { return shack.ErrTransmitting }
		assert.Equal(t, []string{"R1|50000013|"}, r.ask("bypass set=1"))
		assert.Len(t, r.radio.toasts.take(), 1)
	})
}

func TestAutotuneIsAToggleThatIgnoresRepeats(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, tuner)
		assert.Equal(t, []string{"state=1 tuning=1 bypass=0", "R2|0|"}, brief(r.ask("autotune", "autotune")))
		time.Sleep(1499 * time.Millisecond)
		assert.Equal(t, []string{"R1|0|", "R1|0|"}, r.ask("autotune"))
		assert.Equal(t, []string{"tune"}, r.calls.take())
		time.Sleep(time.Millisecond)
		assert.ElementsMatch(t, []string{"state=1 tuning=0 bypass=0", "R1|0|"}, brief(r.ask("autotune")))
		r.ask("autotune")
		assert.Equal(t, []string{"aborted"}, r.calls.take(), "a repeat of the stop starts nothing")
		assert.Empty(t, r.radio.toasts.take())
	})
}

func TestHowATuneEnds(t *testing.T) {
	for name, c := range map[string]struct {
		end          func(*rig)
		calls, toast string
	}{
		"done":       {func(r *rig) { r.tuned <- nil }, "tune", "^$"},
		"failed":     {func(r *rig) { r.tuned <- errors.New("no match") }, "tune", `"Tuner: tune failed: no match"$`},
		"radio lost": {func(r *rig) { r.cable.Cut() }, "tune,aborted", "^$"},
		"stopped":    {func(r *rig) { r.stop() }, "tune,aborted", "^$"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, tuner)
				r.ask("autotune")
				time.Sleep(time.Second)
				assert.Equal(t, []string{"R1|0|"}, r.heard.take())
				c.end(r)
				assert.Equal(t, c.calls, strings.Join(r.calls.take(), ","))
				assert.Regexp(t, c.toast, strings.Join(r.radio.toasts.take(), ","))
				if name != "stopped" {
					assert.Equal(t, []string{"state=1 tuning=0 bypass=0"}, brief(r.heard.take()))
				}
			})
		})
	}
}

func TestATuneIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, tuner)
		r.before = func(context.Context, string) error { return shack.ErrTransmitting }
		assert.Contains(t, r.ask("autotune"), "R1|50000013|")
		time.Sleep(2 * time.Second)
		r.tuner.Update(func(s *shack.TunerState) { s.Tuning = true })
		assert.Contains(t, r.ask("autotune"), "R1|50000013|")
		assert.Equal(t, []string{"tune"}, r.calls.take(), "no carrier for another's cycle")
		assert.Len(t, r.radio.toasts.take(), 2)
	})
}

func TestATuneWaitsForTheRelays(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, tuner)
		r.before = func(ctx context.Context, _ string) error { return task.Sleep(ctx, time.Second) }
		r.ask("activate ant=2", "autotune")
		assert.Equal(t, []string{"antenna 2"}, r.calls.take())
		time.Sleep(time.Second)
		assert.Equal(t, []string{"tune"}, r.calls.take())
	})
}

// combined is an amplifier with a tuner inside.
type combined struct {
	fakeAmp
	fakeTuner
}

func (combined) Follow(context.Context, shack.Band, shack.Frequency) error { return nil }

func TestASharedFaultIsLeftToTheAmplifier(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, func(s *station, radio *smartsdr.Client) server {
			return persona.NewTuner(combined{s.amp, s.tuner}, s, radio, persona.Config{})
		})
		r.amp.Update(func(s *shack.AmplifierState) { s.Fault = "too hot" })
		r.tuner.Update(func(s *shack.TunerState) { s.Fault = "too hot" })
		assert.Empty(t, r.radio.toasts.take())
		r.tuner.Update(func(s *shack.TunerState) { s.Fault = "no match" })
		assert.Len(t, r.radio.toasts.take(), 1)
	})
}

func TestAnnouncement(t *testing.T) {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer socket.Close()
	s := newStation()
	cfg := persona.Config{Nickname: "KAT 500\n", Serial: "7", Announce: true, AnnounceTo: []string{socket.LocalAddr().String()}}
	testenv.Serve(t, persona.NewTuner(s.tuner, s, smartsdr.New("never run", smartsdr.Config{}), cfg).Serve)
	require.NoError(t, socket.SetDeadline(time.Now().Add(30*time.Second)))
	datagram := make([]byte, 200)
	n, _, err := socket.ReadFrom(datagram)
	require.NoError(t, err)
	assert.Equal(t, "TunerGenius ip=127.0.0.1 v=1.2.17 serial=7 nickname=KAT_500", string(datagram[:n]))
}
