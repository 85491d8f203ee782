package pgxl_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgxl"
)

func TestPairingAnAmplifierTakesOneReboot(t *testing.T) {
	withAmplifier(t, func(t *testing.T, b bench[*pgxl.Amplifier]) {
		second := pgxl.Pairing{Input: pgxl.InputB, Serial: "2", Antenna: "ANT2", PTT: pgxl.PTTLAN}
		require.NoError(t, b.client.Pair(t.Context(), pgxl.Pairing{Input: pgxl.InputA, Serial: radioSerial}, second))
		assert.Contains(t, b.cable.Sent(), "|flexradio ampslice=A serial="+radioSerial+" txant=ANT1 ptt=LAN active=1\n")
		assert.True(t, b.sim.State().Rebooting)
		pass(5 * time.Second)
		assert.Equal(t, 1, b.sim.State().Reboots)
		assert.Equal(t, second, b.sim.State().B.Pairing)

		require.NoError(t, b.client.Unpair(t.Context(), pgxl.InputA))
		pass(5 * time.Second)
		first, err := b.client.Pairing(t.Context(), pgxl.InputA)
		require.NoError(t, err)
		assert.Empty(t, first.Serial)
		read, err := b.client.Pairing(t.Context(), pgxl.InputB)
		require.NoError(t, err)
		assert.Equal(t, second, read)
	})
}

func TestPairingATuner(t *testing.T) {
	withTuner(t, func(t *testing.T, b bench[*pgxl.Tuner]) {
		want := pgxl.Pairing{Input: pgxl.InputB, Serial: radioSerial, Antenna: "ANT1", PTT: pgxl.PTTRCA}
		b.sim.SetKeyLine(pgxl.InputA, true)
		assert.ErrorIs(t, b.client.Pair(t.Context(), want), shack.ErrTransmitting)
		assert.NotContains(t, b.cable.Sent(), "flexradio")
		b.sim.SetKeyLine(pgxl.InputA, false)
		require.NoError(t, b.client.Pair(t.Context(), want))
		assert.Contains(t, b.cable.Sent(), "|flexradio set ch=2 active=1 serial="+radioSerial+" antenna=ANT1 source=RCA\n")
		pass(5 * time.Second)
		read, err := b.client.Pairing(t.Context(), pgxl.InputB)
		require.NoError(t, err)
		assert.Equal(t, want, read)
		assert.Equal(t, pgxl.SourceFlex, b.client.State().B.Source)
	})
}

func TestFaultySettingsSendNothing(t *testing.T) {
	withAmplifier(t, func(t *testing.T, b bench[*pgxl.Amplifier]) {
		good, sent := pgxl.Pairing{Input: pgxl.InputA, Serial: "1"}, b.cable.Sent()
		for _, bad := range []pgxl.Pairing{
			{Serial: "1"}, {Input: pgxl.InputA}, {Input: pgxl.InputA, Serial: "1 active=0"},
			{Input: pgxl.InputA, Serial: "1", Antenna: "XVRT"}, {Input: pgxl.InputA, Serial: "1", PTT: "x\nC1|save"},
		} {
			assert.ErrorIs(t, b.client.Pair(t.Context(), good, bad), shack.ErrInvalid)
		}
		assert.ErrorIs(t, b.client.Unpair(t.Context()), shack.ErrInvalid)
		assert.ErrorIs(t, b.client.SetNetwork(t.Context(), pgxl.Network{}), shack.ErrInvalid)
		assert.ErrorIs(t, b.client.SetSetup(t.Context(), pgxl.AmplifierSetup{Nickname: "x"}), shack.ErrInvalid)
		assert.Equal(t, sent, b.cable.Sent())
	})
}

var network = pgxl.Network{
	IP: netip.MustParseAddr("127.0.0.9"), Netmask: netip.MustParseAddr("255.255.255.0"), Gateway: netip.MustParseAddr("127.0.0.2"),
}

func readsBack[T any](t *testing.T, want T, setErr error, read func() (T, error)) {
	t.Helper()
	require.NoError(t, setErr)
	got, err := read()
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestSettingsReadBack(t *testing.T) {
	withAmplifier(t, func(t *testing.T, b bench[*pgxl.Amplifier]) {
		c, ctx := b.client, t.Context()
		setup := pgxl.AmplifierSetup{Nickname: "Big one", LEDIntensity: 9, FanMode: pgxl.FanContest, Efficiency: true}
		readsBack(t, setup, c.SetSetup(ctx, setup), func() (pgxl.AmplifierSetup, error) { return c.Setup(ctx) })
		readsBack(t, network, c.SetNetwork(ctx, network), func() (pgxl.Network, error) { return c.Network(ctx) })
		assert.Contains(t, b.cable.Sent(), "|setup nickname=Big_one meffa=AUTO ledintens=9 fanmode=CONTEST\n")
	})
	withTuner(t, func(t *testing.T, b bench[*pgxl.Tuner]) {
		c, ctx := b.client, t.Context()
		setup := pgxl.TunerSetup{Nickname: "Loft", Backlight: 7, BypassOnReceiveB: true, PTTWhileTuningA: true}
		cat := pgxl.CAT{Input: pgxl.InputB, Active: true, Protocol: "ICOM", Baud: 19200, Framing: "8N1", CIVAddress: 94}
		readsBack(t, setup, c.SetSetup(ctx, setup), func() (pgxl.TunerSetup, error) { return c.Setup(ctx) })
		readsBack(t, network, c.SetNetwork(ctx, network), func() (pgxl.Network, error) { return c.Network(ctx) })
		readsBack(t, cat, c.SetCAT(ctx, cat), func() (pgxl.CAT, error) { return c.CAT(ctx, pgxl.InputB) })
		require.NoError(t, c.Save(ctx))
		assert.Zero(t, b.sim.State().Reboots)
	})
}
