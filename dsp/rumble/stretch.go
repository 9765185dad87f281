package rumble

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

const (
	// A frame is 0.7 s of slow samples, which parts the lowest note of an organ from what lies under it.
	frameSize, hop = 512, 256
	// topHz is where a spectrum ends.
	topHz = 250
	// lowestNoteHz is a little under an organ's bottom C, at 16.35 Hz.
	lowestNoteHz = 15.5
	// plainCutoffHz is the bottom of hearing. Under it, all but a note is rumble.
	plainCutoffHz         = 20
	bassLowHz, bassHighHz = 30, 80
	lowestVoiceHz         = 55
)

// A stretch is a few seconds, summed up. Powers are means over the channels.
type stretch struct {
	offsets   []float64 // by channel; nil in silence
	programme float64   // the power of all but rumble and offset
	// By cutoff, the power of rumble that it takes, and of what may be programme.
	gained, lost [len(cutoffsHz)]float32
	bass         float32  // the power of its bass instruments, if it has any
	loud         dsp.Span // the frames where its rumble is near its strongest
}

// A spectrogram is the low end of a stretch.
type spectrogram struct {
	binHz  float64
	frames [][]float32 // the power of each bin, up to topHz
	starts []int       // in slow samples
}

// measure sums up a block, which it overwrites. It also returns its mean spectrum, or nil.
func measure(slow decimator, rateHz int, b dsp.Block, shares *shares) (s stretch, mean []float32) {
	known := slow.inside(b.Core)
	if known.Len() < 4*leastKnown {
		return s, nil
	}
	planes := dsp.Planes(len(b.Samples), known.Len())
	offsets, power := make([]float64, len(planes)), 0.0
	for c, x := range b.Samples {
		centre := bridgeSilences(x, leastRun(rateHz))
		slow.down(planes[c], known.Start, x, b.Start)
		offset, slope := trend(planes[c])
		for i := range planes[c] {
			planes[c][i] -= float32(offset + slope*(float64(i)-float64(known.Len()-1)/2))
		}
		offsets[c] = offset
		power += variance(x, centre) / float64(len(planes))
	}
	if math.IsNaN(power) || math.IsInf(power, 0) || power == 0 && !slices.ContainsFunc(offsets, func(v float64) bool { return v != 0 }) {
		return s, nil
	}
	g := newSpectrogram(slow, planes)
	mean = g.mean()
	rumble, notes, bass := g.split(mean, hasPauses(slow, planes))
	var all float64
	for _, p := range rumble {
		all += float64(p)
	}
	s.offsets, s.programme = offsets, max(power-all, power/1000)
	for i := range cutoffsHz {
		s.gained[i], s.lost[i] = vec.Dot(rumble, shares.gained[i]), vec.Dot(notes, shares.lost[i])
	}
	if bass {
		s.bass = vec.Dot(notes[g.bin(bassLowHz):g.bin(bassHighHz)], ones)
	}
	loud := g.loud()
	s.loud = dsp.Span{Start: (known.Start + loud.Start) * slow.step, End: (known.Start + loud.End) * slow.step}.Intersect(b.Core)
	return s, mean
}

// bridgeSilences sets the digital silence in x to the mean of the rest, which it
// returns. An offset that stops at a muted gap would else pass for rumble.
func bridgeSilences(x []float32, leastRun int) float32 {
	silences := slices.DeleteFunc(heldRuns(x, leastRun), func(run dsp.Span) bool { return x[run.Start] != 0 })
	sum, frames := 0.0, len(x)
	for part := range slices.Chunk(x, len(ones)) {
		sum += float64(vec.Dot(part, ones))
	}
	for _, run := range silences {
		frames -= run.Len()
	}
	mean := float32(sum / float64(max(frames, 1)))
	for _, run := range silences {
		for i := run.Start; i < run.End; i++ {
			x[i] = mean
		}
	}
	return mean
}

var ones = slices.Repeat([]float32{1}, 2048)

// variance returns the power of x about its mean. It overwrites x.
func variance(x []float32, mean float32) (power float64) {
	for part := range slices.Chunk(x, len(ones)) {
		vec.AddScaled(part, ones, -mean)
		power += float64(vec.Dot(part, part))
	}
	return power / float64(len(x))
}

func binCount(slow decimator) int { return int(topHz * frameSize / slow.rateHz) }

func newSpectrogram(slow decimator, planes [][]float32) spectrogram {
	length := len(planes[0])
	window := stft.Hann.Window(frameSize)
	if length < frameSize {
		window = make([]float32, length)
		stft.Hann.Fill(window)
	}
	g := spectrogram{binHz: slow.rateHz / frameSize}
	// The bins of a frame sum to its power.
	scale := make([]float32, binCount(slow))
	unit := 2 / (frameSize * float64(vec.Dot(window, window)) * float64(len(planes)))
	for k := range scale {
		scale[k] = float32(unit / math.Pow(slow.droop(max(float64(k), 0.01)*g.binHz), 2))
	}
	scale[0] /= 2
	framer, re, im := stft.NewFramer(frameSize), make([]float32, frameSize/2+1), make([]float32, frameSize/2+1)
	spare := length - len(window)
	count := (spare+hop-1)/hop + 1
	for i := range count {
		start, power := i*spare/max(count-1, 1), make([]float32, len(scale))
		for _, x := range planes {
			framer.Analyze(re, im, x, start, window)
			vec.Power(re, re, im)
			vec.MulAdd(power, re, scale)
		}
		g.frames, g.starts = append(g.frames, power), append(g.starts, start)
	}
	return g
}

