package flexsim_test

import (
	"encoding/hex"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/flexemu/internal/peertest"
)

func TestRecordedRegistration(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := flexsim.New(flexsim.Config{Dial: (&peertest.Devices{TB: t}).Dial})
		peertest.Connect(t, sim.Open).Register(t, "flex/pgxl-connect.tsv")

		datagram, err := hex.DecodeString("380000068800000000001C2D534C800200621E0000660B00")
		require.NoError(t, err)
		socket, err := sim.OpenMeters(t.Context(), "")
		require.NoError(t, err)
		for _, data := range [][]byte{datagram, datagram[:9], nil} {
			_, err = socket.Write(data)
			require.NoError(t, err)
		}
		amp, _ := sim.State().Amplifier()
		values := map[string]float64{}
		for _, m := range amp.Meters {
			values[m.Name] = m.Value
		}
		assert.Equal(t, map[string]float64{"FWD": 60, "RL": 0.3, "DRV": 10, "ID": 0, "TEMP": 44}, values)
		assert.Equal(t, "10-200/00-0001", amp.Serial)
	})
}

func TestRecordedCycle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		devices := &peertest.Devices{TB: t}
		sim := flexsim.New(flexsim.Config{Dial: devices.Dial})
		tgxl, pgxl, gui := peertest.Connect(t, sim.Open), peertest.Connect(t, sim.Open), peertest.Connect(t, sim.Open)
		tgxl.Register(t, "genius/tgxl-register.tsv")
		pgxl.Ask("amplifier create ip=192.0.2.10 port=9008 model=PowerGeniusXL serial_num=1 ant=ANT1:PORTA")
		require.Equal(t, "0|5", pgxl.Ask("interlock create type=AMP valid_antennas=ANT1 name=PG-XL serial=1"))
		amp := devices.At("192.0.2.10:9008")
		amp.Say("V3.8.9", "R1|0|state=IDLE")
		gui.Ask("sub amplifier all")

		var got []string
		after := func(ms, lines int) {
			t.Helper()
			peertest.Pass(time.Duration(ms) * time.Millisecond)
			got = append(got, gui.Take()...)
			require.Len(t, got, lines)
		}
		sim.SetTune(true)
		after(17, 1)
		tgxl.Say("C6|interlock ready 4")
		after(9, 1)
		pgxl.Say("C1128|interlock ready 5")
		after(29, 1)
		after(1, 2)
		amp.Say("S0|state=TRANSMIT_A")
		after(1140, 3)
		sim.SetTune(false)
		after(1, 4)
		after(1, 6)
		amp.Say("S0|state=IDLE")
		after(429, 7)
		after(1, 9)

		ours := strings.NewReplacer("0x096016A4", tgxl.Handle, "0x22E8213A", pgxl.Handle)
		var want []string
		for _, row := range peertest.Transcript(t, "flex/ptt-cycle.tsv") {
			if row.From == "radio" {
				want = append(want, ours.Replace(row.Line))
			}
		}
		assert.Equal(t, want, got)
	})
}

