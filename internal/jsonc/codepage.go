package jsonc

import (
	"regexp"
	"unicode/utf8"

	"github.com/tailscale/hujson"
)

// notWestern matches what other code pages become when read as Windows-1252: a
// long run of letters outside ASCII, or a sign that is rare in a name or a path.
var notWestern = regexp.MustCompile(`[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÖØ-öø-ÿŒœŠšŽž–—‘’“”„€§°µ\x{a0}]`)

// checkCodePage refuses text that Windows-1252 would garble. A file does not
// name its code page, and a wrong guess spoils a password or a path unseen.
// Comments may be in any.
func (d *Document) checkCodePage() error {
	if !d.format.legacy {
		return nil
	}
	for v := range d.root.All() {
		text, ok := v.Value.(hujson.Literal)
		if !ok {
			continue
		}
		raw := toWindows1252(text)
		isUTF8 := utf8.Valid(raw) && utf8.RuneCount(raw) < len(raw) // and some other line is not
		if isUTF8 || notWestern.Match(text) {
			return d.errorAt(v, "this text cannot be read safely, as the file is not all UTF-8; save the file as UTF-8")
		}
	}
	return nil
}
