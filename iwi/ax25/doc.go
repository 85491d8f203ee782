// Package ax25 encodes and decodes AX.25 frames, as bytes and as TNC2 monitor
// text.
//
// [Decode] and [Frame.Encode] work on a frame without its check sequence, as
// KISS and the modem carry it; [FCS] computes that sequence. [Parse] and
// [Frame.String] work on text such as "N0CALL-7>APZ001,WIDE1-1:>hello".
// [ParseAddress] checks a call sign that a user gave.
//
// Encoding is strict and never truncates. Decoding accepts what real stations
// send, so a decoded frame may fail to encode: forward the bytes instead.
package ax25
