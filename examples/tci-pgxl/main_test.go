package main

import (
	"context"
	"net"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgxl/pgxlsim"
	"github.com/shackkit/shack/tci/tcisim"
)

func TestTheAmplifierIsPairedAndFollows(t *testing.T) {
	radio, amp := tcisim.New(tcisim.Config{}), pgxlsim.NewAmplifier(pgxlsim.Config{RebootTime: time.Millisecond})
	discovery, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	testenv.Go(t, func(ctx context.Context) error { return amp.ServeDiscovery(ctx, discovery) })
	testenv.Go(t, amp.Run)
	testenv.Start(t, exec.Command(testenv.Build(t, "examples/tci-pgxl"), "-tci", testenv.Serve(t, radio.Serve),
		"-pair", testenv.Serve(t, amp.Serve), "-listen", "127.0.0.1:0", "-announce", discovery.LocalAddr().String()))
	radio.SetFrequency(7100 * shack.KHz)
	testenv.Await(t, amp.Watch, func(s pgxlsim.State) bool { return s.A.Band == shack.Band40m })
}
