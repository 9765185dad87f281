package main

import (
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"burnish/dsp"
	"burnish/internal/drawing/paint"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

const pairRate, pairFrames = 32000, 10 * pairRate

// A harm is one kind of damage, done in place to both channels, with the kind of fault that names it.
type harm struct {
	kind string
	do   func(b [][]float32)
}

func adding(kind string, at func(seconds float64) float64) harm {
	return harm{kind, func(b [][]float32) {
		for i := range pairFrames {
			v := float32(at(float64(i) / pairRate))
			b[0][i], b[1][i] = b[0][i]+v, b[1][i]+v
		}
	}}
}

func pulses(kind string, perSecond, size float64) harm {
	return harm{kind, func(b [][]float32) {
		rng := rand.New(rand.NewPCG(uint64(perSecond), 1))
		for _, x := range b {
			for range int(perSecond * pairFrames / pairRate) {
				i, v := rng.IntN(pairFrames-3), float32(size*math.Exp(0.5*rng.NormFloat64())*float64(2*rng.IntN(2)-1))
				x[i], x[i+1], x[i+2] = x[i]+v, x[i+1]-0.6*v, x[i+2]-0.2*v
			}
		}
	}}
}

// harms are in the order in which they befall a recording.
var harms = []harm{
	{"delay", func(b [][]float32) { copy(b[1][4:], b[1]) }},
	pulses("crackle", 700, 0.02),
	pulses("clicks", 3, 0.25),
	{"noise", func(b [][]float32) {
		for c, x := range b {
			vec.AddScaled(x, dsptest.Noise(uint64(c), pairFrames, 0.005), 1)
		}
	}},
	adding("rumble", func(s float64) float64 {
		return 0.03 * (math.Sin(41*s) + math.Sin(57*s+math.Sin(3*s)) + math.Sin(70*s))
	}),
	adding("hum", func(s float64) float64 {
		turn := 2 * math.Pi * 50 * s
		return 0.02*math.Sin(turn) + 0.008*math.Sin(2*turn) + 0.01*math.Sin(3*turn)
	}),
	adding("whine", func(s float64) float64 { return 0.01 * math.Sin(2*math.Pi*8123*s) }),
	adding("offset", func(float64) float64 { return 0.03 }),
	{"clipping", func(b [][]float32) {
		for _, x := range b {
			for i, v := range x {
				x[i] = min(max(v, -0.28), 0.3)
			}
		}
	}},
	{"dropouts", func(b [][]float32) {
		for at := pairRate; at < pairFrames-pairRate; at += 7 * pairRate / 5 {
			clear(b[0][at : at+512])
			clear(b[1][at : at+512])
		}
	}},
}

// harmed saves mono music in two channels with some damage, and returns the music.
func harmed(t *testing.T, path string, some ...harm) [][]float32 {
	music := dsptest.Music(1, pairRate, 1, pairFrames).Samples[0]
	for i, v := range dsptest.Noise(9, pairFrames, 0.02) { // brushes, so that the treble holds programme too
		music[i] += v * float32(math.Exp(-float64(i%(pairRate/2))/1500))
	}
	clean := dsp.Buffer{Samples: [][]float32{music, music}}
	b := dsptest.Map(clean, func(v float32) float32 { return v }).Samples
	for _, h := range some {
		h.do(b)
	}
	_ = os.Remove(path) // an earlier case's, if any
	savePlanes(t, path, pairRate, "32f", b...)
	return clean.Samples
}

// wantFound wants each of some advised, and nothing else.
func wantFound(t *testing.T, some ...harm) {
	t.Helper()
	harmed(t, "in.wav", some...)
	stdout, _ := runLine(t, exitDone, nil, "analyze in.wav --json")
	var got, want []string
	for _, f := range decodeLines[analysisFindings](t, stdout)[0].Findings {
		for _, fault := range f.Faults {
			if fault.Verdict == "advised" {
				got = append(got, fault.Kind)
			}
		}
	}
	for _, h := range some {
		want = append(want, h.kind)
	}
	for _, kind := range want {
		if !slices.Contains(got, kind) {
			t.Errorf("%v: %s is not among %v", want, kind, got)
		}
	}
	for _, kind := range got {
		// Crackle's largest pulses are clicks, and its smallest are noise.
		if partOfCrackle := slices.Contains(want, "crackle") && (kind == "clicks" || kind == "noise"); !slices.Contains(want, kind) && !partOfCrackle {
			t.Errorf("%v: %s is advised as well", want, kind)
		}
	}
}

func TestNoDamageHidesOrInventsAnother(t *testing.T) {
	t.Chdir(t.TempDir())
	wantFound(t)
	for i, first := range harms {
		for _, second := range harms[i+1:] {
			wantFound(t, first, second)
		}
	}
}

func TestWrappedPeaksPassForNothingElse(t *testing.T) {
	t.Chdir(t.TempDir())
	wantFound(t, harm{"wrapped peaks", func(b [][]float32) {
		for _, x := range b {
			for i, v := range x {
				x[i] = float32(math.Remainder(float64(v), 0.6))
			}
		}
	}})
}

func TestEveryDamageAtOnceIsFoundMarkedAndRepaired(t *testing.T) {
	t.Chdir(t.TempDir())
	wantFound(t, harms...)
	runLine(t, exitDone, nil, "analyze in.wav --plot plot.png")
	picture, err := png.Decode(strings.NewReader(contents(t)["plot.png"]))
	if err != nil {
		t.Fatal(err)
	}
	bars := 0
	for y := spectrogramBottom + faultRow - 2; y < picture.Bounds().Dy(); y += faultRow {
		for x := plotLeft; x < plotRight; x++ {
			if r, g, _, _ := picture.At(x, y).RGBA(); uint8(r) == paint.Dark.On.R && uint8(g) == paint.Dark.On.G {
				bars++
				break
			}
		}
	}
	if bars < len(harms) {
		t.Errorf("the plot marks %d faults of %d", bars, len(harms))
	}

	// Without the delay, whose repair moves both channels away from the music.
	clean := harmed(t, "in.wav", harms[1:]...)
	runLine(t, exitDone, nil, "repair in.wav -o out.wav")
	if gain := dsptest.SDR(clean, samplesOf(t, "out.wav")) - dsptest.SDR(clean, samplesOf(t, "in.wav")); !(gain > 15) {
		t.Errorf("gained %.1f dB", gain)
	}
}
