package dehum

import (
	"cmp"
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// The screen finds what holds its phase for a second and a half, however faint.
// It brings every cell of a spectrogram to one level, which turns the programme
// into white noise, and takes one long spectrum of the result.

const (
	lowestHz = 20.0
	// Strength is power over that of noise. A tone that is alone in its bins has about 25.
	weakestPeak = 3.5
)

// A peak is a frequency that stands out in one segment.
type peak struct {
	hz, strength float32
	power        float32 // the mean in its bin, programme and all
	harmonics    []int   // for a comb's peak, those that made it
}

// A segment is what the screen saw in a second and a half.
type segment struct {
	centre int      // a frame of the recording
	power  float64  // the mean, above 20 Hz
	lines  []peak   // rising
	combs  [][]peak // for each comb, its fundamentals, rising
}

func segmentLength(rateHz int) int { return 16 * stft.Size(4096, rateHz) }

// segmentStride returns the frames from one segment to the next. In a long
// recording they have gaps between them, and still four fall within any ten seconds.
func segmentStride(s dsp.Signal) int {
	switch seconds := s.Frames() / s.Rate(); {
	case seconds < 30:
		return segmentLength(s.Rate()) / 2
	case seconds < 240:
		return segmentLength(s.Rate()) * 3 / 4
	default:
		return s.Rate() * 9 / 4
	}
}

// screen calls visit with the segments of s, in order.
func screen(ctx context.Context, s dsp.Signal, combs []comb, visit func(*segment)) error {
	length, stride := segmentLength(s.Rate()), segmentStride(s)
	room := max(s.Frames()-length, 0)
	count := (room+stride-1)/stride + 1
	workers := make([]screener, min(dsp.Workers(), count))
	batch := make([]segment, 16*len(workers))
	for first := 0; first < count; first += len(batch) {
		batch = batch[:min(len(batch), count-first)]
		var group errgroup.Group
		for w := range workers {
			group.Go(func() error {
				for i := w; i < len(batch) && ctx.Err() == nil; i += len(workers) {
					start := (first + i) * room / max(count-1, 1)
					if err := workers[w].look(&batch[i], s, dsp.Span{Start: start, End: min(start+length, s.Frames())}, combs); err != nil {
						return err
					}
				}
				return ctx.Err()
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		for i := range batch {
			visit(&batch[i])
		}
	}
	return nil
}

// A screener is the memory of one goroutine.
type screener struct {
	block         dsp.Block
	short, long   *stft.Framer
	re, im, power [][]float32 // of the last three short frames
	rows          [][]float32
	flat          []float32   // the whitened segment
	fine          [][]float32 // its spectrum: re, im, power, and the most in any channel
	levels        [][]float32 // each bin's mean power: in this channel, and in all
	votes         []float32
}

func (w *screener) look(seen *segment, s dsp.Signal, span dsp.Span, combs []comb) error {
	if err := w.block.Load(s, span, 0); err != nil {
		return err
	}
	length := segmentLength(s.Rate())
	size := length / 16
	if w.short == nil {
		w.short, w.long, w.flat = stft.NewFramer(size), stft.NewFramer(length), make([]float32, length)
		w.re, w.im, w.power = dsp.Planes(3, size/2+1), dsp.Planes(3, size/2+1), dsp.Planes(3, size/2+1)
		w.rows, w.fine, w.levels = dsp.Planes(3, size), dsp.Planes(4, length/2+1), dsp.Planes(2, size/2+1)
	}
	seen.centre, seen.power = (span.Start+span.End)/2, 0
	re, im, power, most := w.fine[0], w.fine[1], w.fine[2], w.fine[3]
	for c, x := range w.block.Samples {
		seen.power += w.whiten(x, size) / float64(s.Channels())
		w.long.Analyze(re, im, w.flat, 0, stft.Sine.Window(length))
		if c == 0 {
			vec.Power(most, re, im)
			copy(w.levels[1], w.levels[0])
			continue
		}
		vec.AddScaled(w.levels[1], w.levels[0], 1)
		vec.Power(power, re, im)
		for i, p := range power { // as integers, which needs no branch
			most[i] = math.Float32frombits(max(math.Float32bits(most[i]), math.Float32bits(p)))
		}
	}
	fineHz := float64(s.Rate()) / float64(length)
	vec.Scale(most, most, hannPower*float32(size)/float32(length/2))
	seen.lines = appendPeaks(seen.lines[:0], most, fineHz)
	for i, p := range seen.lines {
		// A tone's mean square is about ten times its bin's power, over the size squared.
		seen.lines[i].power = w.levels[1][int(float64(p.hz)/(16*fineHz)+0.5)] * 10 / float32(size*size*s.Channels())
	}
	seen.combs = resize(seen.combs, len(combs))
	for i, c := range combs {
		seen.combs[i], w.votes = c.peaks(seen.lines, fineHz, w.votes)
	}
	return nil
}

// hannPower is the mean square of a Hann window.
const hannPower = 0.375

// whiten writes x to w.flat with every cell at a power of about 1, and returns x's mean power.
func (w *screener) whiten(x []float32, size int) (meanPower float64) {
	hop, bins := size/2, size/2+1
	count := max(len(x)/hop-1, 0)
	clear(w.flat)
	clear(w.levels[0])
	sum, gain, frame := w.rows[0][:bins], w.rows[1][:bins], w.rows[2]
	for i := -1; i < count; i++ {
		if next := (i + 1) % 3; i+1 < count {
			re, im := w.re[next], w.im[next]
			w.short.Analyze(re, im, x, (i+1)*hop, stft.Hann.Window(size))
			vec.Power(w.power[next], re, im)
			meanPower += audiblePower(re, im) / float64(count)
		}
		if i < 0 {
			continue
		}
		// The power around each cell. With its neighbours in it, a strong tone's skirts stay low.
		clear(sum)
		for j := max(i-1, 0); j < min(i+2, count); j++ {
			vec.AddScaled(sum, w.power[j%3], 1/float32(min(i+2, count)-max(i-1, 0)))
		}
		vec.FIR(gain[1:bins-1], sum, []float32{1.0 / 6, 4.0 / 6, 1.0 / 6})
		for k, p := range gain {
			gain[k] = 1 / float32(math.Sqrt(float64(p+1e-36)))
		}
		gain[0], gain[bins-1] = 0, 0
		vec.AddScaled(w.levels[0], sum, 1/float32(count))
		re, im := w.re[i%3], w.im[i%3]
		vec.Mul(re, re, gain)
		vec.Mul(im, im, gain)
		fft.New(size).Inverse(frame, re, im)
		vec.AddScaled(w.flat[i*hop:][:size], frame, 1)
	}
	return meanPower
}

// audiblePower returns the mean power of a Hann frame, less the two bins that hold an offset and rumble.
func audiblePower(re, im []float32) float64 {
	size, im := 2*float64(len(re)-1), im[:len(re)]
	return 2 * float64(vec.Dot(re[2:], re[2:])+vec.Dot(im[2:], im[2:])) / (hannPower * size * size)
}

func appendPeaks(peaks []peak, strength []float32, fineHz float64) []peak {
	for i := max(int(lowestHz/fineHz)-1, 1); i < len(strength)*99/100; i++ {
		if at := strength[i]; at > weakestPeak && at > strength[i-1] && at >= strength[i+1] {
			// The top of a parabola through the three magnitudes.
			below, top, above := math.Sqrt(float64(strength[i-1])), math.Sqrt(float64(at)), math.Sqrt(float64(strength[i+1]))
			off := (above - below) / (2*(2*top-above-below) + 1e-9)
			peaks = append(peaks, peak{hz: float32((float64(i) + off) * fineHz), strength: at})
		}
	}
	return peaks
}

// between returns the peaks from lowHz to highHz.
func between(peaks []peak, lowHz, highHz float64) []peak {
	byHz := func(p peak, hz float32) int { return cmp.Compare(p.hz, hz) }
	from, _ := slices.BinarySearchFunc(peaks, float32(lowHz), byHz)
	to := from
	for to < len(peaks) && peaks[to].hz <= float32(highHz) {
		to++
	}
	return peaks[from:to]
}
