package service

// FlexEmulatorSettings describe the emulated FlexRadio.
type FlexEmulatorSettings struct{}

func defaultFlexEmulator() FlexEmulatorSettings { return FlexEmulatorSettings{} }

func (b *builder) addEmulator() error { return nil }
