package clipping

import (
	"cmp"
	"context"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// cellsPerBlock makes a cell about 46 ms long. Each gives at most one flat top.
const cellsPerBlock = 64

// plateausIn returns the flat tops in the core of a block, gathered by height.
// core indexes w, which starts at frame start.
func plateausIn(w wave, start int, core dsp.Span, block int) []plateau {
	var (
		peaks [cellsPerBlock]float32
		tops  []plateau
	)
	for i := range peaks {
		from := core.Start + i*block/cellsPerBlock
		cell := dsp.Span{Start: from, End: min(from+block/cellsPerBlock, core.End)}
		if cell.Empty() {
			break
		}
		if peaks[i] = w.peak(cell); peaks[i] < 1e-20 {
			continue
		}
		if top, ok := flatTop(w, cell, peaks[i]); ok {
			top.at += start
			tops = append(tops, top)
		}
	}
	tops = gather(tops)
	for i := range tops {
		p := &tops[i]
		p.blocks = []int{(start + core.Start) / block}
		for _, peak := range peaks {
			if c := p.ceiling(); peak > c.top {
				p.passed++
			} else if peak >= c.floor {
				p.reached++
			}
		}
	}
	return tops
}

// gather merges the plateaus that lie at one height, and returns them from the
// highest down, and then the tilted ones.
func gather(all []plateau) []plateau {
	slices.SortStableFunc(all, func(a, b plateau) int { return cmp.Compare(b.top, a.top) })
	var merged, tilted []plateau
	for _, p := range all {
		last := len(merged) - 1
		if p.count == 1 && p.tilted() {
			tilted = append(tilted, p)
			continue
		}
		if last < 0 || merged[last].top-p.top > merged[last].slack()+p.slack() {
			merged = append(merged, p)
			continue
		}
		m := &merged[last]
		m.floor += (p.floor - m.floor) * p.bits / (m.bits + p.bits)
		m.at, m.step, m.bits = min(m.at, p.at), min(m.step, p.step), m.bits+p.bits
		m.count, m.sheer, m.reached, m.passed = m.count+p.count, m.sheer+p.sheer, m.reached+p.reached, m.passed+p.passed
		m.blocks = append(m.blocks, p.blocks...)
	}
	return slices.Concat(merged, tilted)
}

// slack is how far another flat top under the same ceiling may lie from p.
func (p plateau) slack() float32 {
	return min(p.top-p.floor+min(p.step, p.top/4096), p.top/32)
}

// ceiling returns the band of p, widened for dither that it has not seen.
func (p plateau) ceiling() ceiling {
	depth := p.top - p.floor
	return ceiling{kind: Hard, floor: p.floor - 0.6*depth, top: p.top + depth, doubt: min(3*depth, p.top/64)}
}

// usual reports whether flat tops are the rule at p's height. A limiter also
// holds many crests at one height, and a few of those are flat by chance.
func (p plateau) usual() bool { return 6*p.count >= p.reached }

// worth reports whether p has enough bits in all, and enough for each top: a
// loop repeats what chance made once.
func (p plateau) worth(all, each float32) bool { return p.bits >= max(all, each*float32(p.count)) }

// addHard adds the ceilings that the plateaus of all blocks prove, on a side
// that peaks at peak. It returns the plateaus that are left over.
func (s *side) addHard(all []plateau, peak float32, block int) (strays []plateau) {
	count, sheer := 0, 0
	for _, p := range all {
		count, sheer = count+p.count, sheer+p.sheer
	}
	if count >= 4 && 50*sheer >= 49*count {
		return nil
	}
	for _, p := range gather(all) {
		switch c := p.ceiling(); {
		case p.count == 1 && p.tilted():
			strays = append(strays, p)
		case !p.usual():
		case c.top >= peak && p.worth(8, 3):
			c.top = unbounded
			s.steady = append(s.steady, c)
		case 2*p.sheer > p.count: // a pulse wave, playing alone for a while
		// Under the peak, a level must hold its block down, or be met often and finely.
		case p.count >= 3 && p.worth(60, 6) && (p.passed <= p.reached || p.count >= 8 && p.step < p.top/512):
			var spans []dsp.Span
			for _, b := range p.blocks {
				spans = append(spans, dsp.Span{Start: (b - 1) * block, End: (b + 2) * block})
			}
			for _, c.during = range dsp.Merge(spans) {
				s.addLocal(c, block)
			}
		case p.count <= 2 && p.bits >= 12:
			strays = append(strays, p)
		}
	}
	return strays
}

// addRamps follows a level that glides, as when clipped audio is faded. Every
// flat top then has a height of its own, and the ceiling runs from one to the next.
func (s *side) addRamps(strays []plateau, block int) {
	slices.SortFunc(strays, func(a, b plateau) int { return cmp.Compare(a.at, b.at) })
	linked := func(a, b plateau) bool {
		gap := float64(b.at-a.at) / float64(block)
		return gap > 0 && gap < 0.5 && math.Abs(math.Log(float64(b.top/a.top))) < 0.02+6*gap
	}
	for len(strays) > 0 {
		n, bits := 1, strays[0].bits
		for ; n < len(strays) && linked(strays[n-1], strays[n]); n++ {
			bits += strays[n].bits
		}
		for i := 1; i < n && n >= 4 && bits >= max(150, 12*float32(n)); i++ {
			a, b := strays[i-1], strays[i]
			from, to := (a.floor+a.top)/2, (b.floor+b.top)/2
			depth := max(a.top-a.floor, b.top-b.floor) + abs(to-from)/16 + from/2048
			c := ceiling{kind: Hard, during: dsp.Span{Start: a.at, End: b.at}, drift: (to - from) / float32(b.at-a.at)}
			// The runs that are too short to prove anything go on past the ends.
			if beyond := min(block/16, int(from/4/(abs(c.drift)+from/float32(block)))); i == 1 {
				c.during.Start -= beyond
				from -= c.drift * float32(beyond)
			} else if i == n-1 {
				c.during.End += beyond
			}
			c.floor, c.top, c.doubt = from-depth, from+depth, depth
			s.addLocal(c, block)
		}
		strays = strays[n:]
	}
}

// findFlatTops finds each channel's range and its hard ceilings.
func (v *survey) findFlatTops(ctx context.Context) error {
	err := v.scan(ctx, func(c int, x []float32, start int, core dsp.Span) {
		lo, hi := vec.MinMax(x)
		var found [2][]plateau
		for p, sign := range signs {
			found[p] = plateausIn(wave{x, sign}, start, core, v.block)
		}
		v.mu.Lock()
		defer v.mu.Unlock()
		h, peak := &v.Channels[c].Histogram, &v.peaks[(start+core.Start)/v.block]
		*peak = max(*peak, hi, -lo)
		h.Min, h.Max = min(h.Min, lo), max(h.Max, hi)
		for p := range signs {
			v.notes[c][p].plateaus = append(v.notes[c][p].plateaus, found[p]...)
		}
	})
	var proven []ceiling
	v.eachSide(func(ch *Channel, p int, n *notes) {
		slices.SortFunc(n.plateaus, func(a, b plateau) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.top, b.top)) })
		n.plateaus = ch.sides[p].addHard(n.plateaus, ch.peak(p), v.block)
		proven = append(proven, ch.sides[p].steady...)
	})
	// A side that peaks just where another one clips has met the same ceiling,
	// however briefly. Integers reach one step farther below zero than above.
	v.eachSide(func(ch *Channel, p int, _ *notes) {
		for _, c := range proven {
			if s, peak := &ch.sides[p], ch.peak(p); s.steady == nil && abs(peak-c.floor) <= c.floor/2048+c.doubt {
				c.floor = min(c.floor, peak)
				s.steady = []ceiling{c}
			}
		}
	})
	return err
}
