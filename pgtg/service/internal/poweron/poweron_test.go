package poweron_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/service/internal/poweron"
)

// station is a KX3 and a KPA500, both unplugged.
type station struct {
	radio                *elecraftsim.Transceiver
	amp                  *elecraftsim.Sim
	radioCable, ampCable *testenv.Cable
}

func newStation(t *testing.T, cfg elecraftsim.Config) station {
	s := station{radio: elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{}), amp: elecraftsim.NewKPA500(cfg)}
	s.radioCable, s.ampCable = testenv.NewCable(s.radio.Open), testenv.NewCable(s.amp.Open)
	s.radioCable.Unplug(true)
	s.ampCable.Unplug(true)
	radio := elecraft.NewTransceiver("/dev/radio", elecraft.TransceiverConfig{Open: s.radioCable.Open})
	amp := elecraft.NewKPA500("/dev/amplifier", elecraft.Config{Open: s.ampCable.Open})
	engine := bridge.New(bridge.Config{Radio: radio, Amplifier: amp, Drivers: []shack.Runner{radio, amp}})
	testenv.Go(t, engine.Run)
	testenv.Go(t, func(ctx context.Context) error {
		poweron.Once(ctx, engine, amp, poweron.Amplifier, func(err error) { t.Log(err) })
		return nil
	})
	return s
}

func (s station) isOnLater() bool {
	time.Sleep(time.Minute)
	return s.amp.State().Powered
}

func (s station) staysOffAcrossReconnects(t *testing.T) {
	s.amp.SetPower(false)
	time.Sleep(5 * time.Second)
	s.ampCable.Cut()
	s.radioCable.Cut()
	assert.False(t, s.isOnLater())
}

func TestOnceAndNeverUnderRF(t *testing.T) {
	for _, silent := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			s := newStation(t, elecraftsim.Config{Off: true, SilentWhenOff: silent})
			s.ampCable.Unplug(false)
			s.radio.SetPTT(true)
			assert.False(t, s.isOnLater(), "a radio that is not heard may be transmitting")
			s.radioCable.Unplug(false)
			assert.False(t, s.isOnLater(), "under RF")
			s.radio.SetPTT(false)
			assert.True(t, s.isOnLater())
			s.staysOffAcrossReconnects(t)
		})
	}
}

func TestADeviceThatComesLate(t *testing.T) {
	for _, off := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			s := newStation(t, elecraftsim.Config{Off: off})
			s.radioCable.Unplug(false)
			time.Sleep(time.Minute)
			s.ampCable.Unplug(false)
			assert.True(t, s.isOnLater())
			s.staysOffAcrossReconnects(t)
		})
	}
}
