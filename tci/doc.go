// Package tci speaks the Transceiver Control Interface of ExpertSDR, Thetis,
// AetherSDR, deskHPSDR and other radio programs, in versions 1.4 to 2.0.
//
// Make a [Client] with [New] or [Dial]. It mirrors the radio in a [State], works
// out the true transmit frequency, and is a [shack.Radio], a [shack.Transmitter]
// and a [shack.Carrier]. [Client.IQ] and [Client.Audio] yield samples, and
// [Client.TransmitAudio] sends them.
//
// [NewServer] makes a program a TCI radio. Both ends share one codec: [Parse],
// [ParseRequest] and [Message] for text, and [Block] for the binary streams.
// Package [github.com/shackkit/shack/tci/tcisim] is a radio for tests.
package tci
