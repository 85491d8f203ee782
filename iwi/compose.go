package iwi

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/aprs"
	"github.com/shackkit/shack/iwi/ax25"
)

// destination is the original's, from the range for experimental software.
var destination = ax25.Address{Call: "APZ001"}

type queued struct {
	Queued bool `json:"queued"`
	Receipt
}

// The reports are Verbatim, as the API has no other way to send an ack, a course
// or an altitude than in the text.

func (s *Server) postMessage(r *http.Request) (any, error) {
	f := readFields(r.Body)
	f.need("src_call", "dest_call", "message")
	message := aprs.Message{Addressee: f.text("dest_call", ""), Text: f.text("message", ""), Verbatim: true}
	if id, ok := f.digits("msg_id"); ok {
		message.ID = id.String()
	} else {
		message.ID = f.text("msg_id", "")
	}
	return s.queueReport(f, JobMessage, message.Encode, map[string]string{"Addressee": "dest_call", "Text": "message", "ID": "msg_id"})
}

func (s *Server) postPosition(r *http.Request) (any, error) {
	f := readFields(r.Body)
	f.need("src_call", "lat", "lon")
	position := aprs.Position{
		Latitude: f.number("lat", 0), Longitude: f.number("lon", 0),
		Symbol:  aprs.Symbol{Table: f.character("symbol_table", '/'), Code: f.character("symbol_code", '[')},
		Comment: f.text("comment", ""), Messaging: true, Verbatim: true,
	}
	return s.queueReport(f, JobPosition, position.Encode, map[string]string{
		"Latitude": "lat", "Longitude": "lon", "Symbol.Table": "symbol_table", "Symbol.Code": "symbol_code", "Comment": "comment",
	})
}

func (s *Server) postStatus(r *http.Request) (any, error) {
	f := readFields(r.Body)
	f.need("src_call", "status")
	status := aprs.Status{Text: f.text("status", ""), Verbatim: true}
	return s.queueReport(f, JobStatus, status.Encode, map[string]string{"Text": "status"})
}

// queueReport reads what the three requests share. Keys are the API's names for
// the report's fields.
func (s *Server) queueReport(f *fields, kind JobType, encodeInfo func() (string, error), keys map[string]string) (any, error) {
	frame := ax25.Frame{Source: source(f), Destination: destination, Path: s.cfg.Path}
	frequency := s.frequencyField(f, true)
	if f.err != nil {
		return nil, f.err
	}
	info, err := encodeInfo()
	if field, ok := errors.AsType[*aprs.FieldError](err); ok {
		return nil, badRequest("Invalid %s: %s", cmp.Or(keys[field.Field], field.Field), field.Reason)
	} else if err != nil {
		return nil, err
	}
	frame.Info = []byte(info)
	data, err := frame.Encode()
	if err != nil {
		return nil, errors.Join(shack.ErrInvalid, err)
	}
	receipt, err := s.enqueue(kind, frame.String(), &job{frame: data, frequency: frequency})
	return queued{true, receipt}, err
}

func source(f *fields) ax25.Address {
	call := f.text("src_call", "")
	address, err := ax25.ParseAddress(call)
	switch {
	case strings.Contains(call, "-"):
		f.fail("Invalid src_call: expected 1 to 6 letters or digits, found %q; give the SSID as src_ssid", excerpt([]byte(call)))
	case err != nil:
		f.fail("Invalid src_call: expected 1 to 6 letters or digits, found %q", excerpt([]byte(call)))
	}
	address.SSID = f.integer("src_ssid", 0, 0, 15)
	return address
}
