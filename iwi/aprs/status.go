package aprs

import "strings"

const maxStatus = 62

// Status is a station's one line about itself.
type Status struct {
	// Time is optional, and of the form "DDHHMMz".
	Time Timestamp
	// Text is up to 62 bytes, or 55 with a Time, without "|", "~" or control characters.
	Text string
	// Verbatim lets Encode send a Text whose start receivers read as the time.
	Verbatim bool
}

// Encode returns the information field, or a [FieldError].
func (s Status) Encode() (string, error) {
	if s.Time != "" && (!s.Time.sendable() || s.Time[6] != 'z') {
		return "", refuse("Time", "%.20q is not a time of the form DDHHMMz", string(s.Time))
	}
	if err := checkText("Text", s.Text, maxStatus-len(s.Time), "|~"); err != nil {
		return "", err
	}
	body := string(s.Time) + s.Text
	if read := decodeStatus(body); read.Time != s.Time && !s.Verbatim {
		return "", refuse("Text", "starts with %q, which would be read as the time", string(read.Time))
	}
	return ">" + body, nil
}

// Locator returns the Maidenhead locator and the symbol with which Text starts,
// as in "FN42pb/- at home", or false if it does not.
func (s Status) Locator() (locator string, symbol Symbol, ok bool) {
	word, _, _ := strings.Cut(s.Text, " ")
	// The space after the symbol is sometimes left out, so try the longer form first.
	for _, n := range []int{6, 4} {
		if len(word) < n+2 || s.Time != "" {
			continue
		}
		symbol = Symbol{Table: word[n], Code: word[n+1]}
		delimited := len(word) == n+2 || symbol.Table == '/' || symbol.Table == '\\'
		if isLocator(word[:n]) && symbol.valid() && delimited {
			return word[:n], symbol, true
		}
	}
	return "", Symbol{}, false
}

func isLocator(s string) bool {
	upTo := func(last byte) func(byte) bool {
		return func(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= last }
	}
	return every(s[:2], upTo('r')) && every(s[2:4], isDigit) && every(s[4:], upTo('x'))
}

func decodeStatus(body string) Status {
	if len(body) >= timestampLength && body[6] == 'z' && every(body[:6], isDigit) {
		return Status{Time: Timestamp(body[:timestampLength]), Text: body[timestampLength:]}
	}
	return Status{Text: body}
}
