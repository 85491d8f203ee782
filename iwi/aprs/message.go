package aprs

import (
	"cmp"
	"fmt"
	"strings"
)

const (
	addresseeLength = 9
	maxMessage      = 67
	maxID           = 5
)

// Message is text for one station, or a bulletin.
type Message struct {
	// Addressee is 1 to 9 visible ASCII characters other than ":", such as
	// "N0CALL-7", "WHO-IS" or "BLN1".
	Addressee string
	// Text is up to 67 bytes, without "|", "~", "{" or control characters.
	Text string
	// ID, 1 to 5 letters or digits, asks for an [Ack]. It may be empty.
	ID string
	// ReplyAck is set by a sender that speaks reply-acks. Unless empty, it is
	// the ID of a message that this one acknowledges.
	ReplyAck *string
	// Verbatim lets Encode send a Text that receivers read as data, such as "ack1".
	Verbatim bool
}

// Ack accepts or rejects a [Message]. It is never acknowledged itself.
type Ack struct {
	// Addressee is the sender of the message.
	Addressee string
	// ID and ReplyAck echo those of the message. Match on ID alone.
	ID       string
	ReplyAck *string
	// Rejected is true if the station cannot take the message.
	Rejected bool
}

// Bulletin reports whether the message is for everyone.
func (m Message) Bulletin() bool { return strings.HasPrefix(m.Addressee, "BLN") }

// Ack returns the answer to a message from sender, or false if none is due.
// Every copy of a message is to be acknowledged.
func (m Message) Ack(sender string) (Ack, bool) {
	if m.ID == "" || m.Bulletin() {
		return Ack{}, false
	}
	return Ack{Addressee: sender, ID: m.ID, ReplyAck: m.ReplyAck}, true
}

// Encode returns the information field, or a [FieldError].
func (m Message) Encode() (string, error) {
	head, err := encodeAddressee(m.Addressee)
	if err = cmp.Or(err, checkText("Text", m.Text, maxMessage, "|~{")); err != nil {
		return "", err
	}
	if !m.Verbatim {
		if _, isAck := parseAck(m.Text); isAck {
			return "", refuse("Text", "%q would be read as an ack or a rejection", m.Text)
		}
		if isDefinition(m.Text) {
			return "", refuse("Text", "would be read as a telemetry definition, as it starts with %q", m.Text[:definitionMark])
		}
	}
	if m.ID == "" && m.ReplyAck == nil {
		return head + m.Text, nil
	}
	id, err := encodeID(m.ID, m.ReplyAck)
	if err != nil {
		return "", err
	}
	return head + m.Text + "{" + id, nil
}

// Encode returns the information field, or a [FieldError].
func (a Ack) Encode() (string, error) {
	head, headErr := encodeAddressee(a.Addressee)
	id, idErr := encodeID(a.ID, a.ReplyAck)
	if err := cmp.Or(headErr, idErr); err != nil {
		return "", err
	}
	if a.Rejected {
		return head + "rej" + id, nil
	}
	return head + "ack" + id, nil
}

func encodeAddressee(name string) (string, error) {
	if name == "" || len(name) > addresseeLength || !every(name, isGraphic) || strings.Contains(name, ":") {
		return "", refuse("Addressee", "%.20q is not 1 to 9 visible ASCII characters without a colon", name)
	}
	return fmt.Sprintf(":%-9s:", name), nil
}

func isID(s string) bool { return s != "" && len(s) <= maxID && every(s, isAlphanumeric) }

func encodeID(id string, replyAck *string) (string, error) {
	switch {
	case !isID(id):
		return "", refuse("ID", "%.20q is not 1 to 5 letters or digits", id)
	case replyAck == nil:
		return id, nil
	case *replyAck != "" && !isID(*replyAck):
		return "", refuse("ReplyAck", "%.20q is not up to 5 letters or digits", *replyAck)
	}
	return id + "}" + *replyAck, nil
}

// parseID reads "MM" or "MM}AA".
func parseID(s string) (id string, replyAck *string, ok bool) {
	id, reply, replies := strings.Cut(strings.TrimRight(s, " "), "}")
	if replies {
		replyAck = &reply
	}
	return id, replyAck, isID(id) && (reply == "" || isID(reply))
}

func parseAck(text string) (Ack, bool) {
	if !strings.HasPrefix(text, "ack") && !strings.HasPrefix(text, "rej") {
		return Ack{}, false
	}
	id, replyAck, ok := parseID(text[3:])
	return Ack{ID: id, ReplyAck: replyAck, Rejected: text[0] == 'r'}, ok
}

func decodeMessage(body string) (Report, error) {
	if len(body) <= addresseeLength || body[addresseeLength] != ':' {
		return nil, malformed("addressee is not 9 characters between colons")
	}
	addressee, text := strings.Trim(body[:addresseeLength], " "), body[addresseeLength+1:]
	if addressee == "" {
		return nil, malformed("addressee is blank")
	}
	if ack, ok := parseAck(text); ok {
		ack.Addressee = addressee
		return ack, nil
	}
	m := Message{Addressee: addressee, Text: text}
	if at := strings.LastIndexByte(text, '{'); at >= 0 {
		if id, replyAck, ok := parseID(text[at+1:]); ok {
			m.Text, m.ID, m.ReplyAck = text[:at], id, replyAck
		}
	}
	if isDefinition(m.Text) {
		return decodeDefinition(addressee, m.Text)
	}
	return m, nil
}
