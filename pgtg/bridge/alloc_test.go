package bridge_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/bridge"
)

// bareStation answers without the journal, which allocates.
type bareStation struct {
	fakeRadio
	ready, unkeyed chan struct{}
}

func (b bareStation) SetReady(context.Context, bool) error {
	b.hub.Update(func(r *shack.RadioState) { r.Phase = shack.Transmitting })
	b.ready <- struct{}{}
	return nil
}

func (b bareStation) Set(_ context.Context, on bool) error {
	if !on {
		b.unkeyed <- struct{}{}
	}
	return nil
}

func TestTheKeyPathAllocatesNothing(t *testing.T) {
	s := newStation(t)
	bare := bareStation{s.radio, make(chan struct{}, 1), make(chan struct{}, 1)}
	engine := bridge.New(bridge.Config{Radio: bare, Amplifier: s.amp, Key: bare, KeyLead: -1})
	testenv.Go(t, engine.Run)
	testenv.Await(t, engine.Watch, func(s bridge.State) bool { return s.Radio.Connected })

	assert.Zero(t, testing.AllocsPerRun(2000, func() {
		s.radio.ptt(true, false)
		<-bare.ready
		s.radio.ptt(false, false)
		<-bare.unkeyed
	}))
}
