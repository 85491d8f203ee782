// Package pgxl works the Power Genius XL amplifier (PGXL) and the Tuner Genius
// XL (TGXL).
//
// [NewAmplifier] and [NewTuner] return clients that redial, and [DialAmplifier]
// and [DialTuner] make one link. A [Finder] lists the devices on the network.
// Neither device can be told a band or keyed by a client: it follows the
// FlexRadio that [Amplifier.Pair] or [Tuner.Pair] names, which may be an emulated
// one from package [github.com/shackkit/shack/flexemu].
//
// [ParseLine] and [Line.String] read and write the lines of the TCP protocol.
// [ParseAnnouncement] and [Announcement.String] do the same for the discovery
// datagram. The devices give power in dBm and match as return loss, which
// [Watts], [DBm], [SWR] and [ReturnLoss] convert.
//
// Package [github.com/shackkit/shack/pgxl/pgxlsim] simulates both devices, and
// [github.com/shackkit/shack/pgxl/persona] shows other makers' amplifiers and
// tuners to a FlexRadio as them.
package pgxl
