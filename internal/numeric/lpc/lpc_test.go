package lpc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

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
		lattice(a[:n], b, 0.3)
		latticeGo(a2[:n], b2, 0.3)
		if !floats.EqualApprox(a, a2, 1e-12) || !floats.EqualApprox(b, b2, 1e-12) {
			t.Errorf("accumulate or lattice differs at length %d", n)
		}
	}
}

// The kernel takes 32 outputs and 16 taps at a time, and the rest another way.
func TestCorrelateAtAnySize(t *testing.T) {
	for _, n := range []int{1, 31, 32, 33, 64, 75} {
		for taps := 1; taps <= 50; taps++ {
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

func TestMatrixSolvesAndInverts(t *testing.T) {
	const n = 45
	g, want := noise(1, 2*n*n), noise(2, n)
	var m, inverse Matrix
	m.Reset(n)
	x := make([]float64, n)
	for i := range n {
		for j := range n {
			m.Row(i)[j] = Dot(g[2*n*i:2*n*(i+1)], g[2*n*j:])
		}
		x[i] = Dot(m.Row(i), want)
	}
	if inverse.Set(&m); !inverse.Factor() {
		t.Fatal("a Gram matrix was not positive definite")
	}
	if inverse.Solve(x); !floats.EqualApprox(x, want, 1e-10) {
		t.Error("wrong solution")
	}
	inverse.Invert()
	for i := range n {
		for j := range n {
			x[j] = Dot(m.Row(i), inverse.Row(j))
		}
		if x[i]--; floats.Norm(x, 2) > 1e-10 {
			t.Fatalf("row %d of m times its inverse is off by %g", i, floats.Norm(x, 2))
		}
	}
	if m.Row(3)[3] = -1; m.Factor() {
		t.Error("factored an indefinite matrix")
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
	x, y, rows := noise(1, order), noise(2, order), noise(3, order*order)
	for name, kernel := range map[string]func(){
		"dot":        func() { dot(x, y) },
		"correlate":  func() { accumulate(x, rows, 1, y) },
		"accumulate": func() { accumulate(x, rows, order, y) },
		"lattice":    func() { lattice(x, y, 1e-9) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel()
			}
		})
	}
}
