package aprs

import "strings"

// Object is something that a station puts on the map other than itself.
type Object struct {
	// Name is up to 9 characters.
	Name string
	// Killed is true if the object is to be taken off the map.
	Killed bool
	// Item is true if it was sent as an item, which has no time.
	Item bool
	// Position holds the place, the time and the comment.
	Position Position
}

const objectNameLength = 9

func decodeObject(body string) (Object, error) {
	if len(body) <= objectNameLength || body[objectNameLength] != '*' && body[objectNameLength] != '_' {
		return Object{}, malformed("object name is not 9 characters followed by * or _")
	}
	p, err := decodePosition('/', body[objectNameLength+1:])
	return Object{Name: strings.TrimRight(body[:objectNameLength], " "), Killed: body[objectNameLength] == '_', Position: p}, err
}

func decodeItem(body string) (Object, error) {
	end := strings.IndexAny(body, "!_")
	if end < 3 || end > objectNameLength {
		return Object{}, malformed("item name is not 3 to 9 characters followed by ! or _")
	}
	p, err := decodePlace(body[end+1:])
	return Object{Name: strings.TrimRight(body[:end], " "), Killed: body[end] == '_', Item: true, Position: p}, err
}
