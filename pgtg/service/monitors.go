package service

import (
	"cmp"
	"context"
	"log/slog"

	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/monitor"
)

func monitorKinds() []deviceKind {
	return []deviceKind{
		{"catout", []string{"address", "baud"}, buildMonitor(monitor.CAT)},
		{"civout", []string{"address", "baud", "civAddress"}, buildMonitor(monitor.CIV)},
	}
}

// buildMonitor makes a device without a driver: it works beside the engine, which
// never waits for it.
func buildMonitor(protocol monitor.Protocol) func(*builder, DeviceSettings, *slog.Logger) (*device, error) {
	return func(b *builder, entry DeviceSettings, log *slog.Logger) (*device, error) {
		addr, err := b.stream(entry.Address, entry.Baud, monitor.DefaultPort)
		bus, busErr := civAddress(entry.CIVAddress)
		receiver := monitor.New(addr, monitor.Config{Protocol: protocol, Baud: entry.Baud, CIVAddress: uint8(bus), Logger: log})
		b.attach(func(ctx context.Context, _ *bridge.Engine) error { return receiver.Run(ctx) })
		b.attach(func(ctx context.Context, engine *bridge.Engine) error {
			_ = watch.Each(ctx, engine.Watch, func(s bridge.State) { // it ends only when the station does
				if !s.Radio.Connected {
					s.Radio.Frequency = 0
				}
				receiver.Track(s.Radio.Frequency, s.Radio.Mode)
			})
			return nil
		})
		return &device{id: entry.Type, name: "Air monitor"}, cmp.Or(err, busErr)
	}
}
