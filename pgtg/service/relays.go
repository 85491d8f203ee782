package service

import (
	"context"
	"fmt"
	"log/slog"
	"slices"

	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/relay"
)

const followsKey = "key"

func buildRelay(b *builder, entry DeviceSettings, log *slog.Logger) (*device, error) {
	if len(entry.Outputs) == 0 {
		return nil, mistake("outputs", `missing; expected a list such as [{"pin": "gpio:5", "follows": "key"}]`)
	}
	for i, output := range entry.Outputs {
		if err := b.addRelay(output, log); err != nil {
			return nil, at(fmt.Sprintf("outputs[%d]", i), err)
		}
	}
	return &device{id: entry.Type, name: "Relays"}, nil
}

func (b *builder) addRelay(entry OutputSettings, log *slog.Logger) error {
	if err := oneOf("follows", &entry.Follows, followsKey, string(relay.Operate), string(relay.Tuning), string(relay.Bypass), string(relay.Inline)); err != nil {
		return err
	}
	output, err := b.output(entry.Pin)
	if err != nil {
		return at("pin", err)
	}
	if entry.Follows == followsKey {
		b.pins.keys = append(b.pins.keys, output)
		return nil
	}
	b.attach(func(ctx context.Context, engine *bridge.Engine) error {
		return relay.Follow(ctx, engine, relay.Signal(entry.Follows), output, log)
	})
	return nil
}

// addRelayKeys makes the relays that follow the key part of the engine's key.
// They go on ahead of the amplifier's own.
func (b *builder) addRelayKeys() error {
	keys := b.pins.keys
	switch {
	case len(keys) == 0:
		return nil
	case b.amplifier == nil:
		b.amplifier = &device{id: "relay", name: "Amplifier", entry: DeviceSettings{Type: "relay"}, driver: relay.NewAmplifier()}
		b.wiring.Amplifier = b.amplifier.amplifier()
	case b.wiring.Key == nil: // the engine would think that it can unkey this amplifier
		return mistake(devicePath(slices.Index(b.devices, b.amplifier))+".key",
			"cannot be %q beside a relay that follows the key; name the pin that keys the amplifier, or wire that relay to the radio too", wiredKey)
	default:
		keys = append(keys, b.wiring.Key)
	}
	b.wiring.Key = relay.Gang(keys...)
	return nil
}
