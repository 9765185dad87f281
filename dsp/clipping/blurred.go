package clipping

import (
	"math"
	"slices"

	"burnish/dsp"
)

// ceiling returns the band of the samples in p.
func (p pile) ceiling() ceiling {
	depth := min(2.2*p.spread, p.mode/4)
	return ceiling{kind: Blurred, floor: p.mode - depth, top: unbounded, doubt: min(p.spread+0.03*p.mode, p.mode/4)}
}

// heldRise is the most that a held note may have lost, as a share of its ceiling.
const heldRise = 1

// crests sums up the shapes of the crests that reach a pile.
type crests struct {
	all, flat int
	// How many flat ones lie between jumps, and how many touch the clamp more than once.
	sheer, chopped int
	// Of the flat ones: their flanks' slope, and the height to which that points.
	slopes, heights octaves
}

// add judges the crests of w that start in core.
func (c *crests) add(w wave, core dsp.Span, p pile) {
	floor := p.mode - 2.5*p.spread
	for run := range w.above(floor, w.span()) {
		reach := max(2, run.Len()/4)
		if !core.Contains(run.Start) || run.Len() < 6 || !w.holds(run.Widen(reach)) {
			continue
		}
		c.all++
		over := func(frames int) float32 {
			return min(w.at(run.Start)-w.at(run.Start-frames), w.at(run.End-1)-w.at(run.End-1+frames)) / float32(frames)
		}
		slope := over(reach)
		if over(max(2, reach/4)) < 0.5*slope {
			continue // no corner
		}
		// A parabola with such flanks would rise by this much.
		rise := slope * float32(run.Len()) / 4
		if rise > 2.5*max(w.mean(run.Widen(-run.Len()/4))-floor, p.spread) {
			c.flat++
			if sheer(w, run) {
				c.sheer++
			}
			if p.clamp > 0 && len(slices.Collect(w.above(p.clamp, run))) > 1 {
				c.chopped++
			}
			c.slopes.add(slope / p.mode)
			c.heights.add(rise / p.mode)
		}
	}
}

func (c *crests) merge(o *crests) {
	c.all, c.flat, c.sheer = c.all+o.all, c.flat+o.flat, c.sheer+o.sheer
	c.chopped += o.chopped
	for i := range c.slopes {
		c.slopes[i] += o.slopes[i]
		c.heights[i] += o.heights[i]
	}
}

// variety says in octaves how much the flat crests differ.
func (c *crests) variety() float32 { return min(c.slopes.spread(), c.heights.spread()) }

// prove reports whether the crests of p were cut. A synthesizer makes flat tops
// too, but with the same edge or the same shape every time. A wide bump with little
// inside it is more often a held note than a blurred ceiling, and needs more of them.
func (c *crests) prove(p pile) bool {
	if p.clamp > 0 && 2*c.chopped < c.flat {
		return false
	}
	// A held note repeats one shape too. But a square wave's flanks point far
	// higher, and a waveshaper's tops are neither as level nor cornered.
	if c.flat >= 50 && 3*c.flat >= c.all && c.sheer == 0 && p.contrast > 10 && p.spread < p.mode/50 && c.heights.median() < heldRise {
		return true
	}
	needed := float32(0.15)
	if p.spread > p.mode/40 && p.body < 1.5 {
		needed = 0.45
	}
	return c.flat >= 12 && float32(c.flat) > needed*float32(c.all) && 10*c.sheer < 9*c.flat &&
		c.variety() > max(0.6, 2/p.contrast)
}

// octaves counts values from 2⁻¹² to 2⁴, in eighths of an octave.
type octaves [128]int32

func (o *octaves) add(v float32) { o[min(max(int(8*(log2(v)+12)), 0), len(o)-1)]++ }

// median returns the middle value.
func (o *octaves) median() float32 {
	left := sum(o[:]) / 2
	for i, n := range o {
		if left -= n; left < 0 {
			return float32(math.Exp2(float64(i)/8 - 12))
		}
	}
	return 0
}

// spread returns the range of the middle two thirds of the values.
func (o *octaves) spread() float32 {
	total, seen, inside := sum(o[:]), int32(0), -1
	for _, n := range o {
		if 6*int(seen+n) > int(total) && 6*int(seen) < 5*int(total) {
			inside++
		}
		seen += n
	}
	return float32(inside) / 8
}

// A localPile is a block's own bump, with the crests that prove it.
type localPile struct {
	pile
	crests
	block int
}

// addBlurredLocally adds the ceilings of blocks whose level is not the whole
// recording's. A long recording has thousands of blocks, so one alone must be
// far clearer than a row of them that agree.
func (s *side) addBlurredLocally(piles []localPile, block int) {
	for len(piles) > 0 {
		n, row := 1, piles[0].crests
		for ; n < len(piles) && piles[n].block <= piles[n-1].block+2 && abs(piles[n].mode-piles[n-1].mode) < piles[n].mode/20; n++ {
			row.merge(&piles[n].crests)
		}
		for _, p := range piles[:n] {
			if !row.prove(p.pile) || n == 1 && (p.flat < 30 || p.contrast < 2.5) || n > 1 && row.flat < 20 {
				break
			}
			c := p.ceiling()
			c.top = min(p.peak, p.mode+6*p.spread+p.mode/10)
			c.during = dsp.Span{Start: p.block * block, End: (p.block + 1) * block}
			// The level may begin or end inside the blocks next door.
			if p.block == piles[0].block {
				c.during.Start -= block
			}
			c.during.End += block
			s.addLocal(c, block)
		}
		piles = piles[n:]
	}
}
