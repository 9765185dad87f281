package workspace

import (
	"fmt"
	"math"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"burnish/internal/drawing/chart"
)

// Describe returns the format and the length, in words.
func (s Source) Describe() string {
	return fmt.Sprintf("%s, %s, %d Hz, %s, %s", s.Format, s.Encoding, s.Rate, Count(s.Channels, "channel"), chart.Clock(s.Seconds(s.Frames), 1))
}

// Count returns a phrase such as "no regions", "1 region" or "2 regions".
func Count(n int, noun string) string {
	switch n {
	case 0:
		return "no " + noun + "s"
	case 1:
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Duration prints a length of time in the unit that suits it.
func Duration(seconds float64) string {
	switch {
	case seconds < 1:
		return fmt.Sprintf("%.2f ms", 1000*seconds)
	case seconds < 60:
		return fmt.Sprintf("%.3f s", seconds)
	}
	return chart.Clock(seconds, 1)
}

// Reading prints a measurement, or a dash where there is none.
func Reading(format string, value float64, unit string) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return "– " + unit
	}
	text := fmt.Sprintf(format, value)
	if strings.Trim(text, "-0.") == "" {
		text = fmt.Sprintf(format, 0.0) // never "-0"
	}
	return strings.Replace(text, "-", "−", 1) + " " + unit
}

// Sentence returns a phrase that starts with no file's name as a sentence.
func Sentence(phrase string) string {
	first, size := utf8.DecodeRuneInString(phrase)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(phrase[size:], ".") + "."
}

// TypedPath expands a leading ~, as a shell would.
func TypedPath(text string) string {
	text = strings.TrimSpace(text)
	if home, err := os.UserHomeDir(); err == nil && (text == "~" || strings.HasPrefix(text, "~/")) {
		return home + text[1:]
	}
	return text
}
