package lpc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"burnish/dsp"
)

func noise(seed uint64, n int) []float64 {
	rng := rand.New(rand.NewPCG(seed, 0))
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	for n := 1; n < 100; n++ {
		// The elements past n show a kernel that writes too far.
		a, b, rows, weights := noise(1, n+20), noise(2, n+20), noise(3, 8*n), noise(4, 7)
		if got, want := dot(a[:n], b[:n]), dotGo(a[:n], b[:n]); math.Abs(got-want) > 1e-12 {
			t.Errorf("dot of %d is %g, want %g", n, got, want)
		}
		a2, b2 := slices.Clone(a), slices.Clone(b)
		for _, stride := range []int{0, 1, n} {
			accumulate(a[:n], rows, stride, weights)
			accumulateGo(a2[:n], rows, stride, weights)
		}
		a[0], a2[0] = latticeDot(a[1:n+1], b, rows, 0.2), latticeDotGo(a2[1:n+1], b2, rows, 0.2)
		lattice(a[:n], b, 0.3)
		latticeGo(a2[:n], b2, 0.3)
		if !floats.EqualApprox(a, a2, 1e-12) || !floats.EqualApprox(b, b2, 1e-12) {
			t.Errorf("accumulate or lattice differs at length %d", n)
		}
	}
}

// The kernel takes 32 or 64 outputs and 16 or 32 taps at a time, and the rest another way.
func TestCorrelateAtAnySize(t *testing.T) {
	for _, n := range []int{1, 31, 32, 33, 64, 75, 100} {
		for taps := 1; taps <= 70; taps++ {
			x, weights := noise(1, n+taps-1), noise(2, taps)
			got, want := noise(3, n+8), noise(3, n+8)
			for i := range n {
				want[i] = floats.Dot(weights, x[i:i+taps])
			}
			if Correlate(got[:n], x, weights); !floats.EqualApprox(got, want, 1e-12) {
				t.Errorf("%d outputs of %d taps are wrong", n, taps)
			}
		}
	}
}

func TestFitsRecoverAModel(t *testing.T) {
	want := []float64{1, -1.5, 0.9, -0.2, 0}
	x := noise(1, 40000)
	for i := 3; i < len(x); i++ {
		x[i] -= want[1]*x[i-1] + want[2]*x[i-2] + want[3]*x[i-3]
	}
	damaged := slices.Clone(x)
	damaged[20000] = 1e4
	var f Fitter
	for name, fit := range map[string]func(a []float64){
		"autocorrelation": func(a []float64) { f.Autocorrelation(a, x) },
		"Burg":            func(a []float64) { f.Burg(a, damaged, []dsp.Span{{End: 20000}, {Start: 20001, End: 40000}}) },
		"covariance":      func(a []float64) { f.Covariance(a, damaged, []dsp.Span{{End: 19996}, {Start: 20001, End: 39996}}, 0) },
	} {
		a := make([]float64, len(want))
		if fit(a); !floats.EqualApprox(a, want, 0.03) {
			t.Errorf("%s gave %.3f, want %g", name, a, want)
		}
	}
}

func TestRefitEqualsCovariance(t *testing.T) {
	starts := []dsp.Span{{Start: 3, End: 400}, {Start: 450, End: 980}}
	for _, click := range []float64{0, 50, 1e9} {
		x, got, want := noise(1, 1000), make([]float64, 9), make([]float64, 9)
		x[420] += click
		var f Fitter
		f.Covariance(want, x, starts, 1e-6)
		f.Covariance(got, x, []dsp.Span{{End: len(x) - 8}}, 1e-6)
		if f.Refit(got, x, starts, 1e-6); !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("beside a click of %g: got %g, want %g", click, got, want)
		}
	}
}

func TestSilenceFitsTheEmptyModel(t *testing.T) {
	var f Fitter
	x, all := make([]float64, 100), []dsp.Span{{End: 90}}
	a, b, c := noise(1, 3), noise(2, 3), noise(3, 3)
	f.Autocorrelation(a, x)
	f.Burg(b, x, all)
	f.Covariance(c, x, all, 1e-4)
	if got := slices.Concat(a, b, c); !slices.Equal(got, []float64{1, 0, 0, 1, 0, 0, 1, 0, 0}) {
		t.Errorf("got %g", got)
	}
}

