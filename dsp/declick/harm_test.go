package declick_test

import (
	"math"
	"testing"

	"burnish/dsp"
	"burnish/dsp/declick"
	"burnish/internal/testrig/dsptest"
)

// synth returns two seconds of f, which takes seconds.
func synth(f func(s float64) float64) dsp.Buffer {
	x := make([]float32, 2*rate)
	for i := range x {
		x[i] = float32(f(float64(i) / rate))
	}
	return hissed(mono(x))
}

// vowel returns pulses at a wavering pitch through two formants.
func vowel(hz, waver float64) dsp.Buffer {
	var phase float64
	var state [2][2]float64
	return synth(func(s float64) (v float64) {
		if phase += hz * (1 + waver*math.Sin(30*s)) / rate; phase >= 1 {
			phase, v = phase-1, 0.002
		}
		for i, formantHz := range []float64{700, 2400} {
			v += 2*0.99*math.Cos(2*math.Pi*formantHz/rate)*state[i][0] - 0.99*0.99*state[i][1]
			state[i] = [2]float64{v, state[i][0]}
		}
		return v
	})
}

// clickless holds sounds that surprise a model as clicks do.
func clickless() map[string]dsp.Buffer {
	noise := dsptest.Noise(7, 2*rate, 0.2)
	beat := func(s float64) float64 { return math.Mod(s+0.1, 0.27) }
	return map[string]dsp.Buffer{
		"music":    music(rate, 2, 2*rate),
		"noise":    mono(noise),
		"sine":     mono(dsptest.Sine(rate, 2*rate, 997, 0.9)),
		"square":   synth(func(s float64) float64 { return math.Copysign(0.5, math.Sin(2*math.Pi*110*s)) }),
		"sawtooth": synth(func(s float64) float64 { return math.Mod(147*s, 1) - 0.5 }),
		"saw chord": synth(func(s float64) float64 {
			return (math.Mod(147*s, 1) + math.Mod(185*s, 1) + math.Mod(221*s, 1) - 1.5) / 3
		}),
		"50 Hz square":               synth(func(s float64) float64 { return math.Copysign(0.1, math.Sin(2*math.Pi*50*s+1)) }),
		"bass saw":                   synth(func(s float64) float64 { return math.Mod(41.2*s, 1) - 0.5 }),
		"100 Hz saw":                 synth(func(s float64) float64 { return math.Mod(100*s, 1) - 0.5 }),
		"vowel":                      vowel(140, 0.03),
		"vowel at the pitch of buzz": vowel(100, 0),
		"snare":                      synth(func(s float64) float64 { return float64(noise[int(s*rate)]) * math.Exp(-beat(s)/0.01) }),
		"kick": synth(func(s float64) float64 {
			return 0.7 * math.Exp(-beat(s)/0.05) * math.Sin(2*math.Pi*(50*beat(s)+1-math.Exp(-beat(s)/0.01)))
		}),
		"woodblock":  synth(func(s float64) float64 { return 0.7 * math.Exp(-beat(s)/0.01) * math.Sin(2*math.Pi*1800*beat(s)) }),
		"gated tone": synth(func(s float64) float64 { return math.Sin(2*math.Pi*440*s) * math.Floor(beat(s)/0.2) / 2 }),
		"clipped":    dsptest.Map(music(rate, 1, 2*rate), func(v float32) float32 { return min(max(v, -0.2), 0.2) }),
		"8 bits":     dsptest.Map(music(rate, 1, 2*rate), func(v float32) float32 { return float32(math.Round(float64(v)*128) / 128) }),
	}
}

func TestMusicIsLeftAlone(t *testing.T) {
	for name, in := range clickless() {
		want := 50.0
		if name == "saw chord" {
			want = 35 // once, all three edges meet and have no twin
		}
		if sdr := dsptest.SDR(in.Samples, render(t, in, declick.DefaultSettings()).Samples); sdr < want {
			t.Errorf("%s: the change is only %.1f dB down", name, sdr)
		}
		if r, err := declick.Survey(t.Context(), in); err != nil || r.Advised() {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
}

func TestSurvey(t *testing.T) {
	clean := music(rate, 2, 4*rate)
	few := clone(clean)
	for _, at := range []int{20000, 70000, 150000} {
		few.Samples[1][at] += 0.5
	}
	clipped := dsptest.Map(clicked(clean), func(v float32) float32 { return min(max(v, -0.25), 0.25) })
	// Clicks that reach the clip level go uncounted with the corners.
	for name, c := range map[string]struct {
		in        dsp.Buffer
		perMinute float64
	}{"clicks": {clicked(clean), 600}, "three loud ticks": {few, 45}, "clicks and clipping": {clipped, 400}} {
		r, err := declick.Survey(t.Context(), c.in)
		if err != nil || !r.Advised() || math.Abs(r.PerMinute/c.perMinute-1) > 0.25 {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
	if r, err := declick.Survey(t.Context(), mono(nil)); err != nil || r.Advised() {
		t.Errorf("no frames: %+v, %v", r, err)
	}
}

// looped is a recording of an hour that repeats a short one.
type looped struct{ dsp.Buffer }

func (l looped) Frames() int { return 3600 * l.RateHz }

func (l looped) Read(dst [][]float32, start int) error {
	for i := range dst[0] {
		dst[0][i] = l.Samples[0][(start+i)%l.Buffer.Frames()]
	}
	return nil
}

func TestSurveyOfALongRecordingIsBounded(t *testing.T) {
	r, err := declick.Survey(t.Context(), looped{clicked(music(4000, 1, 40000))})
	if err != nil || r.Minutes > 3 || r.Exact || !r.Advised() || math.Abs(r.PerMinute-600) > 150 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestDrumUnderATickIsNoThump(t *testing.T) {
	clean := clickless()["kick"]
	damaged := clone(clean)
	for s := 0.171; s < 2; s += 0.27 {
		damaged.Samples[0][int(s*rate)] += 1.5
	}
	wantGain(t, "ticks", gain(clean, damaged, render(t, damaged, declick.DefaultSettings())), 10)
}
