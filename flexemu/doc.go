// Package flexemu shows any radio to a Power Genius XL or Tuner Genius XL as a
// FlexRadio, the only kind that they follow over the network.
//
// Make an [Emulator] for a [shack.Radio] with [New], and call [Emulator.Run].
// It announces itself, takes the device's registration, and passes on the
// transmit frequency and mode. Nothing passes the other way, so no client can
// tune or key the radio. The amplifier is keyed by a wire from the radio, unless
// [Config].LANKeying is set.
//
// Package [github.com/shackkit/shack/flexemu/smartsdr] is a client for real
// radios, and [github.com/shackkit/shack/flexemu/flexsim] simulates one.
package flexemu
