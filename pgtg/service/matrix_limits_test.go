package service_test

import (
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/service"
)

// eachKey runs a test with each way to keep an amplifier out of line.
func eachKey(t *testing.T, radio, ampKeys string, test func(p *pairing)) {
	t.Helper()
	for _, amp := range [][2]string{{"kpa1500", "software"}, {"kpa500", "wired"}, {"xpa125b", "pin"}, {"pgxl", "wired"}} {
		t.Run(fmt.Sprint(radio, amp), func(t *testing.T) {
			t.Parallel()
			test(newPairing(t, radio, amp[0], amp[1], "", ampKeys, ""))
		})
	}
}

func TestBandsKeepTheAmplifierOffTheOthers(t *testing.T) {
	t.Parallel()
	for _, radio := range []string{"flex", "tci", "yaesu"} {
		eachKey(t, radio, `, "bands": ["40m"]`, func(p *pairing) {
			p.moveTo(f40)
			p.radio.tune(f15)
			p.await("15 m", func() bool { return p.station().Amplifier.Band == shack.Band15m })
			p.transmit(bridge.OtherBand)
			assert.False(p, p.station().Transmission.Inhibited, "barefoot is not blocked")
			p.release()
			p.moveTo(f40)
			p.transmit(bridge.InLine)
		})
	}
}

func TestMaxDriveWattsKeepsTheAmplifierOutOfLine(t *testing.T) {
	t.Parallel()
	eachKey(t, "flex", `, "maxDriveWatts": {"40m": 30, "other": 50}`, func(p *pairing) {
		for _, step := range []struct {
			f     shack.Frequency
			watts int
			want  bridge.Reason
		}{{f40, 30, bridge.InLine}, {f40, 31, bridge.TooMuchDrive}, {f40, 32, bridge.TooMuchDrive}, {f40, 30, bridge.InLine}, {f15, 50, bridge.InLine}, {f15, 51, bridge.TooMuchDrive}} {
			p.radio.flex.SetWatts(step.watts)
			if step.want == bridge.InLine { // otherwise it may be in standby, on our account
				p.moveTo(step.f)
			}
			p.transmit(step.want)
			p.release()
		}
	})
}

func TestAntennasKeepTheKeyFromAnotherPort(t *testing.T) {
	t.Parallel()
	p := newPairing(t, "flex", "kpa500", "pin", "", `, "antennas": ["ant2"]`, "")
	p.radio.flex.SetAntenna("ANT2")
	p.moveTo(f40)
	p.transmit(bridge.InLine)
	p.release()
	p.radio.flex.SetAntenna("ANT1")
	p.transmit(bridge.OtherAntenna)
	assert.True(t, p.radio.flex.State().RF)
}

// Load can only lengthen these times, so each is checked as a least one.
func TestTheKeyLeadsAndOutlastsTheRF(t *testing.T) {
	t.Parallel()
	p := newPairing(t, "flex", "xpa125b", "pin", "", "", `, "keyLeadMs": 60, "keyTailMs": 150`)
	var rf atomic.Pointer[time.Time]
	p.radio.flex.OnRF(func(flexsim.State) { rf.Store(new(time.Now())) })
	p.moveTo(f40)
	p.transmit(bridge.InLine)
	p.await("RF", func() bool { return rf.Load() != nil })
	assert.GreaterOrEqual(t, rf.Load().Sub(p.amp.key.SwitchState().At), 60*time.Millisecond)
	released := time.Now()
	p.release()
	assert.GreaterOrEqual(t, p.amp.key.SwitchState().At.Sub(released), 150*time.Millisecond)
}

func TestWhatTheRadioCannotServeIsRefused(t *testing.T) {
	const (
		amp   = `"devices": [{"type": "kpa500", "address": "COM4", `
		tci   = `"radios": [{"type": "tci"}], `
		lines = `"radios": [{"type": "yaesu", "pins": ["cts:COM1", "dsr:COM1", "dcd:COM1", "cts:COM2"]}], `
	)
	for keys, want := range map[string]string{
		tci + amp + `"maxDriveWatts": 40}]`:                          "devices[0].maxDriveWatts: would protect nothing, as a radio of type tci does not tell its power",
		`"xpa": {}, ` + amp + `"maxDriveWatts": 40}]`:                "would protect nothing, as the XPA controller",
		tci + amp + `"antennas": ["ANT2"]}]`:                         "devices[0].antennas: would have no effect",
		tci + amp + `"bands": ["20m", "2m"]}]`:                       "devices[0].bands: a kpa500 has no 2m band",
		lines + amp + `"key": "rts:COM4"}]`:                          "radios[0].pttInput: missing, so nothing would key the amplifier",
		lines + `"devices": [{"type": "catout", "address": "COM4"}]`: "devices[0].type: a catout needs the frequency",
	} {
		_, err := service.Load(writeFile(t, "{"+keys+"}"))
		assert.ErrorContains(t, err, want, keys)
	}
}
