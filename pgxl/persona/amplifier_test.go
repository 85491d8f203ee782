package persona_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/vita49"
)

func TestAmplifierRegistersOnEveryConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, amplifier)
		first := r.radio.created.take()
		require.Len(t, first, 6, "an amplifier, five meters and no interlock")
		assert.Equal(t, "amplifier create ip=127.0.0.1 port=19008 model=PowerGeniusXL serial_num=shack-KPA_1500 ant=ANT1:PORTA,ANT2:NONE", first[0])
		r.cable.Cut()
		time.Sleep(10 * time.Second)
		assert.Equal(t, first, r.radio.created.take())
	})
}

func TestMetersAreCreatedAsRecorded(t *testing.T) {
	for file, build := range map[string]builder{"pgxl": amplifier, "tgxl": tuner} {
		recorded := strings.ReplaceAll(string(testenv.Wire(t, "genius/"+file+"-register.tsv")), "50.00", "50.0")
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, build)
			created := r.radio.created.take()
			require.Greater(t, len(created), 2)
			for _, command := range created[1:] {
				assert.Contains(t, recorded, "|"+command+"\n")
			}
		})
	}
}

func TestAmplifierReadsAndRefusals(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, amplifier)
		assert.Equal(t, []string{"V3.8.9", "S0|state=STANDBY"}, r.greeting)
		for command, want := range map[string]string{
			"info":             "0|serial=shack-KPA_1500 version=3.8.9 protocol=1.0 mains=240",
			"setup read":       "0|ledintens=128 txdelay=0 inactivity-timeout=0 nickname=KPA_1500 authcode=",
			"ifconf read":      "0|address=0.0.0.0 netmask=0.0.0.0 gateway=0.0.0.0 dhcp=false",
			"flexradio read=A": "0|serial=1-2-3-4 txant=ANT1 ptt=LAN active=1",
			"flexradio read=B": "0|serial=1-2-3-4 txant=ANT1 ptt=LAN active=0",
			"catradio read=A":  "0|active=0 type=None baud=4800 parity=N stopbits=1 civ=0",
			"auth code=x":      "0|Authorized", "ping": "0|",
			"flexradio read=C": "50000013|", "operate=2": "50000013|", "operate=": "50000013|", "operate=0 operate=1": "50000013|",
			"setup fanmode=CONTEST": "50000013|", "save": "50000013|", "flexradio ampslice=A active=0": "50000013|",
			"autotune": "50000015|", "^TX;": "50000015|", "": "50000015|",
		} {
			assert.Equal(t, []string{"R1|" + want}, r.ask(command), command)
		}
		assert.Empty(t, r.calls.take())
	})
}

func TestAmplifierStateIsPushed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, amplifier)
		assert.ElementsMatch(t, []string{"R1|0|", "S0|state=IDLE"}, r.ask("operate=1"))
		keyed := shack.AmplifierState{Link: up, Powered: true, Operate: true, Keyed: true, Band: shack.Band40m, ForwardWatts: 1000, SWR: 2, Volts: 52, Amps: 40, Celsius: 44}
		r.amp.Set(keyed)
		assert.Equal(t, []string{"S0|state=TRANSMIT_A"}, r.heard.take())
		status := r.ask("status")[0]
		assert.Contains(t, status, "R1|0|state=TRANSMIT_A bandA=40 ")
		assert.Contains(t, status, " vdd=52.0 id=40.0 peakid=40.0 fwd=60.0 peakfwd=60.0 swr=-9.5 temp=44.0 ")
		for _, change := range []func(*shack.AmplifierState){
			func(s *shack.AmplifierState) { s.Operate = false },
			func(s *shack.AmplifierState) { s.Powered = false },
			func(s *shack.AmplifierState) { s.Connected = false },
		} {
			r.amp.Update(change)
			r.amp.Set(keyed)
			assert.Equal(t, []string{"S0|state=STANDBY", "S0|state=TRANSMIT_A"}, r.heard.take())
		}
	})
}

