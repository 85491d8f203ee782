package flexemu_test

import (
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/flexemu/internal/peertest"
)

func TestClientsChangeNeitherBandNorKey(t *testing.T) {
	bubble(t, lan, func(t *testing.T, r *rig) {
		amp, client := r.amplifier(t), peertest.Connect(t, r.open)
		before := r.emu.State()
		for command, want := range map[string]string{
			"xmit 1": "50000042|", "transmit tune on": "50000042|", "transmit tune 1": "50000042|",
			"xmit 0": "0|", "transmit tune off": "0|",
			"slice tune 0 7.1": "50001000|", "slice set 0 tx=0": "50001000|", "transmit set rfpower=100": "50001000|",
			"atu start": "50000015|", "bogus": "50000015|", "interlock ready 4": "5000008D|",
		} {
			assert.Equal(t, want, client.Ask(command), command)
		}
		assert.Equal(t, []string{"R4294967295|0|", "R2|0|"}, client.Say(
			"\x00\xff", "S0|slice 0 RF_frequency=7.1", "C|ping", "Cx|ping", "C1|"+strings.Repeat("x", 5000), "C4294967295|ping\rCD2|ping\r"))
		assert.Empty(t, amp.Take())
		assert.Equal(t, before, r.emu.State())

		keyed(t, r, amp)
		client.Ask("xmit 0")
		assert.True(t, r.emu.State().Keyed)
	})
}

func TestOnlyStandbyIsRelayedUnderRF(t *testing.T) {
	bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
		amp, tgxl := r.amplifier(t), peertest.Connect(t, r.open)
		device := r.devices.At("192.0.2.10:9008")
		device.Say("V3.8.9", "R1|0|state=IDLE")
		assert.Equal(t, "IDLE", r.emu.State().Devices[0].State)
		r.key(true)
		amp.Take()
		assert.Equal(t, "0|", tgxl.Ask("amplifier set "+amp.Handle+" operate=0"))
		assert.Equal(t, "50001000|refused while transmitting", tgxl.Ask("amplifier set "+amp.Handle+" operate=1"))
		assert.Equal(t, []string{"C2|operate=0"}, device.Take())
		r.key(false)
		amp.Take()
		assert.Equal(t, "0|", tgxl.Ask("amplifier set "+amp.Handle+" operate=1"))
		assert.Equal(t, []string{"C3|operate=1"}, device.Take())
	})
}

func TestStalledClientDelaysNobody(t *testing.T) {
	bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
		amp := r.amplifier(t)
		stall := func() {
			conn, err := r.open(t.Context(), "")
			require.NoError(t, err)
			_, err = fmt.Fprint(conn, "C1|sub slice all\nC2|amplifier create ip=192.0.2.9 port=1 model=M serial_num=2\n")
			require.NoError(t, err)
			amp.Take()
			require.Len(t, r.emu.State().Devices, 2)
		}
		stall()
		for i := range shack.Frequency(1100) {
			r.tune((1+i%2)*7_100_000, shack.ModeUSB)
			require.Len(t, amp.Take(), 2)
		}
		assert.Len(t, r.emu.State().Devices, 1, "it is dropped")

		stall()
		start := time.Now()
		r.stop()
		assert.Equal(t, 250*time.Millisecond, time.Since(start))
	})
}

func TestBusyClientIsPaced(t *testing.T) {
	bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
		client := peertest.Connect(t, r.open)
		assert.Len(t, client.Say(strings.Repeat("C1|ping\n", 250)), 100)
		peertest.Pass(200 * time.Millisecond)
		assert.Len(t, client.Take(), 150)
	})
}

func TestLimits(t *testing.T) {
	bubble(t, flexemu.Config{}, func(t *testing.T, r *rig) {
		var clients []*peertest.Peer
		for range 32 {
			clients = append(clients, peertest.Connect(t, r.open))
		}
		conn, err := r.open(t.Context(), "")
		require.NoError(t, err)
		assert.True(t, peertest.New(t, conn).Closed())

		succeeds := func(p *peertest.Peer, format string) (n int) {
			for n < 50 && strings.HasPrefix(p.Ask(fmt.Sprintf(format, n)), "0|") {
				n++
			}
			return n
		}
		assert.Equal(t, 16, succeeds(clients[0], "meter create name=M%d type=AMP min=0 max=1 units=DB"))
		for i, want := range []int{2, 2, 2, 2, 1, 0} {
			assert.Equal(t, want, succeeds(clients[i], "interlock create type=AMP name=I%d"))
		}
	})
}

func TestAccess(t *testing.T) {
	access := shack.Access{Allow: []netip.Prefix{netip.MustParsePrefix("198.51.100.0/24")}}
	bubble(t, flexemu.Config{Access: access}, func(t *testing.T, r *rig) {
		for ip, served := range map[string]bool{"192.168.1.9": true, "198.51.100.9": true, "203.0.113.9": false} {
			conn, err := r.listener().DialFrom(t.Context(), &net.TCPAddr{IP: net.ParseIP(ip), Port: 1})
			require.NoError(t, err)
			assert.Equal(t, served, len(peertest.New(t, conn).Take()) > 0, ip)
		}
		page := peertest.Connect(t, r.open)
		assert.Empty(t, page.Say("POST / HTTP/1.1\r", "Host: shack\r", "\r", "C1|ping"))
		assert.True(t, page.Closed())
	})
}

func TestCheck(t *testing.T) {
	for want, cfg := range map[string]flexemu.Config{
		`serial "1 ip=2"`:      {Serial: "1 ip=2"},
		`model "FLEX 6600"`:    {Model: "FLEX 6600"},
		"nickname":             {Nickname: strings.Repeat("n", 65)},
		`address ":70000"`:     {Addr: ":70000"},
		"discovery port -1":    {DiscoveryPort: -1},
		`txFlag "PTT!"`:        {TXFlag: "PTT!"},
		"TX limit -1s":         {TXLimit: -time.Second},
		`announceTo ""`:        {AnnounceTo: []string{""}},
		`announceTo "amp:x"`:   {AnnounceTo: []string{"amp:x"}},
		`announceTo "amp:0"`:   {AnnounceTo: []string{"amp:0"}},
		`announceTo "udp://a"`: {AnnounceTo: []string{"udp://a"}},
	} {
		err := cfg.Validate()
		require.ErrorIs(t, err, shack.ErrInvalid, want)
		assert.ErrorContains(t, err, want)
		assert.ErrorIs(t, flexemu.New(newSource(), cfg).Run(t.Context()), shack.ErrInvalid)
	}
	assert.NoError(t, flexemu.Config{AnnounceTo: []string{"amp.lan", "192.0.2.255:4992"}}.Validate())
}

func TestSideB(t *testing.T) {
	b := flexemu.Config{}.SideB()
	assert.Equal(t, []string{"LOG4-YM00-0000-0002", ":4993", "shack-B"}, []string{b.Serial, b.Addr, b.Nickname})
	for serial, want := range map[string]string{"1-0199": "1-0200", "1-9999": "1-0000", "RIG": "RIG-2"} {
		b = flexemu.Config{Serial: serial, Addr: "127.0.0.1:0"}.SideB()
		assert.Equal(t, []string{want, "127.0.0.1:0"}, []string{b.Serial, b.Addr})
	}
}
