package dehum

import (
	"context"
	"math/cmplx"
	"slices"
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// Settings say how much of each series to remove.
type Settings struct {
	Harmonics   int // counting the fundamental, up to 1000; 0 for as many as were found
	ReductionDB float64
}

// The tones are fitted around each edge of a chunk, and faded from one fit to the
// other across it. Neighbouring chunks share a fit, so they meet without a seam.
type processor struct {
	grid dsp.Grid
	// The series of a stage share a spectrogram. One that lies close to a louder one comes in a later stage.
	stages [][]model
	spans  []dsp.Span // where any sounds
	frames int        // of the recording
	depth  float32    // the share of the tones to subtract
	work   sync.Pool
}

// New returns the processor that removes the series marked Removed in a recording at rateHz.
// Where there is none it changes nothing and needs no margin.
func New(rateHz int, found *Report, s Settings) dsp.Processor {
	p := &processor{grid: dsp.Grid{Chunk: stft.Size(131072, rateHz)}, depth: float32(1 - level.FromDB(-s.ReductionDB))}
	if found == nil || p.depth <= 0 {
		return p
	}
	var placed []Series
	var stages []int // of those placed
	for _, series := range found.Series {
		if !series.Removed || series.model == nil {
			continue
		}
		m := *series.model
		if s.Harmonics > 0 {
			m.harmonics = slices.DeleteFunc(firstHarmonics(min(s.Harmonics, len(m.usual[0]))), func(k int) bool { return slices.Contains(series.spared, k) })
		}
		if len(m.harmonics) == 0 {
			continue
		}
		stage := 0
		for i, louder := range placed {
			if louder.disturbs(&m, m.harmonics, rateHz) {
				stage = max(stage, stages[i]+1)
			}
		}
		for stage < len(p.stages) && p.stages[stage][0].size != m.size {
			stage++
		}
		if stage == len(p.stages) {
			p.stages = append(p.stages, nil)
		}
		p.stages[stage], placed, stages = append(p.stages[stage], m), append(placed, series), append(stages, stage)
		// What is left of a tone falls by 3 dB with each doubling of this margin.
		p.spans, p.grid.Margin = dsp.Merge(append(p.spans, m.spans...)), p.grid.Chunk*3/2
	}
	p.frames = found.frames
	p.work.New = func() any { return &workspace{spectrogram: spectrogram{rateHz: rateHz}} }
	return p
}

// A workspace is the memory of one goroutine.
type workspace struct {
	rest        dsp.Block // the input, less the series done so far
	spectrogram spectrogram
	fit         fit
	synth       synth
}

func (p *processor) Grid() dsp.Grid { return p.grid }

func (p *processor) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	if len(dsp.Touching(p.spans, in.Core)) == 0 {
		return ctx.Err()
	}
	w := p.work.Get().(*workspace)
	defer p.work.Put(w)
	for _, edge := range []int{in.Core.Start, in.Core.Start + p.grid.Chunk} {
		around := dsp.Span{Start: edge, End: edge}.Widen(p.grid.Margin).Intersect(in.Span())
		if edge == 0 || edge >= in.Span().End {
			around = in.Span() // at the recording's ends no neighbour shares the fit
		}
		w.rest.Samples, w.rest.Start = dsp.Resize(w.rest.Samples, len(dst), around.Len()), around.Start
		for c, x := range in.Samples {
			copy(w.rest.Samples[c], x[around.Start-in.Start:])
		}
		for i, models := range p.stages {
			if err := ctx.Err(); err != nil {
				return err
			}
			needed := around // so that the next stage is fitted without these
			if i == len(p.stages)-1 {
				needed = in.Core
			}
			w.remove(models, needed, p.frames)
		}
		for c, out := range dst {
			x, rest, slope := in.CoreOf(c), w.rest.Samples[c][in.Core.Start-around.Start:], p.depth/float32(p.grid.Chunk)
			for i := range out {
				out[i] -= (x[i] - rest[i]) * (p.depth - slope*float32(max(in.Core.Start+i-edge, edge-in.Core.Start-i)))
			}
		}
	}
	for c, out := range dst {
		stft.KeepSilences(out, in, c)
	}
	return nil
}

// remove fits series with one size of window to all of w.rest, and subtracts them at least where needed.
func (w *workspace) remove(models []model, needed dsp.Span, recordingFrames int) {
	s := &w.spectrogram
	var topHz float64
	var sounding []dsp.Span
	for _, m := range models {
		topHz = max(topHz, m.highHz*float64(max(slices.Max(m.harmonics), slices.Max(m.pilots))))
		sounding = append(sounding, dsp.Touching(m.spans, needed)...)
	}
	if sounding = dsp.Merge(sounding); len(sounding) == 0 {
		return
	}
	s.analyze(w.rest, dsp.Span{Start: sounding[0].Start, End: sounding[len(sounding)-1].End}, models[0].size, topHz)
	for _, m := range models {
		for _, span := range dsp.Touching(m.spans, needed) {
			frames := s.within(span)
			if frames.Len() < fewestFrames {
				continue
			}
			w.fit.run(s, frames, &m.target, anyLevel)
			w.fit.measure(s, m.harmonics)
			temper(w.fit.lines, m.usual)
			var tone dsp.Block
			if m.phone {
				tone = w.synth.play(&w.fit, s, span.Intersect(w.rest.Span())) // its rhythm is found from all of it
				restIdleFrames(tone, w.rest, &w.fit, s)
			} else {
				tone = w.synth.play(&w.fit, s, span.Intersect(needed))
			}
			soften(tone, span, recordingFrames, edgeFrames(s.rateHz))
			for c, x := range tone.Samples {
				vec.AddScaled(w.rest.Samples[c][tone.Start-w.rest.Start:][:len(x)], x, -1)
			}
		}
	}
}

// edgeFrames returns how long a tone takes to start or stop.
func edgeFrames(rateHz int) int { return rateHz / 100 }

// soften fades a tone in and out at those ends of its span that are not the recording's.
func soften(tone dsp.Block, span dsp.Span, recordingFrames, length int) {
	for i := range length {
		for _, at := range [...]struct{ frame, end int }{{span.Start + i, span.Start}, {span.End - 1 - i, span.End}} {
			if at.end == 0 || at.end == recordingFrames || !tone.Span().Contains(at.frame) {
				continue
			}
			for _, x := range tone.Samples {
				x[at.frame-tone.Start] *= float32(i) / float32(length)
			}
		}
	}
}

// temper shrinks each amplitude as far as it is uncertain, and holds it near
// what the survey saw, so that a note which dwells on a harmonic is not taken for it.
func temper(lines []line, expected [][]expectation) {
	for i := range lines {
		l := &lines[i]
		usual := expected[l.channel%len(expected)][l.harmonic-1].peak
		prior := min(usual*usual, 3*power(l.amplitude))
		l.amplitude = scaled(l.amplitude, prior/(prior+l.variance))
		if peak := cmplx.Abs(l.amplitude); peak > 3*usual {
			l.amplitude = scaled(l.amplitude, 3*usual/peak)
		}
	}
}
