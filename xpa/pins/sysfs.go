package pins

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
)

// readNumber reads a kernel attribute, which must be opened anew each time.
func readNumber(file string) (float64, error) {
	text, err := os.ReadFile(file)
	if err != nil {
		return 0, err
	}
	number, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	if err != nil || !(math.Abs(number) <= math.MaxInt32) {
		return 0, fmt.Errorf("%s holds %.20q where a number is expected", file, text)
	}
	return number, nil
}

// writeNumber writes a kernel attribute. It never creates a file.
func writeNumber(file string, number float64) error {
	f, err := os.OpenFile(file, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	_, err = f.WriteString(strconv.FormatFloat(number, 'f', -1, 64) + "\n")
	return errors.Join(err, f.Close())
}
