// Package printable makes names and tags safe to show. They come from other
// people's files, and could otherwise steer a terminal or forge a line of a report.
package printable

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// steers reports whether c acts on the text around it, rather than being shown.
func steers(c rune) bool {
	overridesDirection := '\u202A' <= c && c <= '\u202E' || '\u2066' <= c && c <= '\u2069'
	return overridesDirection || unicode.In(c, unicode.Cc, unicode.Zl, unicode.Zp)
}

// Line spells out control characters and bytes that are not UTF-8, as \n or \x1b.
func Line(text string) string {
	var b strings.Builder
	for len(text) > 0 {
		c, size := utf8.DecodeRuneInString(text)
		if part := text[:size]; steers(c) || c == utf8.RuneError && size == 1 {
			b.WriteString(strings.Trim(fmt.Sprintf("%+q", part), `"`))
		} else {
			b.WriteString(part)
		}
		text = text[size:]
	}
	return b.String()
}

// Lines is [Line] for text whose line breaks are its own.
func Lines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Line(line)
	}
	return strings.Join(lines, "\n")
}

// JSON escapes the control characters that JSON allows in a string. The value stays the same.
func JSON(text string) string {
	var b strings.Builder
	for _, c := range text {
		if c > '~' && steers(c) {
			fmt.Fprintf(&b, `\u%04x`, c)
		} else {
			b.WriteRune(c)
		}
	}
	return b.String()
}
