package pigpiosim_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
)

const (
	read     = `{"cmd":"read"}`
	allOff   = `{"status":"ok","outputs":{"output1":0,"output2":0,"output3":0,"output4":0}}`
	badValue = "value must be 0, 1, or 2-999 (timed ON seconds)"
)

func set(value any) string { return fmt.Sprintf(`{"cmd":"set","output":"output1","value":%v}`, value) }
func done(value int) string {
	return fmt.Sprintf(`{"status":"ok","output":"output1","value":%d}`, value)
}
func failed(why string) string { return `{"status":"error","message":"` + why + `"}` }

type client struct {
	io.WriteCloser
	lines *bufio.Scanner
}

func connect(t *testing.T, sim *pigpiosim.Sim) client {
	t.Helper()
	conn, err := sim.Open(t.Context(), "")
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	return client{conn, bufio.NewScanner(conn)}
}

// next returns the next line, or "" once the connection is closed.
func (c client) next() string {
	c.lines.Scan()
	return c.lines.Text()
}

func (c client) ask(request string) string {
	fmt.Fprintln(c, request)
	return c.next()
}

func TestRequests(t *testing.T) {
	c := connect(t, pigpiosim.New(pigpiosim.Config{}))
	firstOn := strings.Replace(allOff, ":0", ":1", 1)
	for _, row := range [][2]string{
		{read, allOff}, {set(15), done(15)}, {read, firstOn}, {set(999), done(999)},
		{set(1), done(1)}, {read + "\r", firstOn}, {set(0), done(0)}, {read, allOff},
	} {
		assert.Equal(t, row[1], c.ask(row[0]))
	}
}

func TestErrorsInTheirOrder(t *testing.T) {
	c := connect(t, pigpiosim.New(pigpiosim.Config{}))
	for request, want := range map[string]string{
		``:                                     "invalid JSON: missing cmd",
		`hello`:                                "invalid JSON: missing cmd",
		`{"output":"output1","value":1}`:       "invalid JSON: missing cmd",
		`{"cmd":"SET"}`:                        "unknown command: SET",
		`{"cmd":"set","value":-1}`:             "missing output field",
		`{"cmd":"set","output":"x"}`:           badValue,
		set(`"1"`):                             badValue,
		set(true):                              badValue,
		set(-1):                                badValue,
		set(1000):                              badValue,
		`{"cmd":"set","output":"x","value":1}`: "unknown output: x",
	} {
		assert.Equal(t, failed(want), c.ask(request), request)
	}
	assert.Equal(t, allOff, c.ask(read))
}

func TestALongCommandClosesTheConnection(t *testing.T) {
	c := connect(t, pigpiosim.New(pigpiosim.Config{}))
	assert.Equal(t, allOff, c.ask(fmt.Sprintf("%4094s", read)))
	fmt.Fprintf(c, "%4095s", read)
	assert.Equal(t, failed("command too long"), c.next())
	assert.Empty(t, c.next())
}

func TestRepeatingRestartsTheTimerWithoutAGlitch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := pigpiosim.New(pigpiosim.Config{})
		c, start := connect(t, sim), time.Now()
		require.Equal(t, done(15), c.ask(set(15)))
		time.AfterFunc(10*time.Second, func() { fmt.Fprintln(c, set(15)) })
		testenv.Await(t, sim.Watch, func(s pigpiosim.State) bool { return !s.Outputs["output1"] })
		assert.Equal(t, 25*time.Second, time.Since(start))
		assert.Equal(t, []string{done(15), done(0)}, []string{c.next(), c.next()})
	})
}

func TestOnAndOffCancelTheTimer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := pigpiosim.New(pigpiosim.Config{})
		c := connect(t, sim)
		for value := range 2 {
			c.ask(set(2))
			c.ask(set(value))
			time.Sleep(time.Hour)
			assert.Equal(t, value == 1, sim.State().Outputs["output1"])
			assert.Contains(t, c.ask(read), "outputs", "no expiry notice")
		}
	})
}

func TestANewClientDisplacesTheOld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := pigpiosim.New(pigpiosim.Config{})
		old := connect(t, sim)
		old.ask(set(5))
		current := connect(t, sim)
		assert.Empty(t, old.next())
		assert.True(t, sim.State().Outputs["output1"])
		assert.Equal(t, done(0), current.next(), "the expiry notice")
	})
}

func TestOnlyTheTimerUnkeysAfterADisconnect(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := pigpiosim.New(pigpiosim.Config{})
		c := connect(t, sim)
		c.ask(set(15))
		c.Close()
		time.Sleep(14 * time.Second)
		assert.True(t, sim.State().Outputs["output1"])
		time.Sleep(2 * time.Second)
		assert.False(t, sim.State().Outputs["output1"])
	})
}

// This is what piping commands into nc or socat does.
func TestRepliesOutlastAHalfClose(t *testing.T) {
	addr := testenv.Serve(t, pigpiosim.New(pigpiosim.Config{}).Serve)
	for range 5 {
		conn, err := net.Dial("tcp", addr)
		require.NoError(t, err)
		fmt.Fprint(conn, strings.Repeat(read+"\n", 20))
		require.NoError(t, conn.(*net.TCPConn).CloseWrite())
		got, err := io.ReadAll(conn)
		conn.Close()
		require.NoError(t, err)
		require.Equal(t, 20, strings.Count(string(got), allOff+"\n"))
	}
}

func FuzzRequest(f *testing.F) {
	for _, seed := range []string{read, set(15), set("1e2"), `{"cmd":"\n"}`, "\xff"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, request string) {
		if len(request) > 4000 || strings.Contains(request, "\n") {
			return
		}
		c := connect(t, pigpiosim.New(pigpiosim.Config{}))
		var reply struct{ Status string }
		require.NoError(t, json.Unmarshal([]byte(c.ask(request)), &reply))
		if reply.Status != "ok" {
			require.Equal(t, allOff, c.ask(read))
		}
	})
}
