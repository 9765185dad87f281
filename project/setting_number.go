package project

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"burnish/internal/numeric/level"
)

// Level reports whether s holds a linear amplitude, which is shown and may be typed in dB.
func (s *Setting) Level() bool { return s.Unit == "FS" || s.gain }

// ToDB returns a level's number in dB. Its sign is lost, and 0 is -Inf.
func (s *Setting) ToDB(n float64) float64 { return level.ToDB(math.Abs(n)) }

// FromDB undoes [Setting.ToDB], to the six digits that a saved file is given.
func (s *Setting) FromDB(db float64) float64 {
	n, _ := parseNumber(strconv.FormatFloat(level.FromDB(db), 'g', 6, 64))
	if db > 0 && n == 0 {
		n = math.MaxFloat64 // it overflowed
	}
	if s.Range.Max <= 0 {
		return -n
	}
	return n
}

// Format returns v for a field that [Setting.ParseTyped] reads.
func (s *Setting) Format(v Value) string {
	if !s.Level() || v.Word != "" {
		return v.String()
	}
	return formatDB(s.ToDB(v.Number)) + " dB"
}

func formatDB(db float64) string {
	if text := strconv.FormatFloat(db, 'f', 1, 64); text != "-0.0" {
		return strings.ToLower(text)
	}
	return "0.0"
}

// ParseTyped is [Setting.Parse] for a field, where a level's bare number is in dB.
func (s *Setting) ParseTyped(text string) (Value, error) {
	if _, bare := parseNumber(text); (bare || strings.EqualFold(strings.TrimSpace(text), "-inf")) && s.Level() {
		text = strings.TrimSpace(text) + " dB"
	}
	return s.Parse(text)
}

// parseQuantity reads a number in lower case: bare, with the unit of s, or in dB if s is a level.
func (s *Setting) parseQuantity(text string) (float64, bool) {
	if s.spelled != nil {
		if n, ok := s.spelled(text); ok {
			return n, true
		}
	}
	if s.Unit == "Hz" {
		return parseHz(text)
	}
	unit := strings.ToLower(s.Unit)
	for _, spelling := range []string{unit, strings.Replace(unit, "µ", "u", 1)} {
		if n, ok := parseNumber(strings.TrimSuffix(text, spelling)); ok {
			return n, true
		}
	}
	digits, inDB := strings.CutSuffix(strings.TrimSuffix(text, "fs"), "db")
	db, ok := parseNumber(digits)
	if strings.TrimSpace(digits) == "-inf" && s.Level() {
		db, ok = math.Inf(-1), true
	}
	if !s.Level() {
		return db, ok && inDB && strings.HasPrefix(unit, "db")
	}
	// An end of the range, as it is shown, is that end.
	n := s.FromDB(db)
	if inside := min(max(n, s.Range.Min), s.Range.Max); formatDB(s.ToDB(inside)) == formatDB(db) {
		n = inside
	}
	return n, ok && inDB
}

// rangeInWords returns the numbers that s takes, such as "0 to 40 dB".
func (s *Setting) rangeInWords() string {
	text := strings.TrimSpace(formatNumber(s.Range.Min) + " to " + formatNumber(s.Range.Max) + " " + s.Unit)
	if a, b := s.ToDB(s.Range.Min), s.ToDB(s.Range.Max); s.Level() {
		short := func(db float64) string { return strings.TrimSuffix(formatDB(db), ".0") }
		text += fmt.Sprintf(" (%s to %s dB)", short(min(a, b)), short(max(a, b)))
	}
	return text
}

// ParseFrequency reads a frequency such as "800", "800 Hz" or "1.2 kHz", and returns it in Hz.
func ParseFrequency(text string) (float64, error) {
	hz, ok := parseHz(text)
	if !ok || hz < 0 {
		return 0, fmt.Errorf("%q is not a frequency such as 800 or 1.2 kHz", strings.TrimSpace(text))
	}
	return hz, nil
}

func parseHz(text string) (float64, bool) {
	digits, kilo := strings.CutSuffix(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "hz"), "k")
	if kilo {
		digits = strings.TrimSpace(digits) + "e3" // exact, as a product is not
	}
	return parseNumber(digits)
}

// parseNumber reads a finite number, with a decimal point or comma.
func parseNumber(text string) (float64, bool) {
	text = strings.Replace(strings.Replace(strings.TrimSpace(text), ",", ".", 1), "−", "-", 1)
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil && !math.IsNaN(n) && !math.IsInf(n, 0)
}

func formatNumber(n float64) string {
	if n == 0 {
		return "0" // never "-0"
	}
	return strconv.FormatFloat(n, 'f', -1, 64)
}
