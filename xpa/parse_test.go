package xpa

import (
	"context"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

func FuzzStatusPage(f *testing.F) {
	f.Add(formatStatus(State{Mode: ModeHTTP, Band: 20, Frequency: 14074000, RigMode: "USB", Transmitting: true, TXSeconds: 3, MQTT: true}))
	f.Add("<body>Mode: x&nbsp State: rx&nbsp Band: -1")
	f.Fuzz(func(t *testing.T, page string) {
		if state, err := parseStatus(page); err == nil {
			again, err := parseStatus(formatStatus(state))
			require.NoError(t, err)
			require.Equal(t, state, again)
		}
	})
}

func FuzzForm(f *testing.F) {
	f.Add("band=20&band=")
	f.Add("a=%41+b&&c")
	f.Fuzz(func(t *testing.T, text string) {
		args, _ := parseForm(text)
		var pairs []string
		for _, arg := range args {
			pairs = append(pairs, url.QueryEscape(arg.name)+"="+url.QueryEscape(arg.value))
		}
		again, err := parseForm(strings.Join(pairs, "&"))
		require.NoError(t, err)
		require.Equal(t, args, again)
	})
}

func FuzzConsoleLine(f *testing.F) {
	for _, line := range []string{"setfreq 14074000.000000", "setrigmode mode=USB", "setband 11", "setrigctl ::1 1", "setstate tx", "restart"} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		c := NewController(ControllerConfig{Mode: ModeSerial})
		c.endTurn()
		before := c.State()
		if words := strings.Fields(line); len(words) > 0 && c.Attach(ModeSerial).doLine(context.Background(), words[0], words[1:]) != nil {
			require.Equal(t, before, c.State())
		}
		require.Equal(t, shack.Receiving, c.RadioState().Phase, "no single line can key")
		require.NotRegexp(t, `[<>&\s]`, c.State().RigMode+c.rigName())
	})
}

func TestNetworkFiles(t *testing.T) {
	require.Equal(t, "10.0.0.1", nameServer("# x\nsearch lan\nnameserver 10.0.0.1\n"))
	require.Equal(t, "10.1.1.10", gateway("Iface\tDestination\tGateway\neth0\t0000000A\t00000000\neth0\t00000000\t0A01010A\t0003\n"))
	require.Equal(t, noAddress, gateway(""))
}
