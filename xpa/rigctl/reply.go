package rigctl

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
)

// maxLine is the longest reply line that is read.
const maxLine = 1024

// Error is a refusal by the server. It matches [shack.ErrRejected], and
// [errors.ErrUnsupported] if the rig cannot do what was asked.
type Error struct {
	// Code is the number after RPRT: negative from Hamlib, 1 from SDR programs,
	// and 0 where a value was asked for and none came.
	Code int
}

var meanings = map[int]string{
	0: "no value", -1: "invalid parameter", -2: "bad configuration", -3: "out of memory", -4: "not implemented",
	-5: "the rig timed out", -6: "I/O error", -7: "internal error", -8: "protocol error", -9: "the rig refused",
	-10: "argument truncated", -11: "not available", -12: "VFO not targetable", -13: "bus error", -14: "bus collision",
	-15: "bad argument", -16: "invalid VFO", -17: "out of range", -18: "deprecated", -19: "security error",
	-20: "the rig is switched off", -21: "limit exceeded", -22: "access denied",
}

// Error gives the code and its meaning.
func (e *Error) Error() string {
	meaning, known := meanings[e.Code]
	if !known {
		meaning = "refused"
	}
	return fmt.Sprintf("%s (RPRT %d)", meaning, e.Code)
}

// Is serves [errors.Is].
func (e *Error) Is(target error) bool {
	return target == shack.ErrRejected || target == errors.ErrUnsupported && (e.Code == -4 || e.Code == -11)
}

func refused(err error) bool {
	_, is := errors.AsType[*Error](err)
	return is
}

func parseReport(line string) (code int, ok bool) {
	text, ok := strings.CutPrefix(line, "RPRT ")
	if !ok {
		return 0, false
	}
	code, err := strconv.Atoi(text)
	return code, err == nil
}

// parseVFOMode reads the reply to \chk_vfo, which each server words differently.
func parseVFOMode(line string) bool {
	_, report := parseReport(line)
	return !report && (line == "1" || strings.HasSuffix(line, " 1"))
}

// parseHertz gives 0, unknown, for what no radio is tuned to.
func parseHertz(line string) (shack.Frequency, error) {
	hz, err := strconv.ParseFloat(line, 64)
	if err != nil {
		return 0, unexpected(line, "a frequency")
	}
	if !(hz > 0 && hz < 1e12) {
		return 0, nil
	}
	return shack.Frequency(math.Round(hz)), nil
}

// parseFlag reads PTT or split, for which all but 0 are on.
func parseFlag(line string) (bool, error) {
	if len(line) != 1 || line[0] < '0' || line[0] > '3' {
		return false, unexpected(line, "0 to 3")
	}
	return line != "0", nil
}

func unexpected(line, want string) error {
	return fmt.Errorf("the server answered %.40q where %s was expected", line, want)
}
