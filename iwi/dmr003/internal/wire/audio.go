package wire

import (
	"bufio"
	"encoding/binary"
	"time"
)

// The audio port carries 8 kHz sound in blocks of 10 ms.
const (
	BlockSamples = 80
	BlockTime    = 10 * time.Millisecond
)

const (
	audioHeader = "\xBB\x00\x00\xA0\x00\x00"
	audioTail   = 0x44
	audioLength = len(audioHeader) + 2*BlockSamples + 1
)

// Block is 10 ms of sound.
type Block [BlockSamples]int16

// AppendBare appends the block as it goes to the module.
func (block *Block) AppendBare(b []byte) []byte {
	for _, sample := range block {
		b = binary.LittleEndian.AppendUint16(b, uint16(sample))
	}
	return b
}

// AppendFramed appends the block as it comes from the module.
func (block *Block) AppendFramed(b []byte) []byte {
	return append(block.AppendBare(append(b, audioHeader...)), audioTail)
}

// ParseBare reads what [Block.AppendBare] appends.
func ParseBare(b []byte) (block Block) {
	for i := range block {
		block[i] = int16(binary.LittleEndian.Uint16(b[2*i:]))
	}
	return block
}

// ReadFramed returns the next block from the module, and skips all else.
func ReadFramed(stream *bufio.Reader) (Block, error) {
	for {
		b, err := stream.Peek(audioLength)
		if err != nil {
			return Block{}, err
		}
		if string(b[:2]) == audioHeader[:2] && b[audioLength-1] == audioTail {
			block := ParseBare(b[len(audioHeader):])
			_, err := stream.Discard(audioLength)
			return block, err
		}
		_, _ = stream.Discard(1) // it was peeked at
	}
}
