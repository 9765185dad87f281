package dehum

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"burnish/dsp"
)

// Where a series sounds is decided in blocks of 0.37 s, from its lines' usual
// magnitudes. Each edge is then placed to a few milliseconds, from their phases.

const (
	blockFrames = 16
	tileBlocks  = 32 // looked at together
	// Odds are natural logarithms of how much likelier a block is with the series than without.
	surestOdds = 6
	switchOdds = 8 // what a start or a stop must explain
)

// whereabouts returns the spans in which a series sounds. It looks wherever one
// of the screen's runs ends, and on from there for as long as the series lasts.
func (v *surveyor) whereabouts(m *model, runs []dsp.Span) ([]dsp.Span, error) {
	const fewTiles = 3 // so few are all looked at
	block := blockFrames * m.size / overlap
	odds := make([]float32, (v.signal.Frames()-m.size)/block+1)
	tiles := (len(odds) + tileBlocks - 1) / tileBlocks
	samples := func(tile int) dsp.Span {
		return dsp.Span{Start: tile * tileBlocks * block, End: (tile+1)*tileBlocks*block + m.size - 1}.Intersect(v.whole())
	}
	blocks := func(tile int) []float32 { return odds[tile*tileBlocks : min((tile+1)*tileBlocks, len(odds))] }
	known := make([]bool, tiles)
	var queue []int
	for tile := range tiles {
		assumed := float32(-surestOdds)
		switch touching := dsp.Touching(runs, samples(tile)); {
		case tiles <= fewTiles:
			queue = append(queue, tile)
		case len(touching) == 1 && touching[0].Intersect(samples(tile)) == samples(tile) && !m.phone:
			assumed, known[tile] = surestOdds, true
		case len(touching) > 0:
			queue = append(queue, tile)
		}
		for i := range blocks(tile) {
			blocks(tile)[i] = assumed
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		tile := queue[0]
		if tile < 0 || tile >= tiles || known[tile] {
			continue
		}
		if err := v.analyze(samples(tile), m, m.pilots); err != nil {
			return nil, err
		}
		own, s := blocks(tile), &v.spectrogram
		known[tile] = true
		if clear(own); s.count >= fewestFrames {
			v.fit.begin(s, s.all(), &m.target)
			v.fit.weighBlocks(own, m.usual)
		}
		if on := decide(own); len(on) > 0 {
			if on[0].Start == 0 {
				queue = append(queue, tile-1)
			}
			if on[len(on)-1].End == len(own) {
				queue = append(queue, tile+1)
			}
		}
	}

	spans, err := v.bridge(m, decide(odds), len(odds), block)
	if err != nil {
		return nil, err
	}
	for i, on := range spans {
		span := dsp.Span{Start: on.Start*block + m.size/2, End: on.End*block + m.size/2}.Intersect(v.whole())
		if on.Start == 0 {
			span.Start = 0
		} else if span.Start, err = v.placeEdge(m, span.Start, span.End); err != nil {
			return nil, err
		}
		if on.End == len(odds) {
			span.End = v.signal.Frames()
		} else if span.End, err = v.placeEdge(m, span.End, span.Start); err != nil {
			return nil, err
		}
		spans[i] = span.Intersect(v.whole())
	}
	return dsp.Merge(spans), nil
}

// bridge adds to spans of blocks the gaps in which a fit still finds a good part of
// the series. It sees further under the programme than a block does.
func (v *surveyor) bridge(m *model, on []dsp.Span, blocks, block int) ([]dsp.Span, error) {
	const fewestBlocks, leastGain = 8, 0.25
	for _, gap := range dsp.Subtract([]dsp.Span{{End: blocks}}, on) {
		if gap.Len() < fewestBlocks || len(on) == 0 {
			continue
		}
		sounds := true
		inside := dsp.Span{Start: (gap.Start + 1) * block, End: (gap.End - 1) * block}
		for _, span := range spread([]dsp.Span{inside}, excerptFrames(v.signal.Rate()), 3) {
			seen, err := v.sight(span, m, 0)
			if err != nil {
				return nil, err
			}
			var found, expected float64
			for _, e := range seen.lines {
				usual := m.usual[e.channel][e.harmonic-1].peak
				found += usual * math.Sqrt(max(e.power-4*e.variance, 0)) / e.variance
				expected += usual * usual / e.variance
			}
			if sounds = found > leastGain*expected; !sounds {
				break
			}
		}
		if sounds {
			on = append(on, gap)
		}
	}
	return dsp.Merge(on), nil
}

// weighBlocks writes each block's odds. A series that is merely softer, as in a fade, still counts.
func (f *fit) weighBlocks(odds []float32, usual [][]expectation) {
	gains := [...]struct{ gain, cost float64 }{{1, 0}, {0.5, 2}, {0.25, 3}, {0.1, 4}}
	f.reweigh()
	for b := range odds {
		var sums [len(gains)]float64
		for _, l := range f.lines {
			mean, variance := l.mean(min(b*blockFrames, len(l.z)), min((b+1)*blockFrames, len(l.z)))
			for i, g := range gains {
				// The odds of a known magnitude at any phase hold ln I₀(x), which this is to within 0.3.
				a := g.gain * usual[l.channel][l.harmonic-1].peak
				x := 2 * a * cmplx.Abs(mean) / variance
				sums[i] += math.Sqrt(x*x+4) - 2 - math.Log1p(x*x/4)/8 - a*a/variance
			}
		}
		best := float64(-surestOdds)
		for i, g := range gains {
			best = max(best, sums[i]-g.cost)
		}
		odds[b] = float32(min(best, surestOdds))
	}
}

// decide returns the likeliest spans of blocks (Viterbi). Where nothing can be told, the series goes on.
func decide(odds []float32) (on []dsp.Span) {
	const benefitOfDoubt = 0.1
	lead := make([]float32, len(odds)) // of the best path that ends with the series over the best without
	var sum float32
	for i, o := range odds {
		sum = min(max(sum, -switchOdds), switchOdds) + o + benefitOfDoubt
		lead[i] = sum
	}
	sounds := sum > 0
	for i := len(odds) - 1; i >= 0; i-- {
		sounds = lead[i] > switchOdds || sounds && lead[i] >= -switchOdds
		switch {
		case !sounds:
		case len(on) > 0 && on[len(on)-1].Start == i+1:
			on[len(on)-1].Start = i
		default:
			on = append(on, dsp.Span{Start: i, End: i + 1})
		}
	}
	slices.Reverse(on)
	return on
}

// placeEdge moves a rough edge of a span, whose other edge is given, to where the series starts or stops.
func (v *surveyor) placeEdge(m *model, edge, other int) (int, error) {
	rate, s := v.signal.Rate(), &v.spectrogram
	inward := cmp.Compare(other, edge)
	from := func(a, b int) dsp.Span {
		return dsp.Span{Start: edge + min(a*inward, b*inward), End: edge + max(a*inward, b*inward)}
	}
	reach, guard := 2*blockFrames*m.size/overlap, rate/4
	for range 4 {
		length := min((other-edge)*inward, 5*rate)
		if err := v.analyze(from(-reach-m.size, length), m, m.pilots); err != nil {
			return 0, err
		}
		inside := s.within(from(min(guard, length/4), length-min(rate/4, length/4)))
		if inside.Len() < fewestFrames {
			break
		}
		steady := m.target
		steady.usual = nil
		v.fit.run(s, inside, &steady)
		v.fit.extend(s, s.within(from(-reach-m.size, min(reach+m.size, length))))
		moved := v.fit.findEdge(s, inward) - edge
		if edge += moved; max(moved, -moved) < rate/20 && guard < rate/4 {
			break
		}
		guard = rate / 50
	}
	return edge - inward*edgeFrames(rate)/2, nil
}

// extend moves the fit to other frames. The amplitudes stay, and the phase runs straight on.
func (f *fit) extend(s *spectrogram, frames dsp.Span) {
	old := fit{phase: slices.Clone(f.phase), hz: slices.Clone(f.hz), lines: slices.Clone(f.lines)}
	offset := frames.Start - f.frames.Start
	f.setFrames(frames)
	for i := range f.phase {
		f.phase[i], f.hz[i] = old.phaseAt(float64(i+offset)), old.hz[min(max(i+offset, 0), len(old.hz)-1)]
	}
	var harmonics []int
	for _, l := range old.lines {
		harmonics = append(harmonics, l.harmonic)
	}
	f.load(s, slices.Compact(harmonics))
	for i, l := range old.lines {
		f.lines[i].amplitude = l.amplitude
	}
}

// findEdge returns the sample that best parts frames with the series, which lie in the direction inward, from those without.
func (f *fit) findEdge(s *spectrogram, inward int) int {
	const steps = 16 // to a frame
	// share returns how much of a frame's Hann window lies inside an edge.
	share := func(frame int, edge float64) float64 {
		x := min(max(float64(inward)*(float64(frame)-edge)/overlap, -0.5), 0.5)
		if math.Abs(x) == 0.5 {
			return 0.5 + x
		}
		return 0.5 + x + math.Sin(2*math.Pi*x)/(2*math.Pi)
	}
	seen, expected := f.work[1], f.work[2]
	edge := 0.0
	for round := range 3 {
		clear(seen)
		clear(expected)
		for _, l := range f.lines {
			for i, z := range l.z {
				left := min(power(z), power(z-l.amplitude))
				if round > 0 {
					left = power(z - scaled(l.amplitude, share(i, edge)))
				}
				if l.weight[i] = 0; z != 0 {
					l.weight[i] = left + 0.02*power(l.amplitude) // a cut window leaks about this much
				}
			}
			invertPower(l.weight, f.work[0])
			for i, w := range l.weight {
				seen[i] += w * real(l.z[i]*cmplx.Conj(l.amplitude))
				expected[i] += w * power(l.amplitude)
			}
		}
		most := math.Inf(-1)
		for at := range steps * len(seen) {
			var score float64
			for i := range seen {
				g := share(i, float64(at)/steps)
				score += g * (2*seen[i] - g*expected[i])
			}
			if score > most {
				most, edge = score, float64(at)/steps
			}
		}
	}
	return int(s.centre(f.frames.Start) + edge*float64(s.hop()))
}