func (g spectrogram) bin(hz float64) int { return int(math.Round(hz / g.binHz)) }

func (g spectrogram) mean() []float32 {
	mean := make([]float32, len(g.frames[0]))
	for _, frame := range g.frames {
		vec.AddScaled(mean, frame, 1/float32(len(g.frames)))
	}
	return mean
}

// steady returns the spectrum that lasts: in about a third of an octave, the median over time.
func (g spectrogram) steady() []float32 {
	steady, column := make([]float32, len(g.frames[0])), make([]float32, len(g.frames))
	for k := range steady {
		half := max(k/8, 2)
		low, high := max(k-half, 0), min(k+half+1, len(steady))
		if k > 16 && k%4 != 0 { // the bands overlap so far that every fourth will do
			steady[k] = steady[k-1]
			continue
		}
		for i, frame := range g.frames {
			column[i] = vec.Dot(frame[low:high], ones)
		}
		slices.Sort(column)
		steady[k] = column[len(column)/2] / float32(high-low)
	}
	return steady
}

// hasPauses reports whether the range of a voice's fundamental keeps falling silent, as it does in speech.
func hasPauses(slow decimator, planes [][]float32) bool {
	const size, lowHz, highHz, leastRatio = 64, 95, 300, 10
	band := dsp.Span{Start: int(math.Ceil(lowHz * size / slow.rateHz)), End: int(highHz * size / slow.rateHz)}
	framer, re, im := stft.NewFramer(size), make([]float32, size/2+1), make([]float32, size/2+1)
	powers := make([]float32, max(len(planes[0])*2/size-1, 1))
	for i := range powers {
		for _, x := range planes {
			framer.Analyze(re, im, x, i*size/2, stft.Hann.Window(size))
			powers[i] += vec.Dot(re[band.Start:band.End], re[band.Start:]) + vec.Dot(im[band.Start:band.End], im[band.Start:])
		}
	}
	slices.Sort(powers)
	return powers[len(powers)*9/10] > leastRatio*powers[len(powers)/4]
}

// split parts the mean spectrum into rumble and what may be programme.
//
// Rumble lasts, has no pitch, and is strongest at the bottom. So from 20 Hz up it
// is no more than the lowest that the steady spectrum has been so far: a bass line,
// a drum or a held pedal rises out of that. Under a voice, whose pauses show that
// the low end is none of its own, it need only stay under its level at 20 Hz.
// bass says that something between 30 and 80 Hz passes even that.
// What is as strong at every frequency is hiss, clicks or applause, and is neither.
func (g spectrogram) split(mean []float32, pauses bool) (rumble, notes []float32, bass bool) {
	const scatter = 3 // how far noise can pass its median by chance or in gusts
	steady, plain := g.steady(), g.bin(plainCutoffHz)
	white, bound := slices.Min(steady[plain:]), steady[plain]
	highest := slices.Max(steady[g.bin(bassLowHz):g.bin(bassHighHz)])
	bass = highest > scatter*bound || highest > bound && !pauses
	rumble, notes = make([]float32, len(mean)), make([]float32, len(mean))
	for k, power := range mean {
		noise := steady[k]
		if k > plain {
			noise = min(noise, bound)
			if !pauses || bass || k > g.bin(lowestVoiceHz) {
				bound = noise
			}
			notes[k] = max(power-scatter*noise, 0)
		}
		if k <= plain || !bass {
			rumble[k] = max(min(power, scatter*noise)-scatter*white, 0)
		}
	}
	for k := g.bin(lowestNoteHz); k <= g.bin(100); k++ {
		if g.hasLine(mean, k) {
			for i := k - 2; i <= k+2; i++ {
				rumble[i], notes[i] = 0, mean[i]
			}
		}
	}
	return rumble, notes, bass
}

// hasLine reports whether bin k is the top of a tone, far above the bins on both sides.
func (spectrogram) hasLine(mean []float32, k int) bool {
	const leastRatio = 12
	side := func(first int) float32 { return (mean[first] + mean[first+1]) / 2 }
	return mean[k] >= max(mean[k-1], mean[k+1]) && mean[k] > leastRatio*max(side(k-3), side(k+2))
}

// loud returns, in slow samples, from the first to the last frame whose rumble is within 10 dB of the strongest.
func (g spectrogram) loud() (span dsp.Span) {
	powers := make([]float32, len(g.frames))
	for i, frame := range g.frames {
		powers[i] = vec.Dot(frame[2:g.bin(bassLowHz)], ones) // the first two hold what is left of the offset
	}
	least := slices.Max(powers) / 10
	for i, power := range powers {
		if power >= least {
			if span.Empty() {
				span.Start = g.starts[i]
			}
			span.End = g.starts[i] + frameSize
		}
	}
	return span
}
