package project

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"burnish/dsp"
)

// A Setting is declared once, with its module. Flags, recipe files, the
// panel's controls and the reference in the docs all come from that.
// It takes one of Choices, a number in Range, regions, or a text, where it has them.
type Setting struct {
	Key     string // "module.name"
	Label   string
	Unit    string
	Help    string
	Choices []Choice
	Range   Range
	Regions bool
	// PerChannel and Banded say whether a region may name a channel, and a band.
	PerChannel, Banded bool
	// WithGain says that each region has a gain of its own.
	WithGain bool
	Expert   bool // folded away in the window
	// Text says what other text it takes, such as "frequencies in Hz", or is "". The text is held in a Value's Word.
	Text string

	tidy       func(string) (string, error) // checks a text, and returns its one canonical form
	spelled    func(string) (float64, bool) // reads other ways to give its number
	initial    Value
	follows    func(Recipe) Value // a default that depends on other settings
	resets     []string           // settings that a change of this one returns to their defaults
	local      bool               // its regions change the output only where they lie
	confines   bool               // the engine applies its regions, and the processor never sees them
	gain       bool               // its number is a ratio of amplitudes, and so a level
	maxRegionS float64            // 0 is no limit
}

// A Choice is a word that a setting takes, with its name in the window.
type Choice struct{ Word, Label string }

// A Range holds the numbers that a setting takes. The zero Range holds none.
type Range struct {
	Min, Max float64
	Step     float64 // of a slider; typed numbers may lie between steps
	Start    float64 // where a slider begins when the default is a word
	Whole    bool
	Log      bool // a slider moves by ratios
	Reversed bool // a slider runs from Max to Min
}

// A Value is what a setting holds: Word if that is not empty, else Regions if
// there are any, else Number. Regions are sorted and never changed in place.
type Value struct {
	Word    string
	Number  float64
	Regions []Region
}

// noRegions is the value of a list of regions with nothing in it.
const noRegions = "none"

// String returns v as --set takes it.
func (v Value) String() string {
	switch {
	case v.Word != "":
		return v.Word
	case len(v.Regions) == 0:
		return formatNumber(v.Number)
	}
	texts := make([]string, len(v.Regions))
	for i, r := range v.Regions {
		texts[i] = r.String()
	}
	return strings.Join(texts, ",")
}

// Equal reports whether v and o are the same value.
func (v Value) Equal(o Value) bool {
	return v.Word == o.Word && v.Number == o.Number && slices.Equal(v.Regions, o.Regions)
}

// Spans returns the frames of each of v's regions, whatever its channel.
func (v Value) Spans(rateHz int) []dsp.Span {
	spans := make([]dsp.Span, len(v.Regions))
	for i, r := range v.Regions {
		spans[i] = r.Span(rateHz)
	}
	return spans
}

// SpansIn returns the frames of each of v's regions that covers a channel, counted from 0.
func (v Value) SpansIn(rateHz, channel int) (spans []dsp.Span) {
	for _, r := range v.Regions {
		if r.Covers(channel) {
			spans = append(spans, r.Span(rateHz))
		}
	}
	return spans
}

// Numeric reports whether s takes numbers.
func (s *Setting) Numeric() bool { return s.Range.Max > s.Range.Min }

// Valid says in words what s takes.
func (s *Setting) Valid() string {
	var kinds []string
	for _, c := range s.Choices {
		kinds = append(kinds, c.Word)
	}
	if s.Numeric() {
		kinds = append(kinds, s.rangeInWords())
	}
	if s.Regions {
		kinds = append(kinds, "regions")
	}
	if s.Text != "" {
		kinds = append(kinds, s.Text)
	}
	if last := len(kinds) - 1; last > 0 {
		return strings.Join(kinds[:last], ", ") + " or " + kinds[last]
	}
	return kinds[0]
}

// Parse reads a value for s, in any letter case. A number may be followed by
// its unit, and a level may be given in dB.
func (s *Setting) Parse(text string) (Value, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	if s.takesWord(text) {
		return Value{Word: text}, nil
	}
	if s.Text != "" {
		return s.check(Value{Word: cmp.Or(text, s.initial.Word)})
	}
	if n, ok := s.parseQuantity(text); ok && s.Numeric() {
		if n < s.Range.Min || n > s.Range.Max {
			return Value{}, s.refuse(text) // as it was typed
		}
		return s.check(Value{Number: n})
	}
	if !s.Regions {
		return Value{}, s.refuse(text)
	}
	var regions []Region
	for part := range strings.SplitSeq(text, ",") {
		if strings.TrimSpace(part) == "" {
			continue
		}
		r, err := ParseRegion(part)
		if err != nil {
			return Value{}, fmt.Errorf("%s takes %s: %w", s.Key, s.Valid(), err)
		}
		regions = append(regions, r)
	}
	return s.check(Value{Regions: regions})
}

// check returns v in its one canonical form, or says why s does not take it.
func (s *Setting) check(v Value) (Value, error) {
	switch {
	case v.Word != "":
		if s.takesWord(v.Word) {
			return Value{Word: v.Word}, nil
		}
		if s.Text != "" {
			text, err := s.tidy(v.Word)
			if err != nil {
				return Value{}, fmt.Errorf("%s takes %s: %w", s.Key, s.Valid(), err)
			}
			return Value{Word: text}, nil
		}
	case s.Regions && v.Number == 0:
		return s.checkRegions(v.Regions)
	case s.Numeric() && len(v.Regions) == 0 && s.Range.Min <= v.Number && v.Number <= s.Range.Max:
		if s.Range.Whole && v.Number != math.Trunc(v.Number) {
			return Value{}, fmt.Errorf("%s takes a whole number, not %s", s.Key, v)
		}
		return Value{Number: v.Number}, nil
	}
	return Value{}, s.refuse(v.String())
}

func (s *Setting) checkRegions(regions []Region) (Value, error) {
	if len(regions) == 0 {
		return s.initial, nil
	}
	regions = slices.Clone(regions)
	for i, r := range regions {
		r = r.rounded()
		regions[i] = r
		switch err := r.check(); {
		case err != nil:
			return Value{}, fmt.Errorf("%s: %w", s.Key, err)
		case r.Start == r.End:
			return Value{}, fmt.Errorf("%s: region %s is empty", s.Key, r)
		case r.banded() && !s.Banded:
			return Value{}, fmt.Errorf("%s has no use for the band in %s", s.Key, r)
		case r.GainDB != 0 && !s.WithGain:
			return Value{}, fmt.Errorf("%s has no use for the gain in %s", s.Key, r)
		case r.Channel != 0 && !s.PerChannel:
			return Value{}, fmt.Errorf("%s has no use for the channel in %s", s.Key, r)
		}
		if s.maxRegionS > 0 && r.End-r.Start > s.maxRegionS+1e-6 {
			return Value{}, fmt.Errorf("%s: region %s is longer than %g ms", s.Key, r, 1000*s.maxRegionS)
		}
	}
	return Value{Regions: sortRegions(regions)}, nil
}

func (s *Setting) takesWord(word string) bool {
	return slices.ContainsFunc(s.Choices, func(c Choice) bool { return c.Word == word })
}

func (s *Setting) refuse(text string) error {
	return fmt.Errorf("%s takes %s, not %q", s.Key, s.Valid(), text)
}

// name returns the key without its module.
func (s *Setting) name() string { return s.Key[strings.IndexByte(s.Key, '.')+1:] }

func word(w string) Value    { return Value{Word: w} }
func number(n float64) Value { return Value{Number: n} }
