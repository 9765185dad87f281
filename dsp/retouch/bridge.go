package retouch

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
	"burnish/internal/numeric/stft"
)

// bridge adds to dst, which lies like the Block, the partials of the two sides, continued
// into the shape and cross-faded. Each bin is predicted from its own past, so
// a steady partial carries on, and noise dies away within a window.
func (c *canvas) bridge(dst, before, after []float32) {
	l := newLens(2048, c.rateHz)
	enough := func(side []float32) bool { return len(side) >= 2*l.size }
	reach := c.span.Widen(frames(fadeS, c.rateHz) + l.size)
	for i, side := range [][]float32{before, after} {
		if !enough(side) {
			continue
		}
		// The later side is continued backwards, in a mirror.
		edge, step, length := c.side[0].Core.End, 1, reach.End-c.side[0].Core.End
		if i == 1 {
			side = slices.Clone(side)
			slices.Reverse(side)
			edge, step, length = c.side[1].Core.Start-1, -1, c.side[1].Core.Start-reach.Start
		}
		for j, v := range l.continued(side, length) {
			t := edge + step*(j-len(side))
			share := ease(float64(t-c.span.Start) / float64(c.span.Len()))
			if i == 0 {
				share = 1 - share
			}
			if !enough(before) || !enough(after) {
				share = 1
			}
			if at := t - c.Start; 0 <= at && at < len(dst) {
				dst[at] += share * v
			}
		}
	}
}

// continued returns x, faded in, and length more samples. Its last window passes smoothly into those.
func (l *lens) continued(x []float32, length int) []float32 {
	known, wanted := (len(x)-l.size)/l.hop+1, (length+l.size)/l.hop
	order := min(8, known/3) // enough for a few partials that beat in one bin
	series := make([][]complex128, l.bins)
	for k := range series {
		series[k] = make([]complex128, known)
	}
	out := make([]float32, len(x)+length)
	for i := range known {
		centre := len(x) - l.size/2 - (known-1-i)*l.hop
		l.take(x, centre)
		l.put(out, centre)
		for k := range series {
			series[k][i] = complex(float64(l.re[k]), float64(l.im[k]))
		}
	}
	re, im := dsp.Planes(wanted, l.bins), dsp.Planes(wanted, l.bins)
	scratch, line := make([]complex128, 2*known), make([]complex128, order+wanted)
	for k, s := range series {
		a, most := burg(s, order, scratch), 0.0
		copy(line, s[known-order:])
		for _, v := range s[known-order:] {
			most = max(most, norm(v))
		}
		for i := range wanted {
			var v complex128
			for j := 1; j <= order; j++ {
				v -= a[j] * line[order+i-j]
			}
			if line[order+i] = v; norm(v) < 1e-6*most && norm(line[order+i-1]) < 1e-6*most {
				break
			}
			if p := norm(v); p > most { // no partial swells unseen
				v *= complex(math.Sqrt(most/p), 0)
			}
			re[i][k], im[i][k] = float32(real(v)), float32(imag(v))
		}
	}
	for i := range wanted {
		l.Add(out, len(x)+(i+1)*l.hop-l.size, re[i], im[i], l.inverse)
	}
	return out
}

func norm(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }

// burg returns the prediction-error filter of a complex series. scratch is twice as long as that.
func burg(x []complex128, order int, scratch []complex128) []complex128 {
	conj := func(v complex128) complex128 { return complex(real(v), -imag(v)) }
	forward, backward := scratch[:len(x)], scratch[len(x):]
	copy(forward, x)
	copy(backward, x)
	a := make([]complex128, order+1)
	a[0] = 1
	for m := 1; m <= order; m++ {
		forward, backward = forward[1:], backward[:len(backward)-1]
		cross, power := complex128(0), 1e-60
		for i, f := range forward {
			cross, power = cross+f*conj(backward[i]), power+norm(f)+norm(backward[i])
		}
		k := cross * complex(-2/power, 0)
		for i, f := range forward {
			forward[i], backward[i] = f+k*backward[i], backward[i]+conj(k)*f
		}
		for i := 0; i <= m/2; i++ {
			a[i], a[m-i] = a[i]+k*conj(a[m-i]), a[m-i]+k*conj(a[i])
		}
	}
	return a
}

// interpolate overwrites a short gap in x by Janssen's method, and reports whether x had
// enough sound on both sides for that. It takes the mean of several models, since one
// that looks far resolves chords, one that looks near follows a melody, and their errors differ.
func interpolate(x []float32, gap dsp.Span, rateHz int) bool {
	const mostOrder = 2400 // the cost grows with its square
	room := min(gap.Start, len(x)-gap.End)
	if room < max(64, gap.Len()/4) {
		return false
	}
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = float64(v)
	}
	var fitter lpc.Fitter
	var fills [][]float64
	for _, m := range []struct {
		orderS, aroundS float64
		across          bool // it is fitted across the gap, as the models before it have filled it
	}{
		{0.05, 0.16, false}, {0.02, 0.06, false},
		{0.05, 0.2, true}, {0.04, 0.1, true}, {0.02, 0.04, true},
	} {
		around := min(frames(m.aroundS, rateHz), room, 6*mostOrder)
		a := make([]float64, min(frames(m.orderS, rateHz), mostOrder, around*3/4)+1)
		near, at := y[gap.Start-around:gap.End+around], dsp.Span{Start: around, End: around + gap.Len()}
		lpc.Restrain(near, at, func(heard []float64) {
			if m.across {
				tapered, window := slices.Clone(heard), make([]float32, len(heard))
				stft.Hann.Fill(window)
				for i, w := range window {
					tapered[i] *= float64(w)
				}
				fitter.Autocorrelation(a, tapered)
			} else {
				fitter.Burg(a, heard, []dsp.Span{{End: at.Start}, {Start: at.End, End: len(near)}})
			}
			fitter.Interpolate(a, near, at)
		})
		fills = append(fills, slices.Clone(y[gap.Start:gap.End]))
		clear(y[gap.Start:gap.End])
		for _, fill := range fills {
			for i, v := range fill {
				y[gap.Start+i] += v / float64(len(fills))
			}
		}
	}
	for i := gap.Start; i < gap.End; i++ {
		x[i] = float32(y[i])
	}
	return true
}

// join bends the start of fill so that it carries on from the sound before it. miss is
// that sound less what fill would have been there. step is -1 to do so in a mirror, at fill's end.
func join(fill, miss []float32, step, rateHz int) {
	order, length := min(frames(0.004, rateHz), len(miss)/3), min(frames(0.02, rateHz), len(fill)/2)
	if order < 2 {
		return
	}
	at := func(x []float32, i int) *float32 {
		if step < 0 {
			i = len(x) - 1 - i
		}
		return &x[i]
	}
	y, a := make([]float64, len(miss)+length), make([]float64, order+1)
	for i := range miss {
		y[i] = float64(*at(miss, i))
	}
	var fitter lpc.Fitter
	fitter.Burg(a, y, []dsp.Span{{End: len(miss)}})
	fitter.Extend(a, y, len(miss))
	for i, v := range y[len(miss):] {
		*at(fill, i) += float32(v) * ease(1-float64(i)/float64(length))
	}
}
