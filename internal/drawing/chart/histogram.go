package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"burnish/dsp/clipping"
	"burnish/internal/drawing/paint"
)

// FirstClipped returns the first channel that has a clip level, whose histogram
// is the one to show. Without one it returns 0 and false.
func FirstClipped(found *clipping.Report) (channel int, ok bool) {
	i := slices.IndexFunc(found.Channels, func(c clipping.Channel) bool { return c.Upper != 0 || c.Lower != 0 })
	return max(i, 0), i >= 0
}

// Histogram returns the chart of a channel's amplitudes, with its bumps shaded.
// Its two rules are the lower and the upper clip level, in that order; a side
// that is not clipped has its rule just outside the samples.
func Histogram(channel clipping.Channel, p *paint.Palette) Chart {
	h := channel.Histogram
	if len(h.Counts) == 0 || h.Max <= h.Min {
		return Chart{Note: "This channel is silent."}
	}
	reach := float64(max(h.Max, -h.Min))
	const empty = 0.1 // below the axis, where a logarithm has no zero
	curve := func(name string, counts []float32) Series {
		s := Series{Name: name, X: []float64{float64(h.Min) - reach/100}, Y: []float64{empty}}
		for i, n := range counts {
			s.X = append(s.X, float64(h.Min)+(float64(i)+0.5)*float64(h.Max-h.Min)/float64(len(counts)))
			s.Y = append(s.Y, max(float64(n), empty))
		}
		return s
	}
	counts, baseline := curve("Samples", h.Counts), curve("Baseline", h.Baseline)
	counts.Ink, counts.Filled, baseline.Ink = p.Input, true, p.Text
	ch := Chart{
		X:      Axis{Min: -1.1 * reach, Max: 1.1 * reach, Title: "Amplitude (full scale is 1)"},
		Y:      Axis{Min: 0.5, Max: 8 * float64(max(slices.Max(h.Counts), 1)), Log: true, Title: "Count"},
		Series: []Series{counts, baseline},
	}
	name := "Bumps"
	for _, bump := range h.Bumps {
		// Flat tops fill one bin, which would hide behind the rule.
		from, to := float64(min(bump.From, bump.To)), float64(max(bump.From, bump.To))
		ch.Bands, name = append(ch.Bands, Band{name, from - reach/60, to + reach/60, p.Clipped}), ""
	}
	for i, level := range []float32{channel.Lower, channel.Upper} {
		label := [...]string{"Lower", "Upper"}[i]
		if level == 0 {
			label += ": none"
		} else {
			label += fmt.Sprint(" ", Number(math.Round(200*math.Log10(math.Abs(float64(level))))/10), " dB")
		}
		ch.Rules = append(ch.Rules, Rule{At: cmp.Or(float64(level), float64(2*i-1)*1.05*reach), Handle: label, Ink: p.Accent})
	}
	return ch
}
