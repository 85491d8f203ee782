// Package iwi is the IWI radio HTTP API: a server that sends and receives APRS
// packets and sound through any [Transceiver], and a client that also works with
// the original app.
//
// [NewServer] makes a server, [Server.Serve] runs it with its radio and its TX
// queue, and [Server.ServeKISS] lets other APRS programs share that queue.
// [New] or [Dial] makes a client.
//
// The transceivers are in the packages below this one: audio for a radio on a
// sound card, kiss/tnc for a TNC, dmr003 for the module in the original phone, and
// iwisim for trying things out.
package iwi
