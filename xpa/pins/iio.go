package pins

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
)

// converter is an IIO channel: millivolts = (raw + offset) × scale.
type converter struct {
	raw           string // the file
	scale, offset float64
	most          int // the highest count of an output
}

const twelveBits = 1 << 12

func openADC(raw string) (handle, error) {
	c := &converter{raw: raw}
	if err := c.readScale(); err != nil {
		return nil, err
	}
	// An ADS1015 or ADS1115 starts with a range of 2048 mV, in which every band
	// above 17 m would read as 17 m.
	if c.isModel("ads1") && (c.scale == 1 || c.scale == 0.0625) {
		if err := writeNumber(c.attribute("scale"), 2*c.scale); err != nil {
			return nil, fmt.Errorf("widening the converter's range from 2048 to 4096 mV: %w", err)
		}
		return c, c.readScale()
	}
	return c, nil
}

func openDAC(raw string, fullScale int) (handle, error) {
	c := &converter{raw: raw, most: math.MaxInt32} // the kernel refuses what is too high
	if _, err := os.Stat(raw); err != nil {
		return nil, err
	}
	switch err := c.readScale(); {
	case err != nil && fullScale == 0:
		return nil, fmt.Errorf("%w; state the converter's supply voltage as its full scale", err)
	case err != nil:
		c.scale, c.most = float64(fullScale)/twelveBits, twelveBits-1
	case c.isModel("mcp472"):
		c.most = twelveBits - 1
	}
	return c, c.write(0)
}

func (c *converter) readScale() (err error) {
	if c.scale, err = readNumber(c.attribute("scale")); err != nil {
		return err
	}
	if c.scale <= 0 {
		return fmt.Errorf("%s holds %g where a positive number is expected", c.attribute("scale"), c.scale)
	}
	if c.offset, err = readNumber(c.attribute("offset")); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// attribute returns the channel's own file of that name, or else the one that
// all channels of its direction share.
func (c *converter) attribute(name string) string {
	own := strings.TrimSuffix(c.raw, "raw") + name
	if _, err := os.Stat(own); err == nil {
		return own
	}
	direction, _, _ := strings.Cut(filepath.Base(c.raw), "_")
	return filepath.Join(filepath.Dir(c.raw), direction+"_voltage_"+name)
}

func (c *converter) isModel(prefix string) bool {
	model, _ := os.ReadFile(filepath.Join(filepath.Dir(c.raw), "name")) // without one it is no known model
	return strings.HasPrefix(string(model), prefix)
}

func (c *converter) read() (int, error) {
	if c.most > 0 { // not every output can be read back
		_, err := os.Stat(c.raw)
		return 0, err
	}
	raw, err := readNumber(c.raw)
	return int(math.Round((raw + c.offset) * c.scale)), err
}

func (c *converter) write(millivolts int) error {
	raw, err := counts(millivolts, c.scale, c.most)
	if err != nil {
		return err
	}
	return writeNumber(c.raw, math.Round(float64(raw)-c.offset))
}

func (*converter) Close() error { return nil }
