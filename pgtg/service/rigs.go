package service

import (
	"cmp"
	"log/slog"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/internal/rig"
	"github.com/shackkit/shack/xpa/civ"
	"github.com/shackkit/shack/xpa/hermes"
	"github.com/shackkit/shack/xpa/rigctl"
)

const maxPollMs = 1000

func rigKinds() []radioKind {
	return []radioKind{
		{"rigctl", []string{"address", "pollMs"}, buildRigctl},
		{"icom", []string{"address", "baud", "civAddress", "listenOnly", "pollMs"}, buildIcom},
		{"elecraft", []string{"address", "baud", "pollMs"}, buildElecraftRadio},
		{"hermes", []string{"address", "baud"}, buildHermes},
	}
}

func buildRigctl(b *builder, entry RadioSettings, log *slog.Logger) (shack.Radio, error) {
	poll, err := pollInterval(entry)
	cfg := rigctl.Config{PollInterval: poll, TXLimit: b.rigTXLimit(), Logger: log}
	return rigctl.New(entry.Address, cfg), cmp.Or(checkHost(entry.Address, rigctl.DefaultPort), err)
}

func buildIcom(b *builder, entry RadioSettings, log *slog.Logger) (shack.Radio, error) {
	addr, err := b.stream(entry.Address, entry.Baud, 0)
	bus, busErr := civAddress(entry.CIVAddress)
	poll, pollErr := pollInterval(entry)
	if err == nil && entry.ListenOnly {
		err = b.withoutPTT(entry, "listenOnly")
	}
	cfg := civ.Config{Baud: entry.Baud, Radio: bus, ListenOnly: entry.ListenOnly, PollInterval: poll, TXLimit: b.rigTXLimit(), Logger: log}
	return civ.New(addr, cfg), cmp.Or(err, busErr, pollErr)
}

func buildElecraftRadio(b *builder, entry RadioSettings, log *slog.Logger) (shack.Radio, error) {
	addr, err := b.stream(entry.Address, entry.Baud, elecraft.K4Port)
	poll, pollErr := pollInterval(entry)
	cfg := elecraft.TransceiverConfig{Baud: entry.Baud, PollInterval: poll, TXLimit: b.rigTXLimit(), Logger: log}
	return elecraft.NewTransceiver(addr, cfg), cmp.Or(err, pollErr)
}

func buildHermes(b *builder, entry RadioSettings, log *slog.Logger) (shack.Radio, error) {
	addr, err := b.stream(entry.Address, entry.Baud, 0)
	return hermes.New(addr, hermes.Config{Baud: entry.Baud, Logger: log}), cmp.Or(err, b.withoutPTT(entry, "type"))
}

// withoutPTT refuses a key that would wait for ever for a radio that tells no PTT.
func (b *builder) withoutPTT(entry RadioSettings, path string) error {
	if !b.follows(entry) || b.wiring.Key == nil {
		return nil
	}
	return mistake(path, `this radio does not tell when it transmits, so nothing would key the amplifier; make its key "wired", or read PTT from "xpa.pttInput"`)
}

// rigTXLimit leaves it to the station's TX limit to end a key-down, if it has one.
func (b *builder) rigTXLimit() time.Duration {
	return max(rig.DefaultTXLimit, time.Duration(b.settings.TXLimitSeconds+5)*time.Second)
}

func pollInterval(entry RadioSettings) (time.Duration, error) {
	return time.Duration(entry.PollMs) * time.Millisecond, within("pollMs", entry.PollMs, 0, maxPollMs)
}

func civAddress(text string) (civ.Address, error) {
	if text == "" {
		return 0, nil
	}
	address, err := civ.ParseAddress(text)
	return address, at("civAddress", err)
}
