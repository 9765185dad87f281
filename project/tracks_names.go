package project

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
)

// mostNameBytes leaves room for a number and an extension in the 255 bytes that file systems allow.
const mostNameBytes = 200

// plainName returns text as a part of a file's name that every system takes, or "".
func plainName(text string) string {
	text = strings.NewReplacer(": ", " - ", ":", "-", "/", "-", `\`, "-", "|", "-", `"`, "'", "<", "(", ">", ")", "?", "", "*", "_").Replace(text)
	text = oneLine(strings.Map(func(c rune) rune {
		if unicode.Is(unicode.Bidi_Control, c) { // they would show the name backwards
			return -1
		}
		return c
	}, text))
	return strings.Trim(strings.ToValidUTF8(text[:min(len(text), mostNameBytes)], ""), ". ")
}

// trackName starts with the track's number, so no two are the same in any letter case,
// and none is hidden, taken for a flag, or a device of Windows.
func trackName(t Track, lastNumber int, source, extension string) string {
	digits := max(len(fmt.Sprint(lastNumber)), 2)
	return fmt.Sprintf("%0*d %s%s", digits, t.Number, cmp.Or(plainName(t.Title), plainName(stem(source)), "Track"), extension)
}

// SuggestFolder returns a name for the folder of a source's tracks: the album's, if recipe has one.
func SuggestFolder(source string, recipe Recipe) string {
	a := recipe.Album()
	if name := plainName(a.Title); name != "" && plainName(a.Artist) != "" {
		return plainName(a.Artist + " - " + a.Title)
	}
	return cmp.Or(plainName(a.Title), stem(source)) + " tracks" // which also makes a plain name of CON
}
