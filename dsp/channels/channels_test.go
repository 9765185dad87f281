package channels

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

const testRate = 32000

// notes returns harmonic notes that start late by delayUS, computed exactly.
func notes(seed, rateHz int, delayUS float64) []float32 {
	x := make([]float32, 2*rateHz)
	for i := range x {
		at := float64(i)/float64(rateHz) - delayUS*1e-6
		hz := 170 * math.Exp2(float64((int(4*at)*5+seed)%12)/12)
		swell, first := math.Sin(4*math.Pi*at), cmplx.Rect(1, 2*math.Pi*hz*at)
		for k, partial := 1.0, first; k <= 10; k, partial = k+1, partial*first {
			x[i] += float32(0.2 / k * swell * swell * imag(partial))
		}
	}
	return x
}

// faulty returns one programme with a fault, half of it in each channel.
func faulty(rateHz int, s Settings) dsp.Buffer {
	left, right := notes(0, rateHz, -s.DelayUS/2), notes(0, rateHz, s.DelayUS/2)
	vec.Scale(left, left, float32(level.FromDB(-s.LevelDB/2)))
	vec.Scale(right, right, float32(level.FromDB(s.LevelDB/2)))
	if s.Invert {
		vec.Scale(right, right, -1)
	}
	return dsp.Buffer{RateHz: rateHz, Samples: [][]float32{left, right}}
}

func stereo(left, right []float32) dsp.Buffer {
	return dsp.Buffer{RateHz: testRate, Samples: [][]float32{left, right}}
}

func plus(x, y []float32, share float32) []float32 {
	x = slices.Clone(x)
	vec.AddScaled(x, y, share)
	return x
}

func survey(t testing.TB, s dsp.Signal) *Report {
	t.Helper()
	r, err := Survey(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestContract(t *testing.T) {
	dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer { return b }, func(t testing.TB, s dsp.Signal) dsp.Processor {
		set := survey(t, s).Faults()
		set.DelayUS += 333
		return New(s.Rate(), set)
	})
}

func TestEachFaultIsMeasuredAndUndone(t *testing.T) {
	for _, rate := range []int{8000, 44100, 96000} {
		clean := faulty(rate, Settings{})
		for _, want := range []Settings{{DelayUS: 17}, {DelayUS: -750}, {Invert: true}, {DelayUS: 140, LevelDB: -3, Invert: true}} {
			in := faulty(rate, want)
			r := survey(t, in)
			got := r.Faults()
			if !r.Advised() || math.Abs(got.DelayUS-want.DelayUS) > 0.3 || math.Abs(got.LevelDB-want.LevelDB) > 0.02 || got.Invert != want.Invert {
				t.Errorf("%d Hz: %+v was measured as %+v, advised %v", rate, want, got, r.Advised())
			}
			if sdr := dsptest.SDR(clean.Samples, dsptest.Render(t, New(rate, got), in).Samples); sdr < 50 {
				t.Errorf("%d Hz, %+v: the SDR is %.0f dB", rate, want, sdr)
			}
			peak := slices.Max(r.Curve)
			if want.Invert {
				peak = slices.Min(r.Curve)
			}
			if at := r.CurveDelayUS(slices.Index(r.Curve, peak)); math.Abs(at-want.DelayUS) > stepUS {
				t.Errorf("%d Hz, %+v: the curve peaks at %g µs", rate, want, at)
			}
		}
	}
}

func TestOtherDamageNeitherHidesNorInventsADelay(t *testing.T) {
	const n = 2 * testRate
	clicks := make([]float32, n)
	for i := 100; i < n; i += 3100 {
		clicks[i] = 0.9
	}
	hum := plus(dsptest.Sine(testRate, n, 50, 0.05), dsptest.Sine(testRate, n, 150, 0.02), 1)
	for name, damage := range map[string]func(c int, x []float32) []float32{
		"hiss":   func(c int, x []float32) []float32 { return plus(x, dsptest.Noise(uint64(c), n, 0.012), 1) },
		"hum":    func(_ int, x []float32) []float32 { return plus(x, hum, 1) },
		"clicks": func(_ int, x []float32) []float32 { return plus(x, clicks, 1) },
		"rumble": func(c int, x []float32) []float32 { return plus(x, dsptest.Sine(testRate, n, float64(9+c), 0.2), 1) },
		"offset": func(c int, x []float32) []float32 { return plus(x, slices.Repeat([]float32{0.2}, n), float32(c)) },
		"a gap":  func(_ int, x []float32) []float32 { clear(x[n/4 : n/2]); return x },
		"faint":  func(_ int, x []float32) []float32 { vec.Scale(x, x, 1e-6); return x },
		"clipping": func(_ int, x []float32) []float32 {
			return dsptest.Map(stereo(x, x), func(v float32) float32 { return min(v, 0.15) }).Samples[0]
		},
	} {
		for _, delayUS := range []float64{0, 120} {
			in := faulty(testRate, Settings{DelayUS: delayUS})
			r := survey(t, stereo(damage(0, in.Samples[0]), damage(1, in.Samples[1])))
			if got := r.Faults(); r.Advised() != (delayUS != 0) || math.Abs(got.DelayUS-delayUS) > 3 || got.LevelDB != 0 || got.Invert {
				t.Errorf("%s: %g µs was measured as %+v, advised %v", name, delayUS, got, r.Advised())
			}
		}
	}
}

func TestWhatDiffersOnPurposeIsNotAdvised(t *testing.T) {
	middle, late, side := notes(0, testRate, 0), notes(0, testRate, 300), notes(7, testRate, 0)
	tone := dsptest.Sine(testRate, 2*testRate, 2000, 0.5)
	for name, c := range map[string]struct {
		in       dsp.Buffer
		possible bool
	}{
		"panning":             {faulty(testRate, Settings{LevelDB: 3}), true},
		"a far microphone":    {faulty(testRate, Settings{LevelDB: -10, DelayUS: 600}), true},
		"spaced microphones":  {stereo(plus(middle, side, 0.3), plus(late, notes(3, testRate, 0), 0.3)), true},
		"a stereo mix":        {stereo(plus(middle, side, 0.5), middle), false},
		"two programmes":      {stereo(middle, side), false},
		"a tone out of phase": {stereo(tone[4:], tone[:len(tone)-4]), false},
	} {
		if r := survey(t, c.in); r.Advised() || (r.Faults() != Settings{}) != c.possible {
			t.Errorf("%s: %+v, advised %v", name, r.Faults(), r.Advised())
		}
	}
}

func TestADeadChannelAndMonoAreNamed(t *testing.T) {
	x := notes(0, testRate, 0)
	for name, c := range map[string]struct {
		in        dsp.Buffer
		dead      int
		identical bool
	}{
		"silent right":    {stereo(x, make([]float32, len(x))), 2, false},
		"hiss on left":    {stereo(dsptest.Noise(1, len(x), 0.0003), x), 1, false},
		"mono":            {stereo(x, x), 0, true},
		"silence in both": {stereo(make([]float32, len(x)), make([]float32, len(x))), 0, false},
	} {
		if r := survey(t, c.in); r.Dead != c.dead || r.Identical != c.identical || r.Faults() != (Settings{}) {
			t.Errorf("%s: dead %d, identical %v, faults %+v", name, r.Dead, r.Identical, r.Faults())
		}
	}
}

// Any longer recording costs the same.
func BenchmarkSurvey(b *testing.B) {
	long := dsptest.Music(1, 44100, 2, 120*44100)
	for b.Loop() {
		survey(b, long)
	}
}
