package service

import (
	"cmp"
	"log/slog"
	"net"

	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/pgtg"
)

func elecraftKinds() []deviceKind {
	return []deviceKind{
		{"kpa1500", amplifierKeys("address", "baud", "mac", "sharePort", "powerOn"), buildKPA1500},
		{"kpa500", amplifierKeys("address", "baud", "sharePort", "powerOn"), buildKPA500},
		{"kat500", []string{"address", "baud", "antennas", "sharePort", "powerOn"}, buildKAT500},
	}
}

func buildKPA1500(b *builder, entry DeviceSettings, log *slog.Logger) (*device, error) {
	cfg := elecraft.Config{Baud: entry.Baud, Logger: log}
	if entry.MAC != "" {
		mac, err := net.ParseMAC(entry.MAC)
		if err != nil || len(mac) != 6 {
			return nil, mistake("mac", "%q is not a hardware address, such as 54:10:EC:00:00:01", entry.MAC)
		}
		cfg.MAC = mac
	}
	addr, err := b.stream(entry.Address, entry.Baud, elecraft.KPA1500Port)
	amp := elecraft.NewKPA1500(addr, cfg)
	return &device{
		id: pgtg.KPA1500ID, name: "Elecraft KPA1500", driver: amp, softwareKey: amp.Key(),
		power: pgtg.Meter{Max: 1500, GreenMax: 1250, YellowMax: 1400},
		values: func() pgtg.Values {
			s := amp.State()
			return pgtg.KPA1500{
				Antenna: s.Antenna, Powered: pgtg.Flag(s.Powered), BandNumber: max(0, elecraft.BandNumber(s.Band)),
				ATUInline: pgtg.Flag(s.Powered && !s.Bypassed), FaultCode: int(s.Fault), FanSpeed: s.FanSpeed, Operate: pgtg.Flag(s.Operate),
				LEDs: pgtg.LEDs{
					TX: s.LEDs.TX, Operate: s.LEDs.Operate, ATUBypass: s.LEDs.ATUBypass, ATUInline: s.LEDs.ATUInline,
					Overload: s.LEDs.Overload, Fault: s.LEDs.Fault,
				},
			}
		},
	}, err
}

func buildKPA500(b *builder, entry DeviceSettings, log *slog.Logger) (*device, error) {
	addr, err := b.stream(entry.Address, entry.Baud, 0)
	amp := elecraft.NewKPA500(addr, elecraft.Config{Baud: entry.Baud, Logger: log})
	return &device{
		id: pgtg.KPA500ID, name: "Elecraft KPA500", driver: amp, power: pgtg.Meter{Max: 600, GreenMax: 500, YellowMax: 550},
		values: func() pgtg.Values {
			s := amp.State()
			return pgtg.KPA500{
				FaultCode: int(s.Fault), BandNumber: max(0, elecraft.BandNumber(s.Band)), Operate: pgtg.Flag(s.Operate), Powered: pgtg.Flag(s.Powered),
			}
		},
	}, err
}

func buildKAT500(b *builder, entry DeviceSettings, log *slog.Logger) (*device, error) {
	addr, err := b.stream(entry.Address, entry.Baud, 0)
	tuner := elecraft.NewKAT500(addr, elecraft.Config{Baud: entry.Baud, Logger: log})
	return &device{
		id: pgtg.KAT500ID, name: "Elecraft KAT500", driver: tuner, power: pgtg.Meter{Max: 600, GreenMax: 400, YellowMax: 500},
		values: func() pgtg.Values {
			s := tuner.State()
			bypass := "N"
			if s.Bypassed {
				bypass = "B"
			}
			return pgtg.KAT500{
				Mode: string(cmp.Or(s.Mode, elecraft.TunerBypass)), Bypass: bypass, Antenna: s.Antenna, FaultCode: int(s.Fault), Powered: pgtg.Flag(s.Powered),
			}
		},
	}, err
}
