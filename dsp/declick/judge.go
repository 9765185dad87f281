package declick

import (
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
	"burnish/internal/numeric/vec"
)

// Music surprises the model too. Each sign of that is a doubt, which divides an
// event's height and so asks more of it. Clipping, a cut or a steady train rules one out.
const (
	// The music around an event is measured over both of these.
	nearMs, farMs = 2, 10
	// Instruments and consonants make events of a millisecond and more. A click
	// that long is nearly always loud as well.
	shortClickMs = 0.5
	// After a click the residual falls back. After a note's onset it stays up by more than this.
	onsetRise = 1.5
)

// doubt is 1 up to limit, and from there grows as a power of value.
func doubt(value, limit, exponent float64) float64 {
	if value <= limit {
		return 1
	}
	return math.Pow(value/limit, exponent)
}

// judge measures e. It stops as soon as e.alone is sure to stay under least.
func (l *lane) judge(e *event, least float64) {
	s, m := e.core, l.modelAt(e.core.Start)
	if e.kind == KindDropout {
		s = s.Widen(1)
	}
	e.size = min(peak(l.forward[s.Start:s.End]), peak(l.backward[s.Start:s.End]))
	height := e.size
	if s.End+shortOrder <= l.known.End {
		// Both filters in a row are the matched filter for a tick, and lift it out of hiss.
		l.values = lpc.Sized(l.values, s.Len())
		lpc.Correlate(l.values, l.forward[s.Start:], m.a[:])
		height = max(height, peak(l.values)/math.Sqrt(lpc.Dot(m.a[:], m.a[:])))
	}
	scale := max(l.scaleAt(s.Start), height/maxStrength)
	doubts := 1.0
	if e.kind != KindDropout {
		doubts = doubt(float64(s.Len()), float64(max(l.frames(shortClickMs), 8)), 0.7)
	}
	if height <= least*scale*doubts {
		return
	}

	// The residuals on record change model at every hop. Levels need one model throughout.
	pop := l.popSize(s, popOverThump) > 0
	now := l.surroundings(s, m, m.floor+scale*scale*1e-6, pop)
	e.height = height * min(1, now.size/e.size) / max(scale, now.justBefore, now.before, now.justAfter, now.after)
	if s.Start >= l.cell() {
		rise := max(now.justAfter, now.after) / now.before
		// The model of this hop has learned a new note already. An older one has not.
		if earlier := s.Start - 3*l.hop()/2; earlier >= l.known.Start && e.height >= least*doubts {
			old := l.modelAt(earlier)
			then := l.surroundings(s, old, max(m.floor, old.floor)+scale*scale*1e-6, pop)
			rise = max(rise, then.after/then.before)
		}
		doubts *= doubt(rise, onsetRise, 1)
	}
	if e.height >= least*doubts && (e.kind == KindDropout || !l.clipped(s) && !l.isCut(s, pop)) {
		if e.alone = e.height / doubts / l.trainDoubt(s); e.alone < sureStrength && e.height >= plainStrength*doubts {
			l.pulses = append(l.pulses, s.Start)
		}
		around := l.clip(s.Widen(l.frames(farMs)))
		e.small = e.size*e.size < 2*power(l.x[around.Start:around.End])
	}
}

// levels are the RMS of a residual on each side of an event, and its peak inside.
type levels struct{ before, justBefore, size, justAfter, after float64 }

// surroundings measures the residual of m around s, each side in the direction
// that keeps s out of it, and with the power floor added. After a pop it
// leaves out the bass, so that a thump is not taken for a note.
func (l *lane) surroundings(s dsp.Span, m *shortModel, floor float64, pop bool) levels {
	near := max(l.frames(nearMs), 3*l.cell())
	around := l.clip(s.Widen(max(l.frames(farMs), 8*l.cell())))
	l.excerpt = lpc.Sized(l.excerpt, 2*around.Len())
	forward, backward := l.excerpt[:around.Len()], l.excerpt[around.Len():]
	l.filter(forward, backward, m, around)
	s = shift(s, -around.Start)
	size := min(peak(forward[s.Start:s.End]), peak(backward[s.Start:s.End]))
	if after := backward[s.End:]; pop && len(after) > 2 {
		for i := range len(after) - 2 {
			after[i] = (after[i] - 2*after[i+1] + after[i+2]) / math.Sqrt(6) // as loud for white noise
		}
	}
	// A low quantile looks between the other clicks of crackle.
	level := func(r []float64) float64 { return math.Sqrt(floor + l.usualPower(r, 0.37)) }
	before, after := level(forward[:s.Start]), level(backward[s.End:])
	// Close by, another click may leave only one cell clear.
	nearby := func(r []float64, far float64) float64 {
		return min(level(r), max(far, math.Sqrt(floor+1.5*l.usualPower(r, 0))))
	}
	v := levels{
		before:     before,
		justBefore: nearby(part(forward, s.Start-near, s.Start), before),
		size:       size,
		justAfter:  nearby(part(backward, s.End, s.End+near), after),
		after:      after,
	}
	v.after = min(v.after, 1.2*v.justAfter) // a note that starts later is not this event's
	return v
}

// clipped reports whether s is a corner of a flat top that the music around it
// reaches too. A pop that overloads the converter is far louder than that.
func (l *lane) clipped(s dsp.Span) bool {
	near, around := l.clip(s.Widen(l.frames(1.5))), l.clip(s.Widen(l.frames(25)))
	lo, hi := vec.MinMax(l.raw[around.Start:around.End])
	loBefore, hiBefore := vec.MinMax(l.raw[around.Start:s.Start])
	loAfter, hiAfter := vec.MinMax(l.raw[s.End:around.End])
	if max(hiBefore, hiAfter, -loBefore, -loAfter) < 0.7*max(hi, -lo) {
		return false
	}
	flat := func(at, n int, slack float32) bool {
		if at+n > len(l.raw) {
			return false
		}
		least, most := vec.MinMax(l.raw[at : at+n])
		return most-least <= slack*max(most, -least)
	}
	exact, dithered := max(3, l.frames(0.07)), max(5, l.frames(0.4))
	for i := near.Start; i < near.End; i++ {
		if v := l.raw[i]; v != 0 && (v >= 0.85*hi || v <= 0.85*lo) && (flat(i, exact, 0) || flat(i, dithered, 2e-3)) {
			return true
		}
	}
	return false
}

// isCut reports whether s is where a sound starts from silence, or stops dead.
// What starts with a pop is its thump.
func (l *lane) isCut(s dsp.Span, pop bool) bool {
	far := l.frames(farMs)
	before, after := part(l.x, s.Start-far, s.Start), part(l.x, s.End, s.End+far)
	if len(before) < far || len(after) < far {
		return false
	}
	quiet := min(power(before[:far/2]), power(before[far/2:]))
	loud := min(power(after[:far/2]), power(after[far/2:]))
	if quiet > loud {
		quiet, loud = loud, quiet
	} else if pop {
		return false
	}
	return quiet < 1e-4*loud && loud > power(l.x[s.Start:s.End])/10
}
