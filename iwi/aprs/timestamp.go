package aprs

import "time"

// Timestamp is a time as APRS writes it, without a year: "DDHHMMz" in UTC,
// "DDHHMM/" in the sender's zone, "HHMMSSh" in UTC, or in a weather report
// "MMDDHHMM" in UTC. Empty means none.
type Timestamp string

// Permanent stands in place of the time of an [Object] that does not age.
const Permanent Timestamp = "111111z"

const timestampLength = 7

// NewTimestamp returns the day, hour and minute of t in UTC.
func NewTimestamp(t time.Time) Timestamp { return Timestamp(t.UTC().Format("021504z")) }

// Time returns the moment nearest to now that fits the timestamp, or false if
// none does. The sender's zone is taken to be that of now.
func (t Timestamp) Time(now time.Time) (time.Time, bool) {
	pair := func(i int) int { n, _ := number(string(t[2*i : 2*i+2])); return n }
	if !t.wellFormed() && (len(t) != 8 || !every(string(t), isDigit)) {
		return time.Time{}, false
	}
	if t[6] != '/' {
		now = now.UTC()
	}
	year, month, day := now.Date()
	var nearest time.Time
	for step := -2; step <= 2; step++ {
		var at time.Time
		var layout string
		switch t[6] {
		case 'z', '/':
			at, layout = time.Date(year, month+time.Month(step), pair(0), pair(1), pair(2), 0, 0, now.Location()), "021504"
		case 'h':
			at, layout = time.Date(year, month, day+step, pair(0), pair(1), pair(2), 0, time.UTC), "150405"
		default:
			at, layout = time.Date(year+step, time.Month(pair(0)), pair(1), pair(2), pair(3), 0, 0, time.UTC), "01021504"
		}
		exists := at.Format(layout) == string(t[:len(layout)]) // time.Date turns 31 April into 1 May
		if exists && (nearest.IsZero() || at.Sub(now).Abs() < nearest.Sub(now).Abs()) {
			nearest = at
		}
	}
	return nearest, !nearest.IsZero()
}

// wellFormed reports whether t has the shape of a seven-character timestamp.
func (t Timestamp) wellFormed() bool {
	return len(t) == timestampLength && every(string(t[:6]), isDigit) && (t[6] == 'z' || t[6] == '/' || t[6] == 'h')
}

// sendable reports whether t is well formed and names a time that can exist.
func (t Timestamp) sendable() bool {
	_, exists := t.Time(time.Unix(0, 0).UTC())
	return exists && t.wellFormed()
}

func cutTimestamp(s string) (t Timestamp, rest string, err error) {
	t = Timestamp(s[:min(len(s), timestampLength)])
	if !t.wellFormed() {
		return "", s, malformed("timestamp %q is not six digits and z, / or h", string(t))
	}
	return t, s[timestampLength:], nil
}
