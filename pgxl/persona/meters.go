package persona

import (
	"context"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/vita49"
)

const (
	// meterInterval gives 16 packets a second while transmitting.
	meterInterval = time.Second / 16
	// idleTicks is how many intervals pass between packets that bring no news.
	idleTicks = 16
)

// The meters of the real devices.
var (
	amplifierMeters = []smartsdr.Meter{
		{Name: "FWD", Min: pgxl.FloorDBm, Max: 63.01, Unit: vita49.DBm},
		{Name: "RL", Min: 0.3, Max: pgxl.MaxReturnLoss, Unit: vita49.DB},
		{Name: "DRV", Min: 10, Max: 50, Unit: vita49.DBm},
		{Name: "ID", Min: 0, Max: 70, Unit: vita49.Amps},
		{Name: "TEMP", Min: 0, Max: 100, Unit: vita49.Celsius},
	}
	tunerMeters = []smartsdr.Meter{
		amplifierMeters[0],
		{Name: "RL", Min: 0.35, Max: pgxl.MaxReturnLoss, Unit: vita49.DB},
	}
)

// readings are a device's meters. The zero value shows nothing.
type readings struct {
	active                                bool // keyed or tuning
	watts, swr, driveWatts, amps, celsius float64
}

// values follows the order of amplifierMeters. The drive meter reaches 20 dB
// below the floor of [pgxl.DBm].
func (r readings) values() []float64 {
	return []float64{pgxl.DBm(r.watts), pgxl.ReturnLoss(r.swr), pgxl.DBm(r.driveWatts*100) - 20, r.amps, r.celsius}
}

// feedMeters creates the meters and sends them until ctx ends, last of all at zero.
func (c *core) feedMeters(ctx context.Context) {
	list := amplifierMeters
	if c.model == pgxl.TunerGeniusXL {
		list = tunerMeters
	}
	meters, err := c.radio.CreateMeters(ctx, list...)
	if err != nil {
		if ctx.Err() == nil {
			c.cfg.Logger.Warn("no meters in SmartSDR", "device", c.cfg.Nickname, "error", err)
		}
		return
	}
	send := func(r readings) {
		if err := meters.Send(r.values()[:len(list)]...); err != nil {
			c.cfg.Logger.Debug("meters not sent", "device", c.cfg.Nickname, "error", err)
		}
	}
	defer send(readings{})
	var last readings
	wait := 0
	_ = task.Every(ctx, meterInterval, func() error { // it ends only with ctx
		now := c.face.readings()
		busy := now.active || now.watts > 0 || c.radio.RadioState().Phase != shack.Receiving
		if wait--; busy || now != last || wait <= 0 {
			send(now)
			last, wait = now, idleTicks
		}
		return nil
	})
}
