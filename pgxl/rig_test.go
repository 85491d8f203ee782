package pgxl_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/pgxlsim"
)

const radioSerial = "1234-5678-9012-3456"

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// bench is a client that runs against a simulator, on a fake clock.
type bench[C any] struct {
	client C
	sim    *pgxlsim.Sim
	cable  *testenv.Cable
}

func newBench[C interface{ Run(context.Context) error }](t *testing.T, sim *pgxlsim.Sim, newClient func(string, pgxl.Config) C, cfg pgxl.Config) bench[C] {
	t.Helper()
	cable := testenv.NewCable(sim.Open)
	cfg.Open = cable.Open
	client := newClient("sim", cfg)
	testenv.Go(t, client.Run)
	synctest.Wait()
	return bench[C]{client, sim, cable}
}

func withAmplifier(t *testing.T, script func(t *testing.T, b bench[*pgxl.Amplifier])) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		script(t, newBench(t, pgxlsim.NewAmplifier(pgxlsim.Config{}), pgxl.NewAmplifier, pgxl.Config{}))
	})
}

func withTuner(t *testing.T, script func(t *testing.T, b bench[*pgxl.Tuner])) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		script(t, newBench(t, pgxlsim.NewTuner(pgxlsim.Config{ThreeWay: true}), pgxl.NewTuner, pgxl.Config{}))
	})
}

// scripted is a device that greets and then gives each command its line, with the
// command's number in place of "#". Without a line it stays silent.
func scripted(greeting string, answers map[string]string) func(context.Context, string) (io.ReadWriteCloser, error) {
	return func(context.Context, string) (io.ReadWriteCloser, error) {
		return accept.Pipe(func(_ context.Context, conn io.ReadWriteCloser) error {
			_, _ = fmt.Fprintln(conn, greeting)
			for lines := bufio.NewScanner(conn); lines.Scan(); {
				seq, command, _ := strings.Cut(lines.Text()[1:], "|")
				if answer, ok := answers[command]; ok {
					_, _ = fmt.Fprintln(conn, strings.ReplaceAll(answer, "#", seq))
				}
			}
			return nil
		}), nil
	}
}

func dialScripted(t *testing.T, answers map[string]string, cfg pgxl.Config) *pgxl.Amplifier {
	t.Helper()
	answers["info"] = "R#|0|serial=1"
	cfg.Open = scripted("V3.8.9", answers)
	amp, err := pgxl.DialAmplifier(t.Context(), "script", cfg)
	require.NoError(t, err)
	t.Cleanup(func() { _ = amp.Close() })
	return amp
}

type tap struct {
	io.ReadWriteCloser
	command string
	seen    func()
}

func (t tap) Write(p []byte) (int, error) {
	if strings.Contains(string(p), t.command) {
		t.seen()
	}
	return t.ReadWriteCloser.Write(p)
}

// tapped opens sim, and calls seen as command leaves the client.
func tapped(sim *pgxlsim.Sim, command string, seen func()) func(context.Context, string) (io.ReadWriteCloser, error) {
	return func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
		conn, err := sim.Open(ctx, addr)
		return tap{conn, command, seen}, err
	}
}
