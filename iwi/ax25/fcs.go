package ax25

const fcsPolynomial = 0x8408 // x^16 + x^12 + x^5 + 1, reflected

var fcsTable = func() (table [256]uint16) {
	for i := range table {
		crc := uint16(i)
		for range 8 {
			crc = crc>>1 ^ crc&1*fcsPolynomial
		}
		table[i] = crc
	}
	return table
}()

// FCS returns the frame check sequence (CRC-16/X-25) of an encoded frame. It
// follows the frame on the air, low byte first.
func FCS(frame []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range frame {
		crc = crc>>8 ^ fcsTable[byte(crc)^b]
	}
	return ^crc
}
