package service

import (
	"cmp"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/hardrock"
	"github.com/shackkit/shack/xpa/pins"
)

const (
	// maxSettleMs leaves time for the key inside the 400 ms that the engine allows.
	maxSettleMs   = 300
	maxMillivolts = 12_000
)

func xpaAmplifierKinds() []deviceKind {
	voltageKeys := []string{"band", "millivolts", "fullScaleMillivolts", "settleMs"}
	return []deviceKind{
		{"xpa125b", amplifierKeys(voltageKeys...), func(b *builder, entry DeviceSettings, _ *slog.Logger) (*device, error) {
			return b.voltageAmplifier(entry, "Xiegu XPA125B", xpa.NewXPA125B)
		}},
		{"minipa50", amplifierKeys(voltageKeys...), func(b *builder, entry DeviceSettings, _ *slog.Logger) (*device, error) {
			return b.voltageAmplifier(entry, "MiniPA50", xpa.NewMiniPA50)
		}},
		{"hardrock50", amplifierKeys(append([]string{"address", "baud"}, voltageKeys...)...), buildHardrock},
		{"relay", []string{"outputs"}, buildRelay},
	}
}

func (b *builder) voltageAmplifier(entry DeviceSettings, name string, model func(shack.VoltageOutput, xpa.AmplifierConfig) *xpa.VoltageAmplifier) (*device, error) {
	if entry.Band == "" {
		return nil, mistake("band", "missing; expected the pin for the band voltage, such as pwm:/sys/class/pwm/pwmchip0/pwm0")
	}
	if err := cmp.Or(
		within("settleMs", entry.SettleMs, 0, maxSettleMs),
		within("fullScaleMillivolts", entry.FullScaleMillivolts, 0, maxMillivolts),
	); err != nil {
		return nil, err
	}
	output, err := usePin[shack.VoltageOutput](b, entry.Band, pins.NewVoltageOutput, pins.Config{FullScaleMillivolts: entry.FullScaleMillivolts})
	if err != nil {
		return nil, at("band", err)
	}
	amp := model(output, xpa.AmplifierConfig{Millivolts: entry.Millivolts, Settle: time.Duration(entry.SettleMs) * time.Millisecond})
	for _, band := range slices.Sorted(maps.Keys(entry.Millivolts)) {
		if !amp.AmplifierState().Bands.Has(band) {
			return nil, mistake("millivolts", "the amplifier has no %s band", band)
		}
		if err := within("millivolts."+band.String(), entry.Millivolts[band], 1, maxMillivolts); err != nil {
			return nil, err
		}
	}
	return &device{id: entry.Type, name: name, driver: amp}, nil
}

func buildHardrock(b *builder, entry DeviceSettings, log *slog.Logger) (*device, error) {
	const name = "Hardrock-50"
	if entry.Band != "" {
		if entry.Address != "" || entry.Baud != 0 {
			return nil, mistake("band", `is for the FT-817 mode, and "address" and "baud" are for serial; choose one`)
		}
		return b.voltageAmplifier(entry, name, xpa.NewMiniPA50)
	}
	addr, err := b.stream(entry.Address, entry.Baud, 0)
	amp := hardrock.New(addr, hardrock.Config{
		Baud: entry.Baud, Settle: time.Duration(entry.SettleMs) * time.Millisecond, Logger: log,
		Transmitting: func() bool {
			s := b.engine.State()
			return s.Keyed || s.Radio.Phase != shack.Receiving
		},
	})
	return &device{id: entry.Type, name: name, driver: amp}, cmp.Or(
		err, within("settleMs", entry.SettleMs, 0, maxSettleMs),
		onlyKeys(entry, entry.Type+" by serial", amplifierKeys("address", "baud", "settleMs")...),
	)
}
