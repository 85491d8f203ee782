package watch

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
)

func checkEdges[T any](t *testing.T, edge func(a, b T) bool, level T, edges ...T) {
	t.Helper()
	var zero T
	assert.False(t, edge(zero, level))
	for _, s := range edges {
		assert.True(t, edge(zero, s) && edge(s, zero) && !edge(s, s), "%+v", s)
	}
}

func TestEdges(t *testing.T) {
	type (
		radio = shack.RadioState
		amp   = shack.AmplifierState
		tuner = shack.TunerState
		relay = shack.SwitchState
	)
	up, later := shack.Link{Connected: true}, shack.Link{At: time.Now()}
	checkEdges(t, RadioEdge, radio{Link: later}, radio{Link: up}, radio{Phase: 1}, radio{Band: 1}, radio{Tuning: true})
	checkEdges(t, AmplifierEdge, amp{Link: later}, amp{Link: up}, amp{Powered: true}, amp{Operate: true}, amp{Keyed: true}, amp{Band: 1})
	checkEdges(t, TunerEdge, tuner{Link: later}, tuner{Link: up}, tuner{Powered: true}, tuner{Bypassed: true}, tuner{Tuning: true})
	checkEdges(t, SwitchEdge, relay{Link: later}, relay{Link: up}, relay{On: true})
}
