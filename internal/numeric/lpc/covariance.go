package lpc

import "burnish/dsp"

// Covariance fits the model with the least forward and backward residual over
// the runs of p+1 samples that start in starts. Leaving runs out costs no
// accuracy, so damage can be kept out of the fit. The model need not be stable.
//
// The fit assumes added white noise, with the given share of the power of x's
// first difference, and so ignores bands that are fainter than that. It returns
// the power that this noise would add to the residual.
func (f *Fitter) Covariance(a, x []float64, starts []dsp.Span, share float64) float64 {
	f.all = Sized(f.all, len(a))
	lagSums(f.all, x, starts)
	return f.fitProducts(a, x, f.all, starts, share)
}

// Refit is Covariance for sorted starts, once that has been called with all the
// runs of the same x. It costs little if it leaves few out.
func (f *Fitter) Refit(a, x []float64, starts []dsp.Span, share float64) float64 {
	f.gaps = f.gaps[:0]
	from := 0
	for _, s := range starts {
		f.gaps, from = append(f.gaps, dsp.Span{Start: from, End: s.Start}), s.End
	}
	f.gaps = append(f.gaps, dsp.Span{Start: from, End: len(x) - len(a) + 1})
	f.lags = Sized(f.lags, len(a))
	lagSums(f.lags, x, f.gaps)
	for k, v := range f.all {
		f.lags[k] = v - f.lags[k]
	}
	if f.lags[0] < f.all[0]/20 { // the rounding of what is left out would show above Floor
		lagSums(f.lags, x, starts)
	}
	return f.fitProducts(a, x, f.lags, starts, share)
}

// lagSums sets sums[k] = Σ x[t]·x[t+k] over the t in starts.
func lagSums(sums, x []float64, starts []dsp.Span) {
	clear(sums)
	for _, s := range starts {
		sums[0] += Dot(x[s.Start:s.End], x[s.Start:])
		Accumulate(sums[1:], x[s.Start+1:], 1, x[s.Start:s.End])
	}
}

// fitProducts finishes Covariance from its lagSums.
func (f *Fitter) fitProducts(a, x, sums []float64, starts []dsp.Span, share float64) float64 {
	p := len(a) - 1
	// products[i][j] = Σ x[t+i]·x[t+j]. A step down a diagonal moves every
	// stretch by one sample, which changes only the terms at its ends.
	products := &f.products
	products.resize(p + 1)
	first := products.Row(0)
	copy(first, sums)
	f.forward = f.forward[:0]
	runs := 0
	for _, s := range starts {
		runs += s.Len()
		f.forward = append(append(f.forward, x[s.Start:s.Start+p]...), x[s.End:s.End+p]...)
	}
	f.sums = Sized(f.sums, 2*len(starts))
	for i := 1; i <= p; i++ {
		row := products.Row(i)[i:]
		copy(row, products.Row(i - 1)[i-1:])
		for k := 0; k < len(f.sums); k += 2 {
			f.sums[k], f.sums[k+1] = -f.forward[k*p+i-1], f.forward[(k+1)*p+i-1]
		}
		if len(starts) > 0 {
			Accumulate(row, f.forward[i-1:], p, f.sums)
		}
	}

	identity(a)
	floor := 2 * (Floor*first[0] + share*(first[0]-2*first[1]+products.Row(1)[1]))
	for k, v := range f.Noise[:min(len(f.Noise), p+1)] {
		for i := range p + 1 - k {
			products.Row(i)[i+k] += v * float64(runs)
		}
	}
	f.normal.Reset(p)
	for i := 1; i <= p; i++ {
		// The backward residual adds the products mirrored in the other diagonal.
		row, mirrored := f.normal.Row(i - 1)[i-1:], (p-i)*(products.stride+1)
		for j, v := range products.Row(i)[i:][:len(row)] {
			row[j] = v + products.cells[mirrored]
			mirrored -= products.stride
		}
		row[0] += floor
		a[i] = -first[i] - products.Row(p - i)[p]
	}
	if f.normal.Factor() {
		f.normal.Solve(a[1:])
	} else {
		identity(a)
	}
	return floor / float64(2*max(runs, 1)) * Dot(a, a)
}
