package aprs

import (
	"slices"
	"strings"
)

const (
	telemetryBits  = 8
	definitionMark = len("PARM.")
)

// Telemetry is a station's raw readings: a report of its own, or part of a
// [Position]. Its [TelemetryDefinition] reports say what they mean.
type Telemetry struct {
	// Sequence counts the reports. It is 0 for a sender that writes "MIC".
	Sequence int
	// Values are the analog channels.
	Values [5]*float64
	// Bits are the eight digital channels from the first on, or nil.
	Bits []bool
	// Comment is the text after the bits.
	Comment string
}

// TelemetryDefinition explains a station's [Telemetry]. One report sets one of
// Names, Units, Equations, and ActiveBits with Project.
type TelemetryDefinition struct {
	// Addressee is the station whose telemetry is meant.
	Addressee string
	// Names and Units are those of the five analog channels, then of the bits.
	Names, Units []string
	// Equations scale the analog channels.
	Equations []Equation
	// ActiveBits gives for each bit the value at which its name holds.
	ActiveBits []bool
	// Project is the title of the whole.
	Project string
}

// Equation turns a raw telemetry value x into A·x² + B·x + C.
type Equation struct{ A, B, C float64 }

// Apply returns the value that raw stands for.
func (e Equation) Apply(raw float64) float64 { return (e.A*raw+e.B)*raw + e.C }

func decodeTelemetry(body string) (Telemetry, error) {
	if rest, ok := strings.CutPrefix(body, "MIC"); ok {
		body = "0," + strings.TrimPrefix(rest, ",")
	}
	var t Telemetry
	fields := strings.SplitN(body, ",", len(t.Values)+2)
	var ok bool
	if t.Sequence, ok = number(fields[0]); !ok {
		return Telemetry{}, malformed("telemetry sequence %.20q is not a number", fields[0])
	}
	for i, field := range fields[1:] {
		if i == len(t.Values) {
			t.Bits, t.Comment = cutBits(field)
		} else if field = strings.Trim(field, " "); field != "" {
			v, ok := decimal(field)
			if !ok {
				return Telemetry{}, malformed("telemetry value %.20q is not a number", field)
			}
			t.Values[i] = &v
		}
	}
	return t, nil
}

// cutBits splits eight binary digits, if text starts with them, from the words after.
func cutBits(text string) (bits []bool, rest string) {
	if len(text) < telemetryBits || strings.Trim(text[:telemetryBits], "01") != "" {
		return nil, strings.Trim(text, " ")
	}
	for _, c := range text[:telemetryBits] {
		bits = append(bits, c == '1')
	}
	return bits, strings.Trim(strings.TrimPrefix(text[telemetryBits:], ","), " ")
}

// decodeTelemetryPairs reads the base-91 pairs of a comment.
func decodeTelemetryPairs(pairs string) *Telemetry {
	var t Telemetry
	t.Sequence, _ = base91(pairs[:2])
	for i := range len(pairs)/2 - 1 {
		n, _ := base91(pairs[2*i+2 : 2*i+4])
		if i < len(t.Values) {
			t.Values[i] = new(float64(n))
			continue
		}
		for bit := range telemetryBits {
			t.Bits = append(t.Bits, n>>bit&1 == 1)
		}
	}
	return &t
}

func isDefinition(text string) bool {
	return slices.Contains([]string{"PARM.", "UNIT.", "EQNS.", "BITS."}, text[:min(len(text), definitionMark)])
}

func decodeDefinition(addressee, text string) (d TelemetryDefinition, err error) {
	d.Addressee = addressee
	switch list := text[definitionMark:]; text[:definitionMark] {
	case "PARM.":
		d.Names = strings.Split(list, ",")
	case "UNIT.":
		d.Units = strings.Split(list, ",")
	case "EQNS.":
		d.Equations, err = parseEquations(list)
	default:
		if d.ActiveBits, d.Project = cutBits(list); d.ActiveBits == nil {
			err = malformed("telemetry BITS do not start with eight binary digits")
		}
	}
	return d, err
}

// parseEquations reads coefficients in threes. One left out keeps the raw value.
func parseEquations(list string) ([]Equation, error) {
	var equations []Equation
	for three := range slices.Chunk(strings.Split(strings.TrimRight(list, ", "), ","), 3) {
		k := [3]float64{0, 1, 0}
		for i, field := range three {
			if field = strings.Trim(field, " "); field == "" {
				continue
			}
			var ok bool
			if k[i], ok = decimal(field); !ok {
				return nil, malformed("telemetry coefficient %.20q is not a number", field)
			}
		}
		equations = append(equations, Equation{A: k[0], B: k[1], C: k[2]})
	}
	return equations, nil
}
