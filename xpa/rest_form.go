package xpa

import (
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

type argument struct{ name, value string }

// readArguments keeps the order, on which the API depends: the query, then the
// body. The access token is no argument.
func readArguments(r *http.Request) ([]argument, error) {
	args, err := parseForm(r.URL.RawQuery)
	if err != nil {
		return nil, err
	}
	more, err := readBody(r)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(append(args, more...), func(arg argument) bool { return arg.name == "token" }), nil
}

func readBody(r *http.Request) ([]argument, error) {
	if parts, err := r.MultipartReader(); err == nil {
		return readParts(parts)
	}
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return nil, fmt.Errorf("reading the form: %w", err)
	}
	return parseForm(string(body))
}

func readParts(parts *multipart.Reader) (args []argument, _ error) {
	for {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			return args, nil
		}
		var value []byte
		if err == nil {
			value, err = io.ReadAll(part)
		}
		if err != nil {
			return nil, fmt.Errorf("reading the form: %w", err)
		}
		args = append(args, argument{part.FormName(), strings.TrimSpace(string(value))})
	}
}

func parseForm(text string) (args []argument, _ error) {
	for pair := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '&' }) {
		rawName, rawValue, _ := strings.Cut(pair, "=")
		name, nameErr := url.QueryUnescape(rawName)
		value, valueErr := url.QueryUnescape(rawValue)
		if err := errors.Join(nameErr, valueErr); err != nil {
			return nil, fmt.Errorf("reading the form: %w", err)
		}
		args = append(args, argument{name, strings.TrimSpace(value)})
	}
	return args, nil
}
