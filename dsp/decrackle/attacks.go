package decrackle

import (
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// An attack is a millisecond at which a sound has just set in. The model of the
// music spreads that sound over a whole window, so its edge would pass for crackle.
type attack struct {
	samples dsp.Span
	power   float32 // that a pulse there must pass
}

// findAttacks looks at all but the bass, which swings too much from one millisecond
// to the next, and then at the treble alone, for what notes hide in the whole.
func (s *solver) findAttacks() {
	s.attacks = s.attacks[:0]
	cell := max(s.rateHz/s.stride/1000, 4)
	count := len(s.input) / cell
	whole, treble := s.image[:count], s.image[count:2*count]
	smooth(s.share, s.input, []float32{-0.4, 0.8, -0.4})
	for i := range count {
		x, bend, half := s.input[i*cell:][:cell], s.share[i*cell:][:cell], cell/2
		first, second := vec.Sum(x[:half]), vec.Sum(x[half:])
		treble[i] = vec.Dot(bend, bend) / float32(cell)
		power, bass := vec.Dot(x, x), first*first/float32(half)+second*second/float32(cell-half)
		slope := 2*(power-vec.Dot(x[1:], x)) - x[0]*x[0] - x[cell-1]*x[cell-1]
		whole[i] = (slope + (power-bass)/2) / float32(cell)
	}
	s.addAttacks(whole, cell, 6)
	s.addAttacks(treble, cell, 25) // where clusters of crackle rise further
}

// addAttacks compares the 8 ms after each cell with the 15 before it.
// A pulse is gone too soon to raise most of the former.
func (s *solver) addAttacks(cells []float32, cell int, rise float32) {
	const (
		before, after = 15, 8
		decay         = 12 // ms, after which the short window has caught up
		least         = 15 // times the floor's power
		margin        = 5
	)
	until, ground := 0, float32(0) // the present attack's end, and what it rose from
	for i := before + 1; i+after < len(cells); i++ {
		if i >= until && min(max(cells[i+4], cells[i+5]), max(cells[i+6], cells[i+7])) < least {
			continue // spares most cells the sort
		}
		coming, past := [after]float32(cells[i+1:]), [before]float32(cells[i-before-1:])
		slices.Sort(coming[:])
		room, louder := coming[after/4]-least, 0
		for _, v := range past {
			if rise*v >= room {
				louder++
			}
		}
		if louder < before/3 && i >= until {
			slices.Sort(past[:])
			ground, until = past[before-before/3], i+decay
		}
		if room > ground && i < until {
			s.attacks = append(s.attacks, attack{dsp.Span{Start: i * cell, End: (i + 1) * cell}, margin * (room - ground)})
		}
	}
}

// spareAttacks takes the attacks' share out of the power of each sample.
func (s *solver) spareAttacks(power []float32) {
	for _, a := range s.attacks {
		for i := a.samples.Start; i < a.samples.End; i++ {
			power[i] = max(power[i]-a.power, 0)
		}
	}
}
