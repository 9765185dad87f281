package denoise

import (
	"math"
	"strings"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

// shaped returns b with white noise of an RMS of 0.01 times the gain at each time.
func shaped(b dsp.Buffer, gainDB func(seconds float64) float64) dsp.Buffer {
	out := dsptest.Map(b, func(v float32) float32 { return v })
	for c, x := range out.Samples {
		for i, v := range dsptest.Noise(uint64(c), len(x), 0.01) {
			x[i] += v * float32(powerOf(gainDB(float64(i)/float64(b.RateHz))/2))
		}
	}
	return out
}

func following(t testing.TB, in dsp.Signal, track Tracking) dsp.Processor {
	t.Helper()
	r := survey(t, in)
	p, err := r.Learn(t.Context(), in, r.Propose(0.1))
	if err != nil {
		t.Fatal(err)
	}
	return New(in.Rate(), p.Tracked(track), Settings{Wiener, 12})
}

func followed(t testing.TB, in dsp.Buffer, track Tracking) dsp.Buffer {
	return dsptest.Render(t, following(t, in, track), in)
}

func step(seconds float64) float64 {
	if seconds > 4 && seconds < 8 {
		return 6
	}
	return -14
}

// words returns music that sounds for 0.6 s of each second.
func words(rateHz, channels, frames int) dsp.Buffer {
	b := dsptest.Music(1, rateHz, channels, frames)
	for _, x := range b.Samples {
		for i := range x {
			x[i] *= float32(min(max(4*math.Sin(2*math.Pi*float64(i)/float64(rateHz))+1.2, 0), 1))
		}
	}
	return b
}

func TestContractWhileFollowing(t *testing.T) {
	dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer {
		return shaped(words(b.RateHz, b.Channels(), b.Frames()), func(s float64) float64 { return 3 * math.Sin(s) })
	}, func(t testing.TB, s dsp.Signal) dsp.Processor { return following(t, s, TrackOn) })
}

func TestFollowsNoiseThatChanges(t *testing.T) {
	clean := dsptest.Music(1, rate, 1, 12*rate)
	for name, c := range map[string]struct {
		gainDB  func(float64) float64
		swishes bool
	}{
		"a step":  {step, false},
		"a swell": {func(s float64) float64 { return 6 * math.Sin(s/3) }, false},
		"a swish": {func(s float64) float64 { return 4 * math.Sin(2*math.Pi*1.3*s) }, true},
	} {
		in := shaped(clean, c.gainDB)
		on, off := gainDB(clean, in, followed(t, in, TrackAuto)), gainDB(clean, in, followed(t, in, TrackOff))
		if r := survey(t, in); !(on > 8.5 && on > off+1) || !r.Advised() || !r.Changes() || r.Swishes() != c.swishes {
			t.Errorf("%s: gained %.1f dB, and %.1f without following; advised %t, swishes %t", name, on, off, r.Advised(), r.Swishes())
		}
	}
	if in := hissing(clean, 0.01); !dsptest.Equal(followed(t, in, TrackAuto).Samples, followed(t, in, TrackOff).Samples) {
		t.Error("auto followed steady noise")
	}
}

func TestSaysWhereAndHowLoudTheNoiseIs(t *testing.T) {
	r := survey(t, shaped(dsptest.Music(1, rate, 2, 12*rate), step))
	if len(r.Spans) != 1 || math.Abs(float64(r.Spans[0].Start-4*rate)) > rate/2 || math.Abs(float64(r.Spans[0].End-8*rate)) > rate/2 {
		t.Errorf("the noise is loud in %v", r.Spans)
	}
	for second, want := range map[int]float64{2: -54, 6: -34, 10: -54} {
		if got := r.LevelDB(dsp.Span{Start: second * rate, End: second*rate + 1}); !(math.Abs(got-want) < 1.5) {
			t.Errorf("at %d s the noise is at %.1f dB, want %g", second, got, want)
		}
	}
}

func TestFollowsEachBandBetweenWords(t *testing.T) {
	clean := words(rate, 1, 12*rate)
	in, roar := hissing(clean, 0.003), dsptest.Noise(7, clean.Frames(), 0.2)
	var low float32
	for i, v := range roar { // a passing lorry: only the bass swells
		low += 0.02 * (v - low)
		in.Samples[0][i] += low * float32(math.Pow(math.Sin(float64(i)/rate/1.3), 2))
	}
	if on, off := gainDB(clean, in, followed(t, in, TrackAuto)), gainDB(clean, in, followed(t, in, TrackOff)); !(on > off+1) {
		t.Errorf("gained %.1f dB, and %.1f without following", on, off)
	}
}

func TestHeldNotesStayWhileFollowing(t *testing.T) {
	for name, programme := range map[string]dsp.Buffer{"music": dsptest.Music(1, rate, 1, 16*rate), "words": words(rate, 1, 16*rate)} {
		note := make([]float32, 16*rate)
		for k := 1.0; k <= 30; k++ {
			vec.AddScaled(note[5*rate:11*rate], dsptest.Sine(rate, 6*rate, 330*k, 0.1/k), 1)
		}
		vec.AddScaled(programme.Samples[0], note, 1)
		for _, track := range []Tracking{TrackAuto, TrackOn} {
			out := followed(t, shaped(programme, func(s float64) float64 { return step(s/2) - 12 }), track).Samples[0]
			vec.AddScaled(out, programme.Samples[0], -1)
			if lost := -vec.Dot(out, note) / vec.Dot(note, note); !(math.Abs(float64(lost)) < 0.005) {
				t.Errorf("%s, %s: the note lost %.1f %%", name, track, 100*lost)
			}
		}
	}
}

