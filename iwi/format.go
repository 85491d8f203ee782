package iwi

import "encoding/binary"

// formatFinder picks the fields of the "fmt " chunk out of a WAV file that is
// written to it. Package wav judges the file.
type formatFinder struct {
	rate, channels, bits int

	order binary.ByteOrder // nil before the file's header
	skip  int64
	held  []byte
}

func (f *formatFinder) Write(p []byte) (int, error) {
	const fileHeader, chunkHeader, formatChunk = 12, 8, 24
	for rest := p; len(rest) > 0 && f.channels == 0; {
		if f.skip > 0 {
			n := min(f.skip, int64(len(rest)))
			f.skip, rest = f.skip-n, rest[n:]
			continue
		}
		f.held, rest = append(f.held, rest[0]), rest[1:]
		switch n := len(f.held); {
		case f.order == nil && n == fileHeader:
			if f.order = binary.LittleEndian; string(f.held[:4]) == "RIFX" {
				f.order = binary.BigEndian
			}
			f.held = f.held[:0]
		case f.order != nil && n == chunkHeader && string(f.held[:4]) != "fmt ":
			size := int64(f.order.Uint32(f.held[4:]))
			f.skip, f.held = size+size%2, f.held[:0]
		case n == formatChunk:
			f.channels, f.rate, f.bits = int(f.order.Uint16(f.held[10:])), int(f.order.Uint32(f.held[12:])), int(f.order.Uint16(f.held[22:]))
			f.held = f.held[:0]
		}
	}
	return len(p), nil
}
