package xpa_test

import (
	"context"
	"errors"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

var inHTTP = xpa.ControllerConfig{Mode: xpa.ModeHTTP}

func TestBandEdges(t *testing.T) {
	for f, want := range map[shack.Frequency]xpa.Band{
		999999: 0, 1000000: 160, 2000000: 0, 3999999: 80, 4000000: 0, 5357000: 60, 14999999: 20, 26965000: 0,
		27185000: 11, 28000000: 10, 29999999: 10, 30000000: 0, 59999999: 6, 144300000: 0,
	} {
		assert.Equal(t, want, xpa.BandAt(f), f)
	}
	assert.Equal(t, shack.Band10m, xpa.Band(11).Amateur())
}

func TestNoBandMeansNoKey(t *testing.T) {
	onDesk(t, inHTTP, func(t *testing.T, d *desk) {
		assert.Equal(t, "TX blocked as band is not set", d.request(http.MethodPost, "/setstate", "state=tx").refused)
		d.set("/setfreq freq=14074000")
		d.expectKeyed(false, "a refused key-down must not wait for a band")
		d.set("/setstate state=tx")
		d.expectKeyed(true)
		d.set("/setfreq freq=9000000")
		d.expectKeyed(false)
		assert.Equal(t, "0", d.get("/band"))
		d.set("/setband band=11")
		d.expectKeyed(false)
		d.set("/setstate state=tx")
		d.expectKeyed(true)
		assert.Equal(t, shack.Band10m, d.amp.Get().Band)
		assert.Zero(t, d.RadioState().Frequency, "the old frequency is not this band's")
		assert.Equal(t, "9000000", d.get("/frequency"))
	})
}

func TestABandChangeUnderRFUnkeysAndWaits(t *testing.T) {
	onDesk(t, inHTTP, func(t *testing.T, d *desk) {
		d.set("/setband band=20", "/setstate state=tx")
		d.set("/setband band=40", "/setstate state=tx")
		assert.False(t, d.key.SwitchState().On)
		assert.Equal(t, shack.Band20m, d.amp.Get().Band)
		d.set("/setstate state=rx")
		assert.Equal(t, shack.Band40m, d.amp.Get().Band)
	})
}

func TestAChangeOfSourceUnkeysAndNeverKeys(t *testing.T) {
	for _, change := range []string{"/sethybrid hybrid=true", "/setmode mode=icom", "/setmode mode=none", "/setmode mode=serial"} {
		onDesk(t, inHTTP, func(t *testing.T, d *desk) {
			d.press(true)
			d.set("/setband band=40", "/setstate state=tx")
			d.expectKeyed(true)
			d.set(change)
			d.expectKeyed(false, change)
			d.set("/sethybrid hybrid=false", "/setmode mode=http")
			d.expectKeyed(false, change)
			assert.Equal(t, "40", d.get("/band"))
		})
	}
}

func TestHybridTakesOnlyThePin(t *testing.T) {
	onDesk(t, withRig, func(_ *testing.T, d *desk) {
		d.press(true)
		d.expectKeyed(false)
		d.press(false)
		d.set("/sethybrid hybrid=true")
		d.rig.SetPTT(true)
		pause()
		d.expectKeyed(false)
		d.press(true)
		d.expectKeyed(true)
		d.ptt.Unplug(true)
		pause()
		d.expectKeyed(false, "the pin is lost")
		d.ptt.Unplug(false)
		d.set("/setmode mode=none")
		d.press(true)
		d.expectKeyed(false, "nothing keys in none")
	})
}

func TestDebounceActsOnTheSettledLevel(t *testing.T) {
	onDesk(t, xpa.ControllerConfig{Mode: xpa.ModeIcom, Debounce: 10 * time.Millisecond}, func(t *testing.T, d *desk) {
		for _, final := range []bool{true, false} {
			for i := range 9 {
				require.NoError(t, d.ptt.Set(t.Context(), final == (i%2 == 0)))
				time.Sleep(9 * time.Millisecond)
				d.expectKeyed(!final, "still bouncing")
			}
			time.Sleep(2 * time.Millisecond)
			d.expectKeyed(final)
		}
	})
}

func TestP1ALostRadioUnkeysAndItsReturnDoesNotKey(t *testing.T) {
	onDesk(t, withRig, func(t *testing.T, d *desk) {
		d.rig.SetPTT(true)
		pause()
		d.expectKeyed(true)
		d.cable.Unplug(true)
		pause()
		d.expectKeyed(false)
		assert.Equal(t, "rig.lan:51111 failed", d.get("/rigctl"))
		assert.Equal(t, "rigctl", d.get("/mode"), "a GET changes nothing")
		d.cable.Unplug(false)
		assert.Equal(t, "rig.lan:51111 success", d.get("/rigctl"))
		time.Sleep(3 * time.Second)
		require.True(t, d.State().Connected)
		d.expectKeyed(false)
	})
}

func TestTheLimitBlocksAndNeedsANewKeyDown(t *testing.T) {
	for mode, press := range map[xpa.Mode]func(d *desk, on bool){
		xpa.ModeHTTP: func(d *desk, on bool) {
			d.request(http.MethodPost, "/setstate", map[bool]string{true: "state=tx", false: "state=rx"}[on])
		},
		xpa.ModeIcom:   func(d *desk, on bool) { _ = d.ptt.Set(d.t.Context(), on) },
		xpa.ModeRigctl: func(d *desk, on bool) { d.rig.SetPTT(on) },
	} {
		onDesk(t, xpa.ControllerConfig{Mode: mode, RigctlAddress: "rig.lan"}, func(t *testing.T, d *desk) {
			d.request(http.MethodPost, "/setband", "band=20")
			press(d, true)
			time.Sleep(299500 * time.Millisecond)
			d.expectKeyed(true, mode)
			assert.Equal(t, "299", d.get("/txtime"))
			time.Sleep(time.Second)
			d.expectKeyed(false, mode)
			assert.False(t, d.rig.State().RF, "the rig is unkeyed too")
			assert.Equal(t, "0 60", d.get("/txtime")+" "+d.get("/txblocktimer"))

			press(d, false)
			time.Sleep(time.Second)
			press(d, true)
			time.Sleep(58 * time.Second)
			d.expectKeyed(false, mode)
			assert.Equal(t, "1", d.get("/txblocktimer"))
			time.Sleep(2 * time.Second)
			assert.Equal(t, "0", d.get("/txblocktimer"))
			d.expectKeyed(false, mode)
			press(d, false)
			pause()
			press(d, true)
			pause()
			d.expectKeyed(true, mode)
		})
	}
}

func TestP4ARigKeyedByCommandWaitsForTheAmplifier(t *testing.T) {
	onDesk(t, withRig, func(t *testing.T, d *desk) {
		edges := 0
		d.rig.OnRF(func(rigctlsim.State) {
			if edges++; edges <= 2 {
				assert.True(t, d.key.SwitchState().On, "the key must enclose the RF")
				assert.Equal(t, shack.Band40m, d.amp.Get().Band)
			}
		})
		d.set("/setrigctlfreq freq=7074000", "/setrigctlptt ptt=1", "/setrigctlptt ptt=1")
		time.Sleep(5 * time.Second)
		d.expectKeyed(true)
		assert.Contains(t, d.request(http.MethodPost, "/setrigctlfreq", "freq=14074000").refused, "while transmitting")
		d.set("/setrigctlptt ptt=0")
		d.expectKeyed(false)
		assert.Equal(t, 2, edges)

		d.set("/setrigctlptt ptt=1")
		d.rig.SetPTT(false)
		pause()
		d.rig.SetPTT(true)
		pause()
		d.expectKeyed(true, "the operator's own PTT still keys")
	})
}

func TestP1ARigThatWeKeyedIsReleased(t *testing.T) {
	for name, end := range map[string]func(d *desk, term *terminal){
		"mode":       func(d *desk, _ *terminal) { d.set("/setmode mode=http") },
		"hybrid":     func(d *desk, _ *terminal) { d.set("/sethybrid hybrid=true") },
		"server":     func(d *desk, _ *terminal) { d.set("/setrigctl address=other.lan&port=1") },
		"band":       func(d *desk, _ *terminal) { d.rig.SetFrequency(7074000) },
		"console":    func(_ *desk, term *terminal) { _ = term.Close() },
		"serialonly": func(_ *desk, term *terminal) { term.send("serialonly true") },
		"restart":    func(_ *desk, term *terminal) { term.send("restart") },
		"stop":       func(d *desk, _ *terminal) { d.stop() },
	} {
		onDesk(t, withRig, func(t *testing.T, d *desk) {
			term := d.terminal()
			term.send("setrigctlptt 1")
			require.True(t, d.rig.State().RF)
			end(d, term)
			time.Sleep(2 * time.Second)
			assert.False(t, d.rig.State().RF, name)
			assert.False(t, d.key.SwitchState().On, name)
		})
	}
}

func TestP1ATestOfTheLinkDoesNotLoseAnUnkeyThatIsOwed(t *testing.T) {
	onDesk(t, withRig, func(t *testing.T, d *desk) {
		d.set("/setrigctlptt ptt=1")
		d.cable.Unplug(true)
		pause()
		assert.Equal(t, "rig.lan:51111 failed", d.get("/rigctl"))
		require.True(t, d.rig.State().RF)
		d.cable.Unplug(false)
		time.Sleep(3 * time.Second)
		assert.False(t, d.rig.State().RF)
		d.rig.SetPTT(true)
		pause()
		d.expectKeyed(true, "the operator's next key-down")
	})
}

func TestARigIsNotKeyedWithoutABandOrAfterTheEnd(t *testing.T) {
	onDesk(t, withRig, func(t *testing.T, d *desk) {
		d.rig.OnRF(func(rigctlsim.State) { t.Error("RF") })
		d.set("/setrigctlfreq freq=144300000")
		assert.Contains(t, d.request(http.MethodPost, "/setrigctlptt", "ptt=1").refused, "band is not set")
		assert.ErrorIs(t, d.SetPTT(t.Context(), true), errors.ErrUnsupported)
	})
	onDesk(t, withRig, func(t *testing.T, d *desk) {
		d.stop()
		assert.Contains(t, d.request(http.MethodPost, "/setrigctlptt", "ptt=1").refused, "closed")
	})
}

func TestTheEndOfRunIsALostRadioAndNoFailureOfItsWatch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := xpa.NewController(inHTTP)
		testenv.Go(t, c.Run)()
		assert.ErrorIs(t, c.RadioState().Err, shack.ErrClosed)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.ErrorIs(t, watch.Each(ctx, c.WatchRadio, func(shack.RadioState) {}), context.DeadlineExceeded)
	})
}

func TestAModeWithoutItsRadioIsNotEntered(t *testing.T) {
	onDesk(t, inHTTP, func(t *testing.T, d *desk) {
		d.cable.Unplug(true)
		for form, why := range map[string]string{"mode=rigctl": "not set", "mode=yaesu": "no radio of type yaesu"} {
			got := d.request(http.MethodPost, "/setmode", form)
			assert.Equal(t, form, "mode="+got.body)
			assert.Contains(t, got.refused, why)
		}
		d.set("/setrigctl address=rig.lan&port=4532")
		assert.Contains(t, d.request(http.MethodPost, "/setmode", "mode=rigctl").refused, "rig.lan:4532")
		assert.Equal(t, "http", d.get("/mode"))
	})
}
