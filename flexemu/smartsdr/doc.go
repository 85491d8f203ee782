// Package smartsdr speaks the SmartSDR TCP API of a FlexRadio.
//
// A [Client], made with [New] or [Dial], follows a radio's transmit frequency
// and PTT, holds its RF back through an interlock, and can appear to it as an
// amplifier with meters. It never takes a GUI seat.
//
// The grammar serves both ends of the link: [ParseLine] and [Line.Append] read
// and write lines, [ParseObject] and [ParseInfo] read what they carry, and
// [CleanText] and [CleanWord] make outside text safe to send.
package smartsdr
