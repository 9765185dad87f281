package dehum

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"burnish/dsp"
)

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
		v.fit.run(s, inside, &m.target, oneLevel)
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
	old := fit{phase: slices.Clone(f.phase), hz: slices.Clone(f.hz), lines: slices.Clone(f.lines), splices: f.splices}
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
	seen, expected := f.work[1], f.work[2]
	edge := 0.0
	for round := range 3 {
		clear(seen)
		clear(expected)
		for _, l := range f.lines {
			for i, z := range l.z {
				left := min(power(z), power(z-l.amplitude))
				if round > 0 {
					left = power(z - scaled(l.amplitude, shareInside(i, edge, inward)))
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
		edge = bestEdge(seen, expected, inward)
	}
	return int(s.centre(f.frames.Start) + edge*float64(s.hop()))
}

// shareInside returns how much of a frame's Hann window lies past an edge, in the direction inward.
func shareInside(frame int, edge float64, inward int) float64 {
	x := min(max(float64(inward)*(float64(frame)-edge)/overlap, -0.5), 0.5)
	if math.Abs(x) == 0.5 {
		return 0.5 + x
	}
	return 0.5 + x + math.Sin(2*math.Pi*x)/(2*math.Pi)
}

// bestEdge returns the place past which a signal best fits the frames, by least
// squares. seen holds each frame's product with the signal, and expected the signal's with itself.
func bestEdge(seen, expected []float64, inward int) (edge float64) {
	const steps = 16 // to a frame
	// Only the frames around an edge hold part of the series. whole sums those before them, less a constant.
	most, whole := math.Inf(-1), 0.0
	for frame := range seen {
		if before := frame - overlap/2; before >= 0 {
			whole -= float64(inward) * (2*seen[before] - expected[before])
		}
		for step := range steps {
			at, score := float64(frame)+float64(step)/steps, whole
			for i := max(frame-overlap/2+1, 0); i < min(frame+overlap/2+1, len(seen)); i++ {
				g := shareInside(i, at, inward)
				if score += g * (2*seen[i] - g*expected[i]); inward > 0 {
					score -= 2*seen[i] - expected[i]
				}
			}
			if score > most {
				most, edge = score, at
			}
		}
	}
	return edge
}
