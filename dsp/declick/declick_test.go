package declick_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/dsp/declick"
	"burnish/internal/testrig/dsptest"
)

const rate = 44100

var (
	detectors = []declick.Detector{declick.DetectModel, declick.DetectHighpass, declick.DetectDerivative}
	fills     = []declick.Fill{declick.FillModel, declick.FillLinear}
)

func span(start, end int) dsp.Span { return dsp.Span{Start: start, End: end} }

func clone(b dsp.Buffer) dsp.Buffer { return dsptest.Map(b, func(v float32) float32 { return v }) }

func mono(x []float32) dsp.Buffer { return dsp.Buffer{RateHz: rate, Samples: [][]float32{x}} }

// hissed adds noise at −70 dBFS, since no recording is without.
func hissed(b dsp.Buffer) dsp.Buffer {
	for c, x := range b.Samples {
		for i, v := range dsptest.Noise(uint64(c), len(x), 3e-4) {
			x[i] += v
		}
	}
	return b
}

func music(rateHz, channels, frames int) dsp.Buffer {
	return hissed(dsptest.Music(3, rateHz, channels, frames))
}

// bass is slow enough for a line to bridge a click.
func bass(frames int) dsp.Buffer { return hissed(mono(dsptest.Sine(rate, frames, 110, 0.2))) }

// addClick adds a ringing click of 0.4 ms, or as much of it as fits.
func addClick(x []float32, rateHz, at int, size float64) {
	n := max(2, rateHz/2500)
	for i := range min(n, len(x)-at) {
		t := float64(i) / float64(n)
		x[at+i] += float32(size * math.Exp(-3*t) * math.Cos(14*t))
	}
}

// scatter returns b with so many clicks a second in each channel, between two sizes.
func scatter(b dsp.Buffer, perSecond int, least, most float64) dsp.Buffer {
	b, rng := clone(b), rand.New(rand.NewPCG(1, 1))
	for _, x := range b.Samples {
		for range 1 + perSecond*len(x)/b.RateHz {
			addClick(x, b.RateHz, rng.IntN(len(x)), least*math.Pow(most/least, rng.Float64())*float64(1-2*rng.IntN(2)))
		}
	}
	return b
}

func clicked(b dsp.Buffer) dsp.Buffer { return scatter(b, 10, 0.05, 0.5) }

func with(edit func(*declick.Settings)) declick.Settings {
	s := declick.DefaultSettings()
	edit(&s)
	return s
}