func TestButtonsAreRelayed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		devices := &peertest.Devices{TB: t}
		sim := flexsim.New(flexsim.Config{Dial: devices.Dial})
		require.ErrorIs(t, sim.Autotune(), shack.ErrNotConnected)
		pgxl, tgxl := peertest.Connect(t, sim.Open), peertest.Connect(t, sim.Open)
		pgxl.Ask("amplifier create ip=192.0.2.10 port=9008 model=PowerGeniusXL serial_num=1 ant=ANT1:PORTA")
		tgxl.Ask("amplifier create ip=192.0.2.11 port=9010 model=TunerGeniusXL serial_num=2 ant=ANT1")
		tgxl.Ask("sub amplifier all")
		require.ErrorIs(t, sim.SetAmplifierOperate(true), shack.ErrNotConnected, "not greeted yet")

		amp, tuner := devices.At("192.0.2.10:9008"), devices.At("192.0.2.11:9010")
		assert.Equal(t, []string{"C1|status"}, amp.Say("V3.8.9"))
		assert.Equal(t, []string{"C1|info", "C2|ifconf read", "C3|status"}, tuner.Say("V1.2.17"))
		tuner.Say("S3|status fwd=21.42 bypassA=0 state=1 tuning=0 bypass=1", "S0|state state=1 tuning=1 bypass=1")
		assert.Equal(t, []string{
			"S0|amplifier " + tgxl.Handle + " operate=1 bypass=1", "S0|amplifier " + tgxl.Handle + " tuning=1",
		}, tgxl.Take())

		require.NoError(t, sim.SetAmplifierOperate(true))
		assert.Equal(t, "0|", tgxl.Ask("amplifier set "+pgxl.Handle+" operate=0"))
		require.NoError(t, sim.SetTunerOperate(false))
		require.NoError(t, sim.SetTunerBypass(true))
		require.NoError(t, sim.Autotune())
		peertest.Pass(time.Second)
		assert.Equal(t, []string{"C2|operate=1", "C3|operate=0"}, amp.Take(), "one status in flight")
		assert.Equal(t, []string{"C4|operate set=0", "C5|bypass set=1", "C6|autotune", "C7|status"}, tuner.Take())

		peertest.Pass(7 * time.Second)
		assert.True(t, amp.Closed(), "a silent device is given up")
		assert.Len(t, devices.At("192.0.2.10:9008").Say("V3.8.9"), 1, "and dialled again")
		require.NoError(t, pgxl.Close())
		assert.Equal(t, []string{"S0|amplifier " + pgxl.Handle + " removed"}, tgxl.Take())
		assert.True(t, devices.At("192.0.2.10:9008").Closed())
	})
}

func TestRefusals(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := flexsim.New(flexsim.Config{})
		owner, client := peertest.Connect(t, sim.Open), peertest.Connect(t, sim.Open)
		require.Equal(t, "0|4", owner.Ask("interlock create type=AMP name=A"))
		before := sim.State()
		for command, want := range map[string]string{
			"":                                       "50000015|",
			"bogus":                                  "50000015|",
			"sub bogus all":                          "500000A3|",
			"client program x":                       "10000002|",
			"interlock ready 4":                      "5000008D|", // another client's
			"interlock create type=AMP model=X":      "50001000|",
			"amplifier create ip=x port=1 model=M":   "50001000|",
			"amplifier set 0x1 operate=1":            "500000A7|",
			"tgxl set handle=0x1 mode=2":             "5000002D|",
			"meter create name=A min=0 max=1":        "500000A5|",
			"meter create name=A min=NaN max=1":      "50001000|",
			`message severity=loud "x"`:              "500000A4|",
			"message severity=info x":                "50000016|",
			"slice tune 0 14,236":                    "50001000|",
			"slice tune 3 14.236":                    "50001000|",
			"slice set 0 txant=ANT2 mode=BOGUS":      "5000002D|",
			"transmit set tunepower=5 rfpower=10000": "5000002D|",
			"xmit 2":                                 "50001000|",
		} {
			assert.Equal(t, want, client.Ask(command), command)
			assert.Equal(t, before, sim.State(), command)
		}
	})
}

func TestKeepAlive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := flexsim.New(flexsim.Config{})
		pinging, quiet := peertest.Connect(t, sim.Open), peertest.Connect(t, sim.Open)
		pinging.Ask("keepalive enable")
		peertest.Pass(14 * time.Second)
		assert.Equal(t, "0|", pinging.Ask("ping ms_timestamp=1.5"))
		peertest.Pass(14 * time.Second)
		assert.False(t, pinging.Closed())
		peertest.Pass(time.Second)
		assert.True(t, pinging.Closed())
		assert.False(t, quiet.Closed())
	})
}
