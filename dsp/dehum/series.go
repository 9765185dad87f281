package dehum

import "burnish/dsp"

// A Kind is the engineer's word for a series of tones.
type Kind string

// The kinds.
const (
	Hum   Kind = "hum"        // low, with its strength in the first harmonics
	Buzz  Kind = "buzz"       // a spike in every period, with harmonics far up
	Whine Kind = "whine"      // one or a few high lines
	Phone Kind = "phone buzz" // a GSM phone's pulses
)

// A Series is a steady tone with its harmonics.
type Series struct {
	Kind    Kind
	Hz      float64    // the mean fundamental
	LevelDB float64    // RMS over the channels while it sounds, dBFS
	Lines   []Harmonic // those that stand out, rising
	Spans   []dsp.Span // where it sounds, in order; none if everywhere
	Channel int        // from 1, if it is in one of several; else 0
	Doubt   string     // why removing it is not advised, or ""
	Removed bool       // whether New subtracts it
}

// Pulses returns where a buzz or a phone puts a spike in every period, as
// merged spans. A search for clicks would take those spikes for its own.
func (r *Report) Pulses() []dsp.Span {
	var spans []dsp.Span
	for _, s := range r.Series {
		if s.Removed && (s.Kind == Buzz || s.Kind == Phone) {
			if spans = append(spans, s.Spans...); len(s.Spans) == 0 {
				spans = append(spans, dsp.Span{End: r.frames})
			}
		}
	}
	return dsp.Merge(spans)
}