func TestAFaultIsOneToast(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, amplifier)
		fault := func(text string) { r.amp.Update(func(s *shack.AmplifierState) { s.Fault = text }) }
		fault("high SWR")
		r.amp.Update(func(s *shack.AmplifierState) { s.Connected = false })
		r.amp.Update(func(s *shack.AmplifierState) { s.Connected = true })
		toasts := r.radio.toasts.take()
		require.Len(t, toasts, 1)
		assert.Regexp(t, `severity=error .*"KPA 1500 fault: high SWR"$`, toasts[0])
		assert.Contains(t, r.heard.take(), "S0|state=FAULT")

		r.cable.Unplug(true)
		time.Sleep(time.Second)
		fault("")
		fault("too hot")
		time.Sleep(time.Minute)
		r.cable.Unplug(false)
		time.Sleep(time.Minute)
		toasts = r.radio.toasts.take()
		require.Len(t, toasts, 1, "shown when the radio is back")
		assert.Contains(t, toasts[0], "too hot")
	})
}

func TestARefusalIsACodeAndAToast(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, amplifier)
		r.before = func(context.Context, string) error { return shack.ErrTransmitting }
		assert.ElementsMatch(t, []string{"R1|50000013|", "R2|50000013|"}, r.ask("operate=1", "operate=1"))
		toasts := r.radio.toasts.take()
		require.Len(t, toasts, 1)
		assert.Regexp(t, `severity=warning .*"KPA 1500: operate failed: refused while transmitting"$`, toasts[0])
	})
}

func TestStandbyOvertakesASlowOperate(t *testing.T) {
	for name, wait := range map[string]func(context.Context) error{
		"that can be cancelled": func(ctx context.Context) error { return task.Sleep(ctx, 1500*time.Millisecond) },
		"that cannot":           func(context.Context) error { time.Sleep(1500 * time.Millisecond); return nil },
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, amplifier)
				r.before = func(ctx context.Context, call string) error {
					if call == "operate true" {
						return wait(ctx)
					}
					return nil
				}
				assert.Len(t, r.ask(slices.Repeat([]string{"operate=1"}, 40)...), 24, "those past the limit are refused")
				assert.Equal(t, []string{"operate true"}, r.calls.take())
				assert.Len(t, r.ask("status"), 1, "reads do not wait")
				r.radio.toasts.take()
				r.ask("operate=0")
				assert.Contains(t, r.calls.take(), "operate false", "with no time passed")
				time.Sleep(time.Minute)
				assert.NotContains(t, r.calls.take(), "operate true")
				assert.False(t, r.amp.Get().Operate)
				assert.Empty(t, r.radio.toasts.take())
			})
		})
	}
}

func TestStandbyOutlivesItsConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, amplifier)
		r.ask("operate=1")
		r.before = func(ctx context.Context, _ string) error { return task.Sleep(ctx, time.Minute) }
		r.ask("operate=0")
		require.NoError(t, r.conn.Close())
		time.Sleep(2 * time.Minute)
		assert.False(t, r.amp.Get().Operate)
	})
}

func TestMeters(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, amplifier)
		packet := func(fwd, rl, drive, amps, celsius int16) []vita49.Meter {
			return []vita49.Meter{{ID: 98, Raw: fwd}, {ID: 99, Raw: rl}, {ID: 100, Raw: drive}, {ID: 101, Raw: amps}, {ID: 102, Raw: celsius}}
		}
		during := func(d time.Duration) [][]vita49.Meter {
			r.radio.packets.take()
			time.Sleep(d)
			return r.radio.packets.take()
		}
		zero := packet(30*128, 60*128, 10*128, 0, 0)
		assert.Equal(t, slices.Repeat([][]vita49.Meter{zero}, 3), during(3*time.Second))

		keyed := shack.AmplifierState{Link: up, Powered: true, Keyed: true, ForwardWatts: 1000, SWR: 2, DriveWatts: 10, Amps: 40, Celsius: 44}
		r.amp.Set(keyed)
		assert.Equal(t, slices.Repeat([][]vita49.Meter{packet(60*128, 1221, 40*128, 40*256, 44*64)}, 16), during(time.Second))

		r.amp.Update(func(s *shack.AmplifierState) { s.Connected = false })
		assert.Equal(t, [][]vita49.Meter{zero}, during(time.Second/2))

		r.amp.Set(keyed)
		during(time.Second)
		r.stop()
		assert.Equal(t, [][]vita49.Meter{zero}, r.radio.packets.take())
	})
}
