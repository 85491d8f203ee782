package ax25

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Parse reads a TNC2 line, "SOURCE>DEST,DIGI1*,DIGI2:information", as a UI
// frame. The information is taken byte for byte. A line that cannot go on the
// air, such as one with an APRS-IS name of nine letters, is an error.
func Parse(line string) (Frame, error) {
	header, info, hasInfo := strings.Cut(line, ":")
	source, route, hasRoute := strings.Cut(header, ">")
	if !hasInfo || !hasRoute {
		return Frame{}, fmt.Errorf("%w: want SOURCE>DESTINATION:information", ErrFrame)
	}
	var f Frame
	var err error
	if f.Source, err = ParseAddress(source); err != nil {
		return Frame{}, fmt.Errorf("source: %w", err)
	}
	names := strings.Split(route, ",")
	if f.Destination, err = ParseAddress(names[0]); err != nil {
		return Frame{}, fmt.Errorf("destination: %w", err)
	}
	for _, name := range names[1:] {
		name, repeated := strings.CutSuffix(name, "*")
		a, err := ParseAddress(name)
		if err != nil {
			return Frame{}, fmt.Errorf("path: %w", err)
		}
		f.Path = append(f.Path, a)
		if repeated {
			f.Repeated = len(f.Path)
		}
	}
	if info != "" {
		f.Info = []byte(info)
	}
	if err := f.Validate(); err != nil {
		return Frame{}, err
	}
	return f, nil
}

// String returns the TNC2 line, with the information byte for byte. It may
// hold line breaks and terminal controls: to show it, use [Frame.Printable].
func (f Frame) String() string {
	var b strings.Builder
	b.WriteString(f.Source.String() + ">" + f.Destination.String())
	for i, a := range f.Path {
		b.WriteString("," + a.String())
		if i+1 == f.Repeated {
			b.WriteByte('*')
		}
	}
	b.WriteByte(':')
	b.Write(f.Info)
	return b.String()
}

// Printable returns the TNC2 line as one line of valid UTF-8, with each byte
// that is not part of a printable character written like "<0x0d>".
func (f Frame) Printable() string {
	var b strings.Builder
	for s := f.String(); s != ""; {
		r, n := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && n == 1 || !unicode.IsGraphic(r) {
			n = 1
			fmt.Fprintf(&b, "<0x%02x>", s[0])
		} else {
			b.WriteString(s[:n])
		}
		s = s[n:]
	}
	return b.String()
}
