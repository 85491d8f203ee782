package service

import (
	"cmp"
	"errors"
	"log/slog"
	"path/filepath"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/audio"
	"github.com/shackkit/shack/iwi/dmr003"
	"github.com/shackkit/shack/iwi/iwisim"
	"github.com/shackkit/shack/iwi/kiss/tnc"
	"github.com/shackkit/shack/xpa/rigctl"
)

const (
	iwiSimType = "sim"
	// The keys of an audio radio that are not pins.
	voxKey    = "vox"
	rigctlKey = "rigctl"

	maxIWIKeyMs = 2500
	// maxModuleLimit is the most that a DMR003's own timer can be set to.
	maxModuleLimit = 255 * time.Second
)

// IWIRadioSettings describe the radio behind the IWI API. Each type takes only
// some of the fields.
type IWIRadioSettings struct {
	// Type is "audio", "dmr003", "kiss" or "sim".
	Type string `json:"type"`

	// Input and Output are an audio radio's files or FIFOs.
	Input  string `json:"input,omitempty"`
	Output string `json:"output,omitempty"`
	// InputCommand and OutputCommand replace them with a program and its arguments.
	InputCommand  []string `json:"inputCommand,omitempty"`
	OutputCommand []string `json:"outputCommand,omitempty"`
	// Rigctl is the address of the rigctld that tunes an audio radio.
	Rigctl string `json:"rigctl,omitempty"`
	// Key is a pin. For an audio radio it may also be "rigctl", or "vox" as when empty.
	Key string `json:"key,omitempty"`
	// KeyLeadMs and KeyTailMs are the times from the key to the sound, and from
	// the sound to the unkey; nil means the type's own.
	KeyLeadMs *int `json:"keyLeadMs,omitempty"`
	KeyTailMs *int `json:"keyTailMs,omitempty"`

	// Control and Audio are a DMR003's ports; empty means those on the phone.
	Control string `json:"control,omitempty"`
	Audio   string `json:"audio,omitempty"`
	// Lines is the folder of its power and PTT lines; empty means that on the phone.
	Lines string `json:"lines,omitempty"`
	// Power is a pin that replaces its power lines.
	Power string `json:"power,omitempty"`
	// LowPower selects its lower transmit power.
	LowPower bool `json:"lowPower,omitempty"`
	// MicGain is its microphone gain; 0 means 10.
	MicGain int `json:"micGain,omitempty"`

	// Address is a TNC's host, host and port, or serial port.
	Address string `json:"address,omitempty"`
	// Baud is the speed of that serial port; 0 means 9600.
	Baud int `json:"baud,omitempty"`
	// Channel is the TNC's radio port.
	Channel int `json:"channel,omitempty"`
}

func iwiRadioKinds() []kind[IWIRadioSettings, iwi.Transceiver] {
	return []kind[IWIRadioSettings, iwi.Transceiver]{
		{"audio", []string{"input", "output", "inputCommand", "outputCommand", "rigctl", "key", "keyLeadMs", "keyTailMs"}, buildAudioRadio},
		{"dmr003", []string{"control", "audio", "lines", "power", "key", "keyLeadMs", "keyTailMs", "lowPower", "micGain"}, buildDMR003},
		{"kiss", []string{"address", "baud", "channel"}, buildTNC},
		{iwiSimType, []string{"no other key"}, func(*builder, IWIRadioSettings, *slog.Logger) (iwi.Transceiver, error) {
			return iwisim.New(iwisim.Config{Digipeater: true}), nil
		}},
	}
}

// keyTimes returns the times as the drivers take them: 0 for their own, and less for none.
func (entry IWIRadioSettings) keyTimes() (lead, tail time.Duration, _ error) {
	convert := func(key string, ms *int, to *time.Duration) error {
		if ms == nil {
			return nil
		}
		*to = cmp.Or(time.Duration(*ms)*time.Millisecond, -1)
		return within(key, *ms, 0, maxIWIKeyMs)
	}
	err := cmp.Or(convert("keyLeadMs", entry.KeyLeadMs, &lead), convert("keyTailMs", entry.KeyTailMs, &tail))
	return lead, tail, err
}

// optionalPath is path for a key that may be left out.
func (b *builder) optionalPath(name string) string {
	if name == "" {
		return ""
	}
	return b.path(name)
}

