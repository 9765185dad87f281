package gaps

import (
	"cmp"
	"context"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// edgesHz part the bands. Rumble lies under them, and each holds four bins or more.
var edgesHz = [...]int{86, 260, 430, 600, 820, 1120, 1550, 2150, 3000, 4300, 6000, 8600, 12000}

const (
	windowsAStep = 4 // of about 23 ms, so that most miss the clicks
	medianSteps  = 5 // passes over a pop or a thump, and keeps an onset in place

	swishSteps = 3 // noise may swell for this long

	steadyDB = 5  // a band of noise stays this near its median
	depthDB  = 10 // a gap is at least this far under the programme, in some band
	louderDB = 12 // and at most this far over the side's usual gap

	silenceDB = -400 // stands for digital silence
)

// bands holds a level in dB for each band.
type bands [len(edgesHz) - 1]float32

// over returns the most by which a band of b exceeds that of o.
func (b bands) over(o bands) float32 {
	most := b[0] - o[0]
	for i := range b {
		most = max(most, b[i]-o[i])
	}
	return most
}

func (b bands) mean() float32 { return vec.Sum(b[:]) / float32(len(b)) }

// quantile returns, band by band, the level that a share of all lies under.
func quantile(all []bands, share float64) (q bands) {
	var few [32]float32
	column := slices.Grow(few[:0], len(all))[:len(all)]
	for b := range q {
		for i := range all {
			column[i] = all[i][b]
		}
		slices.Sort(column)
		q[b] = column[int(share*float64(len(all)))]
	}
	return q
}

// levels are a recording's, with clicks and crackle left out.
type levels struct {
	side
	step  int // frames
	steps []bands
}

func measureLevels(ctx context.Context, s dsp.Signal) (levels, error) {
	size := stft.Size(1024, s.Rate())
	l := levels{side: side{s.Frames(), s.Rate()}, step: windowsAStep * size}
	l.steps = make([]bands, s.Frames()/l.step)
	window := stft.Hann.Window(size)
	const reach = medianSteps / 2
	return l, dsp.Scan(ctx, s, dsp.Grid{Chunk: 64 * l.step, Margin: reach * l.step}, func(_ int, b dsp.Block) error {
		meter, first := newMeter(window), b.Start/l.step
		raw := make([]bands, b.Span().Len()/l.step)
		for i := range raw {
			raw[i] = meter.step(b.Samples, i*l.step, s.Rate())
		}
		for i := b.Core.Start / l.step; i < b.Core.End/l.step; i++ {
			l.steps[i] = quantile(raw[max(i-first-reach, 0):min(i-first+reach+1, len(raw))], 0.5)
		}
		return nil
	})
}

// A meter takes power spectra, summed over the channels.
type meter struct {
	framer             *stft.Framer
	window             []float32
	re, im, one, power []float32
}

func newMeter(window []float32) *meter {
	p := dsp.Planes(4, len(window)/2+1)
	return &meter{stft.NewFramer(len(window)), window, p[0], p[1], p[2], p[3]}
}

// spectrum's result holds until the next call.
func (m *meter) spectrum(samples [][]float32, start int) []float32 {
	clear(m.power)
	for _, x := range samples {
		m.framer.Analyze(m.re, m.im, x, start, m.window)
		vec.Power(m.one, m.re, m.im)
		vec.AddScaled(m.power, m.one, 1)
	}
	return m.power
}

// bin returns the bin nearest to a frequency, or the last.
func (m *meter) bin(hz, rateHz int) int {
	return min((hz*len(m.window)+rateHz/2)/rateHz, len(m.power)-1)
}

// step returns each band's level in the quieter half of a step's windows.
func (m *meter) step(samples [][]float32, start, rateHz int) (l bands) {
	var powers [len(l)][windowsAStep]float32
	for w := range windowsAStep {
		power := m.spectrum(samples, start+w*len(m.window))
		for b := range l {
			powers[b][w] = vec.Sum(power[m.bin(edgesHz[b], rateHz):m.bin(edgesHz[b+1], rateHz)])
		}
	}
	for b := range l {
		slices.Sort(powers[b][:])
		l[b] = max(float32(10*math.Log10(float64(vec.Sum(powers[b][:windowsAStep/2])))), silenceDB)
	}
	return l
}

// A lull is a steady stretch, in steps, with the levels that it keeps.
type lull struct {
	dsp.Span
	floor bands
}

// last returns the farthest step that is within, going one way from a step, and passing over a swish.
func last(step, direction int, within func(step int) bool) int {
	for ahead := 1; ahead <= swishSteps+1; ahead++ {
		if within(step + direction*ahead) {
			step, ahead = step+direction*ahead, 0
		}
	}
	return step
}

// lulls returns the shortest stretches that may lie in a gap, the quietest first.
func (l levels) lulls() (found []lull) {
	length := l.in(lullS) / l.step
	if length == 0 || len(l.steps) < length {
		return nil
	}
	programme := quantile(l.steps, 0.9)
	for i := 0; i+length <= len(l.steps); i++ {
		steps := l.steps[i : i+length]
		if programme.over(steps[0]) < depthDB-steadyDB || steps[0].over(steps[length-1]) > 2*steadyDB {
			continue // spares most of the medians
		}
		floor := quantile(steps, 0.5)
		within := func(j int) bool { return j < length && steps[j].over(floor) <= steadyDB }
		if programme.over(floor) >= depthDB && within(0) && last(0, 1, within) == length-1 {
			found = append(found, lull{dsp.Span{Start: i, End: i + length}, floor})
			i += length / 2
		}
	}
	slices.SortStableFunc(found, func(a, b lull) int { return cmp.Compare(a.floor.mean(), b.floor.mean()) })
	return found
}

// quiet returns the stretches that hold only the medium's noise, in frames.
func (l levels) quiet(ear *listener) ([]dsp.Span, error) {
	lulls := l.lulls()
	if len(lulls) == 0 {
		return nil, nil
	}
	if err := ear.learnLines(l.framesOf(lulls[0].Span)); err != nil {
		return nil, err
	}
	var found []lull
	taken := make([]bool, len(l.steps))
	for _, u := range lulls {
		if slices.Contains(taken[u.Start:u.End], true) {
			continue
		}
		if notes, err := ear.hearsNotes(l.framesOf(u.Span)); err != nil {
			return nil, err
		} else if notes {
			continue
		}
		within := func(i int) bool { return 0 <= i && i < len(taken) && !taken[i] && l.steps[i].over(u.floor) <= steadyDB }
		u.Start, u.End = last(u.Start, -1, within), last(u.End-1, 1, within)+1
		for i := u.Start; i < u.End; i++ {
			taken[i] = true
		}
		found = append(found, u)
	}
	// Rain or applause is steady noise too, but louder than the other gaps. Padding at the ends says nothing of those.
	usual := slices.DeleteFunc(slices.Clone(found), func(u lull) bool { // in order of level
		return u.floor.mean() == silenceDB && (u.Start == 0 || u.End == len(l.steps))
	})
	var spans []dsp.Span
	for _, u := range found {
		if len(usual) == 0 || u.floor.mean() <= usual[len(usual)/2].floor.mean()+louderDB {
			spans = append(spans, l.framesOf(u.Span))
		}
	}
	return dsp.Merge(spans), nil
}

func (l levels) framesOf(steps dsp.Span) dsp.Span {
	if steps.End == len(l.steps) {
		return dsp.Span{Start: steps.Start * l.step, End: l.frames}
	}
	return dsp.Span{Start: steps.Start * l.step, End: steps.End * l.step}
}
