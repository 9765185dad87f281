package gaps

import (
	"context"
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

// A part is some seconds of a made side: music at a gain, or none.
type part struct{ seconds, gain float64 }

func song(seconds float64) part  { return part{seconds, 1} }
func pause(seconds float64) part { return part{seconds, 0} }

func cut(rateHz, channels int, parts ...part) dsp.Buffer {
	b := dsp.Buffer{RateHz: rateHz, Samples: dsp.Planes(channels, 0)}
	for i, p := range parts {
		music := dsp.Planes(channels, int(p.seconds*float64(rateHz)))
		if p.gain > 0 {
			music = dsptest.Music(uint64(i), rateHz, channels, len(music[0])).Samples
		}
		for c, x := range music {
			vec.Scale(x, x, float32(p.gain))
			b.Samples[c] = append(b.Samples[c], x...)
		}
	}
	return b
}

// wear adds hiss, hum, crackle, and a pop on each turn. rmsAt gives the hiss at a time.
func wear(b dsp.Buffer, rmsAt func(seconds float64) float64) dsp.Buffer {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, x := range b.Samples {
		var ring float64
		for i := range x {
			t := float64(i) / float64(b.RateHz)
			rms := rmsAt(t)
			switch ring *= 0.6; {
			case i%(b.RateHz*9/5) == 0:
				ring = 100 * rms
			case rng.IntN(b.RateHz/60) == 0:
				ring = 5 * rms * rng.NormFloat64() * rng.ExpFloat64()
			}
			x[i] += float32(ring + rms*rng.NormFloat64() + 0.002*(math.Sin(2*math.Pi*150*t)+math.Sin(2*math.Pi*250*t)))
		}
	}
	return b
}

func hiss(db float64) func(float64) float64 {
	rms := level.FromDB(db)
	return func(float64) float64 { return rms }
}

// wantGaps takes the start and end of each gap in seconds.
func wantGaps(t *testing.T, b dsp.Buffer, want ...float64) {
	t.Helper()
	found, err := Find(t.Context(), b)
	var got []float64
	for _, gap := range found {
		got = append(got, float64(gap.Start)/float64(b.RateHz), float64(gap.End)/float64(b.RateHz))
	}
	if err != nil || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 0.3 }) {
		t.Errorf("gaps at %.2f, %v; want %v", got, err, want)
	}
}

func TestGapsAreFoundInAnyNoiseAtAnyRateAndLevel(t *testing.T) {
	side := []part{pause(2), song(5), pause(2), song(4), pause(3), song(5), pause(2)}
	want := []float64{0, 2, 7, 9, 13, 16, 21, 23}
	wantGaps(t, cut(8000, 1, side...), want...)
	for _, c := range []struct {
		rateHz, channels int
		hissDB           float64
		gain             float32
	}{{8000, 6, -60, 1}, {16000, 1, -32, 1}, {44100, 2, -40, 1e-4}, {192000, 1, -45, 100}} {
		worn := wear(cut(c.rateHz, c.channels, side...), hiss(c.hissDB))
		wantGaps(t, dsptest.Map(worn, func(v float32) float32 { return v * c.gain }), want...)
	}
}

func TestMusicIsNotSplit(t *testing.T) {
	for name, middle := range map[string][]part{
		"a passage as soft as the noise": {{4, 0.03}},
		"a short rest":                   {pause(0.8)},
		"a rest of under half a gap":     {pause(1.3)},
		"a false ending":                 {song(6), pause(2.5)},
	} {
		t.Run(name, func(t *testing.T) {
			first, length := slices.Concat([]part{song(12)}, middle, []part{song(3)}), 0.0
			if len(middle) == 1 {
				first[2] = song(12)
			}
			for _, p := range first {
				length += p.seconds
			}
			wantGaps(t, wear(cut(16000, 1, append(first, pause(3.5), song(20))...), hiss(-48)), length, length+3.5)
		})
	}
}

func TestAHeldSoftNoteIsNoGap(t *testing.T) {
	b := wear(cut(16000, 1, song(6), pause(4), song(6)), hiss(-48))
	wantGaps(t, b, 6, 10)
	vec.AddScaled(b.Samples[0][6*16000:10*16000], dsptest.Sine(16000, 4*16000, 660, 0.003), 1)
	wantGaps(t, b)
}

func TestTheNoiseMayChangeAndTheNeedleBeLifted(t *testing.T) {
	b := wear(cut(16000, 2, pause(5), song(5), pause(2), song(5), pause(2), song(5), pause(5)), func(s float64) float64 {
		if s < 2.5 || s > 26.5 {
			return 1e-4
		}
		return level.FromDB(-38 - s/3)
	})
	for _, x := range b.Samples { // the needle lands
		for i, v := range dsptest.Noise(2, 8000, 0.2) {
			x[40000+i] += v * float32(8000-i) / 8000
		}
	}
	wantGaps(t, b, 0, 5, 10, 12, 17, 19, 24, 29)
}

func TestPaddingHidesNoGapAndRainIsNone(t *testing.T) {
	b := wear(cut(8000, 1, pause(2), song(4), pause(2), song(4), pause(2)), hiss(-45))
	clear(b.Samples[0][:2*8000])
	clear(b.Samples[0][12*8000:])
	wantGaps(t, b, 0, 2, 6, 8, 12, 14)
	b = wear(cut(16000, 1, pause(2), song(4), pause(2), song(4), pause(2)), hiss(-65))
	vec.AddScaled(b.Samples[0][6*16000:8*16000], dsptest.Noise(3, 2*16000, 0.01), 1)
	wantGaps(t, b, 0, 2, 12, 14)
}

func TestARecordingWithoutPausesHasNoGaps(t *testing.T) {
	for _, b := range []dsp.Buffer{cut(8000, 1), cut(8000, 2, song(0.01)), cut(8000, 1, pause(5)), cut(8000, 1, song(5)), wear(cut(8000, 1, pause(9)), hiss(-40))} {
		wantGaps(t, b)
	}
}

func TestTracksTouchUnlessTheGapIsLong(t *testing.T) {
	gaps := []dsp.Span{{End: 50}, {Start: 200, End: 230}, {Start: 400, End: 600}, {Start: 800, End: 900}}
	want := []dsp.Span{{Start: 45, End: 225}, {Start: 225, End: 420}, {Start: 595, End: 820}}
	if got := Tracks(gaps, 900, 10); !slices.Equal(got, want) {
		t.Errorf("tracks %v, want %v", got, want)
	}
}

func TestFindStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Find(ctx, cut(8000, 1, song(2))); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkFind(b *testing.B) {
	side := wear(cut(44100, 2, pause(3), song(25), pause(4), song(25), pause(3)), hiss(-45))
	for b.Loop() {
		if _, err := Find(b.Context(), side); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(60*float64(b.N)/b.Elapsed().Seconds(), "×realtime")
}
