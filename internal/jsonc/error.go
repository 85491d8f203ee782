package jsonc

import (
	"fmt"
	"strings"
	"unicode"
)

// Error is a mistake in a settings file.
type Error struct {
	Line int    // from 1; 0 if no line applies
	Path string // such as "devices[1].type"; empty for the file as a whole
	Err  error  // the cause
}

// Error returns the line, the path and the cause as one line of text.
func (e *Error) Error() string {
	text := e.Err.Error()
	if e.Path != "" {
		text = shorten(e.Path, 3*maxShown) + ": " + text
	}
	if e.Line > 0 {
		text = fmt.Sprintf("line %d: %s", e.Line, text)
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// maxShown is how many characters of a bad value a message repeats.
const maxShown = 40

func shorten(s string, limit int) string {
	for i := range s {
		if limit--; limit < 0 {
			return s[:i] + "..."
		}
	}
	return s
}

// Nearest returns the known word that takes the fewest edits to reach from
// word, ignoring letter case and separators. The first wins a tie; with none
// known it is "".
func Nearest(word string, known []string) string {
	word = bare(shorten(trim(word), 2*maxShown))
	best, bestScore := "", 0
	for i, candidate := range known {
		folded := bare(candidate)
		score := distance([]rune(word), []rune(folded))
		// "port" is nearer to "webSocketPort" than to "allow", whatever the count says.
		if min(len(word), len(folded)) >= 3 && (strings.Contains(folded, word) || strings.Contains(word, folded)) {
			score = min(score, 5)
		}
		if i == 0 || score < bestScore {
			best, bestScore = candidate, score
		}
	}
	return best
}

var separators = strings.NewReplacer("-", "", "_", "", " ", "")

func bare(word string) string { return separators.Replace(fold(word)) }

// distance counts 2 for an insertion, deletion or replacement, and 1 for the
// likeliest slip, a swap of neighbours.
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = 2 * j
	}
	for i := range a {
		older, last, row = last, row, older
		row[0] = 2 * (i + 1)
		for j := range b {
			replace := last[j]
			if a[i] != b[j] {
				replace += 2
			}
			row[j+1] = min(replace, last[j+1]+2, row[j]+2)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
