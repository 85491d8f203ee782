// Package aprs encodes and decodes the reports of the Automatic Packet
// Reporting System.
//
// To receive, get a [Packet] from a monitor line with [ParsePacket], or from an
// AX.25 frame with [FromFrame]. [Packet.Decode] then gives a [Report]: one of
// [Position], [Object], [Message], [Ack], [Status], [Weather], [Telemetry],
// [TelemetryDefinition] and [ThirdParty].
//
// To send, fill in a [Message], [Ack], [Position] or [Status]. Its Encode
// method gives a packet's Info, and [Packet.Frame] the frame for the air.
// Encoding never shortens or alters text: what does not fit, or would be read
// as something else, is a [FieldError].
//
// Values keep the units of the protocol, which their names give. A nil pointer
// is a value that the packet does not carry. Received text is the sender's
// bytes, and need not be UTF-8.
package aprs