func TestMatrixAgreesWithGonum(t *testing.T) {
	var m Matrix // reused, so what an earlier size left must not show
	for _, n := range []int{77, 1, 2, 3, 4, 5, 8, 9, 31, 32, 33, 45, 64} {
		var gram, inverse mat.SymDense
		gram.SymOuterK(1, mat.NewDense(n, 2*n, noise(1, 2*n*n)))
		var want mat.Cholesky
		if !want.Factorize(&gram) || want.InverseTo(&inverse) != nil {
			t.Fatalf("size %d: gonum failed", n)
		}
		load := func() {
			m.Reset(n)
			for i := range n {
				for j := i; j < n; j++ {
					m.Row(i)[j] = gram.At(i, j)
				}
			}
		}
		if load(); !m.Factor() {
			t.Fatalf("size %d: a Gram matrix was not positive definite", n)
		}
		var b mat.VecDense
		b.MulVec(&gram, mat.NewVecDense(n, noise(2, n)))
		x := b.RawVector().Data
		if m.Solve(x); !floats.EqualApprox(x, noise(2, n), 1e-10) {
			t.Errorf("size %d: wrong solution", n)
		}
		if got := m.LogDeterminant(); !(math.Abs(got-want.LogDet()) < 1e-9) {
			t.Errorf("size %d: the determinant's logarithm is %g, want %g", n, got, want.LogDet())
		}
		for lag, diagonal := range m.InverseBand() {
			for i := range n - lag {
				if !(math.Abs(diagonal[i]-inverse.At(i, i+lag)) < 1e-12) {
					t.Fatalf("size %d: the inverse at %d, %d is %g, want %g", n, i, i+lag, diagonal[i], inverse.At(i, i+lag))
				}
			}
		}
		for i := range n {
			load()
			if m.Row(i)[i] = -1; m.Factor() {
				t.Fatalf("size %d: factored a matrix with a negative element %d on its diagonal", n, i)
			}
		}
	}
}

func TestPanelKernelsMatchTheirTwins(t *testing.T) {
	const stride, count = 80, 9
	rows, weights, c := noise(1, stride*count+line), noise(2, stride*count), (*corner)(noise(3, panel*panel))
	for n := line; n < stride; n += line {
		got, want := noise(4, 8*stride), noise(4, 8*stride)
		eliminate(got[:n], rows, weights, stride, count)
		eliminateGo(want[:n], rows, weights, stride, count)
		combine(got[:n], stride, c)
		combineGo(want[:n], stride, c)
		neighbours(got[4*stride:][:n], rows, stride, count)
		neighboursGo(want[4*stride:][:n], rows, stride, count)
		cellPowers(got[7*stride:][:count], rows, n)
		cellPowersGo(want[7*stride:][:count], rows, n)
		if !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("a kernel differs at length %d", n)
		}
	}
}

func TestTonesCrossAGap(t *testing.T) {
	want := noise(1, 5000)
	for i := range want {
		want[i] = 1e-4*want[i] + math.Sin(0.05*float64(i)) + 0.5*math.Sin(0.31*float64(i))
	}
	var f Fitter
	a, gap := make([]float64, 201), dsp.Span{Start: 2000, End: 2700}
	f.Burg(a, want, []dsp.Span{{End: gap.Start}, {Start: gap.End, End: len(want)}})
	for name, fill := range map[string]func(x []float64){
		"Interpolate": func(x []float64) { f.Interpolate(a, x, gap) },
		"Extend":      func(x []float64) { f.Extend(a, x[:gap.End], gap.Start) },
	} {
		x := slices.Clone(want)
		copy(x[gap.Start:gap.End], noise(2, gap.Len()))
		if fill(x); floats.Distance(x, want, math.Inf(1)) > 0.02 {
			t.Errorf("%s is off by %g", name, floats.Distance(x, want, math.Inf(1)))
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	const order = 125
	x, y, rows, panels := noise(1, order), noise(2, order), noise(3, order*order), noise(4, panel*64)
	for name, kernel := range map[string]func(){
		"dot":        func() { dot(x, y) },
		"correlate":  func() { accumulate(x, rows, 1, y) },
		"accumulate": func() { accumulate(x, rows, order, y) },
		"eliminate":  func() { eliminate(panels[:64], rows, rows, 64, 32) },
		"lattice":    func() { lattice(x, y, 1e-9) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel()
			}
		})
	}
}
