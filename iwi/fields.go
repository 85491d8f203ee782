package iwi

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/shackkit/shack"
)

const (
	maxJSONBytes = 64 << 10
	frequencyKey = "frequency_mhz"
)

// fields reads the keys of a JSON body. It keeps the first mistake, so that a
// handler can read all that it needs and look once. Unknown keys are ignored,
// and null stands for an absent key.
type fields struct {
	values map[string]json.RawMessage
	err    error
}

// readFields takes the body as JSON whatever its content type. An empty one has no keys.
func readFields(body io.Reader) *fields {
	f := &fields{}
	data, err := io.ReadAll(io.LimitReader(body, maxJSONBytes+1))
	long := len(data) > maxJSONBytes
	data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\uFEFF")))
	switch {
	case err != nil:
		f.fail("Failed to read body: %v", err)
	case long:
		f.fail("Body too large (max %d KB)", maxJSONBytes>>10)
	case len(data) == 0:
	case !utf8.Valid(data):
		f.fail("Invalid JSON: the body is not UTF-8")
	case data[0] != '{':
		f.fail("Invalid JSON: expected an object, found %s", excerpt(data))
	default:
		err := json.Unmarshal(data, &f.values)
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			f.fail("Invalid JSON: %v, after %s", err, data[max(0, syntax.Offset-maxExcerpt):syntax.Offset])
		} else if err != nil {
			f.fail("Invalid JSON: %v", err)
		}
	}
	return f
}

const maxExcerpt = 40

func excerpt(value []byte) string {
	if len(value) > maxExcerpt {
		return strings.ToValidUTF8(string(value[:maxExcerpt]), "") + "…"
	}
	return string(value)
}

func (f *fields) fail(format string, args ...any) {
	if f.err == nil {
		f.err = badRequest(format, args...)
	}
}

func (f *fields) has(key string) bool {
	value, ok := f.values[key]
	return ok && string(value) != "null"
}

// need refuses a body in which one of the keys is absent or empty.
func (f *fields) need(keys ...string) {
	for _, key := range keys {
		if !f.has(key) || string(f.values[key]) == `""` {
			f.fail("Missing %s", key)
		}
	}
}

func (f *fields) text(key, absent string) string {
	if f.has(key) && json.Unmarshal(f.values[key], &absent) != nil {
		f.fail("Invalid %s: expected a string, found %s", key, excerpt(f.values[key]))
	}
	return absent
}

// digits returns the JSON number at key, which may be quoted as the original allows.
func (f *fields) digits(key string) (json.Number, bool) {
	var number json.Number
	return number, f.has(key) && json.Unmarshal(f.values[key], &number) == nil && number != ""
}

func (f *fields) number(key string, absent float64) float64 {
	if !f.has(key) {
		return absent
	}
	digits, ok := f.digits(key)
	value, err := digits.Float64()
	if !ok || err != nil {
		f.fail("Invalid %s: expected a number such as 144.39, found %s", key, excerpt(f.values[key]))
	}
	return value
}

func (f *fields) integer(key string, absent, low, high int) int {
	if !f.has(key) {
		return absent
	}
	digits, ok := f.digits(key)
	value, err := digits.Float64()
	if !ok || err != nil || value != math.Trunc(value) || value < float64(low) || value > float64(high) {
		f.fail("Invalid %s: expected a whole number from %d to %d, found %s", key, low, high, excerpt(f.values[key]))
		return absent
	}
	return int(value)
}

func (f *fields) character(key string, absent byte) byte {
	text := f.text(key, string(rune(absent)))
	if len(text) != 1 {
		f.fail("Invalid %s: expected one ASCII character, found %s", key, excerpt(f.values[key]))
		return absent
	}
	return text[0]
}

// frequencyField returns 0 if the key is absent. For a job, a value of 0 means that too.
func (s *Server) frequencyField(f *fields, forJob bool) shack.Frequency {
	mhz := f.number(frequencyKey, 0)
	if f.err != nil || !f.has(frequencyKey) || forJob && mhz == 0 {
		return 0
	}
	if mhz <= 0 || mhz > 1e9 {
		f.fail("Invalid %s: expected megahertz such as 144.39, found %s", frequencyKey, excerpt(f.values[frequencyKey]))
		return 0
	}
	frequency := shack.Frequency(math.Round(mhz * float64(shack.MHz)))
	if err := s.checkFrequency(frequency); err != nil {
		f.fail("Invalid %s: %v", frequencyKey, err)
	}
	return frequency
}

// textField is a form's or a query's value as the body would have it.
func textField(key, text string) *fields {
	f := &fields{values: map[string]json.RawMessage{}}
	if text = strings.TrimSpace(text); text != "" {
		f.values[key], _ = json.Marshal(text) // a string always encodes
	}
	return f
}

// query refuses what package http would silently drop.
func query(r *http.Request) (url.Values, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, badRequest("Invalid query: %v", err)
	}
	return values, nil
}

// queryCount reads a whole number that is not negative.
func queryCount(r *http.Request, key string, absent int64) (int64, error) {
	values, err := query(r)
	if err != nil || values.Get(key) == "" {
		return absent, err
	}
	n, err := strconv.ParseInt(values.Get(key), 10, 64)
	if err != nil || n < 0 {
		return 0, badRequest("Invalid %s: expected a whole number from 0 up, found %q", key, excerpt([]byte(values.Get(key))))
	}
	return n, nil
}
