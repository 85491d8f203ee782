package service_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/service"
)

const (
	f20 = 14200 * shack.KHz
	f15 = 21200 * shack.KHz
)

// typesOf returns the types that the settings take in a list, so that a new one joins the matrix.
func typesOf(t *testing.T, list string) []string {
	t.Helper()
	_, err := service.Load(writeFile(t, fmt.Sprintf(`{%q: [{}]}`, list)))
	require.ErrorContains(t, err, "expected one of ")
	_, names, _ := strings.Cut(err.Error(), "expected one of ")
	return strings.Split(names, ", ")
}

// pairing is one radio with an amplifier and perhaps a tuner, at work.
type pairing struct {
	*testing.T
	running
	radio      anyRadio
	amp, tuner anyDevice
	key        string
}

// newPairing starts the station, with more keys for the amplifier and the top
// level. A key of ours behind a radio that tells no PTT must be refused; it is
// then wired. The result is nil if that leaves nothing to run.
func newPairing(t *testing.T, radio, amp, key, tuner, ampKeys, topKeys string) *pairing {
	t.Helper()
	p := &pairing{T: t, radio: newAnyRadio(t, radio), key: key}
	p.amp = newAnyDevice(t, amp, p.radio)
	var more string
	if tuner != "" {
		p.tuner = newAnyDevice(t, tuner, p.radio)
		more = ", " + p.tuner.entry + "}"
	}
	if to := slices.DeleteFunc([]string{p.amp.discovery, p.tuner.discovery}, func(addr string) bool { return addr == "" }); len(to) > 0 {
		topKeys += ", " + emulatedTo(`"serial": "1001"`, to...)
	}
	file := func() string {
		return writeFile(t, fmt.Sprintf(`{%s, "radios": [%s], "devices": [%s%s]%s}`, onLoopback, p.radio.entry, p.amp.keyedBy(t, p.key, ampKeys), more, topKeys))
	}
	var refusal string
	switch {
	case key == "wired":
	case radio == "hermes":
		refusal = "nothing would key the amplifier"
	case radio == "flex" && amp == "pgxl":
		refusal = "takes its key from a FlexRadio by itself"
	}
	if refusal != "" {
		_, err := service.Load(file())
		require.ErrorContains(t, err, refusal)
		if p.key = "wired"; amp == "relay" {
			return nil
		}
	}
	if p.radio.flex != nil && p.hasWire() { // its key line opens when its RF is cut, though PTT is held
		p.radio.flex.OnRF(func(s flexsim.State) {
			if !s.RF {
				p.amp.socket(false)
			}
		})
	}
	p.running = startFile(t, file())
	p.await("the radio's link", func() bool { return p.station().Radio.Connected })
	return p
}

func (p *pairing) station() bridge.State { return p.State().Station }

// await polls, since the hardware and the station have no one watch.
func (p *pairing) await(what string, done func() bool) {
	p.Helper()
	for deadline := time.Now().Add(20 * time.Second); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.Fatalf("waited in vain for %s\namplifier %+v\nstation %+v", what, p.amp.hardware(), p.station())
		}
	}
}

func (p *pairing) hasBand() bool { return !strings.Contains(p.amp.entry, `"relay"`) }

// follows waits until the hardware is on a band, and the station knows it.
func (p *pairing) follows(band shack.Band) {
	p.Helper()
	p.await("the devices on "+band.String(), func() bool {
		s := p.station()
		return s.Radio.Band == band && s.Radio.Phase == shack.Receiving &&
			s.Amplifier.Connected && s.Amplifier.Operate && s.Amplifier.Band == band && (!p.hasBand() || p.amp.hardware().band == band) &&
			(p.tuner.hardware == nil || s.Tuner.Connected && s.Tuner.Band == band && p.tuner.hardware().band == band)
	})
}

func (p *pairing) moveTo(f shack.Frequency) {
	p.Helper()
	p.radio.tune(f)
	p.follows(f.Band())
}

// hasWire reports whether a wire keys the amplifier. A FlexRadio keys a PGXL over the network.
func (p *pairing) hasWire() bool {
	return p.key == "wired" && (p.radio.flex == nil || !strings.Contains(p.amp.entry, `"pgxl"`))
}

// ptt works the radio, and with it a wired key.
func (p *pairing) ptt(on bool) {
	if p.hasWire() {
		p.amp.socket(on)
	}
	p.radio.ptt(on)
}

