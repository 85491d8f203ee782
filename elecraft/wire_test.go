package elecraft

import (
	"bytes"
	"encoding/json"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/testenv"
)

type values = map[string]any

// after returns what one frame makes of state, and the rule that took it.
func after[S any](rules []rule[S], state S, frame string) (S, *rule[S], value) {
	r, v := decode(rules, []byte(strings.TrimSuffix(frame, ";")))
	if r != nil && r.apply != nil {
		r.apply(&state, v)
	}
	return state, r, v
}

// Each state starts unlike every sample, so that a zero must be decoded too.
func describe(device, reply string) (got values, understood bool) {
	switch device {
	case "kpa500":
		s, r, v := after(kpa500Rules, KPA500State{Operate: true, Fault: 99, ForwardWatts: 9, SWR: 9, Amps: 9, FanMinimum: 9}, reply)
		return values{
			"firmware": s.Firmware, "operate": s.Operate, "watts": s.ForwardWatts, "swr": pick[any](s.SWR == 0, nil, s.SWR),
			"celsius": s.Celsius, "volts": s.Volts, "amps": s.Amps, "fault": s.Fault, "speaker": s.Speaker,
			"fan_min": s.FanMinimum, "on": supply(v.n) == supplyOn,
		}, r != nil
	case "kat500":
		s, r, _ := after(kat500Rules, KAT500State{Bypassed: true, Tuning: true, Fault: 9, ForwardCounts: 9}, reply)
		return values{
			"firmware": s.Firmware, "serial": s.Serial, "antenna": s.Antenna, "bypassed": s.Bypassed, "tuning": s.Tuning,
			"mode": pick(s.Mode == TunerAuto, "auto", ""), "fault": s.Fault, "swr": s.SWR, "vfwd": s.ForwardCounts, "swr_bypass": s.BypassSWR,
		}, r != nil
	case "kpa1500":
		s, r, v := after(kpa1500Rules, KPA1500State{BypassMode: true, LEDs: ledsOf(0xE7)}, reply)
		got = values{
			"serial": s.Serial, "watts": s.ForwardWatts, "swr": s.SWR, "band": BandNumber(s.Band), "volts": s.Volts, "amps": s.Amps,
			"atu_mode": pick(s.BypassMode, "bypass", "inline"), "atu_inline": !s.Bypassed, "fault": s.Fault, "unmodelled": r == nil,
			"tx": s.LEDs.TX, "operate": s.LEDs.Operate, "atuBypass": s.LEDs.ATUBypass, "atuInline": s.LEDs.ATUInline,
			"ant1": s.LEDs.Antenna1, "ant2": s.LEDs.Antenna2, "overload": s.LEDs.Overload,
		}
		if r != nil && r.name == "^LQ" {
			got["fault"] = s.LEDs.Fault
		}
		if r != nil && r.answers == "I" {
			got["model"] = identities[v.n]
		}
		return got, r != nil
	}
	s, r, _ := after(radioRules, radioState{offset: 9, rit: true, xit: true, transmitting: true, split: true, autoInfo: 9}, reply)
	return values{
		"hz": s.a, "offset_hz": s.offset, "rit": s.rit, "xit": s.xit, "tx": s.transmitting, "mode": s.modeA, "split": s.split,
		"id": s.id, "busy": r != nil && r.name == "?", "auto_info": s.autoInfo, "firmware": s.firmware,
	}, r != nil
}

func lines(t *testing.T, name string) []string {
	t.Helper()
	return strings.Split(strings.TrimSpace(string(testenv.Wire(t, "elecraft/"+name))), "\n")
}

func TestRecordedRepliesDecode(t *testing.T) {
	rows := lines(t, "replies.tsv")[1:]
	require.GreaterOrEqual(t, len(rows), 39)
	for _, row := range rows {
		cells := strings.Split(row, "\t")
		var want map[string]json.RawMessage
		require.NoError(t, json.Unmarshal([]byte(cells[3]), &want))
		got, understood := describe(cells[0], cells[2])
		assert.Equal(t, want["unmodelled"] == nil, understood, row)
		for key, expected := range want {
			require.Contains(t, got, key, row)
			text, err := json.Marshal(got[key])
			require.NoError(t, err)
			assert.JSONEq(t, string(expected), string(text), "%s of %s", key, row)
		}
	}
}

func TestRecordedBandChangeDecodes(t *testing.T) {
	var state radioState
	for _, line := range lines(t, "kx3-band-change.txt") {
		state, _, _ = after(radioRules, state, strings.TrimPrefix(line, "RX "))
	}
	assert.Equal(t, radioState{a: 14060000, b: 14060400, modeA: shack.ModeUSB, modeB: shack.ModeUSB}, state)

	state, _, _ = after(radioRules, radioState{}, "IF00007030000     -012001 0013001001 ;")
	assert.Equal(t, radioState{a: 7030000, offset: -120, xit: true, transmitting: true, modeA: shack.ModeCW, split: true}, state)
}

