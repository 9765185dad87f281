package denoise

import (
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

func survey(t testing.TB, s dsp.Signal) *Report {
	t.Helper()
	r, err := Survey(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func silence(frames int) dsp.Buffer { return dsp.Buffer{RateHz: rate, Samples: dsp.Planes(1, frames)} }

func covered(spans []dsp.Span) (frames int) {
	for _, s := range spans {
		frames += s.Len()
	}
	return frames
}

func TestTileQuantilesAreThoseOfNoise(t *testing.T) {
	l := newLayout(rate)
	moments, err := l.read(t.Context(), hissing(silence(40*rate), 1), reading{views: 1, excerpts: 1, excerptMoments: 1000})
	if err != nil {
		t.Fatal(err)
	}
	var tiles []float32
	for _, m := range moments {
		tiles = append(tiles, m.tiles[0]...)
	}
	slices.Sort(tiles)
	for percent, want := range map[int]float64{2: noise2ndDB, 5: noise5thDB, 10: noise10thDB} {
		if got := decibels(float64(tiles[len(tiles)*percent/100])); math.Abs(got-want) > 0.05 {
			t.Errorf("percentile %d lies at %.2f dB, not %.2f", percent, got, want)
		}
	}
}

func TestAdvice(t *testing.T) {
	music := dsptest.Music(1, rate, 2, 10*rate)
	faded := hissing(music, 0.01)
	for _, x := range faded.Samples {
		for i := range rate {
			x[len(x)-1-i] *= float32(math.Pow(float64(i)/rate, 3))
		}
	}
	swelling := hissing(silence(10*rate), 0.1) // as cymbals and applause do
	for i := range swelling.Samples[0] {
		swelling.Samples[0][i] *= float32(powerOf(10 * math.Abs(math.Mod(float64(i)/rate, 4)-2)))
	}
	humming := dsptest.Music(1, rate, 1, 10*rate)
	for hz := 50.1; hz < 3000; hz += 50.1 {
		vec.AddScaled(humming.Samples[0], dsptest.Sine(rate, 10*rate, hz, 0.003), 1)
	}
	for name, c := range map[string]struct {
		in      dsp.Buffer
		advised bool
		floorDB float64 // 0 for any
	}{
		"clean music":          {music, false, 0},
		"a buzz":               {humming, false, 0},
		"faint hiss":           {hissing(music, 1e-4), false, -80},
		"hiss":                 {hissing(music, 0.01), true, -40},
		"hiss and a pause":     {hissing(afterLead(2), 0.01), true, -40},
		"hiss and a fade":      {faded, true, -40},
		"nothing but noise":    {hissing(silence(10*rate), 0.1), false, -20},
		"noise that is played": {swelling, false, 0},
		"a held note":          {dsp.Buffer{RateHz: rate, Samples: [][]float32{dsptest.Sine(rate, 5*rate, 1000, 0.5)}}, false, 0},
	} {
		r := survey(t, c.in)
		if r.Advised() != c.advised || c.floorDB != 0 && !(math.Abs(r.FloorDB-c.floorDB) < 1.5) {
			t.Errorf("%s: advised %t, floor at %.1f dB", name, r.Advised(), r.FloorDB)
		}
	}
	for _, in := range []dsp.Buffer{silence(0), silence(5 * rate), hissing(silence(100), 0.1)} {
		if r := survey(t, in); r.Advised() || !math.IsInf(r.FloorDB, -1) || len(r.Propose(1)) > 0 {
			t.Errorf("%d frames with nothing to measure gave %+v", in.Frames(), r)
		}
	}
}

func TestProposesPausesAndFollowsTheSetting(t *testing.T) {
	in := hissing(afterLead(2), 0.005)
	for _, x := range in.Samples {
		clear(x[:rate/2])
	}
	r, pause := survey(t, in), dsp.Span{Start: rate / 2, End: 2 * rate}
	if got := r.Propose(0.1); len(got) != 1 || got[0].Intersect(pause) != got[0] || got[0].Len() < rate {
		t.Errorf("proposed %v for the pause %v", got, pause)
	}
	if got := r.Propose(0.005); len(got) > 0 {
		t.Errorf("proposed %v, which is not that quiet", got)
	}
	if got := survey(t, hissing(dsptest.Music(1, rate, 1, 10*rate), 0.005)).Propose(0.1); len(got) > 0 {
		t.Errorf("proposed %v in music that never stops", got)
	}

	rising := hissing(silence(20*rate), 1)
	for i := range rising.Samples[0] {
		rising.Samples[0][i] *= float32(powerOf(2.5 * max(float64(i)/rate-2, 0)))
	}
	r, before := survey(t, rising), 0
	for _, quiet := range []float64{0.1, 0.3, 0.6, 1} {
		now := covered(r.Propose(quiet))
		if now <= before {
			t.Errorf("quiet %g proposes %d frames, after %d", quiet, now, before)
		}
		before = now
	}
}

func TestSpectrumIsADensity(t *testing.T) {
	in := hissing(afterLead(2), 0.01)
	want := decibels(0.01 * 0.01 / (rate / 2))
	for name, regions := range map[string][]dsp.Span{
		"blind": nil, "long": lead, "short": {{Start: 100, End: 3000}}, "partly before the start": {{Start: -rate, End: rate}},
		"one frame": {{End: 1}}, "past the end": {{Start: 100 * rate, End: 101 * rate}}, "backwards": {{Start: 9, End: 3}},
	} {
		binHz, db := learn(t, in, regions).Spectrum()
		if top := binHz * float64(len(db)-1); top != rate/2 {
			t.Errorf("%s: the last bin lies at %g Hz", name, top)
		}
		if got := mean(db[len(db)/4:]); !(math.Abs(got-want) < 1) {
			t.Errorf("%s: %.1f dB/Hz, want %.1f", name, got, want)
		}
	}
}

func TestWhinesGoWhenMarkedAndHeldNotesStayWhenBlind(t *testing.T) {
	for _, hz := range []float64{110, 440, 3000} {
		in, tone := hissing(silence(6*rate), 0.003), dsptest.Sine(rate, 6*rate, hz, 0.1)
		vec.AddScaled(in.Samples[0], tone, 1)
		for want, regions := range map[float64][]dsp.Span{0: nil, -12: lead} {
			out := denoised(t, in, regions, Settings{Wiener, 12}).Samples[0]
			if got := levelDB(out[rate:5*rate]) - levelDB(tone); !(math.Abs(got-want) < 0.2) {
				t.Errorf("%g Hz, regions %v: changed by %.1f dB", hz, regions, got)
			}
		}
	}
}

// A tape is a buffer played over and over, which counts the frames read.
type tape struct {
	dsp.Buffer
	frames int
	read   atomic.Int64
}

func (s *tape) Frames() int { return s.frames }

func (s *tape) Read(dst [][]float32, start int) error {
	s.read.Add(int64(len(dst[0])))
	return s.Buffer.Read(dst, start%(s.Buffer.Frames()-len(dst[0])))
}

func TestReadsABoundedAmountOfADay(t *testing.T) {
	const rateHz, day = 11025, 24 * 3600 * 11025
	var pauses []dsp.Span
	for at := 0; at < day; at += 10 * rateHz {
		pauses = append(pauses, dsp.Span{Start: at, End: at + rateHz})
	}
	s := &tape{Buffer: hissing(dsptest.Music(1, rateHz, 1, 20*rateHz), 0.01), frames: day}
	for _, regions := range [][]dsp.Span{nil, {{End: day}}, pauses} {
		learn(t, s, regions)
		if seconds := s.read.Swap(0) / rateHz; seconds < 10 || seconds > 35 {
			t.Errorf("learning from %d regions read %d s", len(regions), seconds)
		}
	}
	if r := survey(t, s); !r.Advised() || len(r.Propose(1)) > 100 || s.read.Load() > 95*60*rateHz {
		t.Errorf("advised %t with %d regions, after reading %d s", r.Advised(), len(r.Propose(1)), s.read.Load()/rateHz)
	}
}

func TestSortLowest(t *testing.T) {
	for n := 1; n < 3000; n += 1 + n/7 {
		x, count := dsptest.Noise(uint64(n), n, 1), n/10+1
		want := slices.Sorted(slices.Values(x))
		if sortLowest(x, count); !slices.Equal(x[:count], want[:count]) {
			t.Errorf("the lowest of %d are out of order", n)
		}
	}
}

func TestAPauseWithLoudHumIsProposedOnceTheHumIsKnown(t *testing.T) {
	const rateHz, pauseFrames = 44100, 40000
	b := dsptest.Music(3, rateHz, 1, 8*rateHz)
	clear(b.Samples[0][:pauseFrames])
	hum, hiss := dsptest.Sine(rateHz, b.Frames(), 150, 0.02), dsptest.Noise(1, b.Frames(), 0.0002)
	for i := range hum {
		b.Samples[0][i] += hum[i] + hiss[i]
	}
	found, err := Survey(t.Context(), b)
	if err != nil {
		t.Fatal(err)
	}
	if got := found.Propose(0.1); len(got) != 0 {
		t.Errorf("proposed %v, which could be a held note", got)
	}
	if got := found.WithTone(150, -37).Propose(0.1); len(got) != 1 || got[0].End > pauseFrames || got[0].Len() < rateHz/2 {
		t.Errorf("proposed %v, want the pause", got)
	}
}

func TestAMomentOfSoundIsNoEvidenceOfNoise(t *testing.T) {
	const rateHz = 44100
	b := dsptest.Music(3, rateHz, 1, 8*rateHz)
	for i, v := range dsptest.Noise(1, b.Frames(), 0.01) {
		b.Samples[0][i] += v
	}
	for _, c := range []struct {
		frames int
		want   bool
	}{{8 * rateHz, true}, {5 * rateHz / 4, false}} {
		clear(b.Samples[0][c.frames:])
		if found, err := Survey(t.Context(), b); err != nil || found.Advised() != c.want {
			t.Errorf("with %d frames of sound: %v, want advised to be %v", c.frames, err, c.want)
		}
	}
}
