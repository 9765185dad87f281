package clipping

import (
	"cmp"
	"context"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// fillHistograms counts every channel's samples. On the way it notes the piles
// of single blocks, and the excerpts by which saturation is judged.
func (v *survey) fillHistograms(ctx context.Context) error {
	for c := range v.Channels {
		v.Channels[c].Histogram.raw = make([]int, bins)
	}
	peak := v.peak()
	return v.scan(ctx, func(c int, x []float32, start int, core dsp.Span) {
		ch, block := &v.Channels[c], (start+core.Start)/v.block
		own := Histogram{Min: ch.Histogram.Min, Max: ch.Histogram.Max, raw: make([]int, bins)}
		own.add(x[core.Start:core.End])
		excerpts := excerptsIn(x, core, v.block/cellsPerBlock, peak)
		energy := vec.Dot(x[core.Start:core.End], x[core.Start:])
		var piles [2]localPile
		for p, sign := range signs {
			// What blurs one level blurs them all, so beside an exact level a
			// block's pile is the sound of an instrument.
			if s := &ch.sides[p]; len(s.steady)+len(s.local[block]) > 0 {
				continue
			}
			if found, ok := own.pile(sign); ok {
				piles[p] = localPile{pile: found, block: block}
				piles[p].add(wave{x, sign}, core, found)
			}
		}

		v.mu.Lock()
		defer v.mu.Unlock()
		for i, n := range own.raw {
			ch.Histogram.raw[i] += n
		}
		for p := range piles {
			if piles[p].flat > 0 {
				v.notes[c][p].piles = append(v.notes[c][p].piles, piles[p])
			}
		}
		v.loudBlocks = loudest(append(v.loudBlocks, excerpt{c, start + core.Start, energy}))
		for _, e := range excerpts {
			v.excerpts = append(v.excerpts, excerpt{c, start + e.at, e.height})
		}
		v.excerpts = loudest(v.excerpts)
	})
}

// judgePiles finds the piles in the whole histograms, and looks at their crests.
func (v *survey) judgePiles(ctx context.Context) error {
	some := false
	v.eachSide(func(ch *Channel, p int, n *notes) {
		h, s := &ch.Histogram, &ch.sides[p]
		found, ok := h.pile(signs[p])
		if ok && s.explains(found, h, signs[p]) {
			if ok = len(s.steady) > 0; ok {
				found, ok = h.pileUnder(signs[p], s.steady[0].floor)
			}
		}
		if ok {
			n.whole, some = found, true
		}
	})
	if !some {
		return nil
	}
	return v.scan(ctx, func(c int, x []float32, _ int, core dsp.Span) {
		for p, sign := range signs {
			if n := &v.notes[c][p]; n.whole != (pile{}) {
				var own crests
				own.add(wave{x, sign}, core, n.whole)
				v.mu.Lock()
				n.crests.merge(&own)
				v.mu.Unlock()
			}
		}
	})
}

// explains reports whether a hard ceiling accounts for a pile in h.
func (s *side) explains(p pile, h *Histogram, sign float32) bool {
	accounts := func(c ceiling) bool {
		return abs(c.floor-p.mode) < 3*p.spread+p.mode/50 &&
			float32(h.beyond(sign*c.floor)-h.beyond(sign*(c.top+h.width()))) > p.excess/3
	}
	for _, ceilings := range s.local {
		if slices.ContainsFunc(ceilings, accounts) {
			return true
		}
	}
	return slices.ContainsFunc(s.steady, accounts)
}

// settleCeilings turns the proven piles into ceilings, and then tries what is
// left under them: gliding levels first, and then the piles of single blocks.
func (v *survey) settleCeilings(context.Context) error {
	var proven []pile
	v.eachSide(func(_ *Channel, _ int, n *notes) {
		if p := n.whole; n.crests.prove(p) {
			proven = append(proven, p)
			v.rough = v.rough || p.clamp > 0 || p.peak > p.mode+2*p.spread
		}
	})
	v.eachSide(func(ch *Channel, p int, n *notes) {
		found, ok := n.whole, n.crests.prove(n.whole)
		// A side with too few crests of its own may share the ceiling of another.
		for _, other := range proven {
			if !ok && (abs(found.mode-other.mode) < other.mode/25 || ch.peak(p) > other.mode && ch.peak(p) < other.peak) {
				found, ok = other, true
			}
		}
		s := &ch.sides[p]
		if ok {
			c := found.ceiling()
			s.steady = []ceiling{c}
			for b := range s.local {
				s.local[b] = slices.DeleteFunc(s.local[b], func(own ceiling) bool { return own.top > c.floor })
			}
			n.piles = slices.DeleteFunc(n.piles, func(own localPile) bool { return own.mode > c.floor })
			n.plateaus = slices.DeleteFunc(n.plateaus, func(own plateau) bool { return own.top > c.floor })
		}
		s.addRamps(n.plateaus, v.block)
		n.piles = slices.DeleteFunc(n.piles, func(own localPile) bool { return len(s.local[own.block]) > 0 })
		slices.SortFunc(n.piles, func(a, b localPile) int { return cmp.Compare(a.block, b.block) })
		s.addBlurredLocally(n.piles, v.block)
	})
	return nil
}
