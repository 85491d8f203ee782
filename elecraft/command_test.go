package elecraft_test

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
)

// Never run: parsing needs no link.
var (
	big   = elecraft.NewKPA1500(network, elecraft.Config{})
	small = elecraft.NewKPA500(serial, elecraft.Config{})
	atu   = elecraft.NewKAT500(serial, elecraft.Config{})
)

func TestCommandsAreRefused(t *testing.T) {
	for _, c := range []struct {
		device     shack.Commander
		text, want string
	}{
		{big, "^FL;", "Command 'FL' is read-only"},
		{big, "^LQ;", "Command 'LQ' is read-only"},
		{big, "^OS1;^tx15;", "Command 'TX' is read-only"},
		{big, "^FT;", "Command 'FT' is read-only"},
		{small, "^FL00;", "Command 'FL' is read-only"},
		{small, "^AN1;", "Command 'AN' is read-only"},
		{atu, "FLT;", "Command 'FLT' is read-only"},
		{atu, "MDA;EEINIT;", "Command 'EEINIT' is read-only"},
		{big, "^OS1^TX;", `invalid value: command "^OS1^TX": OS takes 0 or 1`},
		{big, "^OS1\r^TX;", `invalid value: command "^OS1\r^TX": only printable ASCII is allowed`},
		{big, "^FS6;", `invalid value: command "^FS6": FS takes 0 to 5`},
		{big, "^BN11;", `invalid value: command "^BN11": BN takes 00 to 10`},
		{small, "P", `invalid value: command "P": KPA500 commands start with ^`},
		{atu, "^AN1;", `invalid value: command "^AN1": KAT500 commands have no ^ prefix`},
		{atu, "AN4;", `invalid value: command "AN4": AN takes 1 to 3, or 0 for the next`},
		{atu, ";", "invalid value: 0 commands: want 1 to 16"},
		{atu, strings.Repeat("AN1;", 17), "invalid value: 17 commands: want 1 to 16"},
		{atu, strings.Repeat(" ", 257), "invalid value: the command is longer than 256 bytes"},
	} {
		command, err := c.device.ParseCommand(c.text)
		assert.EqualError(t, err, c.want)
		assert.ErrorIs(t, err, shack.ErrInvalid)
		assert.Nil(t, command.Send)
	}
}

func TestCommandsTellWhatTheyMove(t *testing.T) {
	for _, c := range []struct {
		device            shack.Commander
		texts             string
		switches, standby bool
	}{
		{big, "^OS1; ^ON1; ^BN03; ^AN2; ^AI0; ^FS1;^AN1;", true, false},
		{big, "^OS0; ^ON0; ^FLC;^OS0;", false, true},
		{big, "^OS0;^BN03;", true, true},
		{big, "^FS3; ^FLC; ^BN;", false, false},
		{small, "^OS1; ^BN00; ^ON1;", true, false},
		{small, "^OS0; ^ON0;", false, true},
		{atu, "MDB; BYPN; AN0; PS1; FLC;", true, false},
		{atu, "PS0; MD;", false, false},
	} {
		for text := range strings.FieldsSeq(c.texts) {
			command, err := c.device.ParseCommand(text)
			require.NoError(t, err)
			assert.Equal(t, [2]bool{c.switches, c.standby}, [2]bool{command.Switches, command.Standby}, text)
			if !strings.Contains(text, "ON1") { // which waits for a link
				assert.ErrorIs(t, command.Send(t.Context()), shack.ErrNotConnected, text)
			}
		}
	}
}

func TestSwitchingOnWhatIsOnMovesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kpa1500(t, elecraftsim.Config{})
		for text, switches := range map[string]bool{"^ON1;": false, "^ON0;^ON1;": true} {
			command, err := b.client.ParseCommand(text)
			require.NoError(t, err)
			assert.Equal(t, switches, command.Switches, text)
		}
	})
}

func translates[C shack.Commander](t *testing.T, b *bench[C], pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		command, err := b.client.ParseCommand(pairs[i])
		require.NoError(t, err)
		b.sent()
		require.NoError(t, command.Send(t.Context()), pairs[i])
		assert.Contains(t, b.sent(), pairs[i+1])
	}
}

func TestCommandsAreTranslated(t *testing.T) {
	t.Run("KPA1500", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := kpa1500(t, elecraftsim.Config{AnswersWhenOff: true})
			translates(t, b, "^FS3;", "^FC3;", "^bn3", "^BN03;", "^AN02;", "^AN2;", "^AI0;", "^AI0;", "^FLC;", "^FLC;",
				"^OS1; ^AN1;", "^OS1;^OS;^AN1;", "^ON0;", "^ON0;", "^ON1;", "^ON1;")
		})
	})
	t.Run("KPA500", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			translates(t, kpa500(t, elecraftsim.Config{Off: true}), "^ON1;^OS1;", "P", "^BN10;", "^BN10;", "^FLC;", "^FLC;", "^ON0;", "^ON0;")
		})
	})
	t.Run("KAT500", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			translates(t, kat500(t, elecraftsim.Config{}), "FLC;", "FLTC;", "FLTC;", "FLTC;", "MDA;", "MDA;", "BYPB;", "BYPB;",
				"BYPN;", "BYPN;", "AN0;", "AN0;", "PS0;", "PS0;", "PS1;", "PS1;")
		})
	})
}

func FuzzCommand(f *testing.F) {
	for _, seed := range []string{"^OS1;^BN03;", "^TX;", "^AN1^TX15;", "^FS3", "MDA;BYPB;", "FT;", "^ON0;^ON1;", "^FLC;;"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		sendsNoKey(t, big, text, func(t *testing.T) *bench[*elecraft.KPA1500] {
			t.Helper()
			return kpa1500(t, elecraftsim.Config{AnswersWhenOff: true})
		})
		sendsNoKey(t, small, text, func(t *testing.T) *bench[*elecraft.KPA500] { t.Helper(); return kpa500(t, elecraftsim.Config{}) })
		sendsNoKey(t, atu, text, func(t *testing.T) *bench[*elecraft.KAT500] { t.Helper(); return kat500(t, elecraftsim.Config{}) })
	})
}

func sendsNoKey[C shack.Commander](t *testing.T, idle C, text string, run func(*testing.T) *bench[C]) {
	t.Helper()
	if _, err := idle.ParseCommand(text); err != nil {
		require.ErrorIs(t, err, shack.ErrInvalid)
		return
	}
	synctest.Test(t, func(t *testing.T) {
		b := run(t)
		command, err := b.client.ParseCommand(text)
		require.NoError(t, err)
		_ = command.Send(t.Context()) // the device may refuse
		pass(100 * time.Millisecond)
		require.NotContains(t, b.sent(), "TX")
		state := b.sim.State()
		require.False(t, state.Keyed || state.Tuning || state.Downloading)
	})
}
