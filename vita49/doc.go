// Package vita49 reads and writes the VITA-49 datagrams of a FlexRadio.
//
// A [Finder] lists the radios on the network, and [Announce] makes a program
// appear as one. [ParseAnnouncement] and [ParseMeters] read the two kinds of
// datagram that a station needs, and [Unit] scales meter values. [Packet] is
// the frame beneath them and beneath a radio's other streams.
package vita49
