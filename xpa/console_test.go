package xpa_test

import (
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa"
)

func TestEveryConsoleCommand(t *testing.T) {
	onDesk(t, xpa.ControllerConfig{}, func(t *testing.T, d *desk) {
		const greeting = "XPA125B controller started|Amplifier set to xpa125b|hybrid false|band 0|frequency 0|state 0"
		term := d.terminal()
		for _, step := range [][2]string{
			{"", greeting},
			{"setband 20", ""},
			{"setmode serial\r", "mode serial"},
			{"setstate tx", "TX blocked as band is not set"},
			{"setfreq 9000000", "frequency 9000000|No matching band found for 9000000"},
			{"setfreq 14074000", "frequency 14074000|band 20"},
			{"setfreq 14074000", ""},
			{"setband 40", "band 40"},
			{"setfreq 14074000", "band 20"},
			{"setband 41\nSETBAND 40\nsetband\nsetband 40 20\nnonsense\n" + strings.Repeat(" ", 600) + "setband 40", ""},
			{"setrigmode USB", "rigmode USB"},
			{"setrigmode mode=FM", "rigmode FM"},
			{"setstate tx", "state tx|txtime 0"},
			{"setstate rx", "state rx"},
			{"setmqtt enable", "MQTT enabled"},
			{"setmqtt disable", "MQTT disabled"},
			{"setmode rigctl", "rigctl server not set"},
			{"setrigctl rig.lan 51111", "rigctl_address rig.lan|rigctl_port 51111|rigctl_server rig.lan:51111"},
			{"setmode rigctl", "Connection to rigctl server succeeded rig.lan:51111|mode rigctl|rigmode USB"},
			{"setrigctlfreq freq=7074000", "rigctlfreq: 7074000|frequency 7074000|band 40"},
			{"setrigctlmode mode=CWR", "rigmode CWR"},
			{"setrigctlptt ptt=1", "rigctlptt: 1|state tx|txtime 0"},
			{"setrigctlptt 0", "rigctlptt: 0|state rx"},
			{"sethybrid true", "hybrid true"},
			{"setmode http", "mode http|hybrid mode for PTT is enabled"},
			{"restart", "mode none|frequency 0|band 0|rigmode none|" + greeting},
		} {
			assert.Equal(t, step[1], strings.Join(term.send(step[0]), "|"), step[0])
		}
	})
}

func TestTheConsoleCountsTheLimit(t *testing.T) {
	onDesk(t, xpa.ControllerConfig{Mode: xpa.ModeSerial}, func(t *testing.T, d *desk) {
		term := d.terminal()
		term.send("setband 20\nsetstate tx")
		time.Sleep(299 * time.Second)
		lines := term.send("")
		require.Len(t, lines, 299)
		assert.Equal(t, "txtime 299", lines[298])
		time.Sleep(61 * time.Second)
		all := strings.Join(term.send(""), "|")
		assert.Regexp(t, `^(txtime 300\|)?txblocktimer start\|state rx\|txblocktimer 60\|txblocktimer 59\|`, all)
		assert.True(t, strings.HasSuffix(all, "|txblocktimer 1|txblocktimer end\r\n"), all)
	})
}

func TestSerialOnly(t *testing.T) {
	onDesk(t, xpa.ControllerConfig{Mode: xpa.ModeIcom, Hybrid: true}, func(t *testing.T, d *desk) {
		term := d.terminal()
		term.send("serialonly true\nsetmode icom\nsetmode http")
		assert.Equal(t, xpa.ModeSerial, d.State().Mode)
		assert.Equal(t, 503, d.request(http.MethodPost, "/setmode", "mode=http").status)
		require.ErrorIs(t, d.Attach(xpa.ModeMQTT).Do(t.Context(), "setmode", "mqtt"), xpa.ErrWrongMode)
		d.press(true)
		assert.False(t, d.key.SwitchState().On)
		term.send("setstate tx")
		assert.True(t, d.key.SwitchState().On)
		term.send("serialonly false")
		d.expectKeyed(false)
	})
}

func TestP1AConsoleThatNeverReadsStillKeysAndItsLossUnkeys(t *testing.T) {
	onDesk(t, xpa.ControllerConfig{Mode: xpa.ModeSerial}, func(t *testing.T, d *desk) {
		ours, theirs := net.Pipe()
		testenv.Go(t, func(ctx context.Context) error { return d.ServeConsole(ctx, theirs) })
		_, err := io.WriteString(ours, strings.Repeat("setfreq 7074000\nsetfreq 7075000\n", 500)+"setstate tx\n")
		require.NoError(t, err)
		pause()
		d.expectKeyed(true)
		require.NoError(t, d.terminal().Close())
		pause()
		d.expectKeyed(true, "another console's loss is no matter")
		require.NoError(t, ours.Close())
		pause()
		d.expectKeyed(false)
	})
}
