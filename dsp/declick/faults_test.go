package declick_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/dsp/declick"
	"burnish/internal/testrig/dsptest"
)

// plus returns b with f, which takes seconds, added to every channel.
func plus(b dsp.Buffer, f func(s float64) float64) dsp.Buffer {
	b = clone(b)
	for _, x := range b.Samples {
		for i := range x {
			x[i] += float32(f(float64(i) / float64(b.RateHz)))
		}
	}
	return b
}

// company is other damage, which must neither hide a fault nor spoil its repair.
func company() map[string]func(s float64) float64 {
	noise := dsptest.Noise(11, 1<<16, 0.001)
	return map[string]func(float64) float64{
		"nothing": func(float64) float64 { return 0 },
		"offset":  func(float64) float64 { return 0.2 },
		"rumble":  func(s float64) float64 { return 0.1*math.Sin(2*math.Pi*7*s) + 0.05*math.Sin(2*math.Pi*12*s) },
		"hum":     func(s float64) float64 { return 0.01*math.Sin(2*math.Pi*50*s) + 0.002*math.Sin(2*math.Pi*100*s) },
		"hiss":    func(s float64) float64 { return float64(noise[int(s*rate+0.5)%len(noise)]) },
	}
}

// damageOf returns what the survey says of one kind.
func damageOf(t testing.TB, in dsp.Signal, kind declick.Kind) declick.Damage {
	t.Helper()
	r, err := declick.Survey(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	if i := slices.IndexFunc(r.Damage(), func(d declick.Damage) bool { return d.Kind == kind }); i >= 0 {
		return r.Damage()[i]
	}
	return declick.Damage{}
}

// wantPlaces checks that d is sure, and lies within slack frames of want.
func wantPlaces(t *testing.T, name string, d declick.Damage, want []dsp.Span, slack int) {
	t.Helper()
	near := func(a, b dsp.Span) bool {
		return max(a.Start-b.Start, b.Start-a.Start, a.End-b.End, b.End-a.End) <= slack
	}
	if d.Doubt != "" || !slices.EqualFunc(d.Spans, want, near) {
		t.Errorf("%s: found %+v, want %v", name, d, want)
	}
}

// chord holds still, so that any length of it can be predicted.
func chord(rateHz, frames int) dsp.Buffer {
	return plus(hissed(dsp.Buffer{RateHz: rateHz, Samples: dsp.Planes(1, frames)}), func(s float64) float64 {
		return 0.1*math.Sin(2*math.Pi*220*s) + 0.08*math.Sin(2*math.Pi*554*s) + 0.06*math.Sin(2*math.Pi*1319*s)
	})
}

func dropped(b dsp.Buffer, holes []dsp.Span, held bool) dsp.Buffer {
	b = clone(b)
	for _, x := range b.Samples {
		for _, s := range holes {
			for i := s.Start; i < s.End; i++ {
				if x[i] = 0; held {
					x[i] = x[i-1]
				}
			}
		}
	}
	return b
}

func TestDropouts(t *testing.T) {
	clean, holes := chord(rate, 3*rate), []dsp.Span{span(20000, 20300), span(64000, 68410), span(100000, 101024)}
	short := with(func(s *declick.Settings) { s.MaxClickMs = 1 })
	for name, other := range company() {
		want := plus(clean, other)
		for order, damaged := range map[string]dsp.Buffer{
			"zeros after ": dropped(want, holes, false), "held after ": dropped(want, holes, true), "zeros before ": plus(dropped(clean, holes, false), other),
		} {
			wantPlaces(t, order+name, damageOf(t, damaged, declick.KindDropout), holes, 40)
			wantGain(t, order+name, gain(want, damaged, render(t, damaged, short)), 25)
		}
	}
}

func TestDropoutsAtOtherRates(t *testing.T) {
	for _, rateHz := range []int{8000, 192000} {
		clean, holes := chord(rateHz, rateHz/2), []dsp.Span{span(rateHz/4, rateHz/4+rateHz/50)}
		damaged := dropped(clean, holes, false)
		wantGain(t, fmt.Sprint(rateHz), gain(clean, damaged, render(t, damaged, declick.DefaultSettings())), 25)
	}
}

func TestBuffersOfOneLengthAreSureEvenWhereTheSoundIsFaint(t *testing.T) {
	const rateHz = 44100
	in := dsptest.Music(1, rateHz, 1, 8*rateHz)
	for i := 4 * rateHz; i < 8*rateHz; i++ {
		in.Samples[0][i] /= 300
	}
	for count, sure := range map[int]bool{2: false, 4: true} {
		var holes []dsp.Span
		for i := range count {
			holes = append(holes, dsp.Span{Start: 5*rateHz + i*30000, End: 5*rateHz + i*30000 + 512})
		}
		if d := damageOf(t, dropped(in, holes, false), declick.KindDropout); d.Count != count || (d.Doubt == "") != sure {
			t.Errorf("%d buffers: %+v", count, d)
		}
	}
}

func TestPausesAreNoDropouts(t *testing.T) {
	// Words that swell and sink, with a gate that closes 30 dB down.
	gated := vowel(140, 0.03)
	for i := range gated.Samples[0] {
		level := math.Pow(math.Sin(math.Pi*float64(i)/rate/0.41), 2)
		if gated.Samples[0][i] *= float32(level); level < 0.03 {
			gated.Samples[0][i] = 0
		}
	}
	// Weak syllables, which a hard gate cuts at their full strength.
	weak := vowel(140, 0.03)
	for i := rate / 2; i < 2*rate; i++ {
		if weak.Samples[0][i] *= 0.1; i%20000 > 12000 || i%20000 > 4000 && i%20000 < 5500 {
			weak.Samples[0][i] = 0
		}
	}
	var rests []dsp.Span
	for at := 3000; at < 2*rate-3000; at += 5000 {
		rests = append(rests, span(at, at+2500))
	}
	for name, in := range map[string]dsp.Buffer{"gate": gated, "hard gate": weak, "staccato": dropped(chord(rate, 2*rate), rests, false)} {
		if d := damageOf(t, in, declick.KindDropout); d.Count > 0 {
			t.Errorf("%s: %+v", name, d)
		}
	}
}

func TestDropoutThatEndsInAnAttack(t *testing.T) {
	const attack = 30000
	clean := plus(chord(rate, rate), func(s float64) float64 {
		if s -= float64(attack) / rate; s > 0 {
			return 2 * math.Exp(-s/0.004) * (math.Sin(2*math.Pi*2100*s) + math.Sin(2*math.Pi*3300*s))
		}
		return 0
	})
	damaged := dropped(clean, []dsp.Span{span(attack-1000, attack+24)}, false)
	before := span(attack-1000, attack)
	wantGain(t, "before the attack", gain(cut(clean, before), cut(damaged, before), cut(render(t, damaged, declick.DefaultSettings()), before)), 25)
}

// banged returns b with a dull burst of noise in each span.
func banged(b dsp.Buffer, spans []dsp.Span, rms float64) dsp.Buffer {
	b = clone(b)
	for _, x := range b.Samples {
		for _, s := range spans {
			var state float64
			for i, v := range dsptest.Noise(uint64(s.Start), s.Len(), rms) {
				state += 0.5 * (1.7*float64(v) - state)
				x[s.Start+i] += float32(state * math.Exp(-2.5*float64(i)/float64(s.Len())))
			}
		}
	}
	return b
}

func every(first, period, length, end int) (spans []dsp.Span) {
	for at := first; at+length < end; at += period {
		spans = append(spans, span(at, at+length))
	}
	return spans
}

func TestBangsOnEachTurn(t *testing.T) {
	clean := plus(music(rate, 1, 4*rate), company()["hiss"])
	bangs := every(seam-300-2*60*rate/78, 60*rate/78, 600, 4*rate-4000) // the third crosses a seam
	for name, other := range company() {
		want := plus(clean, other)
		damaged := banged(want, bangs, 0.3)
		d := damageOf(t, damaged, declick.KindBang)
		if wantPlaces(t, name, d, bangs, 100); math.Abs(d.RPM-78) > 0.1 {
			t.Errorf("%s: %g rpm", name, d.RPM)
		}
		wantGain(t, name, gain(want, damaged, render(t, damaged, declick.DefaultSettings())), 22)
	}
}

func TestLoneBangs(t *testing.T) {
	for _, c := range []struct{ rateHz, ms int }{{8000, 15}, {44100, 5}, {44100, 25}, {96000, 10}} {
		clean, name := music(c.rateHz, 1, c.rateHz), fmt.Sprint(c)
		bang := []dsp.Span{span(c.rateHz*4/10, c.rateHz*(400+c.ms)/1000)}
		damaged := banged(clean, bang, 0.6)
		wantPlaces(t, name, damageOf(t, damaged, declick.KindBang), bang, c.rateHz/300)
		wantGain(t, name, gain(clean, damaged, render(t, damaged, declick.DefaultSettings())), 14)
	}
}

func TestABeatIsNoRowOfBangs(t *testing.T) {
	// A dry drum on every eighth at 90 beats a minute: each fourth is a turn at 45 rpm.
	in := banged(music(rate, 1, 8*rate), every(5000, rate/3, 600, 8*rate), 0.3)
	if d := damageOf(t, in, declick.KindBang); d.Count > 0 {
		t.Errorf("%+v", d)
	}
}

func TestThumpUnderMusic(t *testing.T) {
	pops := []int{20000, 50000, 65000}
	for name, other := range company() {
		for _, c := range []struct{ pop, hz, decayS float64 }{{1.5, 30, 0.017}, {0.4, 45, 0.025}, {0.5, 25, 0.03}, {0.5, 80, 0.015}} {
			clean := plus(music(rate, 1, 2*rate), other)
			damaged := clone(clean)
			for _, at := range pops {
				x := damaged.Samples[0][at:]
				for i := range rate / 4 {
					s := float64(i) / rate
					x[i] += float32(c.pop * (math.Exp(-s/0.0002) + 0.3*math.Exp(-s/c.decayS)*math.Cos(2*math.Pi*c.hz*s)))
				}
			}
			wantGain(t, fmt.Sprint(name, c), gain(clean, damaged, render(t, damaged, declick.DefaultSettings())), 14)
			if d := damageOf(t, damaged, declick.KindThump); d.Count != len(pops) || d.Doubt != "" {
				t.Errorf("%s %v: %+v", name, c, d)
			}
		}
	}
}

func TestClickInTheFirstFrames(t *testing.T) {
	for name, clean := range map[string]dsp.Buffer{
		"chord": cut(chord(rate, rate), span(1234, 21234)), "music": cut(music(rate, 1, rate), span(3000, 23000)), "from silence": music(rate, 1, 20000),
	} {
		for _, at := range []int{0, 1, 2, 5, 9, 31, 40} {
			tick, ring := clone(clean), clone(clean)
			tick.Samples[0][at] += 0.4
			addClick(ring.Samples[0], rate, at, 0.4)
			for _, damaged := range []dsp.Buffer{tick, ring} {
				wantGain(t, fmt.Sprint(name, " at ", at), gain(clean, damaged, render(t, damaged, declick.DefaultSettings())), 27)
			}
		}
	}
}

func TestMarksInOneChannel(t *testing.T) {
	clean := music(rate, 2, 30000)
	in := clone(clean)
	for _, x := range in.Samples {
		x[10000] += 0.5
		x[20000] += 0.5
	}
	changed := func(s declick.Settings) (at [][2]int) {
		out := render(t, in, s)
		for c, x := range out.Samples {
			for _, frame := range []int{10000, 20000} {
				if x[frame] != in.Samples[c][frame] {
					at = append(at, [2]int{c, frame})
				}
			}
		}
		return at
	}
	mark := []dsp.Span{span(9995, 10005)}
	if got := changed(with(func(s *declick.Settings) {
		s.Detector, s.ByChannel = declick.DetectNone, []declick.Marks{{}, {Add: mark}}
	})); !slices.Equal(got, [][2]int{{1, 10000}}) {
		t.Errorf("a mark and no detector changed %v", got)
	}
	if got := changed(with(func(s *declick.Settings) { s.ByChannel = []declick.Marks{{Ignore: mark}} })); !slices.Equal(got, [][2]int{{0, 20000}, {1, 10000}, {1, 20000}}) {
		t.Errorf("ignoring one changed %v", got)
	}
}

// spliced is twenty minutes that repeat a short recording, with another put in.
type spliced struct {
	dsp.Buffer
	insert dsp.Buffer
	at     int
}

func (s spliced) Frames() int { return 1200 * s.RateHz }

func (s spliced) Read(dst [][]float32, start int) error {
	for i := range dst[0] {
		if at := start + i - s.at; at >= 0 && at < s.insert.Frames() {
			dst[0][i] = s.insert.Samples[0][at]
		} else {
			dst[0][i] = s.Samples[0][(start+i)%s.Buffer.Frames()]
		}
	}
	return nil
}

func TestTenSecondsOfALongRecordingAreFound(t *testing.T) {
	const rateHz, at = 8000, 730 * 8000
	clean := chord(rateHz, 10*rateHz)
	for kind, insert := range map[declick.Kind]dsp.Buffer{
		declick.KindClick:   scatter(clean, 3, 0.05, 0.2),
		declick.KindDropout: dropped(clean, every(2000, 7000, 200, 10*rateHz), false),
		declick.KindBang:    banged(clean, every(2000, 60*rateHz/45, 100, 10*rateHz), 0.5),
	} {
		d := damageOf(t, spliced{clean, insert, at}, kind)
		if d.Doubt != "" || len(d.Spans) == 0 {
			t.Errorf("%s: %+v", kind, d)
		} else if hull := span(d.Spans[0].Start, d.Spans[len(d.Spans)-1].End); hull.Len() < 8*rateHz || hull.Intersect(span(at, at+10*rateHz)) != hull {
			t.Errorf("%s lie in %v", kind, hull)
		}
	}
}

func TestBuzzIsNotCounted(t *testing.T) {
	buzz := music(rate, 1, 4*rate)
	for at := 100; at < 4*rate; at += rate / 100 {
		addClick(buzz.Samples[0], rate, at, 0.05)
	}
	for in, want := range map[*dsp.Buffer]bool{&buzz: false, new(scatter(buzz, 5, 0.3, 0.6)): true} {
		screened, err := declick.Screen(t.Context(), in)
		if err != nil {
			t.Fatal(err)
		}
		if r, err := screened.Survey(t.Context(), in, []dsp.Span{span(0, 4*rate)}); err != nil || r.Advised() != want {
			t.Errorf("%+v, %v; want advice %t", r, err, want)
		}
	}
}

func TestDullClicksGoWhole(t *testing.T) {
	// A pickup rounds the surface's noise as it does the clicks.
	dull := func(x []float32) []float32 {
		for range 4 {
			var state float32
			for i, v := range x {
				state += 0.35 * (v - state)
				x[i] = state
			}
		}
		return x
	}
	surface, clicks := dull(dsptest.Noise(3, rate, 0.01)), make([]float32, rate)
	for at := 2000; at < rate; at += 4100 {
		clicks[at], clicks[at+6] = 1, -1
	}
	dull(clicks)
	clean := plus(music(rate, 1, rate), func(s float64) float64 { return float64(surface[int(s*rate+0.5)]) })
	damaged := plus(clean, func(s float64) float64 { return float64(clicks[int(s*rate+0.5)]) })
	wantGain(t, "clicks", gain(clean, damaged, render(t, damaged, declick.DefaultSettings())), 12)
}

func TestCrackleCanBeLeft(t *testing.T) {
	leave := with(func(s *declick.Settings) { s.LeaveCrackle = true })
	in := scatter(music(rate, 1, rate), 200, 0.004, 0.01)
	addClick(in.Samples[0], rate, 20000, 0.5)
	if all, left := find(t, in, declick.DefaultSettings()), find(t, in, leave); len(all) < 100 || len(left) != 1 || !left[0].Contains(20000) {
		t.Errorf("of %d clicks in crackle it takes %v", len(all), left)
	}
	in = scatter(music(rate, 1, rate), 5, 0.01, 0.02)
	if all, left := find(t, in, declick.DefaultSettings()), find(t, in, leave); len(all) == 0 || !slices.Equal(all, left) {
		t.Errorf("of %v it takes %v", all, left)
	}
}
