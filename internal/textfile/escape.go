package textfile

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"unicode"
)

// Printable returns a user's text with everything that could move the cursor, break a line or reorder what follows
// written as an escape such as \x1b.
func Printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Quote returns a user's text for an error message: quoted, printable, and cut short if it is long.
func Quote(text string) string {
	const most = 100
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return strconv.Quote(text)
}

// WriteCSV writes rows, header first. A cell that a spreadsheet could run as a formula gets an apostrophe in front,
// which [ReadCSV] takes off again.
func WriteCSV(w io.Writer, rows [][]string) error {
	guarded := make([][]string, len(rows))
	for i, row := range rows {
		for _, cell := range row {
			guarded[i] = append(guarded[i], guard(cell))
		}
	}
	return csv.NewWriter(w).WriteAll(guarded)
}

// A spreadsheet that splits at semicolons or tabs starts a new cell after each, so those parts are guarded too.
func mapParts(cell string, change func(string) string) string {
	var out strings.Builder
	for {
		end := strings.IndexAny(cell, ";\t\n\r")
		if end < 0 {
			return out.String() + change(cell)
		}
		out.WriteString(change(cell[:end]) + cell[end:end+1])
		cell = cell[end+1:]
	}
}

// isFormula looks past apostrophes, so that guarding text that starts with one can be undone.
func isFormula(part string) bool {
	part = strings.TrimLeftFunc(part, func(r rune) bool { return r == '\'' || r == '"' || unicode.IsSpace(r) })
	return strings.IndexAny(part, "=+-@＝＋－＠") == 0
}

func guard(cell string) string {
	return mapParts(cell, func(part string) string {
		if isFormula(part) {
			return "'" + part
		}
		return part
	})
}

func unguard(cell string) string {
	return mapParts(cell, func(part string) string {
		if isFormula(part) {
			return strings.TrimPrefix(part, "'")
		}
		return part
	})
}
