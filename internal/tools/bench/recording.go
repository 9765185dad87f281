package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"burnish/assets/demo"
	"burnish/dsp"
	"burnish/internal/numeric/resample"
)

const rateHz = 44100

// A damage is a set of faults.
type damage int

const (
	clipping damage = 1 << iota // of 5 % of the samples
	clicks                      // ten a second in each channel
	hum                         // 50 Hz and two harmonics, at −42 dBFS
	hiss                        // white, at −46 dBFS
	crackle                     // a thousand small pulses a second in each channel
	wow                         // of 0.5 % in the music, 45 times a minute

	everyDamage = clipping | clicks | hum | hiss
)

// medley is the demo's piece at five speeds, and so in five keys: 80 s in all.
var medley = sync.OnceValue(func() dsp.Buffer {
	piece, all := demo.Clean(), dsp.Buffer{RateHz: rateHz, Samples: dsp.Planes(2, 0)}
	for i, playedHz := range []int{44100, 52500, 39200, 49000, 36750} {
		piece.RateHz = playedHz
		take := resample.New(piece, rateHz)
		samples := dsp.Planes(2, take.Frames())
		_ = take.Read(samples, 0) // a Buffer cannot fail
		for c, x := range samples {
			all.Samples[(c+i)%2] = append(all.Samples[(c+i)%2], x...)
		}
	}
	return all
})

// A recording is the medley round and round, over a bed of noise that loops at
// another length, so that no stretch comes twice. Its samples lie on the 16-bit
// grid, and so are written without dither.
type recording struct {
	frames    int
	bed       [][]float32
	clipLevel float32
	wavers    bool
}

func newRecording(frames int, d damage) recording {
	r := recording{frames: frames, bed: dsp.Planes(2, 23*rateHz), clipLevel: 1, wavers: d&wow != 0}
	rng := rand.New(rand.NewPCG(1, 1))
	for _, x := range r.bed {
		var click float64
		for i := range x {
			var v float64
			if d&hiss != 0 {
				v += 0.005 * rng.NormFloat64()
			}
			if phase := 2 * math.Pi * 50 * float64(i) / rateHz; d&hum != 0 {
				v += 0.01*math.Sin(phase) + 0.003*math.Sin(2*phase) + 0.004*math.Sin(3*phase)
			}
			if click *= -0.7; d&clicks != 0 && rng.IntN(rateHz/10) == 0 {
				click = 0.05 + 0.2*rng.Float64()
			}
			if d&crackle != 0 && rng.IntN(rateHz/1000) == 0 {
				v += 0.03 * rng.NormFloat64() * rng.ExpFloat64()
			}
			x[i] = float32(v + click)
		}
	}
	if d&clipping != 0 {
		r.clipLevel = r.percentile(95)
	}
	return r
}

// percentile returns a magnitude of the first time round the medley.
func (r recording) percentile(percent int) float32 {
	var magnitudes []float32
	for i := 0; i < min(r.frames, medley().Frames()); i += 7 {
		v := r.sample(i%2, i)
		magnitudes = append(magnitudes, max(v, -v))
	}
	slices.Sort(magnitudes)
	return magnitudes[len(magnitudes)*percent/100]
}

func (r recording) sample(channel, frame int) float32 {
	music, bed := medley().Samples[channel], r.bed[channel]
	v := music[frame%len(music)]
	if r.wavers {
		const turn, depth = 2 * math.Pi * 0.75 / rateHz, 0.005
		whole, part := math.Modf(float64(frame) + depth/turn*math.Sin(turn*float64(frame)))
		v = music[int(whole)%len(music)]*float32(1-part) + music[(int(whole)+1)%len(music)]*float32(part)
	}
	v = min(max(v+bed[frame%len(bed)], -r.clipLevel), r.clipLevel)
	return float32(math.RoundToEven(float64(v)*(1<<15))) / (1 << 15)
}

func (r recording) Rate() int     { return rateHz }
func (r recording) Channels() int { return len(r.bed) }
func (r recording) Frames() int   { return r.frames }

func (r recording) Read(dst [][]float32, start int) error {
	for c, x := range dst {
		clear(x)
		for frame := max(start, 0); frame < min(start+len(x), r.frames); frame++ {
			x[frame-start] = r.sample(c, frame)
		}
	}
	return nil
}
