package elecraftsim_test

import (
	"bytes"
	"context"
	"io"
	"net"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
)

var models = map[string]func(elecraftsim.Config) *elecraftsim.Sim{
	"kpa1500": elecraftsim.NewKPA1500, "kpa500": elecraftsim.NewKPA500, "kat500": elecraftsim.NewKAT500,
}

// connect returns a function that sends text and returns all that comes back.
func connect(t *testing.T, sim *elecraftsim.Sim, addr string) func(text string) string {
	t.Helper()
	conn, err := sim.Open(t.Context(), addr)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	replies := make(chan string, 4096)
	go func() {
		buf := make([]byte, 256)
		for n, err := conn.Read(buf); err == nil; n, err = conn.Read(buf) {
			replies <- string(buf[:n])
		}
	}()
	return func(text string) string {
		_, _ = io.WriteString(conn, text) // a closed link shows as no reply
		synctest.Wait()
		var all strings.Builder
		for len(replies) > 0 {
			all.WriteString(<-replies)
		}
		return all.String()
	}
}

func TestRepliesHaveTheRecordedLayout(t *testing.T) {
	rows := strings.Split(string(testenv.Wire(t, "elecraft/replies.tsv")), "\n")
	layout := func(reply string) string { return regexp.MustCompile(`\d`).ReplaceAllString(reply, "9") }
	synctest.Test(t, func(t *testing.T) {
		checked := 0
		for _, row := range rows {
			cells := strings.Split(row, "\t")
			if models[cells[0]] == nil || cells[1] == "" || cells[1] == "^VG;" || cells[2] == "^AT0;" {
				continue
			}
			ask := connect(t, models[cells[0]](elecraftsim.Config{Off: cells[2] == "^ON;"}), "COM1")
			if cells[2] == "MDA;" {
				ask("MDA;")
			}
			assert.Equal(t, layout(cells[2]), layout(ask(cells[1])), row)
			checked++
		}
		assert.GreaterOrEqual(t, checked, 30)
	})
}

func TestHamlibReadsTheKPA1500(t *testing.T) {
	ampctl := testenv.Program(t, "ampctl")
	sim := elecraftsim.NewKPA1500(elecraftsim.Config{SenseRF: true})
	sim.SetAntennaSWR(1.7)
	sim.SetDrive(20, 7074*shack.KHz)
	out, err := exec.CommandContext(t.Context(), ampctl, "-m", "201", "-r", testenv.Serve(t, sim.Serve), "f", "l", "SWR").Output()
	require.NoError(t, err)
	assert.Equal(t, []string{"7074000", "1.700000"}, strings.Fields(string(out)))
}

func TestDeadManTimer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := elecraftsim.NewKPA1500(elecraftsim.Config{})
		ask := connect(t, sim, "simulator")
		assert.Empty(t, ask("^TX00;^TX100;^TXA;"))
		assert.Equal(t, "^TX;^TQ1;", ask("^tx02;^TQ;"))
		time.Sleep(2 * time.Second)
		synctest.Wait()
		assert.False(t, sim.State().Keyed)
		ask("^TX;")
		time.Sleep(time.Hour)
		sim.SetKeyLine(true)
		assert.Equal(t, "^TQ3;^RX;^TQ2;", ask("^TQ;^RX;^TQ;"))
		assert.Empty(t, connect(t, sim, "simulator")(";"), "it takes one TCP client")
	})
}

func TestBootLoaderActsOnSingleLetters(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := elecraftsim.NewKPA500(elecraftsim.Config{Off: true})
		ask := connect(t, sim, "COM1")
		assert.Equal(t, "KPA500", ask("I"))
		ask("^ON1;")
		assert.False(t, sim.State().Powered)
		ask("^SP;")
		assert.True(t, sim.State().Powered)
		ask("^ON0;;")
		assert.True(t, sim.State().Powered, "traffic during shutdown restarts it")
		sim.SetPower(false)
		time.Sleep(2 * time.Second)
		ask("^DMO;P")
		assert.True(t, sim.State().Downloading && !sim.State().Powered)
	})
}

func TestWatchShowsEveryRelayInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := elecraftsim.NewKPA1500(elecraftsim.Config{})
		ask := connect(t, sim, "COM1")
		hotSwitches := 0
		var last elecraftsim.State
		for s, err := range sim.Watch(t.Context()) {
			require.NoError(t, err)
			if !last.Powered { // all this happens before the watcher looks again
				sim.SetDrive(10, 14*shack.MHz)
				ask("^BN03;^BN05;^AN2;")
				sim.SetDrive(0, 0)
				ask("^BN04;")
			} else if s.DriveWatts > 0 && (s.Band != last.Band || s.Antenna != last.Antenna) {
				hotSwitches++
			}
			if last = s; s.Band == shack.Band30m {
				break
			}
		}
		assert.Equal(t, 3, hotSwitches)
	})
}

func TestUDPWakesOnlyForItsOwnAddress(t *testing.T) {
	sim := elecraftsim.NewKPA1500(elecraftsim.Config{Off: true, AnswersWhenOff: true})
	server, err := net.ListenPacket("udp4", "127.0.0.1:0")
	require.NoError(t, err)
	testenv.Go(t, func(ctx context.Context) error { return sim.ServeUDP(ctx, server) })
	conn, err := net.Dial("udp4", server.LocalAddr().String())
	require.NoError(t, err)
	defer conn.Close()
	require.NoError(t, conn.SetDeadline(time.Now().Add(30*time.Second)))
	for last, want := range []string{"^ON0;", "^ON1;"} {
		_, err = conn.Write(append(bytes.Repeat([]byte{0xFF}, 6), bytes.Repeat([]byte{2, 0, 0, 0, 0x15, byte(1 - last)}, 16)...))
		require.NoError(t, err)
		_, err = io.WriteString(conn, "^ON;")
		require.NoError(t, err)
		reply := make([]byte, 16)
		n, err := conn.Read(reply)
		require.NoError(t, err)
		assert.Equal(t, want, string(reply[:n]))
	}
}

func FuzzCommands(f *testing.F) {
	for _, seed := range []string{"^FR07074;^DF;^LQ;", "^TX15;^FT;^FE;", "F 99999;FA00014074000;T;CT;", "^ON0;P", "^AN32;^AE2;^AN0;"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		synctest.Test(t, func(t *testing.T) {
			for _, model := range models {
				sim := model(elecraftsim.Config{})
				connect(t, sim, "COM1")(text[:min(len(text), 200)])
				s := sim.State()
				require.True(t, s.Band >= shack.Band160m && s.Band <= shack.Band6m && s.Antenna >= 1 && s.Antenna <= 3)
				require.True(t, !s.Keyed || strings.Contains(strings.ToUpper(text), "^TX"))
			}
		})
	})
}
