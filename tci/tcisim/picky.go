package tcisim

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"net"
	"regexp"
	"slices"
)

// The opcodes and flags of a WebSocket frame.
const (
	opContinuation = 0x0
	opText         = 0x1
	opPing         = 0x9
	finalBit       = 0x80
	maskBit        = 0x80
	length16       = 126
	maxLength      = 1<<15 - 1
)

var (
	errHangUp = errors.New("the client sent what Thetis cannot read")
	shortVFO  = regexp.MustCompile(`(?i)^vfo:[^,]*$`)
)

type pickyListener struct{ net.Listener }

func (l pickyListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &pickyConn{Conn: conn, in: bufio.NewReaderSize(conn, maxLength+8)}, nil
}

// pickyConn rewrites what a client sends into what Thetis makes of it, so that a
// sound WebSocket server behind it shows the faults of Thetis's own.
type pickyConn struct {
	net.Conn
	in       *bufio.Reader
	upgraded bool
	ready    []byte
}

func (c *pickyConn) Read(p []byte) (n int, err error) {
	for len(c.ready) == 0 && err == nil {
		if c.upgraded {
			c.ready, err = c.frame()
		} else {
			c.ready, err = c.headerLine()
		}
	}
	n = copy(p, c.ready)
	c.ready = c.ready[n:]
	return n, err
}

// headerLine loses a key whose header has another spelling, so that the answer is wrong.
func (c *pickyConn) headerLine() ([]byte, error) {
	const key = "Sec-WebSocket-Key: "
	line, err := c.in.ReadSlice('\n')
	if err != nil {
		return nil, err
	}
	c.upgraded = len(bytes.TrimSpace(line)) == 0
	if name := line[:min(len(line), len(key))]; bytes.EqualFold(name, []byte(key)) && string(name) != key {
		return []byte(key + "AAAAAAAAAAAAAAAAAAAAAA==\r\n"), nil
	}
	return line, nil
}

// frame takes nothing from the stream until a whole frame is there, since package
// http interrupts a read when it hands the connection over.
func (c *pickyConn) frame() ([]byte, error) {
	head, err := c.in.Peek(6)
	if err != nil {
		return nil, err
	}
	opcode, length, start := head[0]&0x0f, int(head[1]&^maskBit), 6
	if length == length16 {
		length, start = int(binary.BigEndian.Uint16(head[2:])), 8
	}
	if head[1]&maskBit == 0 || head[1]&^maskBit > length16 || length > maxLength {
		return nil, errHangUp
	}
	whole, err := c.in.Peek(start + length)
	if err != nil {
		return nil, err
	}
	payload := slices.Clone(whole[start:])
	for i := range payload {
		payload[i] ^= whole[start-4+i%4]
	}
	_, _ = c.in.Discard(len(whole)) // it was peeked

	switch opcode {
	case opContinuation:
		return nil, nil
	case opPing:
		payload = []byte("Thetis")
	case opText:
		if payload = bytes.SplitAfterN(payload, []byte(";"), 2)[0]; shortVFO.Match(payload) {
			return nil, errHangUp
		}
	}
	frame := []byte{finalBit | opcode, maskBit | byte(min(len(payload), length16))}
	if len(payload) >= length16 {
		frame = binary.BigEndian.AppendUint16(frame, uint16(len(payload)))
	}
	return append(append(frame, 0, 0, 0, 0), payload...), nil // under a mask of zeros
}