// transmit keys the radio, and waits until the station has judged the transmission
// so. Relays that are still moving, or a slow machine, rightly cost an over.
func (p *pairing) transmit(want bridge.Reason) {
	p.Helper()
	for range 10 {
		before, timeouts, late := p.station().Transmission.Number, p.timeouts(), false
		p.ptt(true)
		p.await(fmt.Sprintf("a transmission that is judged %q", want), func() bool {
			if late = p.timeouts() > timeouts; late {
				return true
			}
			s := p.station()
			tx := s.Transmission
			late = tx.Reason == bridge.RelaysMoving || tx.Reason == bridge.Unconfirmed || errors.Is(tx.Err, shack.ErrTimeout)
			return tx.Number > before && (late ||
				tx.Reason == want && p.amp.hardware().amplifying == (want == bridge.InLine) && (s.Radio.Phase == shack.Transmitting || tx.Inhibited))
		})
		if !late {
			return
		}
		p.release()
		p.follows(p.station().Radio.Band)
		// The engine's return to operate shows before it is done, and one that RF cut
		// off is repeated. Our own standby ends it. Not every amplifier has one.
		if p.api.SetOperate(p.Context(), false) == nil {
			p.await("operate", func() bool { return p.api.SetOperate(p.Context(), true) == nil })
		}
	}
	p.Fatalf("the amplifier was late every time: %s", p.station().Transmission.Why())
}

// timeouts counts the requests that a FlexRadio gave up, perhaps before the station had judged them.
func (p *pairing) timeouts() int {
	if p.radio.flex == nil {
		return 0
	}
	return p.radio.flex.State().Timeouts
}

func (p *pairing) release() {
	p.Helper()
	p.ptt(false)
	p.await("the unkey", func() bool { return !p.amp.hardware().amplifying && p.station().Radio.Phase == shack.Receiving })
}

func TestEveryRadioWithEveryAmplifierAndTuner(t *testing.T) {
	t.Parallel()
	tuners := []string{"kat500", "tgxl"}
	// Beside each type with a pin for its key, the other ways to key one or to set its band.
	amps := [][2]string{{"kpa1500", "software"}, {"kpa500", "wired"}, {"hardrock50 voltage", "pin"}}
	for _, kind := range typesOf(t, "devices") {
		if !slices.Contains(tuners, kind) && kind != "catout" && kind != "civout" {
			amps = append(amps, [2]string{kind, "pin"})
		}
	}
	var all errgroup.Group // they mostly wait, so more run at once than parallel tests would
	all.SetLimit(12)
	for _, amp := range amps {
		for _, tuner := range append(tuners, "") {
			for _, radio := range typesOf(t, "radios") {
				all.Go(func() error {
					t.Run(fmt.Sprint(radio, "/", amp[0], "+", amp[1], "/", tuner), func(t *testing.T) { tryPairing(t, radio, amp[0], amp[1], tuner) })
					return nil
				})
			}
		}
	}
	require.NoError(t, all.Wait())
}

func tryPairing(t *testing.T, radio, amp, key, tuner string) {
	p := newPairing(t, radio, amp, key, tuner, "", "")
	if p == nil {
		return
	}
	var overs atomic.Int32
	if p.radio.flex != nil {
		var was bool
		p.radio.flex.OnRF(func(s flexsim.State) {
			if now := p.amp.hardware(); s.RF && !was {
				overs.Add(1)
				assert.True(t, now.amplifying || amp == "pgxl", "RF came before the key") // a PGXL learns of RF from the same line as we
				assert.True(t, now.band == s.Frequency.Band() || !p.hasBand(), "RF came before the band")
			}
			was = s.RF
		})
	}
	p.moveTo(f20)
	p.moveTo(f40)
	assert.False(t, p.amp.hardware().amplifying, "it keyed by itself")

	if radio != "hermes" { // of which only the band is known
		p.transmit(bridge.InLine)
		p.radio.tune(f15)
		p.await("the amplifier to leave the line", func() bool { return !p.amp.hardware().amplifying })
		if p.radio.flex == nil && amp != "pgxl" && p.hasBand() { // a FlexRadio's RF is cut
			assert.Equal(t, shack.Band40m, p.amp.hardware().band, "the band changed under RF")
		}
		p.release()
		p.follows(shack.Band15m)
		p.transmit(bridge.InLine)
	}
	p.radio.unplug()
	p.await("the loss of the radio", func() bool { return !p.station().Radio.Connected })
	if p.key == "wired" {
		p.amp.socket(false)
	}
	p.await("the unkey", func() bool { return !p.amp.hardware().amplifying && !p.station().Keyed })
	p.stop()
	assert.Zero(t, p.amp.hotSwitches.Load())
	assert.True(t, p.radio.flex == nil || overs.Load() >= 2, "RF was judged")
}
