package vita49

import (
	"bytes"
	"context"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

var sample = Announcement{
	Model: "FLEX-6600", Serial: "1234-5678-9012-3456", Version: "3.8.0.1", IP: netip.MustParseAddr("127.0.0.9"), Port: 5000,
	GUIClients: []GUIClient{{IP: "127.0.0.2", Station: "My Den", Handle: 0xA}, {Program: "SmartSDR-M", Handle: 0xB}},
	MaxSlices:  4, WANConnected: true, Extra: []Field{{"new_key", "a=b"}},
}

func datagramOf(tb testing.TB, a Announcement) []byte {
	tb.Helper()
	return marshal(tb, a.Packet(0, time.Unix(0, 0)))
}

func TestAnnouncementRoundTrip(t *testing.T) {
	data := datagramOf(t, sample)
	assert.Contains(t, string(data), " gui_client_stations=My\x7fDen, gui_client_handles=0x0000000A,0x0000000B ")
	got, err := ParseAnnouncement(data)
	require.NoError(t, err)
	assert.Equal(t, sample, got)

	_, err = ParseAnnouncement(datagramOf(t, Announcement{}))
	assert.ErrorContains(t, err, "no serial number")
}

func TestTextAddsNoKey(t *testing.T) {
	got, err := ParseAnnouncement(datagramOf(t, Announcement{
		Serial: "1", Nickname: "a serial=2\n\x00", InUseHosts: []string{"a,b"}, Extra: []Field{{"serial=3 x", "y z"}},
	}))
	require.NoError(t, err)
	assert.Equal(t, Announcement{
		Serial: "1", Nickname: "a_serial=2__", InUseHosts: []string{"a_b"}, Extra: []Field{{"serial_3_x", "y_z"}},
	}, got)
}

func TestExtraCannotOverruleAField(t *testing.T) {
	got, err := ParseAnnouncement(datagramOf(t, Announcement{Serial: "1", Extra: []Field{{"serial", "2"}}}))
	require.NoError(t, err)
	assert.Equal(t, "1", got.Serial)
}

func FuzzParseAnnouncement(f *testing.F) {
	f.Add(sample.text())
	f.Add([]byte("serial=1 ip=::1%x port=99999 =  gui_client_handles=,,z inuse_ip=, \xff=\x7f   "))
	f.Fuzz(func(t *testing.T, text []byte) {
		data, _ := Packet{Class: ClassDiscovery, Payload: text}.MarshalBinary()
		a, err := ParseAnnouncement(data)
		if err != nil {
			return
		}
		var again Announcement
		require.NoError(t, again.parse(string(a.text())))
		require.Equal(t, string(a.text()), string(again.text()))
	})
}

func runFinder(t *testing.T, cfg FinderConfig) (f *Finder, addr string, stop func()) {
	t.Helper()
	f = NewFinder(cfg)
	stop = testenv.Go(t, f.Run)
	return f, testenv.Await(t, f.Watch, func(s FinderState) bool { return s.Addr.IsValid() }).Addr.String(), stop
}

func TestFinderSkipsNoiseAndIgnoredRadios(t *testing.T) {
	f, addr, stop := runFinder(t, FinderConfig{Addr: "127.0.0.1:0", Ignore: []string{"ours"}})
	conn, err := net.Dial("udp4", addr)
	require.NoError(t, err)
	defer conn.Close()
	terse := marshal(t, Packet{Type: ExtensionDataWithStream, Class: ClassDiscovery, Payload: []byte("serial=terse   ")})
	for _, data := range [][]byte{[]byte("noise"), unhex(t, meterHex), datagramOf(t, Announcement{Serial: "ours"}), terse, datagramOf(t, sample)} {
		_, err := conn.Write(data)
		require.NoError(t, err)
	}
	s := testenv.Await(t, f.Watch, func(s FinderState) bool { return len(s.Radios) >= 2 })
	assert.Equal(t, []Announcement{sample, {Serial: "terse", IP: netip.MustParseAddr("127.0.0.1"), Port: 4992}}, s.Radios)
	stop()
	assert.Zero(t, f.State())
}

func TestP11TakenPortIsNamed(t *testing.T) {
	_, addr, _ := runFinder(t, FinderConfig{Addr: "127.0.0.1:0"}) // a port that the system chose is not shared
	assert.ErrorContains(t, NewFinder(FinderConfig{Addr: addr}).Run(t.Context()), addr)
}

func TestP12AnnouncesTheAddressThatItLeavesFrom(t *testing.T) {
	conn, err := net.ListenPacket("udp4", "127.0.0.1:0")
	require.NoError(t, err)
	defer conn.Close()
	testenv.Go(t, func(ctx context.Context) error {
		radio := func() Announcement { return Announcement{Serial: "1", IP: netip.IPv4Unspecified()} }
		return Announce(ctx, radio, AnnounceConfig{To: []string{conn.LocalAddr().String()}})
	})
	require.NoError(t, conn.SetReadDeadline(time.Now().Add(time.Minute)))
	buf := make([]byte, 2000)
	n, _, err := conn.ReadFrom(buf)
	require.NoError(t, err)
	words := strings.Fields(string(bytes.TrimRight(buf[28:n], "\x00")))
	assert.Contains(t, words, "ip=127.0.0.1")
	assert.Len(t, words, 31, "every key, even if it is empty")
}
