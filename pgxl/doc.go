// Package pgxl speaks the protocol of the Power Genius XL amplifier (PGXL) and
// the Tuner Genius XL (TGXL).
//
// [ParseLine] and [Line.String] read and write the lines of the TCP protocol.
// [ParseAnnouncement] and [Announcement.String] do the same for the discovery
// datagram. The devices give power in dBm and match as return loss, which
// [Watts], [DBm], [SWR] and [ReturnLoss] convert.
//
// Package [github.com/shackkit/shack/pgxl/persona] shows other makers'
// amplifiers and tuners to a FlexRadio as these devices.
package pgxl