func TestOnlyTheNoiseSetsTheFloor(t *testing.T) {
	for name, spoil := range map[string]func(x []float32){
		"a long fade": func(x []float32) {
			for i := range 3 * rate {
				x[i] *= float32(math.Pow(float64(i)/(3*rate), 3))
			}
		},
		"muted gaps": func(x []float32) {
			for _, at := range []int{2, 7, 11} {
				copy(x[at*rate:], dsptest.Noise(3, 3*rate/4, 1.5e-5))
			}
		},
		"a long muted gap": func(x []float32) { copy(x, dsptest.Noise(3, 4*rate, 1.5e-5)) },
		"an offset": func(x []float32) {
			for i := range x {
				x[i] += 0.05
			}
		},
	} {
		clean := dsptest.Music(1, rate, 1, 14*rate)
		in := hissing(clean, 0.01)
		spoil(in.Samples[0])
		r, out := survey(t, in), followed(t, in, TrackAuto).Samples[0]
		vec.AddScaled(out, in.Samples[0], -1)
		// All but a quarter of the noise's height goes: −2.5 dB.
		if taken := levelDB(out[12*rate:]); !r.Advised() || !(math.Abs(r.FloorDB+40) < 1.5) || !(math.Abs(taken+42.5) < 1) {
			t.Errorf("%s: advised %t, the floor is at %.1f dB, and %.1f was taken", name, r.Advised(), r.FloorDB, taken)
		}
	}
}

func TestASoftPassageIsNoPause(t *testing.T) {
	in := dsptest.Music(1, rate, 1, 12*rate)
	clear(in.Samples[0][:4*rate])
	for _, hz := range []float64{139, 208, 277, 330, 415, 554} {
		vec.AddScaled(in.Samples[0][:4*rate], dsptest.Sine(rate, 4*rate, hz, 0.004), 1)
	}
	in = hissing(in, 2e-4)
	soft, r := [][]float32{in.Samples[0][:3*rate]}, survey(t, in)
	kept := dsptest.SDR(soft, [][]float32{followed(t, in, TrackAuto).Samples[0][:3*rate]})
	if r.Advised() || len(r.Propose(0.1)) > 0 || !(kept > 28) {
		t.Errorf("advised %t, proposed %v, and kept %.1f dB of it", r.Advised(), r.Propose(0.1), kept)
	}
}

func TestAPrintServesAnotherRateAndChannelCount(t *testing.T) {
	machine := func(rateHz, channels, frames int) dsp.Buffer { // hiss of one density, and a whine
		b := hissing(dsp.Buffer{RateHz: rateHz, Samples: dsp.Planes(channels, frames)}, 0.01*math.Sqrt(float64(rateHz)/rate))
		for _, x := range b.Samples {
			vec.AddScaled(x, dsptest.Sine(rateHz, frames, 2900, 0.01), 1)
		}
		return b
	}
	taken, ok := learn(t, machine(rate, 2, 6*rate), []dsp.Span{{End: 6 * rate}}).Print()
	text := taken.String()
	saved, err := ParsePrint(text)
	if !ok || err != nil || saved.String() != text || len(text) > 20000 {
		t.Fatalf("%v, in %d characters: %.200s", err, len(text), text)
	}
	for _, c := range []struct{ rateHz, channels int }{{8000, 1}, {rate, 2}, {48000, 3}, {96000, 2}} {
		in := machine(c.rateHz, c.channels, 2*c.rateHz)
		p := New(c.rateHz, new(Report).Profile(saved, c.rateHz, c.channels), Settings{Wiener, 12})
		for channel, out := range dsptest.Render(t, p, in).Samples {
			if got := levelDB(out) - levelDB(in.Samples[channel]); !(math.Abs(got+12) < 1) {
				t.Errorf("%+v: the noise changed by %.1f dB", c, got)
			}
		}
	}
	if _, ok := learn(t, silence(rate), nil).Print(); ok {
		t.Error("silence gave a print")
	}
}

func FuzzPrint(f *testing.F) {
	for _, text := range []string{"1ch 0:-90 100.5:-80", "2ch 0:-9 1:-9 / 0:-9 1:-9 / 0:-9 1:-9 / 0:-9 1:-9", "1ch 5:nan 4:0", "99ch", "1ch 0:1 0.01:1"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := ParsePrint(text)
		if err != nil {
			return
		}
		again, err := ParsePrint(p.String())
		if err != nil || len(strings.Fields(again.String())) != len(strings.Fields(p.String())) {
			t.Fatalf("%q does not read back: %v", p, err)
		}
		if rms := new(Report).Profile(p, 8000, 2).rms; !(rms > 0 && rms < 1e9) {
			t.Errorf("%q has an RMS of %g", p, rms)
		}
	})
}

// The lead-in is the only gap, so following the gaps would only eat the music.
func TestAnUnsteadyLeadInIsNotFollowedIntoTheMusic(t *testing.T) {
	in := dsptest.Music(1, rate, 1, 10*rate)
	clear(in.Samples[0][:2*rate])
	in = hissing(in, 0.003)
	var low float32
	for i, v := range dsptest.Noise(7, in.Frames(), 0.05) {
		low += 0.1 * (v - low)
		in.Samples[0][i] += low * float32(1+0.6*math.Sin(12*float64(i)/rate))
	}
	if r := survey(t, in); !r.gaps || r.restless {
		t.Errorf("gaps %t, restless %t", r.gaps, r.restless)
	}
}