func render(t testing.TB, in dsp.Buffer, s declick.Settings) dsp.Buffer {
	screened, err := declick.Screen(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	s.Screening = screened
	return dsptest.Render(t, declick.New(in.RateHz, s), in)
}

// seam is where the first chunk ends.
var seam = declick.New(rate, declick.DefaultSettings()).Grid().Chunk

func find(t testing.TB, in dsp.Buffer, s declick.Settings) []declick.Click {
	p := declick.New(in.RateHz, s)
	parts := make([][]declick.Click, p.Grid().Count(in.Frames()))
	err := dsp.Scan(t.Context(), in, p.Grid(), func(i int, b dsp.Block) (err error) {
		parts[i], err = p.Find(t.Context(), b)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(parts...)
}

// gain returns by how many dB the repair lowered the error.
func gain(clean, damaged, repaired dsp.Buffer) float64 {
	return dsptest.SDR(clean.Samples, repaired.Samples) - dsptest.SDR(clean.Samples, damaged.Samples)
}

func cut(b dsp.Buffer, s dsp.Span) dsp.Buffer {
	out := dsp.Buffer{RateHz: b.RateHz}
	for _, x := range b.Samples {
		out.Samples = append(out.Samples, x[s.Start:s.End])
	}
	return out
}

func wantGain(t *testing.T, what string, got, want float64) {
	t.Helper()
	if t.Logf("%s: %.1f dB", what, got); !(got >= want) {
		t.Errorf("%s gained %.1f dB, want %g", what, got, want)
	}
}

func TestContract(t *testing.T) {
	for i, detector := range detectors {
		s := with(func(s *declick.Settings) {
			s.Detector, s.Fill, s.Add = detector, fills[min(i, 1)], []dsp.Span{span(0, 3), span(250, 400), span(65000, 66000)}
		})
		t.Run(string(detector), func(t *testing.T) {
			dsptest.Contract(t, clicked, func(_ testing.TB, in dsp.Signal) dsp.Processor { return declick.New(in.Rate(), s) })
		})
	}
}

func TestEveryDetectorAndFillRepairs(t *testing.T) {
	clean := bass(rate)
	damaged := scatter(clean, 10, 0.3, 0.8)
	for _, detector := range detectors {
		for _, fill := range fills {
			out := render(t, damaged, with(func(s *declick.Settings) { s.Detector, s.Fill = detector, fill }))
			wantGain(t, fmt.Sprint(detector, " with ", fill), gain(clean, damaged, out), map[declick.Fill]float64{declick.FillModel: 20, declick.FillLinear: 12}[fill])
		}
	}
}

func TestRates(t *testing.T) {
	for _, rateHz := range []int{4000, 8000, 22050, 96000, 192000, 768000} {
		clean := music(rateHz, 1, min(2*rateHz, 60000))
		damaged := clicked(clean)
		wantGain(t, fmt.Sprint(rateHz, " Hz"), gain(clean, damaged, render(t, damaged, declick.DefaultSettings())), min(float64(rateHz)/600, 25))
	}
}

func TestKindsOfDamage(t *testing.T) {
	for _, c := range []struct {
		name   string
		want   float64
		damage func(x []float32)
	}{
		{"tick", 40, func(x []float32) { x[0] += 0.3 }},
		{"dropout", 25, func(x []float32) { clear(x[:150]) }},
		{"held sample", 25, func(x []float32) { copy(x, slices.Repeat(x[:1], 100)) }},
		{"noise burst", 20, func(x []float32) {
			for i, v := range dsptest.Noise(9, 130, 0.2) {
				x[i] += v
			}
		}},
		{"pop with a thump", 15, func(x []float32) {
			addClick(x, rate, 0, 1.5)
			for i := range rate / 5 {
				s := float64(i) / rate
				x[i] += float32(0.3 * math.Exp(-s/0.017) * math.Cos(2*math.Pi*(30*s+0.2*(1-math.Exp(-s/0.01)))))
			}
		}},
	} {
		clean := music(rate, 2, seam+rate/2)
		damaged := clone(clean)
		for _, at := range []int{15000, 40000, seam - 60} {
			c.damage(damaged.Samples[1][at:])
		}
		out := render(t, damaged, declick.DefaultSettings())
		wantGain(t, c.name, gain(clean, damaged, out), c.want)
		if !slices.Equal(out.Samples[0], clean.Samples[0]) {
			t.Errorf("%s: the sound channel changed", c.name)
		}
	}
}

func TestCrackleAndBuzz(t *testing.T) {
	clean := music(rate, 1, rate)
	buzz := clone(clean)
	for at := 100; at < rate; at += rate / 100 {
		addClick(buzz.Samples[0], rate, at, 0.05)
	}
	for name, damaged := range map[string]dsp.Buffer{"crackle": scatter(clean, 200, 0.003, 0.05), "buzz": buzz} {
		wantGain(t, name, gain(clean, damaged, render(t, damaged, declick.DefaultSettings())), 10)
	}
}

func TestStepIsSmoothed(t *testing.T) {
	in := music(rate, 1, rate)
	for i := 20000; i < rate; i++ {
		in.Samples[0][i] += 0.2
	}
	x := render(t, in, declick.DefaultSettings()).Samples[0]
	for i := 19900; i < 20100; i++ {
		if bend := math.Abs(float64(x[i-1] - 2*x[i] + x[i+1])); bend > 0.01 {
			t.Fatalf("a bend of %g is left at %d", bend, i)
		}
	}
}

func TestEndsAndSeams(t *testing.T) {
	end := seam + 15000
	clean := music(rate, 1, end)
	for _, detector := range detectors {
		s := with(func(s *declick.Settings) { s.Detector = detector })
		for _, at := range []int{0, 1, 20, 300, seam - 9, seam - 1, seam, end - 300, end - 18, end - 1} {
			damaged := clone(clean)
			addClick(damaged.Samples[0], rate, at, 0.8)
			wantGain(t, fmt.Sprint(detector, " at ", at), gain(clean, damaged, render(t, damaged, s)), 15)
		}
	}
}

// Chunks must not show at all: the result is that of one block for the whole recording.
func TestChunksAgreeWithOneBlock(t *testing.T) {
	in := scatter(music(rate, 1, seam+rate), 130, 0.002, 0.2)
	for _, detector := range detectors {
		s := with(func(s *declick.Settings) { s.Detector, s.Add = detector, []dsp.Span{span(seam-1000, seam+3000)} })
		p, whole := declick.New(rate, s), clone(in)
		block := dsp.Block{Samples: clone(in).Samples, Core: span(0, in.Frames())}
		clicks, err := p.Find(t.Context(), block)
		if err != nil || !slices.Equal(clicks, find(t, in, s)) {
			t.Errorf("%s: chunks find other clicks (%v)", detector, err)
		}
		if err := p.Render(t.Context(), whole.Samples, block); err != nil {
			t.Fatal(err)
		}
		wantGain(t, string(detector), gain(whole, in, render(t, in, s)), 60)
	}
}

func TestFindListsWhatRenderChanges(t *testing.T) {
	in := scatter(music(rate, 2, 2*rate), 30, 0.01, 0.1)
	for _, detector := range detectors {
		s := with(func(s *declick.Settings) { s.Detector = detector })
		clicks, out := find(t, in, s), render(t, in, s)
		if len(clicks) < 20 || !slices.IsSortedFunc(clicks, func(a, b declick.Click) int { return a.Start - b.Start }) {
			t.Errorf("%s: %d clicks, or out of order", detector, len(clicks))
		}
		for _, c := range clicks {
			before, after := in.Samples[c.Channel][c.Start:c.End], out.Samples[c.Channel][c.Start:c.End]
			if slices.Equal(before, after) {
				t.Errorf("%s: %v was not repaired", detector, c)
			}
			copy(after, before)
		}
		if !dsptest.Equal(in.Samples, out.Samples) {
			t.Errorf("%s: samples changed outside the clicks", detector)
		}
	}
}

func TestRaisingThresholdFindsASubset(t *testing.T) {
	in := scatter(music(rate, 1, rate), 150, 0.0005, 0.1)
	clear(in.Samples[0][9000:9012])
	for _, detector := range detectors {
		at := func(threshold float64) []declick.Click {
			return find(t, in, with(func(s *declick.Settings) { s.Detector, s.Threshold, s.MinLevelDB = detector, threshold, -80 }))
		}
		all := at(3)
		for threshold := 4.0; threshold <= 15; threshold++ {
			want := slices.DeleteFunc(slices.Clone(all), func(c declick.Click) bool { return float64(c.Strength) < threshold })
			same := func(a, b declick.Click) bool { return a.Overlaps(b.Span) && a.Strength == b.Strength }
			if got := at(threshold); !slices.EqualFunc(got, want, same) || threshold == 15 && len(got) == len(all) {
				t.Errorf("%s at %g: %d clicks, want %d of %d", detector, threshold, len(got), len(want), len(all))
			}
		}
	}
}

func TestSettings(t *testing.T) {
	in := bass(20000)
	in.Samples[0][10000] += 0.3
	in.Samples[0][10080] -= 0.3
	for i, v := range dsptest.Noise(5, 88, 0.3) {
		in.Samples[0][15000+i] += v
	}
	for _, detector := range detectors {
		found := func(edit func(*declick.Settings)) []declick.Click {
			return find(t, in, with(func(s *declick.Settings) { s.Detector = detector; edit(s) }))
		}
		plain := found(func(*declick.Settings) {})
		if len(plain) != 3 {
			t.Fatalf("%s found %v", detector, plain)
		}
		if got := found(func(s *declick.Settings) { s.MergeMs = 2 }); len(got) != 2 {
			t.Errorf("%s: merging left %v", detector, got)
		}
		if got := found(func(s *declick.Settings) { s.MaxClickMs = 1 }); len(got) != 2 {
			t.Errorf("%s: a limit of 1 ms left %v", detector, got)
		}
		if got := found(func(s *declick.Settings) { s.PadMs = 1.2 }); got[2].Span != plain[2].Widen(44) {
			t.Errorf("%s: 1 ms more padding made %v of %v", detector, got[2], plain[2])
		}
		if got := found(func(s *declick.Settings) { s.MinLevelDB = 0 }); (len(got) == 3) != (detector == declick.DetectModel) {
			t.Errorf("%s: a floor of 0 dB left %v", detector, got)
		}
	}

	full, half := render(t, in, declick.DefaultSettings()), render(t, in, with(func(s *declick.Settings) { s.Mix = 0.5 }))
	for i, v := range half.Samples[0] {
		if math.Abs(float64(2*v-in.Samples[0][i]-full.Samples[0][i])) > 1e-6 {
			t.Fatalf("half the mix is not half the repair at %d", i)
		}
	}
}

func TestLongerSmoothingFindsDullClicks(t *testing.T) {
	in := hissed(mono(make([]float32, 20000)))
	for i := range 60 {
		in.Samples[0][10000+i] += float32(0.05 * (1 - math.Cos(2*math.Pi*float64(i)/60)))
	}
	for smoothMs, want := range map[float64]int{0.1: 0, 3: 1} {
		got := find(t, in, with(func(s *declick.Settings) { s.Detector, s.SmoothMs = declick.DetectHighpass, smoothMs }))
		if len(got) != want {
			t.Errorf("smoothing over %g ms found %v", smoothMs, got)
		}
	}
}

func TestMarksAreFilled(t *testing.T) {
	clean := hissed(mono(dsptest.Sine(rate, 80000, 220, 0.3)))
	for i, v := range dsptest.Sine(rate, 80000, 1234, 0.1) {
		clean.Samples[0][i] += v
	}
	for _, marks := range [][]dsp.Span{
		{span(30000, 30001)}, {span(30000, 34410)}, {span(63000, 67410)}, {span(-5, 200)}, {span(10, 900)},
		{span(79000, 79990)}, {span(79500, 90000)}, {span(30100, 30300), span(30000, 30200), span(30310, 30400)},
	} {
		damaged := clone(clean)
		for _, m := range dsp.Merge(marks) {
			m = m.Intersect(span(0, 80000))
			copy(damaged.Samples[0][m.Start:], dsptest.Noise(4, m.Len(), 0.3))
		}
		// Ignore drops every detection, and Add wins over it.
		out := render(t, damaged, with(func(s *declick.Settings) { s.Add, s.Ignore = marks, []dsp.Span{span(0, 80000)} }))
		wantGain(t, fmt.Sprint(marks), gain(clean, damaged, out), 20)
		for _, s := range dsp.Subtract([]dsp.Span{span(0, 80000)}, dsp.Merge(marks)) {
			if !dsptest.Equal(cut(out, s).Samples, cut(damaged, s).Samples) {
				t.Errorf("%v: %v changed", marks, s)
			}
		}
	}
}

func TestFillIgnoresALoudSoundNearby(t *testing.T) {
	mark := span(20000, 20150)
	for name, start := range map[string]int{"before": mark.Start - rate/25, "after": mark.End + rate/50} {
		clean := mono(dsptest.Noise(1, 40000, 1e-5))
		for _, hz := range []float64{310, 740, 1290, 2870} {
			for i, v := range dsptest.Sine(rate, 40000, hz, 0.002) {
				clean.Samples[0][i] += v
			}
		}
		for i, v := range dsptest.Noise(2, rate/50, 0.3) {
			clean.Samples[0][start+i] += v
		}
		damaged := clone(clean)
		clear(damaged.Samples[0][mark.Start:mark.End])
		out := render(t, damaged, with(func(s *declick.Settings) { s.Add, s.Ignore = []dsp.Span{mark}, []dsp.Span{span(0, 40000)} }))
		wantGain(t, "a hit "+name, gain(clean, damaged, out), 30)
	}
}

func TestOverlongMarkFades(t *testing.T) {
	in := hissed(mono(dsptest.Sine(rate, 200000, 220, 0.3)))
	for _, fill := range fills {
		x := render(t, in, with(func(s *declick.Settings) { s.Fill, s.Add = fill, []dsp.Span{span(64000, 133000)} })).Samples[0]
		if dsptest.Peak([][]float32{x[70000:127000]}) != 0 {
			t.Errorf("%s: the middle is not silent", fill)
		}
		for i := 1; i < len(x); i++ {
			if math.Abs(float64(x[i]-x[i-1])) > 0.012 {
				t.Fatalf("%s: a jump at %d", fill, i)
			}
		}
	}
}

func TestIgnoredClicksStay(t *testing.T) {
	in := scatter(music(rate, 1, 2*rate), 60, 0.02, 1)
	all := find(t, in, declick.DefaultSettings())
	var ignore []dsp.Span
	var kept []declick.Click
	for i, c := range all {
		if i%2 == 0 {
			ignore = append(ignore, span(c.Start, c.Start+1))
		} else {
			kept = append(kept, c)
		}
	}
	s := with(func(s *declick.Settings) { s.Ignore = ignore })
	if got := find(t, in, s); len(kept) == 0 || !slices.Equal(got, kept) {
		t.Errorf("%d clicks are left of %d, want %d", len(got), len(all), len(kept))
	}
	out := render(t, in, s)
	for i := 0; i < len(all); i += 2 {
		if !dsptest.Equal(cut(out, all[i].Span).Samples, cut(in, all[i].Span).Samples) {
			t.Errorf("%v changed", all[i])
		}
	}
}

func TestLevelDoesNotMatter(t *testing.T) {
	in := clicked(music(rate, 1, rate))
	want := render(t, in, declick.DefaultSettings())
	for _, level := range []float32{1e-4, 30} {
		out := render(t, dsptest.Map(in, func(v float32) float32 { return v * level }), declick.DefaultSettings())
		wantGain(t, fmt.Sprint("level ", level), gain(want, in, dsptest.Map(out, func(v float32) float32 { return v / level })), 60)
	}
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	in := clicked(music(rate, 1, 9000))
	err := declick.New(rate, declick.DefaultSettings()).Render(ctx, clone(in).Samples, dsp.Block{Samples: in.Samples, Core: span(0, 9000)})
	if _, surveyErr := declick.Survey(ctx, in); !errors.Is(err, context.Canceled) || !errors.Is(surveyErr, context.Canceled) {
		t.Errorf("got %v and %v", err, surveyErr)
	}
}

// Any settings on any short, rough signal give a bounded result.
func TestRandomSettingsStayBounded(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		in := scatter(music([]int{4000, 8000, 44100}[rng.IntN(3)], 1, 1+rng.IntN(4<<rng.IntN(12))), rng.IntN(400), 0.01, 1)
		n, steps := in.Frames(), float32(int(4)<<rng.IntN(14))
		in = dsptest.Map(in, func(v float32) float32 { return float32(int(v*steps)) / steps })
		at := rng.IntN(n)
		clear(in.Samples[0][at:min(n, at+rng.IntN(200))])
		s := declick.Settings{
			Detector: detectors[max(rng.IntN(5)-2, 0)], Fill: fills[rng.IntN(4)/3], Threshold: 3 + 12*rng.Float64(),
			SmoothMs: 0.05 + 10*rng.Float64(), MinLevelDB: -80 * rng.Float64(), MaxClickMs: 0.1 * math.Pow(500, rng.Float64()),
			PadMs: float64(rng.IntN(3)) * 2.5 * rng.Float64(), MergeMs: float64(rng.IntN(3)) * 2.5 * rng.Float64(), Mix: 1,
		}
		for range rng.IntN(4) {
			at := rng.IntN(n+20) - 10
			s.Add = append(s.Add, span(at, at+rng.IntN(2<<rng.IntN(11))))
		}
		if peak := dsptest.Peak(render(t, in, s).Samples); !(peak <= 3*dsptest.Peak(in.Samples)) {
			t.Errorf("seed %d: the peak went from %g to %g", seed, dsptest.Peak(in.Samples), peak)
		}
	}
}

func BenchmarkRender(b *testing.B) {
	clean := music(rate, 2, 10*rate)
	for _, c := range []struct {
		name string
		in   dsp.Buffer
		add  []dsp.Span
	}{
		{"clean", clean, nil},
		{"10 clicks a second", clicked(clean), nil},
		{"200 clicks a second", scatter(clean, 200, 0.003, 0.05), nil},
		{"one mark of 100 ms", clean, []dsp.Span{span(rate, rate+rate/10)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				render(b, c.in, with(func(s *declick.Settings) { s.Add = c.add }))
			}
			b.ReportMetric(10*float64(b.N)/b.Elapsed().Seconds(), "×realtime")
		})
	}
}