func checkSound(key, file string, command []string) error {
	switch {
	case command != nil && file != "":
		return mistake(key+"Command", "cannot be given beside %q", key)
	case command != nil && (len(command) == 0 || command[0] == ""):
		return mistake(key+"Command", `names no program; expected a list such as ["aplay", "-q"]`)
	}
	return nil
}

func buildAudioRadio(b *builder, entry IWIRadioSettings, log *slog.Logger) (_ iwi.Transceiver, err error) {
	cfg := audio.Config{
		Input: b.optionalPath(entry.Input), Output: b.optionalPath(entry.Output),
		InputCommand: entry.InputCommand, OutputCommand: entry.OutputCommand, Logger: log,
	}
	if b.settings.File != "" {
		cfg.Dir = filepath.Dir(b.settings.File)
	}
	cfg.KeyLead, cfg.KeyTail, err = entry.keyTimes()
	if err = cmp.Or(err, checkSound("input", entry.Input, entry.InputCommand), checkSound("output", entry.Output, entry.OutputCommand)); err != nil {
		return nil, err
	}
	if cfg.Output != "" && filepath.Clean(cfg.Output) == filepath.Clean(b.settings.File) {
		return nil, mistake("output", "is the settings file")
	}
	if entry.Rigctl != "" {
		if _, err := link.HostPort(entry.Rigctl, rigctl.DefaultPort); err != nil {
			return nil, at("rigctl", err)
		}
		// No amplifier waits for these readings, and the server has the time limit.
		rig := rigctl.New(entry.Rigctl, rigctl.Config{PollInterval: 25 * time.Millisecond, TXLimit: maxSeconds * time.Second, Logger: log})
		b.drive(rig)
		cfg.Rig = rig
	}
	key := cmp.Or(entry.Key, voxKey)
	if fold(key) == "rigctld" {
		key = rigctlKey
	}
	if strings.Contains(key, ":") {
		cfg.Key, err = b.optionalPin("key", key)
	} else if err = oneOf("key", &key, voxKey, rigctlKey); key == rigctlKey {
		if cfg.KeyByRig = true; cfg.Rig == nil {
			err = mistake("rigctl", `missing; the key %q needs the address of rigctld, such as "127.0.0.1:4532"`, rigctlKey)
		}
	}
	return audio.New(cfg), err
}

func (b *builder) optionalPin(key, spec string) (shack.Switch, error) {
	if spec == "" {
		return nil, nil
	}
	pin, err := b.output(spec)
	return pin, at(key, err)
}

func buildDMR003(b *builder, entry IWIRadioSettings, log *slog.Logger) (iwi.Transceiver, error) {
	cfg := dmr003.Config{
		LinesDir: b.optionalPath(entry.Lines), LowPower: entry.LowPower, MicGain: entry.MicGain, Logger: log,
		TXLimit: min(time.Duration(b.settings.TXLimitSeconds)*time.Second, maxModuleLimit),
	}
	port := func(key, addr string) (string, error) {
		addr, err := b.stream(addr, 0, 0)
		return addr, at(key, errors.Unwrap(err)) // without the key "address"
	}
	var errs [5]error
	var control, sound string
	control, errs[0] = port("control", cmp.Or(entry.Control, "/dev/ttyS0"))
	sound, errs[1] = port("audio", cmp.Or(entry.Audio, "/dev/ttyS1"))
	cfg.KeyLead, cfg.KeyTail, errs[2] = entry.keyTimes()
	cfg.Power, errs[3] = b.optionalPin("power", entry.Power)
	cfg.Key, errs[4] = b.optionalPin("key", entry.Key)
	return dmr003.New(control, sound, cfg), cmp.Or(cmp.Or(errs[:]...), within("micGain", entry.MicGain, 0, 255))
}

func buildTNC(b *builder, entry IWIRadioSettings, log *slog.Logger) (iwi.Transceiver, error) {
	addr, err := b.stream(entry.Address, entry.Baud, tnc.DefaultPort)
	return tnc.New(addr, tnc.Config{Baud: entry.Baud, Channel: entry.Channel, Logger: log}), cmp.Or(err, within("channel", entry.Channel, 0, 15))
}
