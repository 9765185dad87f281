package declick

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
)

// A crack or a deep scratch makes a burst of noise that is too long for a click.
// It is loud and broadband, and unlike a drum it leaves no sound behind.
const (
	minBangMs, maxBangMs = 3, 30
	// The sound on each side is measured over bangSideMs, and the loudness of the music over bangReachMs.
	bangSideMs, bangReachMs = 30, 300
	// Within its first bangHeadMs a bang has bangRise times the power before it.
	bangHeadMs, bangRise = 3, 4
)

// A burst is what may be a bang. Its measures are ratios of power.
type burst struct {
	dsp.Span
	power float64 // of its head, in the middle of the spectrum
	loud  float64 // that over the music within bangReachMs
	rise  float64 // its head's residual over that on the louder side
	left  float64 // the residual after it over that before
	gated bool    // it has digital silence on a side
	ring  float64 // what resonances add to its predictability, as in a struck thing
}

// burstsIn returns the bursts that start in core. It needs the envelopes, but not l.x.
func (l *lane) burstsIn(core dsp.Span) (found []burst) {
	head, far, longest, side := l.tiles(bangHeadMs), l.tiles(farMs), l.tiles(maxBangMs), l.tiles(bangSideMs)
	within := l.tilesOf(core).Intersect(span(2*side, len(l.mid)-longest-side-head))
	for i := within.Start; i < within.End; i++ {
		p := l.mid
		if p[i]+p[i+1] <= bangRise*(p[i-2]+p[i-3]) {
			if p = l.treble; p[i]+p[i+1] <= bangRise*(p[i-2]+p[i-3]) {
				continue
			}
		}
		top := mean(p, i, i+head)
		if top <= bangRise*mean(p, i-1-far, i-1) || top <= bangRise*mean(p, i+longest, i+longest+far) {
			continue
		}
		// The music is too long to measure for every pulse of a voice.
		top = mean(l.mid, i, i+head)
		if top <= mean(l.mid, i-side, i-1) {
			continue
		}
		reach := l.tiles(bangReachMs)
		music := (mean(l.mid, i-reach, i-1) + mean(l.mid, i+longest, i+reach)) / 2
		if top <= 1.5*music {
			continue
		}
		if b, ok := l.measureBurst(l.samplesOf(span(i, i)).Start); ok && b.rise > bangRise {
			if b.power, b.loud = top, top/max(music, 1e-9*top); core.Contains(b.Start) {
				found = append(found, b)
			}
			i = max(i, l.tilesOf(b.Span).End)
		}
		i += head
	}
	return found
}

// measureBurst measures what starts within two tiles of index at, by a model of the sound before it.
func (l *lane) measureBurst(at int) (b burst, ok bool) {
	tile, side := l.tile(), l.frames(bangSideMs)
	order := min(shortOrder, side/20)
	all := span(at-2*tile-side-order, at+l.frames(maxBangMs)+side).Intersect(span(0, len(l.raw)))
	y := lpc.Sized(l.excerpt, all.Len())
	for i, v := range l.raw[all.Start:all.End] {
		y[i] = float64(v)
	}
	l.excerpt = y
	onset := at - all.Start - order // in the residual, from here on
	if onset < side/2+2*tile {
		return b, false
	}

	// The model hears nothing 50 dB under the burst: such a tail is of no account.
	head := y[at-all.Start:][:l.frames(bangHeadMs)]
	lo, hi := slices.Min(head), slices.Max(head)
	if lo == hi {
		return b, false
	}
	var room [shortOrder + 1]float64
	a := room[:order+1]
	l.fitter.Noise = []float64{1e-5 * (hi - lo) * (hi - lo) / 25}
	l.fitter.Covariance(a, y, append(l.starts[:0], span(0, onset-2*tile)), faintShare)
	floor := l.fitter.Noise[0] * lpc.Dot(a, a)
	l.fitter.Noise = nil
	l.values = lpc.Sized(l.values, len(y)-order)
	r := l.values
	lpc.Correlate(r, y, l.reversed(a))

	before := floor + power(r[:onset-2*tile])
	top := power(r[onset:][:len(head)])
	start := onset - 2*tile
	for limit := max(16*before, top/8); start < onset+2*tile && r[start]*r[start] < limit; {
		start++
	}
	after := floor + power(r[len(r)-side:])
	// It ends where its cells stop being mostly over the limit. Two clicks are no burst.
	limit, end, sum, most := 2.5*max(before, after), start, 0.0, 0.0
	for t := start; t+tile <= len(r)-side; t += tile / 2 {
		if sum += min(math.Log((floor+power(r[t:t+tile/2]))/limit), 1); sum > most {
			end, most = t+tile/2, sum
		}
	}
	if end-start < l.frames(minBangMs) {
		return b, false
	}
	b.Span = shift(span(start, end), all.Start+order)
	b.gated = l.swing(span(b.Start-l.frames(farMs), b.Start-2*tile)) == 0 || l.swing(span(b.End+2*tile, b.End+l.frames(farMs))) == 0
	b.rise = power(r[start:][:len(head)]) / max(before, after)
	b.left = (floor + power(part(r, end+order, end+side))) / before

	own := r[:end-start]
	for i := range own {
		// Tapered, and without the bass of the music.
		t := start + order + i
		own[i] = (y[t] - y[t-1]) * math.Sin(math.Pi*(float64(i)+0.5)/float64(len(own)))
	}
	b.ring = l.residualPower(own, 4) / l.residualPower(own, 24)
	return b, true
}

// residualPower returns the power that a model of x at some order leaves of it,
// with bands 20 dB under the whole counting as no fainter.
func (l *lane) residualPower(x []float64, order int) float64 {
	order, floor := min(order, len(x)/12), power(x)/100
	l.long, l.sorted = lpc.Sized(l.long, order+1), lpc.Sized(l.sorted, len(x)-order)
	l.fitter.Noise = []float64{floor}
	l.fitter.Autocorrelation(l.long, x)
	l.fitter.Noise = nil
	lpc.Correlate(l.sorted, x, l.reversed(l.long))
	overfit := float64(len(x)+order) / float64(len(x)-order)
	return overfit*(power(l.sorted)+floor*lpc.Dot(l.long, l.long)) + 1e-60
}

// burstNear returns the burst that starts within s, however faint.
func (l *lane) burstNear(s dsp.Span) (best burst, ok bool) {
	tiles := l.tilesOf(s)
	for i := tiles.Start; i < tiles.End; i += 2 {
		at := l.samplesOf(span(i, i)).Start
		if at < 0 || at+l.frames(maxBangMs+bangSideMs) > len(l.raw) {
			continue
		}
		if b, found := l.measureBurst(at); found && b.rise > best.rise {
			best, ok = b, true
		}
	}
	return best, ok
}
