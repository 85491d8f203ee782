package smartsdr

import (
	"context"
	"encoding/hex"
	"io"
	"math"
	"net"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/vita49"
)

var (
	forward     = Meter{Name: "FWD", Min: 30, Max: 63.01, Unit: vita49.DBm}
	temperature = Meter{Name: "TEMP", Max: 100, Unit: vita49.Celsius}
)

// datagrams keeps what is sent, in hexadecimal.
type datagrams []string

func (d *datagrams) open(context.Context, string) (io.WriteCloser, error) { return d, nil }
func (d *datagrams) Close() error                                         { return nil }

func (d *datagrams) Write(p []byte) (int, error) {
	*d = append(*d, hex.EncodeToString(p))
	return len(p), nil
}

func TestP12AmplifierAndMetersUseTheConnectionsAddresses(t *testing.T) {
	p, ln := newPeer(), testenv.Listen(t)
	p.script("meter create name=FWD", "0|98")
	p.script("meter create name=TEMP", "0|102")
	go func() {
		if conn, err := ln.Accept(); err == nil {
			p.serve(conn)
		}
	}()
	socket, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	require.NoError(t, err)
	defer socket.Close()
	c, err := Dial(t.Context(), ln.Addr().String(), Config{Timeout: time.Minute, MeterPort: socket.LocalAddr().(*net.UDPAddr).Port})
	require.NoError(t, err)
	defer c.Close()

	require.NoError(t, c.RegisterAmplifier(t.Context(), Registration{Model: "TunerGeniusXL", Serial: "7", Port: 9010, Antennas: "ANT1"}))
	assert.Contains(t, p.take(), "amplifier create ip=127.0.0.1 port=9010 model=TunerGeniusXL serial_num=7 ant=ANT1")
	meters, err := c.CreateMeters(t.Context(), forward, temperature)
	require.NoError(t, err)
	require.NoError(t, meters.Send(60, 44))
	require.NoError(t, socket.SetReadDeadline(time.Now().Add(time.Minute)))
	buf := make([]byte, 100)
	n, err := socket.Read(buf)
	require.NoError(t, err)
	assert.Equal(t, "38000006"+"88000000"+"00001c2d534c8002"+"00621e00"+"00660b00", hex.EncodeToString(buf[:n]))
}

func TestMeterRepliesRangesAndLife(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, sent := newPeer(), new(datagrams)
		c := p.run(t, Config{OpenMeters: sent.open})
		p.script("meter create name=FWD", "0|27,0x88000001")
		_, err := c.CreateMeters(t.Context(), temperature)
		require.ErrorIs(t, err, shack.ErrRejected, "neither the reply nor the list has an id")

		p.script("sub meter all", "S0|meter 49.src=AMP#49.num=0x22E8213A#49.nam=TEMP#", "S0|meter 50.src=AMP#50.num=0x1#50.nam=TEMP#", "0|")
		meters, err := c.CreateMeters(t.Context(), forward, temperature)
		require.NoError(t, err)
		require.NoError(t, meters.Send(math.NaN(), 500))
		assert.Equal(t, &datagrams{
			"38000005" + "88000001" + "00001c2d534c8002" + "001b0f00",
			"38010005" + "88000000" + "00001c2d534c8002" + "00311900",
		}, sent)

		assert.ErrorIs(t, meters.Send(1), shack.ErrInvalid)
		p.hangUp()
		sleep(time.Second)
		assert.ErrorIs(t, meters.Send(1, 2), shack.ErrNotConnected, "the ids went with the connection")
	})
}

func TestBadRegistrationsSendNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, c := connected(t)
		for _, spoil := range []func(*Registration){
			func(r *Registration) { r.IP = netip.IPv4Unspecified() },
			func(r *Registration) { r.Port = 0 },
			func(r *Registration) { r.Model = "" },
			func(r *Registration) { r.Serial = "7\nC1|xmit 1" },
			func(r *Registration) { r.Antennas = "ANT1 port=1" },
		} {
			r := Registration{Model: "M", Serial: "7", IP: netip.MustParseAddr("127.0.0.1"), Port: 1, Antennas: "ANT1"}
			spoil(&r)
			assert.ErrorIs(t, c.RegisterAmplifier(t.Context(), r), shack.ErrInvalid)
		}
		for _, m := range []Meter{{"A B", 0, 1, "dB"}, {"A", 1, 1, "dB"}, {"A", 0, math.Inf(1), "dB"}, {"A", 0, 1, ""}} {
			_, err := c.CreateMeters(t.Context(), forward, m)
			assert.ErrorIs(t, err, shack.ErrInvalid)
		}
		assert.Empty(t, p.take())
	})
}
