package retouch

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/numeric/biquad"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

const testRate = 22050

func at(startS, endS float64) dsp.Span { return Box{StartS: startS, EndS: endS}.span(testRate) }

func mono(x []float32) dsp.Buffer { return dsp.Buffer{RateHz: testRate, Samples: [][]float32{x}} }

// chord returns three steady partials over faint noise.
func chord(seconds int) []float32 {
	x := dsptest.Noise(1, seconds*testRate, 0.002)
	for _, hz := range []float64{220, 553, 1319} {
		vec.AddScaled(x, dsptest.Sine(testRate, len(x), hz, 0.1), 1)
	}
	return x
}

// with returns x with a sound added at a time.
func with(x, sound []float32, seconds float64) []float32 {
	x = slices.Clone(x)
	vec.AddScaled(x[frames(seconds, testRate):][:len(sound)], sound, 1)
	return x
}

// beep returns 0.3 s of a tone and its second harmonic.
func beep(hz float64) []float32 {
	x := dsptest.Sine(testRate, at(0, 0.3).Len(), hz, 0.2)
	vec.AddScaled(x, dsptest.Sine(testRate, len(x), 2*hz, 0.1), 1)
	for i := range x {
		x[i] *= ease(float64(min(i, len(x)-i)) / 200)
	}
	return x
}

