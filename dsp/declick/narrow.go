package declick

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
	"burnish/internal/numeric/sinc"
	"burnish/internal/numeric/vec"
)

// A model whitens, so it would make an empty top band count as much as the
// music, and a click that has been through the same filter would ring on in
// its residual. So clicks are found and estimated in a narrow lane: a copy at
// the lowest rate that holds the band, whose models assume noise in what is
// still empty. The repair is then given the band's edge, as the click was.
const (
	// ringReach is how far the filters reach, in samples of the narrow lane.
	ringReach = 24
	// fullest is the most of a narrow lane's spectrum that the band may take.
	fullest = 0.95
	// The filler sets in between these shares of the band's edge, which keeps a
	// click's residual short. A little lies everywhere, for a codec's holes.
	fillerFrom, fillerTo, fillerEverywhere = 0.7, 1.1, 0.003
	// Its density in the short and the long model, over that under the edge.
	shortFiller, longFiller = 50, 2
)

// A filler is the noise that a narrow lane's models assume.
type filler struct {
	lags      []float64 // its autocorrelation, at unit density; none in a lane that is not narrow
	densities []float64 // for each cell, of the sound just under the band's edge
	probe     []float64
	noise     []float64
}

// narrowed sets n to the narrow lane of l, for the band that l has just measured.
func (l *lane) narrowed(n *lane, b band) {
	step := max(1, int(fullest/b.top))
	first := (l.origin + step - 1) / step
	count := (l.origin+len(l.raw)+step-1)/step - first
	n.own = slices.Grow(n.own[:0], count)[:count]
	if step == 1 {
		copy(n.own, l.raw)
	} else {
		taps, pad := lowPass(1/float64(step), ringReach/2*step), (len(l.extended)-len(l.raw))/2
		from := l.extended[pad+first*step-l.origin-len(taps)/2:]
		for i := range n.own {
			n.own[i] = vec.Dot(taps, from[i*step:])
		}
	}
	n.load(&Processor{rateHz: l.rateHz / step, s: l.s}, first, n.own)
	n.step, n.top = step, b.top
	for _, s := range l.ignored {
		n.ignored = append(n.ignored, n.fromWide(l, s))
	}
	for _, s := range l.taken {
		n.taken = append(n.taken, n.fromWide(l, s).Widen(ringReach/2))
	}
	n.ignored, n.taken = dsp.Merge(n.ignored), dsp.Merge(n.taken)
	n.setFiller(b.usual * float64(step))
}

// fromWide returns the samples of the narrow lane l that cover s in wide.
func (l *lane) fromWide(wide *lane, s dsp.Span) dsp.Span {
	s = shift(wide.clip(s), wide.origin)
	return l.local(span(s.Start/l.step, (s.End+l.step-1)/l.step))
}

// toWide is the inverse of fromWide.
func (l *lane) toWide(wide *lane, s dsp.Span) dsp.Span {
	s = shift(s, l.origin)
	return wide.clip(wide.local(span(s.Start*l.step, s.End*l.step)))
}

// lowPass returns 2·reach+1 taps that cut at a share of the Nyquist frequency.
func lowPass(share float64, reach int) []float32 {
	const beta = 6
	taps, scale := make([]float32, 2*reach+1), share/sinc.Kaiser(0, beta)
	for i := range taps {
		t := float64(i - reach)
		taps[i] = float32(scale * sinc.Of(share*t) * sinc.Kaiser(t/float64(reach), beta))
	}
	return taps
}

// setFiller prepares the noise for a band that ends at a share of the Nyquist frequency.
func (l *lane) setFiller(edge float64) {
	const points = 256
	l.lags = lpc.Sized(l.lags, shortOrder+1)
	clear(l.lags)
	for i := range points {
		share := (float64(i) + 0.5) / points
		rise := min(max((share/edge-fillerFrom)/(fillerTo-fillerFrom), 0), 1)
		density := rise * rise * rise * rise
		turn, before, now := 2*math.Cos(math.Pi*share), math.Cos(math.Pi*share), 1.0
		for k := range l.lags {
			l.lags[k] += density * now / points
			before, now = now, turn*now-before
		}
	}
	for k := range l.lags {
		// Parzen's taper keeps the spectrum positive.
		u := float64(k) / float64(len(l.lags))
		outer, inner := 1-u, max(0.5-u, 0)
		l.lags[k] *= 2*outer*outer*outer - 8*inner*inner*inner
	}
	l.lags[0] += fillerEverywhere

	l.probe = lpc.Sized(l.probe, shortOrder+1)
	for i := range l.probe {
		t := float64(i - shortOrder/2)
		l.probe[i] = math.Cos(math.Pi*0.8*edge*t) * math.Pow(math.Cos(math.Pi*t/(shortOrder+2)), 4)
	}
	l.values = lpc.Sized(l.values, len(l.x)-shortOrder)
	lpc.Correlate(l.values, l.x, l.probe)
	l.densities = appendPowers(l.densities[:0], l.values, l.cell())
	gain := lpc.Dot(l.probe, l.probe)
	for i := range l.densities {
		l.densities[i] /= gain
	}
}

// assumeNoise has the next fit assume the filler around s, at some times the
// density under the band's edge. It returns what ends that.
func (l *lane) assumeNoise(s dsp.Span, times float64) (done func()) {
	l.sorted = append(l.sorted[:0], part(l.densities, s.Start/l.cell(), s.End/l.cell())...)
	if len(l.lags) > 0 && len(l.sorted) > 0 {
		density := times * quantile(l.sorted, 0.5)
		l.noise = l.noise[:0]
		for _, v := range l.lags {
			l.noise = append(l.noise, density*v)
		}
		l.fitter.Noise = l.noise
	}
	return func() { l.fitter.Noise = nil }
}

// adopt makes in l the repairs that its narrow lane n has made.
func (l *lane) adopt(n *lane) {
	reach := ringReach * n.step
	taps := lowPass(min(1.04*n.top, 1), reach)
	l.taps = l.taps[:0]
	for _, v := range taps {
		l.taps = append(l.taps, float64(n.step)*float64(v))
	}
	for i, v := range n.x {
		if v -= float64(n.raw[i]); v != 0 {
			all := shift(span(-reach, reach+1), (n.origin+i)*n.step-l.origin)
			s := l.clip(all)
			lpc.Accumulate(l.x[s.Start:s.End], l.taps[s.Start-all.Start:], 0, []float64{v})
		}
	}
	for _, kept := range slices.Concat(l.ignored, l.spared) {
		for i := kept.Start; i < kept.End; i++ {
			l.x[i] = float64(l.raw[i])
		}
	}
}
