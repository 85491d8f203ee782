package core

import (
	"context"
	"io"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/internal/peertest"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/accept"
)

// FuzzPeers sends anything as a client and as the device that is dialled back.
// Each command gets one reply, all output is well formed, and a mirror stays as it is.
func FuzzPeers(f *testing.F) {
	for _, seed := range []string{
		"xmit 1\ntransmit tune on\nslice t 0 7.1\nslice set 0 tx=0 mode=CW\nslice remove 0\nxmit 1",
		"interlock create type=AMP name=TG valid_antennas=ANT1\ninterlock ready 4\nxmit 1\ninterlock not_ready 4",
		"sub meter all\nmeter create name=FWD type=AMP min=30.0 max=63.01 units=DBM\nsub amplifier all",
		"message severity=info code=000001 \"a|b\"\namplifier set 0x22E8213A operate=1\ntgxl autotune handle=1",
	} {
		f.Add(true, seed, "R1|0|state=IDLE\nS0|state=a|b")
		f.Add(false, seed, "S|state=REBOOT\n\nM|")
	}
	f.Fuzz(func(t *testing.T, mirror bool, commands, device string) {
		if len(commands) > 2000 || strings.Count(commands, "\n") > burst/2 || strings.Contains(commands, "\r") {
			t.Skip()
		}
		synctest.Test(t, func(t *testing.T) {
			devices := &peertest.Devices{TB: t}
			panel := Panel{Slices: [maxSlices]Slice{{InUse: true, TX: true, Frequency: 14 * shack.MHz, Mode: "USB", Antenna: "ANT1"}}}
			c := New(Config{Mirror: mirror, Dial: devices.Dial, Changed: func(s State) {
				if mirror {
					assert.Equal(t, panel, s.Panel)
					assert.Equal(t, smartsdr.InterlockReady, s.Interlock.State)
				}
			}}, panel)
			client := peertest.Connect(t, func(context.Context, string) (io.ReadWriteCloser, error) { return accept.Pipe(c.Handle), nil })
			client.Ask("amplifier create ip=192.0.2.10 port=9008 model=PowerGeniusXL serial_num=1")
			client.Ask("sub amplifier all")
			devices.At("192.0.2.10:9008").Say("V3.8.9", device)
			for command := range strings.SplitSeq(commands, "\n") {
				replies := 0
				for _, text := range client.Say("C7|" + command) {
					line, err := smartsdr.ParseLine(text)
					require.NoError(t, err)
					if line.Kind == smartsdr.KindReply && line.Seq == 7 {
						replies++
					}
				}
				require.Equal(t, 1, replies, command)
			}
		})
	})
}

func TestOnlyTheRegisteringHostIsDialled(t *testing.T) {
	lan, other, loopback := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2"), netip.MustParseAddr("127.0.0.1")
	assert.True(t, sameHost(lan, lan))
	assert.True(t, sameHost(loopback, netip.IPv6Loopback()))
	assert.True(t, sameHost(loopback, netip.Addr{}))
	assert.False(t, sameHost(other, lan))
	assert.False(t, sameHost(loopback, lan))
	assert.False(t, sameHost(lan, loopback))
	assert.False(t, sameHost(lan, netip.Addr{}))
}