// drawn returns in with edits that do not overlap.
func drawn(t testing.TB, in dsp.Signal, edits ...Edit) dsp.Buffer {
	t.Helper()
	out, err := load(in, dsp.Span{End: in.Frames()})
	for _, p := range Pieces(edits, in) {
		var planes [][]float32
		if planes, err = p.Draw(t.Context(), in, in); err != nil {
			break
		}
		for c, x := range planes {
			copy(out.Samples[c][p.Span.Start:], x)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return dsp.Buffer{RateHz: in.Rate(), Samples: out.Samples}
}

func sdr(clean, other []float32, s dsp.Span) float64 {
	return dsptest.SDR([][]float32{clean[s.Start:s.End]}, [][]float32{other[s.Start:s.End]})
}

// levelDB returns the power of x in a box.
func levelDB(t testing.TB, x []float32, b Box) float64 {
	t.Helper()
	in, err := load(Alone(mono(x), Rectangle(b), 0), b.span(testRate))
	if err != nil {
		t.Fatal(err)
	}
	return 10 * math.Log10(float64(vec.Dot(in.Samples[0], in.Samples[0]))/float64(in.Core.Len())+1e-30)
}

func within(t testing.TB, what string, got, low, high float64) {
	t.Helper()
	if ok := low <= got && got <= high; !ok {
		t.Errorf("%s is %.2f, want %g to %g", what, got, low, high)
	}
}

func TestAttenuateKeepsPartialsAndLeavesNoHole(t *testing.T) {
	clean := chord(3)
	dirty := with(clean, dsptest.Noise(2, at(0, 0.4).Len(), 0.3), 1.2)
	out := drawn(t, mono(dirty), NewEdit(Attenuate, TimeRange(1.2, 1.6))).Samples[0]
	within(t, "the SDR", sdr(clean, out, at(1.2, 1.6)), 10, 99)
	hiss := Box{1.25, 1.55, 3000, 9000}
	within(t, "the change of the hiss", levelDB(t, out, hiss)-levelDB(t, clean, hiss), -4, 2)
	for _, s := range []dsp.Span{at(0, 1.19), at(1.61, 3)} {
		if !slices.Equal(out[s.Start:s.End], dirty[s.Start:s.End]) {
			t.Errorf("frames %v changed", s)
		}
	}
}

func TestEveryToolTakesABeepOut(t *testing.T) {
	clean := chord(3)
	dirty := with(clean, beep(3000), 1.2)
	wand, err := Wand(t.Context(), mono(dirty), Point{1.3, 3010}, 0, WandToleranceDB)
	if err != nil || !wand.Contains(Point{1.4, 6000}) || wand.Contains(Point{1.4, 4500}) || wand.Contains(Point{1.4, 1319}) {
		t.Fatalf("the wand took %v: %v", wand, err)
	}
	stroke := func(hz float64) Shape {
		return Brush([]Dab{{Point{1.2, hz}, 0.03, 200}, {Point{1.5, hz}, 0.03, 200}})
	}
	for _, shape := range []Shape{
		TimeRange(1.5, 1.2), Rectangle(Box{1.2, 1.5, 2500, 6500}), Band(2800, 3200).Add(Band(5800, 6200)),
		Lasso([]Point{{1.1, 2500}, {1.6, 2600}, {1.55, 7000}, {1.15, 6500}}), stroke(3000).Add(stroke(6000)), wand,
	} {
		for _, kind := range []Kind{Attenuate, Replace} {
			if e := NewEdit(kind, shape); e.Check() == nil {
				out := drawn(t, mono(dirty), e).Samples[0]
				within(t, fmt.Sprint("the SDR after ", e, " by ", shape.Tool()), sdr(clean, out, at(1.2, 1.5)), 20, 99)
			}
		}
	}
}

func TestALongBandTakesAToneOutFromAboveAndBelow(t *testing.T) {
	clean := chord(7)
	out := drawn(t, mono(with(clean, dsptest.Sine(testRate, len(clean), 4000, 0.1), 0)), NewEdit(Attenuate, Band(3900, 4100))).Samples[0]
	for s := 0.5; s < 6; s++ { // some lie across the joins of pieces
		band := Box{s, s + 1, 3920, 4080}
		within(t, "the change in the band", levelDB(t, out, band)-levelDB(t, clean, band), -5, 3)
	}
}

func TestReplace(t *testing.T) {
	bar := dsptest.Noise(3, 5*testRate+17, 0.1)
	for _, c := range []struct {
		name         string
		clean        []float32
		startS, endS float64
		leastDB      float64
	}{
		{"a short hole", chord(3), 1, 1.05, 25},
		{"4 s of a loop", slices.Concat(bar, bar, bar), 5.5, 9.5, 40},
		{"a hole with no passage like it", chord(2), 0.6, 1.4, 12},
		{"the very start", chord(2), 0, 0.3, 12},
		{"the very end", chord(2), 1.7, 2, 12},
	} {
		holed, hole := slices.Clone(c.clean), at(c.startS, c.endS)
		clear(holed[hole.Start:hole.End])
		out := drawn(t, mono(holed), NewEdit(Replace, TimeRange(c.startS, c.endS))).Samples[0]
		within(t, "the SDR in "+c.name, sdr(c.clean, out, hole), c.leastDB, math.Inf(1))
	}
}

func TestReplaceKeepsTheLevelOfNoise(t *testing.T) {
	clean := dsptest.Noise(4, 4*testRate, 0.1)
	for _, lengthS := range []float64{0.05, 0.5, 2.5} {
		holed, hole := slices.Clone(clean), Box{1, 1 + lengthS, 0, TopHz}
		clear(holed[testRate:hole.span(testRate).End])
		out := drawn(t, mono(holed), NewEdit(Replace, Rectangle(hole))).Samples[0]
		within(t, fmt.Sprint("the change of level in ", lengthS, " s"), levelDB(t, out, hole)-levelDB(t, clean, hole), -5, 1)
	}
}

// dropped returns x with a dropout from 1 to 1.15 s: it fades to a dull, faint copy and back.
func dropped(x []float32) []float32 {
	dull, out, span := slices.Clone(x), slices.Clone(x), at(1, 1.15)
	filter := biquad.Series(biquad.HighShelf(testRate, 2500, -14), biquad.HighShelf(testRate, 6000, -14))
	for range 2 { // there and back, to keep the phase
		filter.Filter(dull)
		slices.Reverse(dull)
	}
	for i := span.Start; i < span.End; i++ {
		kept := float32(math.Pow(10, -2*float64(ease(2*float64(min(i-span.Start, span.End-i))/float64(span.Len())))))
		out[i] = kept*x[i] + (1-kept)*0.4*dull[i]
	}
	return out
}

func TestADropoutIsFoundAndLifted(t *testing.T) {
	clean := with(chord(3), dsptest.Noise(5, 3*testRate, 0.02), 0)
	dirty := dropped(clean)
	found, err := Dropouts(t.Context(), dsp.Buffer{RateHz: testRate, Samples: [][]float32{clean, dirty}})
	if err != nil || len(found) != 1 || found[0].Channel != 2 || !found[0].Contains(at(1.075, 2).Start) {
		t.Fatalf("found %v: %v", found, err)
	}
	lift := NewEdit(Lift, TimeRange(float64(found[0].Start)/testRate, float64(found[0].End)/testRate))
	within(t, "the gain in SDR", sdr(clean, drawn(t, mono(dirty), lift).Samples[0], at(1, 1.15))-sdr(clean, dirty, at(1, 1.15)), 5, 99)
	within(t, "the SDR of sound that needs no lift", sdr(clean, drawn(t, mono(clean), lift).Samples[0], at(1, 1.15)), 20, math.Inf(1))
}

func TestSoundRecordingsHaveNoDropouts(t *testing.T) {
	for _, folder := range []string{"clean", "music", "speech", "tempting", "survey"} {
		paths, _ := filepath.Glob(filepath.Join(dsptest.Corpus(t, folder), "*"))
		for _, path := range paths {
			f, err := audio.Open(t.Context(), path, audio.OpenOptions{})
			if err != nil {
				t.Fatal(err)
			}
			if found, err := Dropouts(t.Context(), f); err != nil || len(found) > 0 || f.Close() != nil {
				t.Errorf("%s: found %v: %v", path, found, err)
			}
		}
	}
}

func TestGainActsInItsBandAndChannelByItsStrength(t *testing.T) {
	x, box := dsptest.Noise(6, 2*testRate, 0.1), Box{0.5, 1.5, 1000, 3000}
	e := NewEdit(Gain, Rectangle(box))
	e.Channel, e.GainDB, e.Strength = 2, -20, 0.5
	out := drawn(t, dsp.Buffer{RateHz: testRate, Samples: [][]float32{x, x}}, e).Samples
	if !slices.Equal(out[0], x) {
		t.Error("the other channel changed")
	}
	above := Box{0.5, 1.5, 3100, 9000}
	within(t, "the change in the box", levelDB(t, out[1], box)-levelDB(t, x, box), -10.2, -9.7)
	within(t, "the change above it", levelDB(t, out[1], above)-levelDB(t, x, above), -0.01, 0.01)
}

func TestSimilarFindsTheSameSoundOnly(t *testing.T) {
	x := dsptest.Music(2, testRate, 1, 30*testRate).Samples[0]
	faint := beep(3000)
	vec.Scale(faint, faint, 0.3)
	x = with(with(with(with(x, beep(3000), 2), beep(3000), 11.8), faint, 25.13), beep(3700), 18)
	matches, err := Similar(t.Context(), mono(x), Rectangle(Box{2, 2.3, 2700, 6300}), 0)
	if err != nil || len(matches) != 2 {
		t.Fatalf("found %v: %v", matches, err)
	}
	within(t, "the first match", matches[0].Shape.Bounds().StartS, 11.78, 11.82)
	within(t, "the second", matches[1].Shape.Bounds().StartS, 25.11, 25.15)
}

// A finished processor hands out what was drawn.
type finished struct{ dsp.Buffer }

func (finished) Grid() dsp.Grid { return dsp.Grid{Chunk: 1 << 14} }

func (f finished) Render(_ context.Context, dst [][]float32, in dsp.Block) error {
	return f.Read(dst, in.Core.Start)
}

func TestContract(t *testing.T) {
	dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer { return b }, func(t testing.TB, s dsp.Signal) dsp.Processor {
		endS := float64(s.Frames()) / float64(s.Rate())
		for _, kind := range Kinds() {
			s = drawn(t, s, NewEdit(kind, TimeRange(0, endS/8)), NewEdit(kind, Rectangle(Box{endS / 2, endS/2 + 0.01, 300, 30000})), NewEdit(kind, TimeRange(0.9*endS, endS+1)))
		}
		return finished{drawn(t, s, NewEdit(Attenuate, TimeRange(0, endS)))}
	})
}

func TestTheWandKeepsToAToneThatCrossesLouderSounds(t *testing.T) {
	x := with(chord(3), beep(3000), 1.2)
	x = with(x, dsptest.Noise(3, at(0, 0.3).Len(), 0.1), 1.42) // a consonant, which outlasts the beep
	wand, err := Wand(t.Context(), mono(x), Point{1.3, 3000}, 0, WandToleranceDB)
	if err != nil || !wand.Contains(Point{1.47, 3000}) || !wand.Contains(Point{1.3, 6000}) {
		t.Fatalf("the wand missed the beep or its harmonic: %v", err)
	}
	if b := wand.Bounds(); wand.Contains(Point{1.47, 3400}) || b.EndS > 1.58 || b.LowHz < 2800 {
		t.Errorf("the wand spilled to %v", b)
	}
}

func TestSimilarLooksOnlyWhereTheShapeIs(t *testing.T) {
	x, between := with(with(chord(5), beep(3000), 1), beep(3000), 3), make([]float32, at(0, 0.2).Len())
	for hz := 3600.0; hz < 5500; hz += 150 {
		vec.AddScaled(between, dsptest.Sine(testRate, len(between), hz, 0.3), 1)
	}
	x = with(with(x, between, 0.9), between, 3.2)
	matches, err := Similar(t.Context(), mono(x), Rectangle(Box{1, 1.3, 2950, 3050}).Add(Rectangle(Box{1, 1.3, 5950, 6050})), 0)
	if err != nil || len(matches) != 1 {
		t.Fatalf("found %v: %v", matches, err)
	}
	within(t, "the match", matches[0].Shape.Bounds().StartS, 2.97, 3.03)
}
