// Package shack is the vocabulary of amateur radio station control: the
// [Frequency], [Band] and [Mode] of a signal, and the small [Radio],
// [Amplifier], [Tuner] and [Switch] interfaces through which any radio drives
// any device. [ParseFrequency], [ParseBand] and [ParseMode] read text, and
// [BandsOf] and [BandRange] make a [BandSet].
//
// The drivers live in their own packages, and package
// [github.com/shackkit/shack/pgtg/bridge] joins them under the safety rules.
// Package [github.com/shackkit/shack/driver] helps to write another.
//
// # The shape of a driver
//
// New makes a client and does no I/O. Run keeps its link up, redialling, and
// returns nil once its context ends or Close is called. Dial makes one link and
// returns when the state is filled. Commands fail with [ErrNotConnected] while
// the link is down and are never replayed. All methods are safe for concurrent
// use.
//
// State returns a copy of what the device last reported. Watch yields the
// present state and then changes: every edge (a link, key, band or fault
// change) is delivered, and between edges the latest readings win. A watch
// that its reader does not leave ends with an error: the context's,
// [ErrClosed], or [ErrLagged] if the reader fell too far behind.
//
// The first state from New and Run is usually not Connected yet, and a state may
// repeat the one before it but for its time.
package shack
