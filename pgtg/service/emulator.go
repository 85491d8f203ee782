package service

import (
	"cmp"
	"context"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgxl"
)

// FlexEmulatorSettings describe the emulated FlexRadio.
type FlexEmulatorSettings struct {
	// Enabled turns it on.
	Enabled bool `json:"enabled"`
	// Serial is what a device is paired with. Side B has the next one.
	Serial string `json:"serial"`
	// Model should be a real one.
	Model string `json:"model"`
	// APIPort is where devices connect. Side B has the next one.
	APIPort int `json:"apiPort"`
	// DiscoveryPort, AnnounceTo, TXFlag and LANKeying are as in [flexemu.Config].
	DiscoveryPort int            `json:"discoveryPort"`
	AnnounceTo    []string       `json:"announceTo"`
	TXFlag        flexemu.TXFlag `json:"txFlag"`
	LANKeying     bool           `json:"lanKeying"`
	// SideA and SideB are the IDs of the radios on a device's two inputs. With
	// neither, side A is the radio that the station follows.
	SideA string `json:"sideA"`
	SideB string `json:"sideB"`
}

func defaultFlexEmulator() FlexEmulatorSettings {
	return FlexEmulatorSettings{
		Serial: flexemu.DefaultSerial, Model: flexemu.DefaultModel, APIPort: smartsdr.DefaultPort,
		DiscoveryPort: flexemu.DefaultDiscoveryPort, AnnounceTo: []string{}, TXFlag: flexemu.TXFlagSlice,
	}
}

// serial returns that of the emulated radio on an input.
func (e FlexEmulatorSettings) serial(input pgxl.Input) string {
	if input == pgxl.InputB {
		return flexemu.Config{Serial: e.Serial}.SideB().Serial
	}
	return cmp.Or(e.Serial, flexemu.DefaultSerial)
}

// inputs returns those that have an emulated radio.
func (e FlexEmulatorSettings) inputs() (inputs []pgxl.Input) {
	if e.Enabled && (e.SideA != "" || e.SideB == "") {
		inputs = append(inputs, pgxl.InputA)
	}
	if e.Enabled && e.SideB != "" {
		inputs = append(inputs, pgxl.InputB)
	}
	return inputs
}

// serials returns what our own radio search must leave out.
func (e FlexEmulatorSettings) serials() (serials []string) {
	for _, input := range e.inputs() {
		serials = append(serials, e.serial(input))
	}
	return serials
}

// sides returns the IDs that the settings name for the inputs A and B.
func (b *builder) sides() []string {
	if e := b.settings.FlexEmulator; e.Enabled {
		return []string{e.SideA, e.SideB}
	}
	return []string{"", ""}
}

// followedInput returns the input on which the station's radio is emulated, or 0.
func (b *builder) followedInput() pgxl.Input {
	for _, input := range b.settings.FlexEmulator.inputs() {
		if id := b.sides()[input-pgxl.InputA]; id == "" || fold(id) == fold(b.followed().ID) {
			return input
		}
	}
	return 0
}

func (b *builder) addEmulator() error {
	cfg, err := b.emulatorConfig()
	if err == nil {
		err = b.addSides(cfg)
	}
	if err != nil {
		return at("flexEmulator", err)
	}
	return b.shareWithGenius()
}

func (b *builder) emulatorConfig() (flexemu.Config, error) {
	s, e := &b.settings, &b.settings.FlexEmulator
	err := cmp.Or(
		at("serial", flexemu.Config{Serial: e.Serial}.Validate()),
		at("model", flexemu.Config{Model: e.Model}.Validate()),
		checkPort("apiPort", e.APIPort),
		within("discoveryPort", e.DiscoveryPort, 1, 65535),
		at("announceTo", flexemu.Config{AnnounceTo: e.AnnounceTo}.Validate()),
		oneOf("txFlag", (*string)(&e.TXFlag), string(flexemu.TXFlagSlice), string(flexemu.TXFlagPTT)),
	)
	return flexemu.Config{
		Serial: e.Serial, Model: e.Model, Addr: net.JoinHostPort(s.Listen, strconv.Itoa(e.APIPort)),
		DiscoveryPort: e.DiscoveryPort, AnnounceTo: e.AnnounceTo, TXFlag: e.TXFlag, LANKeying: e.LANKeying,
		TXLimit: time.Duration(s.TXLimitSeconds) * time.Second, TXBlock: time.Duration(s.TXBlockSeconds) * time.Second,
		Access: s.access(),
	}, err
}

func (b *builder) addSides(cfg flexemu.Config) error {
	e := &b.settings.FlexEmulator
	if e.Enabled && e.SideB != "" && fold(e.SideA) == fold(e.SideB) {
		return mistake("sideB", "%q is on side A already; each input takes a radio of its own", e.SideB)
	}
	for _, input := range e.inputs() {
		id, port := &e.SideA, e.APIPort
		if input == pgxl.InputB {
			id, port, cfg = &e.SideB, port+1, cfg.SideB()
		}
		if e.APIPort != 0 && (port > 65535 || port == b.settings.WebSocketPort) {
			return mistake("apiPort", "side %v would listen on %d, which is out of range or the webSocketPort", input, port)
		}
		source, err := b.emulatorSource("side"+input.String(), id)
		if err != nil {
			return err
		}
		cfg.Logger = b.log.With("side", input)
		emulator, log := flexemu.New(source, cfg), cfg.Logger
		warning := "wire the radio's PTT output to the amplifier's PTT input: the network carries the band, not the key"
		if e.LANKeying {
			warning = "lanKeying is on, and this radio does not wait for the amplifier, so its relays may close under RF: wire PTT instead"
		}
		b.attach(func(ctx context.Context, _ *bridge.Engine) error {
			log.Warn(warning)
			return emulator.Run(ctx)
		})
	}
	return nil
}

// emulatorSource returns the radio that a side mirrors, and has it run.
func (b *builder) emulatorSource(key string, id *string) (shack.Radio, error) {
	var ids []string
	for _, entry := range b.settings.Radios {
		ids = append(ids, entry.ID)
	}
	switch *id = cmp.Or(*id, b.followed().ID); {
	case *id == "" && b.radio != nil: // the XPA controller
		return b.radio, nil
	case len(ids) == 0:
		return nil, mistake("enabled", "there is no radio to emulate; name one in radios")
	}
	if err := oneOf(key, id, ids...); err != nil {
		return nil, err
	}
	if b.settings.Radios[slices.Index(ids, *id)].Type == flexType {
		return nil, mistake(key, "%q is a FlexRadio, which a Genius follows by itself; emulate only other radios", *id)
	}
	return b.useRadio(*id), nil
}
