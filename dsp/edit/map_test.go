package edit

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

func read(t *testing.T, s dsp.Signal, part dsp.Span) []float32 {
	t.Helper()
	dst := [][]float32{slices.Repeat([]float32{9}, part.Len())}
	if err := s.Read(dst, part.Start); err != nil {
		t.Fatal(err)
	}
	return dst[0]
}

func apply(t *testing.T, x []float32, speed float64, cuts ...dsp.Span) []float32 {
	t.Helper()
	out := NewMap(len(x), testRate, cuts, speed, testRate).Apply(dsp.Buffer{RateHz: testRate, Samples: [][]float32{x}})
	return read(t, out, span(0, out.Frames()))
}

func TestACutTakesExactlyItsFramesAndNoneOfThemIsHeard(t *testing.T) {
	x := dsptest.Music(1, testRate, 1, 50000).Samples[0]
	cuts := []dsp.Span{span(-5, 1000), span(20000, 25000), span(24000, 30001), span(49000, 60000)}
	got, want := apply(t, x, 1, cuts...), slices.Concat(x[1000:20000], x[30001:49000])
	const join = 19000
	if len(got) != len(want) || !slices.Equal(got[:join-testRamp], want[:join-testRamp]) || !slices.Equal(got[join+testRamp:], want[join+testRamp:]) {
		t.Fatalf("%d frames, want %d, the same away from the join", len(got), len(want))
	}
	copy(x[20000:30001], dsptest.Noise(1, 10001, 1))
	if !slices.Equal(apply(t, x, 1, cuts...), got) {
		t.Error("what was cut can be heard")
	}
}

func TestAJoinDoesNotClick(t *testing.T) {
	worstDB := math.Inf(-1)
	for _, hz := range []float64{40, 220, 1000} {
		x := dsptest.Sine(testRate, 20000, hz, 0.5)
		for eighth := range 8 {
			got := apply(t, x, 1, span(8000, 8000+int(testRate/hz*(1+float64(eighth)/8))))
			// A third difference keeps a click, and leaves −71 dB of a tone at 1 kHz.
			edge := make([]float32, len(got)-3)
			vec.FIR(edge, got, []float32{0.125, -0.375, 0.375, -0.125})
			worstDB = max(worstDB, level.ToDB(float64(dsptest.Peak([][]float32{edge}))/0.5))
			if peak := dsptest.Peak([][]float32{got}); peak > 0.5*1.26 {
				t.Errorf("%g Hz swells to %g", hz, peak)
			}
		}
	}
	if t.Logf("worst edge %.1f dB", worstDB); worstDB > -65 {
		t.Error("want −65 dB or less; a plain join has −6")
	}
}

func TestWholePeriodsCutFromANoteLeaveNoTrace(t *testing.T) {
	x := dsptest.Sine(testRate, 20000, 200, 0.3)
	vec.AddScaled(x, dsptest.Sine(testRate, 20000, 600, 0.2), 1)
	got := apply(t, x, 1, span(7001, 7001+5*240))
	if sdr := dsptest.SDR([][]float32{x[6700:7300]}, [][]float32{got[6700:7300]}); sdr < 40 {
		t.Errorf("the join differs from the note by −%.1f dB", sdr)
	}
}

