package main

import (
	"context"
	"net"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgxl/pgxlsim"
)

func freeAddr(t *testing.T) string {
	t.Helper()
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer conn.Close()
	return conn.LocalAddr().String()
}

func TestWhatIsAnnouncedIsListed(t *testing.T) {
	program := testenv.Build(t, "examples/discover")
	radios, devices, api := freeAddr(t), freeAddr(t), testenv.Listen(t).Addr()
	testenv.Go(t, func(ctx context.Context) error { return flexsim.New(flexsim.Config{}).Announce(ctx, api, radios) })
	testenv.Go(t, func(ctx context.Context) error { return pgxlsim.NewTuner(pgxlsim.Config{}).Announce(ctx, devices) })
	p := testenv.Start(t, exec.Command(program, "-radios", radios, "-devices", devices))
	require.Zero(t, p.Wait())
	assert.Regexp(t, `FLEX-6600 +1234-5678-9012-3456 +`+api.String()+`.*\nTunerGeniusXL +240001-1 +127.0.0.1 `, p.Output())
}
