package rigctl_test

import (
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/rigsim/rigtest"
	"github.com/shackkit/shack/xpa/rigctl"
)

func TestP6OneLostReplyAtTheStartCostsNeitherSplitNorPTT(t *testing.T) {
	all := replies{`\chk_vfo`: "0\n", "f": "14074000\n", "m": "USB\n2400\n", "t": "1\n", "s": "1\nVFOB\n", "i": "7074000\n"}
	for _, lose := range []string{"s", "t"} {
		synctest.Test(t, func(t *testing.T) {
			var lost atomic.Bool
			c, err := rigctl.Dial(t.Context(), "rig", rigctl.Config{Open: rigtest.Script(func(request string) string {
				if request = strings.TrimSpace(request); request == lose && !lost.Swap(true) {
					return ""
				}
				return all[request]
			})})
			require.NoError(t, err)
			defer c.Close()
			assert.Equal(t, 7074*shack.KHz, c.State().TXFrequency)
			assert.True(t, c.State().Transmitting)
		})
	}
}
