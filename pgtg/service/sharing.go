package service

import (
	"context"
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/service/internal/poweron"
	"github.com/shackkit/shack/pgtg/service/internal/share"
)

// addSharing gives each device its "sharePort" and its "powerOn".
func (b *builder) addSharing() error {
	for i, d := range b.devices {
		if port := d.entry.SharePort; port != nil {
			if err := b.addSharePort(d, *port); err != nil {
				return at(devicePath(i), err)
			}
		}
		if control, ok := d.driver.(shack.PowerControl); ok && d.entry.PowerOn {
			b.addPowerOn(d, control)
		}
	}
	return nil
}

func (b *builder) addSharePort(d *device, port int) error {
	if err := checkPort("sharePort", port); err != nil {
		return err
	}
	if port != 0 && (port == b.settings.WebSocketPort || b.claim(fmt.Sprint("share port ", port)) != nil) {
		return mistake("sharePort", "%d is the webSocketPort, or another device's sharePort", port)
	}
	var shared share.Device
	switch driver := d.driver.(type) {
	case *elecraft.KPA1500:
		shared = share.KPA1500(driver)
	case *elecraft.KPA500:
		shared = share.KPA500(driver)
	case *elecraft.KAT500:
		shared = share.KAT500(driver)
	}
	log := b.log.With("device", d.entry.Type)
	// A port that cannot be served is no reason to stop the station.
	b.attach(func(ctx context.Context, engine *bridge.Engine) error {
		for logged := ""; ctx.Err() == nil; _ = task.Sleep(ctx, failurePause) { // an ended context is seen next
			ln, err := b.listen(port)
			if err == nil {
				log.Info(d.name + " shared at " + ln.Addr().String())
				err = share.New(shared, engine.Do, log).Serve(ctx, ln)
			}
			if err != nil && err.Error() != logged {
				logged = err.Error()
				log.Error("the sharePort is not served; trying again", "error", err)
			}
		}
		return nil
	})
	return nil
}

func (b *builder) addPowerOn(d *device, control shack.PowerControl) {
	supply := poweron.Tuner
	if d == b.amplifier {
		supply = poweron.Amplifier
	}
	b.attach(func(ctx context.Context, engine *bridge.Engine) error {
		poweron.Once(ctx, engine, control, supply, func(err error) {
			b.log.Warn("the device was not switched on", "device", d.entry.Type, "error", err)
		})
		return nil
	})
}
