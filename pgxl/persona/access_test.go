package persona_test

import (
	"bufio"
	"net"
	"net/netip"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/pgxl/persona"
)

func TestOnlyAdmittedPeersAreGreeted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, func(s *station, radio *smartsdr.Client) server {
			allow := []netip.Prefix{netip.MustParsePrefix("203.0.113.0/24")}
			return persona.NewTuner(s.tuner, s, radio, persona.Config{Access: shack.Access{Allow: allow}})
		})
		for peer, want := range map[string]string{"192.168.1.9": "V1.2.17\n", "203.0.113.9": "V1.2.17\n", "198.51.100.9": ""} {
			conn, err := r.ln.DialFrom(t.Context(), &net.TCPAddr{IP: net.ParseIP(peer), Port: 1})
			require.NoError(t, err)
			greeting, _ := bufio.NewReader(conn).ReadString('\n')
			assert.Equal(t, want, greeting, peer)
			conn.Close()
		}
	})
}