func TestSpeedIsClean(t *testing.T) {
	worstDB := math.Inf(-1)
	for _, speed := range []float64{0.5, 0.5001, 45.0 / 78, 0.999, 1.00001, math.Exp2(31.0 / 1200), 1.25, 1.35, 1.9999, 2} {
		// Each tone comes out whole under 90 % of the band, and not at all if it would pass the top.
		top, step := testRate/2/max(speed, 1), NewMap(1, testRate, nil, speed, testRate).ratio
		if off := float64(step.Down)/float64(step.Up)/speed - 1; math.Abs(off) > 2e-9 {
			t.Errorf("%g is played %g off", speed, off)
		}
		for hz, peak := range map[float64]float64{997: 1, 0.5 * top: 1, 0.9 * top: 1, 1.001 * top: 0, 1.3 * top: 0} {
			if hz >= testRate/2 {
				continue
			}
			got := apply(t, dsptest.Sine(testRate, 12000, hz, 1), speed)
			if math.Abs(float64(len(got))-12000/speed) >= 1 {
				t.Fatalf("%g gives %d frames", speed, len(got))
			}
			vec.AddScaled(got, dsptest.Sine(testRate, len(got), hz*float64(step.Down)/float64(step.Up), peak), -1)
			rest := got[500 : len(got)-500]
			worstDB = max(worstDB, 10*math.Log10(2*float64(vec.Dot(rest, rest))/float64(len(rest))))
		}
	}
	if t.Logf("worst error, alias and noise %.1f dB", worstDB); worstDB > -120 {
		t.Error("want −120 dB or less")
	}
}

func TestAnyMapIsConsistent(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 60 {
		frames, cuts := 1+random.IntN(1<<random.IntN(14)), make([]dsp.Span, random.IntN(6))
		for i := range cuts {
			start := random.IntN(frames)
			cuts[i] = span(start, start+random.IntN(1+frames/3))
		}
		speed, toHz := []float64{1, 0.5 + 1.5*random.Float64()}[random.IntN(2)], []int{8000, 8000, 4000, 44100}[random.IntN(4)]
		m := NewMap(frames, 8000, cuts, speed, toHz)
		out := m.Apply(dsp.Buffer{RateHz: 8000, Samples: [][]float32{dsptest.Noise(1, frames, 0.1)}})
		if out.Frames() != m.Frames() || out.Rate() != toHz || m.WrittenSpan(span(0, frames)) != span(0, m.Frames()) {
			t.Fatalf("%+v: %d frames at %d Hz", m, out.Frames(), out.Rate())
		}
		for frame := range frames {
			if m.Written(frame) > m.Written(frame+1) {
				t.Fatalf("%+v falls at %d", m, frame)
			}
		}
		slack := int(float64(toHz)/8000/speed) + 1
		for frame := range m.Frames() {
			source := m.Source(frame)
			if back := m.Written(source); !m.Keeps(span(source, source+1)) || back > frame+slack || back < frame-slack {
				t.Fatalf("%+v: frame %d comes from %d, which goes to %d", m, frame, source, back)
			}
		}
		whole := read(t, out, span(-9, m.Frames()+9))
		if dsptest.Peak([][]float32{whole[:9], whole[len(whole)-9:]}) != 0 || !(dsptest.Peak([][]float32{whole}) < 1) {
			t.Fatalf("%+v is not silent outside, or loud inside", m)
		}
		for range 20 {
			start := random.IntN(len(whole))
			part := span(start, start+random.IntN(min(len(whole)-start, 200)))
			if !slices.Equal(read(t, out, span(part.Start-9, part.End-9)), whole[part.Start:part.End]) {
				t.Fatalf("%+v: %v differs from one long read", m, part)
			}
		}
	}
}

func TestADayAtTheHighestRateDoesNotOverflow(t *testing.T) {
	const rateHz, frames = 768000, 768000 * 86400
	for _, speed := range []float64{0.50000007, 1.00000006, math.Pi / 2} {
		m := NewMap(frames, rateHz, nil, speed, rateHz)
		if got := m.Written(frames - 1); math.Abs(float64(got)*speed/frames-1) > 1e-7 || math.Abs(float64(m.Source(got)-frames)) > 4 {
			t.Errorf("at %g the last frame goes to %d, and back to %d", speed, got, m.Source(got))
		}
	}
}

type broken struct{ dsp.Buffer }

func (broken) Read([][]float32, int) error { return errors.ErrUnsupported }

func TestAnErrorComesThrough(t *testing.T) {
	out := NewMap(100, testRate, []dsp.Span{span(10, 20)}, 1, testRate).Apply(broken{dsp.Buffer{RateHz: testRate, Samples: dsp.Planes(1, 100)}})
	if err := out.Read(dsp.Planes(1, 50), 0); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}