// replay puts the client's side of a transcript through a session, and checks
// that a query ends with its own reply and no other.
func replay(t *testing.T, transcript []string) KPA500State {
	t.Helper()
	c := newCore(&kpa500Model, "", Config{})
	c.hub.Set(KPA500State{Operate: true, Fault: 99, ForwardWatts: 9, SWR: 9})
	near, device := net.Pipe()
	conn := link.NewConn(near, 0, c.cfg.Logger)
	defer conn.Close()
	s, end := newSession(t.Context(), conn)
	defer end()
	c.session.Store(s)
	go func() { _ = c.read(conn) }()

	var set, name string
	done := make(chan error, 1)
	for _, line := range transcript {
		switch frame := line[3:]; {
		case strings.HasPrefix(line, "RX"):
			_, err := io.WriteString(device, frame)
			require.NoError(t, err)
			synctest.Wait()
			require.Equal(t, strings.HasPrefix(frame, name), len(done) == 1, "%s while %s is awaited", frame, name)
			if len(done) == 1 {
				require.NoError(t, <-done)
			}
		case strings.ContainsAny(frame, "0123456789"):
			set = frame
		default:
			name = strings.TrimSuffix(frame, ";")
			go func(set, name string) { done <- s.exchange(t.Context(), set, name, name, replyWait) }(set, name)
			sent := make([]byte, 64)
			n, err := device.Read(sent)
			require.NoError(t, err)
			require.Equal(t, set+frame, string(sent[:n]))
			set = ""
		}
	}
	state := c.hub.Get()
	state.Status = Status{}
	return state
}

func TestRecordedTranscriptsReplay(t *testing.T) {
	late, silent := lines(t, "kpa500-late-replies.txt"), lines(t, "kpa500-silent-set.txt")
	synctest.Test(t, func(t *testing.T) {
		assert.Equal(t, KPA500State{Celsius: 30}, replay(t, late))
		assert.False(t, replay(t, silent).Operate)
	})
}

func TestDamagedFrames(t *testing.T) {
	for frame, want := range map[string]string{
		"\x00\xff^OS1": "^OS", "^WS12^OS1": "^OS", "\r\n^BN 5": "^BN", "^RVM03.07": "^RVM",
		"^OS": "", "^OS2": "", "^BN11": "", "^WS1204": "", "^FLG0": "", "^LQ0018": "", "^AN0": "", "^TX15": "", "^XOS1": "",
		"^TM99999999999999999999": "", "^TM-5": "",
	} {
		_, r, _ := after(kpa1500Rules, KPA1500State{}, frame)
		if assert.Equal(t, want != "", r != nil, "%q", frame) && r != nil {
			assert.Equal(t, want, r.name)
		}
	}
	for frame, want := range map[string]string{
		"\xfeAN2": "AN", "VSWR 1.AN2": "AN", "VSWRB 2.11": "VSWRB", "FLT1": "FLT", "FT": "FT", "F 7074": "F",
		"XAN2": "", "AN0": "", "VSWR 1,5": "", "VFWD 4096": "", "ATTN0": "",
	} {
		_, r, _ := after(kat500Rules, KAT500State{}, frame)
		if assert.Equal(t, want != "", r != nil, "%q", frame) && r != nil {
			assert.Equal(t, want, r.name)
		}
	}
}

func TestBroadcastIsOnlyForOtherHosts(t *testing.T) {
	for addr, want := range map[string]bool{
		"kpa1500.lan": true, "192.0.2.1:1500": true,
		"127.0.0.1:1500": false, "tcp://localhost:1500": false, "[::1]:1500": false, "/dev/ttyUSB0": false, "": false,
	} {
		assert.Equal(t, want, newWaker(addr, Config{}).reachable, addr) // sends nothing
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{
		"^WS1204 014", "^LQ00000000000018", "^FLB0", "VSWRB 2.11", "AN3", "^BN10", "^MA02:00:00:00:15:00", "\xff^ON",
		"IF00014060000     -000000 0002000001 ",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		frame := string(data)
		big, r, _ := after(kpa1500Rules, KPA1500State{Band: shack.Band20m, Antenna: 1}, frame)
		small, _, _ := after(kpa500Rules, KPA500State{Band: shack.Band20m}, frame)
		tuner, _, _ := after(kat500Rules, KAT500State{Band: shack.Band20m, Antenna: 1}, frame)
		radio, _, _ := after(radioRules, radioState{}, frame)
		require.True(t, bands.Has(big.Band) && bands.Has(small.Band) && bands.Has(tuner.Band))
		require.True(t, big.Antenna >= 1 && tuner.Antenna >= 1 && tuner.Antenna <= 3 && radio.a >= 0)
		require.False(t, big.SoftwareKey)
		require.True(t, r == nil || bytes.Contains(data, []byte(r.name)))
	})
}
