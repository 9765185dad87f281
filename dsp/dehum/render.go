package dehum

import (
	"context"
	"math"
	"math/cmplx"
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/stft"
)

// Settings say how much of the hum to remove.
type Settings struct {
	Harmonics   int // counting the fundamental, up to 60; 0 for as many as were found
	ReductionDB float64
}

// The hum is fitted around each edge of a chunk, and faded from one fit to the
// other across it. Neighbouring chunks share a fit, so they meet without a seam.
type processor struct {
	grid      dsp.Grid
	found     *Report
	harmonics []int   // none when there is nothing to do
	depth     float64 // the share of the hum to subtract
	work      sync.Pool
}

// New returns the processor that removes the hum found in a recording at rateHz.
// Where none was found it changes nothing and needs no margin.
func New(rateHz int, found *Report, s Settings) dsp.Processor {
	p := &processor{grid: dsp.Grid{Chunk: stft.Size(65536, rateHz)}, found: found, depth: 1 - level.FromDB(-s.ReductionDB)}
	if found == nil || len(found.usual) == 0 || p.depth <= 0 {
		return p
	}
	count := found.highest
	if s.Harmonics > 0 {
		count = min(s.Harmonics, len(found.usual[0]))
	}
	// Half this margin would leave 3 dB more of the hum.
	p.harmonics, p.grid.Margin = firstHarmonics(count), 2*p.grid.Chunk
	p.work.New = func() any {
		return &workspace{spectrogram: spectrogram{rateHz: rateHz, size: windowSize(rateHz, found.FrequencyHz)}}
	}
	return p
}

func firstHarmonics(count int) []int {
	harmonics := make([]int, count)
	for i := range harmonics {
		harmonics[i] = i + 1
	}
	return harmonics
}

// A workspace is the memory of one call of Render.
type workspace struct {
	spectrogram spectrogram
	fit         fit
	re, im      [tableSize/2 + 1]float32
	tables      [2][][]float32 // each channel's period at the knots on either side
	index       []int32
	along, fade []float32
}

const (
	// A period of hum is read from a table with linear interpolation, which is
	// right to −63 dB at the 60th harmonic and to −94 dB at the 10th.
	tableSize = 4096
	// The waveform is renewed at this many knots a chunk, 0.19 s apart.
	knots = 8
)

func (p *processor) Grid() dsp.Grid { return p.grid }

func (p *processor) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	if len(p.harmonics) == 0 {
		return ctx.Err()
	}
	w := p.work.Get().(*workspace)
	defer p.work.Put(w)
	s := &w.spectrogram
	s.analyze(in, p.found.highHz*float64(len(p.harmonics)))
	for _, edge := range []int{in.Core.Start, in.Core.Start + p.grid.Chunk} {
		if err := ctx.Err(); err != nil {
			return err
		}
		around := dsp.Span{Start: edge, End: edge}.Widen(p.grid.Margin)
		if edge == 0 || edge >= in.Span().End {
			around = in.Span() // at the recording's ends no neighbour shares the fit
		}
		if frames := s.within(around); frames.Len() >= fewestFrames {
			w.fit.run(s, frames, p.found.lowHz, p.found.highHz, p.harmonics, p.found.usual)
			p.temper(w.fit.lines)
			w.subtract(p, dst, in.Core, edge)
		}
	}
	for c, out := range dst {
		stft.KeepSilences(out, in, c)
	}
	return nil
}

// temper shrinks each amplitude as far as it is uncertain, and holds it near
// what the survey saw, so that a note which dwells on a harmonic is not taken for it.
func (p *processor) temper(lines []line) {
	for i := range lines {
		l := &lines[i]
		usual := p.found.usual[l.channel%len(p.found.usual)][l.harmonic-1].peak
		prior := min(usual*usual, 3*power(l.amplitude))
		l.amplitude = scaled(l.amplitude, prior/(prior+l.variance))
		if peak := cmplx.Abs(l.amplitude); peak > 3*usual {
			l.amplitude = scaled(l.amplitude, 3*usual/peak)
		}
	}
}

// subtract takes the current fit's hum from dst, fading out with the distance from edge.
func (w *workspace) subtract(p *processor, dst [][]float32, core dsp.Span, edge int) {
	s, step := &w.spectrogram, p.grid.Chunk/knots
	origin, hop := s.centre(w.fit.frames.Start), float64(s.hop())
	w.index, w.along, w.fade = resize(w.index, step), resize(w.along, step), resize(w.fade, step)
	w.tabulate((float64(core.Start)-origin)/hop, len(dst), p.depth)
	for start := core.Start; start < core.End; start += step {
		w.tabulate((float64(start+step)-origin)/hop, len(dst), p.depth)
		n := min(step, core.End-start)
		// The phase is straight over short pieces.
		for at, piece := 0, s.hop()/2; at < n; at += piece {
			from, to := w.fit.phaseAt((float64(start+at)-origin)/hop), w.fit.phaseAt((float64(start+at+piece)-origin)/hop)
			const turn = 1 << 32
			phase, advance := uint32(int64(from/(2*math.Pi)*turn)), uint32(int64((to-from)/(2*math.Pi)*turn/float64(piece)+0.5))
			for i := at; i < min(at+piece, n); i++ {
				const cell = turn / tableSize
				w.index[i], w.along[i] = int32(phase/cell), float32(phase%cell)/cell
				w.fade[i] = 1 - float32(max(start+i-edge, edge-start-i))/float32(p.grid.Chunk)
				phase += advance
			}
		}
		for c, out := range dst {
			before, after := (*[tableSize + 1]float32)(w.tables[0][c]), (*[tableSize + 1]float32)(w.tables[1][c])
			out, perFrame := out[start-core.Start:][:n], 1/float32(step)
			for i, j := range w.index[:n] {
				j &= tableSize - 1
				a, b := before[j]+w.along[i]*(before[j+1]-before[j]), after[j]+w.along[i]*(after[j+1]-after[j])
				out[i] -= w.fade[i] * (a + (b-a)*float32(i)*perFrame)
			}
		}
	}
}

// tabulate moves on to the knot at a frame of the fit, and builds its periods.
func (w *workspace) tabulate(frame float64, channels int, depth float64) {
	w.tables[0], w.tables[1] = w.tables[1], dsp.Resize(w.tables[0], channels, tableSize+1)
	for c, table := range w.tables[1] {
		for i := c; i < len(w.fit.lines); i += channels {
			l := &w.fit.lines[i]
			a := scaled(w.fit.amplitudeAt(l, frame, w.spectrogram.hopS()), depth*tableSize/2)
			w.re[l.harmonic], w.im[l.harmonic] = float32(real(a)), float32(imag(a))
		}
		fft.New(tableSize).Inverse(table, w.re[:], w.im[:])
		table[tableSize] = table[0]
	}
}
