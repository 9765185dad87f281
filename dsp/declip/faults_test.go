package declip

import (
	"fmt"
	"math"
	"testing"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/internal/testrig/dsptest"
)

func found(t testing.TB, in dsp.Signal) *clipping.Report {
	r, err := clipping.Survey(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// plus returns b with f, which takes a frame, added to every channel.
func plus(b dsp.Buffer, f func(i int) float64) dsp.Buffer {
	b = dsptest.Map(b, func(v float32) float32 { return v })
	for _, x := range b.Samples {
		for i := range x {
			x[i] += float32(f(i))
		}
	}
	return b
}

// company is other damage, added after the fault.
func company() map[string]func(i int) float64 {
	noise := dsptest.Noise(11, 1<<16, 3e-4)
	return map[string]func(int) float64{
		"nothing": func(int) float64 { return 0 },
		"offset":  func(int) float64 { return 0.03 },
		"rumble":  func(i int) float64 { return 0.01 * math.Sin(float64(i)/800) },
		"hum":     func(i int) float64 { return 0.003 * math.Sin(float64(i)/140) },
		"hiss":    func(i int) float64 { return float64(noise[i%len(noise)]) },
	}
}

func wrapped(b dsp.Buffer, top float32) dsp.Buffer {
	return dsptest.Map(b, func(v float32) float32 { return v - 2*top*float32(math.Round(float64(v/(2*top)))) })
}

func TestWrappedPeaks(t *testing.T) {
	clean := dsptest.Music(3, 44100, 2, 150000)
	for name, other := range company() {
		want, damaged := plus(clean, other), plus(wrapped(clean, 0.31), other)
		if r := found(t, damaged); r.Kind != clipping.Wrapped || !r.Advised() || math.Abs(float64(r.Wrap.Range)-0.62) > 1e-3 {
			t.Errorf("%s: %s, with a range of %g", name, r.Kind, r.Wrap.Range)
		}
		if got := gainDB(want, damaged, repair(t, damaged, Settings{})); got < 50 {
			t.Errorf("%s: gained %.1f dB", name, got)
		}
	}
}

func TestOverflowedIntegersComeBackExactly(t *testing.T) {
	for _, rateHz := range []int{8000, 44100, 192000} {
		// The loudest peaks wrap twice, where the rate leaves the steps small enough to tell.
		gain := min(6.5, float64(rateHz)/2700)
		clean := dsptest.Map(dsptest.Music(4, rateHz, 1, rateHz), func(v float32) float32 { return float32(math.Round(float64(v)*gain*32768) / 32768) })
		damaged := wrapped(clean, 1)
		if out := repair(t, damaged, Settings{}); !dsptest.Equal(out.Samples, clean.Samples) {
			t.Errorf("%d Hz: %.1f dB", rateHz, dsptest.SDR(clean.Samples, out.Samples))
		}
	}
}

func TestJumpsOfOtherKindsAreNoWraps(t *testing.T) {
	silence, music := dsp.Buffer{RateHz: 44100, Samples: dsp.Planes(1, 60000)}, dsptest.Music(3, 44100, 1, 60000)
	noise := dsptest.Noise(2, 60000, 0.2)
	for name, in := range map[string]dsp.Buffer{
		"sawtooth": plus(silence, func(i int) float64 { return float64(i%200)/200 - 0.5 }),
		"pulses":   plus(music, func(i int) float64 { return 4 * math.Floor(float64(i%200)/180) }),
		"square":   plus(music, func(i int) float64 { return float64(i/100%2)*4 - 2 }),
		"ticks":    plus(music, func(i int) float64 { return 2 * math.Floor(float64(i%3000)/2999) }),
		"noise":    plus(silence, func(i int) float64 { return float64(noise[i]) }),
	} {
		if r := found(t, in); r.Kind == clipping.Wrapped {
			t.Errorf("%s: a range of %g", name, r.Wrap.Range)
		}
	}
}

// coupled returns b after a capacitor, and a converter that rounds its corners.
func coupled(b dsp.Buffer, hz float32) dsp.Buffer {
	b = dsptest.Map(b, func(v float32) float32 { return v })
	for _, x := range b.Samples {
		var charge, last float32
		for i, v := range x {
			v -= charge
			charge += v * 2 * math.Pi * hz / float32(b.RateHz)
			x[i], last = (v+last)/2, v
		}
	}
	return b
}

func TestClippingAheadOfACapacitor(t *testing.T) {
	music := dsptest.Music(3, 44100, 1, 100000)
	for name, other := range company() {
		want, damaged := plus(coupled(music, 25), other), plus(coupled(clip(music, 0.2), 25), other)
		if got := gainDB(want, damaged, repair(t, damaged, Settings{Quality: Draft})); got < 9 {
			t.Errorf("%s: gained %.1f dB", name, got)
		}
	}
}

func TestHeldNoteClippedAndRoughened(t *testing.T) {
	noise := dsptest.Noise(1, 44100, 0.002)
	for _, second := range []float64{0, 0.2} {
		note := plus(dsp.Buffer{RateHz: 44100, Samples: dsp.Planes(1, 44100)}, func(i int) float64 {
			return 0.7*math.Sin(float64(i)/31.7) + second*math.Sin(float64(2*i)/31.7+1)
		})
		rough := func(i int) float64 { return float64(noise[i]) }
		damaged := plus(clip(note, 0.5), rough)
		if r := found(t, damaged); r.Kind != clipping.Blurred || math.Abs(float64(r.Channels[0].Upper)-0.5) > 0.02 {
			t.Errorf("%g: %s from %g", second, r.Kind, r.Channels[0].Upper)
		}
		if got := gainDB(plus(note, rough), damaged, repair(t, damaged, Settings{})); got < 15 {
			t.Errorf("%g: gained %.1f dB", second, got)
		}
	}
}

func TestChipMusicIsNotClipped(t *testing.T) {
	in := dsptest.Music(3, 44100, 1, 300000)
	for i := 200000; i < 300000; i++ {
		in.Samples[0][i] = 0.17 * float32(i/37%2+i/61%2-1)
	}
	if r := found(t, in); r.Runs > 0 {
		t.Errorf("%s in %d runs", r.Kind, r.Runs)
	}
}

func TestClippingInOnePlaceIsLocated(t *testing.T) {
	const rateHz = 8000
	for kind, damage := range map[clipping.Kind]func(dsp.Buffer, float32) dsp.Buffer{clipping.Hard: clip, clipping.Wrapped: wrapped} {
		in := dsptest.Music(3, rateHz, 1, 60*rateHz)
		loud := dsp.Buffer{RateHz: rateHz, Samples: [][]float32{in.Samples[0][20*rateHz : 30*rateHz]}}
		copy(loud.Samples[0], damage(dsptest.Map(loud, func(v float32) float32 { return 2.5 * v }), 0.6).Samples[0])
		r := found(t, in)
		if got := fmt.Sprint(r.Kind, r.Spans); r.Kind != kind || len(r.Spans) != 1 || r.Spans[0].Start < 20*rateHz || r.Spans[0].End > 30*rateHz || r.Spans[0].Len() < 8*rateHz {
			t.Errorf("want %s from 20 to 30 s, got %s", kind, got)
		}
	}
}
