package monitor_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/rigsim/rigtest"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/monitor"
	"github.com/shackkit/shack/xpa/civ/civsim"
)

func Example() {
	ctx := context.Background()
	sim := civsim.New(civsim.Config{}) // leave Open out for a real receiver
	receiver, err := monitor.Dial(ctx, "/dev/ttyUSB1", monitor.Config{Protocol: monitor.CIV, Open: sim.Open})
	if err != nil {
		log.Fatal(err)
	}
	defer receiver.Close()

	receiver.Track(7030*shack.KHz, shack.ModeCW)
	for s, err := range sim.Watch(ctx) {
		if err != nil || s.Mode == shack.ModeCW {
			fmt.Println(s.Frequency, s.Mode)
			break
		}
	}
	// Output: 7.030 MHz CW
}

// start also returns a function that waits, and returns what was sent meanwhile.
func start(t *testing.T, protocol monitor.Protocol) (*monitor.Client, *testenv.Cable, func(time.Duration) string) {
	t.Helper()
	cable := testenv.NewCable(rigtest.Script(func(string) string { return "?;" }))
	c := monitor.New("COM9", monitor.Config{Protocol: protocol, Open: cable.Open})
	testenv.Go(t, c.Run)
	seen := 0
	return c, cable, func(d time.Duration) string {
		time.Sleep(d)
		synctest.Wait()
		news := cable.Sent()[seen:]
		seen += len(news)
		return news
	}
}

func TestCommands(t *testing.T) {
	for mode, want := range map[shack.Mode][2]string{
		"LSB": {"1", "\x00"}, "USB": {"2", "\x01"}, "CW": {"3", "\x03"}, "FM": {"4", "\x05"}, "AM": {"5", "\x02"},
		"RTTY": {"6", "\x04"}, "CW-R": {"7", "\x07"}, "RTTY-R": {"9", "\x08"}, "DATA": {"2", "\x01"}, "DATA-R": {"1", "\x00"},
		"DIGU": {"2", "\x01"}, "DIGL": {"1", "\x00"}, "SAM": {"5", "\x02"}, "CWU": {"3", "\x03"}, "CWL": {"3", "\x03"},
		"FDV": {}, "": {}, "2;TX": {},
	} {
		synctest.Test(t, func(t *testing.T) {
			cat, civ := "FA00014060000;", "\xfe\xfe\x94\xe0\x05\x00\x00\x06\x14\x00\xfd"
			if want[0] != "" {
				cat, civ = cat+"MD"+want[0]+";", civ+"\xfe\xfe\x94\xe0\x06"+want[1]+"\x01\xfd"
			}
			for protocol, want := range map[monitor.Protocol]string{monitor.CAT: cat, monitor.CIV: civ} {
				c, _, sent := start(t, protocol)
				c.Track(14060000, mode)
				assert.Equal(t, want, sent(time.Second), mode)
			}
		})
	}
}

func TestWhenItSends(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, cable, sent := start(t, monitor.CAT)
		assert.Empty(t, sent(16*time.Second))
		c.Track(14060000, shack.ModeUSB)
		assert.Equal(t, "FA00014060000;MD2;", sent(time.Second))
		c.Track(14061000, shack.ModeUSB)
		assert.Equal(t, "FA00014061000;", sent(time.Second))
		c.Track(14061000, shack.ModeCW)
		assert.Equal(t, "MD3;", sent(time.Second))
		c.Track(7030000, shack.ModeCW)
		both := "FA00007030000;MD3;"
		assert.Equal(t, both, sent(time.Second), "a new band")
		assert.Equal(t, both, sent(15*time.Second), "the refresh")
		cable.Cut()
		assert.Equal(t, both, sent(time.Second), "a new link")

		for i := range shack.Frequency(1000) {
			c.Track(7000000+i, shack.ModeCW)
			time.Sleep(time.Millisecond)
		}
		spin := sent(time.Second)
		assert.Less(t, strings.Count(spin, ";"), 20)
		assert.True(t, strings.HasSuffix(spin, "FA00007000999;"))

		c.Track(0, shack.ModeCW)
		assert.Empty(t, sent(time.Minute))
	})
}
