package retouch

import (
	"context"
	"math"

	"burnish/dsp"
)

const (
	fadeS   = 0.005 // an edit fades in and out over this, outside its shape
	sideS   = 0.5   // of sound on each side is the reference
	windowS = 0.2   // no window is longer
	pieceS  = 2     // a long edit is drawn in pieces of this length
	searchS = 30    // on each side of a hole are searched for a similar passage
)

func frames(seconds float64, rateHz int) int { return int(math.Round(seconds * float64(rateHz))) }

func (b Box) span(rateHz int) dsp.Span {
	return dsp.Span{Start: frames(b.StartS, rateHz), End: frames(b.EndS, rateHz)}
}

// A Piece is a stretch of an edit's result that is drawn by itself.
type Piece struct {
	Edit  int      // its index
	Span  dsp.Span // what it changes
	Under dsp.Span // it is drawn over the earlier edits that touch this

	job *job
}

// A job is an edit in one recording.
type job struct {
	Edit
	rateHz int
	all    dsp.Span   // the recording
	span   dsp.Span   // of the shape
	marked []dsp.Span // merged: what the edits declare unsound
}

// short reports whether the edit is drawn in one piece, from the sound on its sides.
func (j *job) short() bool { return j.whole() || j.span.Len() <= frames(MaxHoleS, j.rateHz) }

// search returns where a similar passage is sought.
func (j *job) search() dsp.Span { return j.span.Widen(frames(searchS, j.rateHz)).Intersect(j.all) }

// margin is the frames around a piece that its canvas holds.
func (j *job) margin() int { return frames(sideS, j.rateHz) }

// Pieces plans edits, which have passed [Edit.Check], for a recording. It reads
// no audio, and leaves out edits that are off or cover nothing.
func Pieces(edits []Edit, s dsp.Signal) []Piece {
	rateHz, all := s.Rate(), dsp.Span{End: s.Frames()}
	var marked []dsp.Span
	pieces, jobs := make([]Piece, 0, len(edits)), make([]job, len(edits))
	for i, e := range edits {
		span := e.Shape.bounds.span(rateHz).Intersect(all)
		if e.Off || e.Strength == 0 || span.Empty() || e.Channel > s.Channels() || 2*e.Shape.bounds.LowHz >= float64(rateHz) {
			continue
		}
		jobs[i] = job{Edit: e, rateHz: rateHz, all: all, span: span}
		if e.Kind != Gain && jobs[i].short() { // a longer one would leave the others no reference
			marked = append(marked, span)
		}
		reach := span.Widen(frames(fadeS, rateHz)).Intersect(all)
		step := frames(pieceS, rateHz)
		if jobs[i].short() {
			step = reach.Len()
		}
		for start := reach.Start; start < reach.End; start += step {
			part := dsp.Span{Start: start, End: min(start+step, reach.End)}
			pieces = append(pieces, Piece{i, part, part.Widen(frames(windowS, rateHz)).Intersect(reach), &jobs[i]})
		}
	}
	marked = dsp.Merge(marked)
	for i := range jobs {
		jobs[i].marked = marked
	}
	return pieces
}

// Needs returns all the frames that Draw may read.
func (p Piece) Needs() []dsp.Span {
	j := p.job
	if j.Kind == Replace {
		return []dsp.Span{j.search().Widen(2 * j.margin()).Intersect(j.all)}
	}
	before, after := j.sides()
	return []dsp.Span{before, p.Span.Widen(j.margin()).Intersect(j.all), after}
}

// AppendName appends all that shapes the piece, besides the audio.
func (p Piece) AppendName(name []byte) []byte {
	j := p.job
	name = append(append(name, j.Kind...), j.Reference...)
	name = appendNumbers(name, float64(j.Channel), j.Strength, j.GainDB, float64(len(j.Shape.parts)))
	for _, part := range j.Shape.parts {
		b := part.bounds
		name = append(appendNumbers(name, b.StartS, b.EndS, b.LowHz, b.HighHz), part.digest[:]...)
	}
	before, after := j.sides()
	spans := []dsp.Span{p.Span, before, after}
	if j.Kind == Replace {
		spans = append(spans, dsp.Touching(j.marked, j.search())...)
	}
	name = appendNumbers(name, float64(len(spans)))
	for _, s := range spans {
		name = appendNumbers(name, float64(s.Start), float64(s.End))
	}
	return name
}

// sides returns the sound before and after the shape that no other edit has
// marked. Either is empty at an end of the recording.
func (j *job) sides() (before, after dsp.Span) {
	const lookS, leastS = 2, 0.06
	side, least := frames(sideS, j.rateHz), frames(leastS, j.rateHz)
	before = dsp.Span{Start: j.span.Start - side, End: j.span.Start}.Intersect(j.all)
	after = dsp.Span{Start: j.span.End, End: j.span.End + side}.Intersect(j.all)
	look := j.span.Widen(frames(lookS, j.rateHz)).Intersect(j.all)
	for _, free := range dsp.Subtract([]dsp.Span{look}, j.marked) {
		switch {
		case free.Len() < least:
		case free.End <= j.span.Start:
			before = dsp.Span{Start: max(free.Start, free.End-side), End: free.End}
		case free.Start >= j.span.End:
			return before, dsp.Span{Start: free.Start, End: min(free.End, free.Start+side)}
		}
	}
	return before, after
}

// Draw returns the samples of p.Span. in is the audio under the edit. A similar
// passage is sought in guide, which is the same recording and is quick to read.
func (p Piece) Draw(ctx context.Context, in, guide dsp.Signal) ([][]float32, error) {
	j := p.job
	c := &canvas{job: j, piece: p.Span}
	before, after := j.sides()
	var err error
	if c.Block, err = load(in, p.Span.Widen(j.margin())); err != nil {
		return nil, err
	}
	if j.Kind != Gain {
		for i, side := range []dsp.Span{before, after} {
			b, err := load(in, side)
			if err != nil {
				return nil, err
			}
			c.side[i] = b
		}
	}
	out := dsp.Planes(in.Channels(), p.Span.Len())
	var changes [][]float32
	switch j.Kind {
	case Attenuate:
		changes = c.attenuate()
	case Replace:
		passages, err := c.passages(ctx, in, guide)
		if err != nil {
			return nil, err
		}
		changes = c.replace(passages)
	case Lift:
		changes = c.lift()
	case Gain:
		changes = c.gain()
	}
	gate := j.gate(p.Span)
	for ch := range out {
		copy(out[ch], c.Samples[ch][p.Span.Start-c.Start:])
		if covers(j.Channel, ch) {
			for i, g := range gate {
				if g > 0 {
					out[ch][i] += g * changes[ch][p.Span.Start-c.Start+i]
				}
			}
		}
	}
	return out, ctx.Err()
}

// load reads a span, with silence beyond the recording's ends.
func load(s dsp.Signal, span dsp.Span) (dsp.Block, error) {
	b := dsp.Block{Samples: dsp.Planes(s.Channels(), span.Len()), Start: span.Start, Core: span}
	if span.Empty() {
		return b, nil
	}
	return b, s.Read(b.Samples, span.Start)
}
