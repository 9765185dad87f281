package clipping

import (
	"cmp"
	"context"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// Clipping ahead of a coupling capacitor leaves tops that are straight but not
// level, on a baseline that moves with them. No fixed band holds those, so the
// ceilings follow the baseline from one top to the next.
const (
	// steepestTiltHz is the highest corner of a high-pass whose tilt is followed.
	steepestTiltHz = 70
	// The baseline settles within settleMs of a top.
	settleMs = 12
	// tiltWitnesses is how many blocks are searched for tilted tops, and leastTops how many prove them.
	tiltWitnesses, leastTops = 6, 24
)

// A tilt describes tops that are not level. The zero value says that there are none.
type tilt struct {
	perFrame float32 // the steepest, as a share of a top's height
	settle   int     // frames
	smooth   []float32
	// droop is the share by which tops sink each frame, behind a capacitor that
	// the programme passed too. It is 0 where they rise, as they do if only the overload did.
	droop float32
	// sparse says that the histogram shows no pile, so only what is near a top counts as clipped.
	sparse bool
}

// A top is a straight stretch between two corners.
type top struct {
	dsp.Span
	p           int     // its side
	from, to    float32 // its heights at both ends
	rough, fall float32 // the RMS off its line; the slope of its gentler flank
}

func newTilt(rateHz int) tilt {
	// A converter's filter leaves ripple near the top of its band.
	t := tilt{perFrame: 2 * math.Pi * steepestTiltHz / float32(rateHz), settle: rateHz*settleMs/1000 + 1}
	reach := max(1, (rateHz+11025)/22050)
	for i := -reach; i <= reach; i++ {
		t.smooth = append(t.smooth, float32(reach+1-max(i, -i))/float32((reach+1)*(reach+1)))
	}
	return t
}

// tops returns, in order, the tops of x that lie over a least height for each side.
// steep returns the least and the greatest step of one at a height.
func (t tilt) tops(x []float32, least [2]float32, steep func(p int, height float32) (down, up float32)) (found []top) {
	reach := len(t.smooth) / 2
	if len(x) < 8*reach {
		return nil
	}
	z := slices.Clone(x)
	vec.FIR(z[reach:len(x)-reach], x, t.smooth)
	for p, sign := range signs {
		w := wave{z, sign}
		for crest := range w.above(least[p], w.span().Widen(-1)) {
			for i := crest.Start; i < crest.End; i++ {
				start := i
				for ; i < crest.End; i++ {
					if down, up := steep(p, w.at(i)); w.at(i+1)-w.at(i) < down || w.at(i+1)-w.at(i) > up {
						break
					}
				}
				if k, ok := straightTop(w, dsp.Span{Start: start, End: i + 1}, reach); ok {
					k.p = p
					found = append(found, k)
				}
			}
		}
	}
	slices.SortFunc(found, func(a, b top) int { return a.Start - b.Start })
	return found
}

// straightTop measures s, whose corners are rounded over reach frames.
func straightTop(w wave, s dsp.Span, reach int) (k top, ok bool) {
	n := s.Len()
	flank := reach + 1 + min(n/4, 12*reach)
	if n < 2*reach+2 || !w.holds(s.Widen(flank)) {
		return k, false
	}
	inner := s.Widen(-n / 8)
	half, mean := float32(inner.Len()-1)/2, w.mean(inner)
	var slope, squares, off float32
	for i := range inner.Len() {
		u := float32(i) - half
		slope, squares = slope+u*(w.at(inner.Start+i)-mean), squares+u*u
	}
	slope /= squares
	line := func(i int) float32 { return mean + slope*(float32(i-inner.Start)-half) }
	for i := inner.Start; i < inner.End; i++ {
		off += (w.at(i) - line(i)) * (w.at(i) - line(i))
	}
	k = top{Span: s, from: line(s.Start), to: line(s.End - 1), rough: float32(math.Sqrt(float64(off / float32(inner.Len()))))}
	fall := mean
	for _, edge := range [...]struct{ at, outwards int }{{s.Start, -1}, {s.End - 1, 1}} {
		var most float32
		for i := 1; i <= flank; i++ {
			most = max(most, w.at(edge.at)+slope*float32(i*edge.outwards)-w.at(edge.at+i*edge.outwards))
		}
		fall = min(fall, most)
	}
	k.fall = fall / float32(flank)
	// A sound crest is a dome, and a parabola with its bulge falls this far at the flanks.
	bulge := w.mean(inner.Widen(-inner.Len()/3)) - mean
	widths := (float32(n)/2 + float32(flank)) / half
	return k, k.rough < mean/25 && fall > max(2*max(3.4*bulge, k.rough)*widths*widths, 0.03*mean)
}

// findTilt looks for tilted tops in the loudest blocks, unless there are level ones.
func (v *survey) findTilt(ctx context.Context) error {
	var exact, piled, gliding bool
	v.eachSide(func(ch *Channel, p int, n *notes) {
		for _, c := range ch.sides[p].steady {
			// So sharp a pile leaves no room for a tilt.
			exact, piled = exact || c.kind == Hard || n.whole.spread < n.whole.mode/200, true
		}
		for _, local := range ch.sides[p].local {
			gliding = gliding || slices.ContainsFunc(local, func(c ceiling) bool { return c.kind == Hard })
		}
	})
	if exact || gliding && !piled {
		return nil
	}
	t := newTilt(v.signal.Rate())
	var (
		b                       dsp.Block
		slopes, rises           octaves
		heights                 [2][]float32
		droops                  []float32
		up, down, jumped, total int
	)
	either := func(_ int, height float32) (down, up float32) { return -t.perFrame * height, t.perFrame * height }
	for _, e := range v.loudBlocks[:min(len(v.loudBlocks), tiltWitnesses)] {
		if err := cmp.Or(ctx.Err(), b.Load(v.signal, dsp.Span{Start: e.at, End: e.at + v.block}, 0)); err != nil {
			return err
		}
		x, ch := b.Samples[e.channel], &v.Channels[e.channel]
		for _, k := range t.tops(x, [2]float32{ch.peak(0) / 3, ch.peak(1) / 3}, either) {
			if total++; sheer(wave{x, signs[k.p]}, k.Widen(len(t.smooth)/2)) {
				jumped++
			}
			heights[k.p] = append(heights[k.p], k.from)
			slopes.add(k.fall / k.from)
			rises.add(k.fall / k.from * float32(k.Len()) / 4)
			if change := k.to - k.from; change > 4*k.rough {
				up++
			} else if change < -4*k.rough {
				down, droops = down+1, append(droops, -2*change/(k.from+k.to)/float32(k.Len()-1))
			}
		}
	}
	// Without a pile in the histogram the tops must be many.
	if !piled && total < 4*leastTops {
		return nil
	}
	if total < leastTops || 5*max(up, down) < 2*total || 5*min(up, down) > max(up, down) || 2*jumped > total || min(slopes.spread(), rises.spread()) < 0.6 {
		return nil
	}
	if down > up {
		t.droop = middle(droops)
	}
	// The ceilings hold throughout, so nothing may pass them by more than a baseline does.
	for p, all := range heights {
		if 10*len(all) >= len(heights[1-p]) && slices.ContainsFunc(v.Channels, func(ch Channel) bool { return ch.peak(p) > 2.2*middle(all) }) {
			return nil
		}
	}
	t.sparse = !piled
	v.tilt, v.rough = t, true
	v.eachSide(func(ch *Channel, p int, _ *notes) {
		// Both sides of an amplifier need not clip, and its channels clip alike.
		if 10*len(heights[p]) < len(heights[1-p]) {
			ch.sides[p] = side{}
			return
		}
		level := middle(heights[p])
		ch.sides[p] = side{steady: []ceiling{{kind: Blurred, floor: 0.98 * level, top: unbounded, doubt: 0.06 * level}}, level: level}
	})
	return nil
}

// middle returns the median of values, which it sorts.
func middle(values []float32) float32 {
	slices.Sort(values)
	return values[len(values)/2]
}

// baseline returns by how much the ceilings of a channel have moved at each sample of x, and
// the surroundings of its tops. It returns nil if they are level.
func (r *Report) baseline(channel int, x []float32) (base []float32, near []dsp.Span) {
	t, sides := r.tilt, &r.Channels[channel].sides
	if t.settle == 0 || len(x) == 0 {
		return nil, nil
	}
	var least [2]float32
	for p, s := range sides {
		if least[p] = 0.45 * s.level; s.level == 0 {
			least[p] = unbounded
		}
	}
	// What a capacitor takes from the programme is known, except for a slow drift.
	x, known := slices.Clone(x), make([]float32, len(x))
	var charge float32
	offset := wave{x, 1}.mean(dsp.Span{End: len(x)}) // came after it
	for i, v := range x {
		known[i], x[i] = -charge, v+charge
		charge += t.droop * (v - offset - 0.15*charge)
	}
	steep := func(p int, _ float32) (down, up float32) {
		most := t.perFrame * sides[p].level
		if t.droop > 0 {
			return -most / 2, most / 2
		}
		return -0.4 * most, 1.8 * most
	}
	base, settle := make([]float32, len(x)), float32(t.settle)
	// bridge fills the frames between two tops, each of whose shifts dies away towards the other.
	bridge := func(s dsp.Span, from, to float32) {
		n := float32(s.Len() + 1)
		for i := range s.Len() {
			if u := float32(i + 1); n <= settle {
				base[s.Start+i] = from + (to-from)*u/n
			} else {
				a, b := max(1-u/min(n, 2*settle), 0), max(1-(n-u)/min(n, 2*settle), 0)
				if power := min(n/settle-1, 1); power > 0 {
					a, b = a*(1-power+power*a), b*(1-power+power*b)
				}
				base[s.Start+i] = from*a + to*b
			}
		}
	}
	end, shift := 0, float32(0)
	for _, k := range t.tops(x, least, steep) {
		level, sign, gap := sides[k.p].level, signs[k.p], k.Start-end
		from, to := sign*(k.from-level), sign*(k.to-level)
		// A sound shoulder can be straight by chance. But it lies further in than
		// the baseline can have got to, or the wave passes it close by.
		allowed := 0.15*level + max(-sign*shift, 0)*min(1, max(2-float32(gap)/settle, 0))
		if gap < 0 || level-k.from > allowed && t.droop == 0 || t.passed(wave{x, sign}, k, level) {
			continue
		}
		bridge(dsp.Span{Start: end, End: k.Start}, shift, from)
		for i := range k.Len() {
			base[k.Start+i] = from + (to-from)*float32(i)/float32(k.Len()-1)
		}
		end, shift, near = k.End, to, append(near, k.Widen(8*t.settle))
	}
	bridge(dsp.Span{Start: end, End: len(x)}, shift, 0)
	vec.AddScaled(base, known, 1)
	return base, near
}

// passed reports whether w rises past the top k sooner than a baseline could take it there.
func (t tilt) passed(w wave, k top, level float32) bool {
	for d := 1; d <= t.settle/4; d++ {
		slack := level * (0.1 + 0.2*t.perFrame*float32(d))
		if k.Start-d >= 0 && w.at(k.Start-d) > k.from+slack || k.End+d < len(w.x) && w.at(k.End+d) > k.to+slack {
			return true
		}
	}
	return false
}

// leveled returns a channel as the ceilings see it: less its baseline, and
// silent where it is not clipped, if only the tops can tell. It is x itself if the ceilings are level.
func (r *Report) leveled(channel int, x []float32) []float32 {
	base, near := r.baseline(channel, x)
	if base == nil {
		return x
	}
	vec.Scale(base, base, -1)
	vec.AddScaled(base, x, 1)
	if r.tilt.sparse {
		for _, s := range dsp.Subtract([]dsp.Span{{End: len(x)}}, dsp.Merge(near)) {
			clear(base[s.Start:s.End])
		}
	}
	return base
}

// Level takes out of x, a channel, the slow swing that clipping left behind a
// coupling capacitor, if there is one. Call it after [Report.Suspects].
func (r *Report) Level(channel int, x []float32) {
	if r.tilt.droop > 0 {
		return
	}
	if base, _ := r.baseline(channel, x); base != nil {
		vec.AddScaled(x, base, -1)
	}
}
