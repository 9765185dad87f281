package workspace

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"burnish/dsp"
	"burnish/dsp/loudness"
	"burnish/dsp/retouch"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/wave"
	"burnish/project"
)

const selectFirst = "Drag across the waveform to select something first."

// A Selection is some frames, which may be none.
type Selection struct {
	dsp.Span
	Channel int // from 1; 0 is all
}

// Drag shows a selection that is still being made.
func (s *Scene) Drag(to Selection) {
	if to.Span = to.Intersect(dsp.Span{End: s.sight.Viewport.Frames}); to.Empty() {
		to = Selection{}
	}
	if s.sight.Channels == 1 {
		to.Channel = 0
	}
	change := Cursor
	if !s.sight.Sketch.Shape.Empty() {
		change |= Picture
	}
	if to.Span != s.sight.Selection.Span {
		s.sight.Sketch.Shape = retouch.Shape{}
	}
	s.sight.Selection = to
	s.w.Easel.wand.stop()
	s.w.changed(change)
}

// Select changes the selection. That ends the choice of a mark, on which Delete would else act.
func (s *Scene) Select(to Selection) {
	s.Drag(to)
	if s.w.doc == nil {
		return
	}
	s.w.Marks.Choose(Mark{})
	s.w.Playback.selectionChanged()
	s.measureSelection()
	s.w.changed(State)
}

// An Edge is one of the figures that can be typed for a selection.
type Edge int

// The edges.
const (
	Start Edge = iota
	End
	Length
)

// TypeEdge sets an edge of the selection from text, or says why it cannot.
// With nothing selected, the selection starts at the playhead and ends with the recording.
func (s *Scene) TypeEdge(edge Edge, text string) error {
	d := s.w.doc
	if d == nil {
		return errors.New("nothing is open")
	}
	number, scale := strings.TrimSuffix(strings.TrimSpace(text), "s"), 1.0
	if ms, ok := strings.CutSuffix(number, "m"); ok && number != strings.TrimSpace(text) {
		number, scale = ms, 0.001
	}
	seconds, err := project.ParseTime(number)
	if err != nil {
		return err
	}
	to, frames := s.sight.Selection, int(math.Round(scale*seconds*float64(d.Rate)))
	if to.Empty() {
		to.Span = dsp.Span{Start: s.sight.Playhead, End: d.Frames}
	}
	switch edge {
	case Start:
		// A start past the end moves the selection, so that the edges can be typed in their order.
		if length := to.Len(); frames >= to.End {
			to.End = min(frames+length, d.Frames)
		}
		to.Start = frames
	case End:
		to.End = frames
	case Length:
		to.End = to.Start + frames
	}
	clock := func(frame int) string { return chart.Clock(d.Seconds(frame), 3) }
	switch {
	case to.Start >= d.Frames || to.End > d.Frames+d.FramesIn(0.001): // the end, as it is printed, may be rounded up
		return fmt.Errorf("the recording ends at %s", clock(d.Frames))
	case to.Empty():
		return fmt.Errorf("the selection must end after its start, %s", clock(to.Start))
	}
	if s.Select(to); !to.Overlaps(s.sight.Viewport.Span()) {
		s.reveal(to.Start)
	}
	return nil
}

// Measured is the level of the selection.
type Measured struct {
	Tap      project.Tap
	Loudness *loudness.Result // nil while there is nothing to show
}

// Measured returns the level of the selection, in what is heard. Of a long
// stretch that is not rendered, it is the input's.
func (s *Scene) Measured() Measured { return s.measured }

func (s *Scene) measureSelection() {
	d, selected, tap := s.w.doc, s.sight.Selection, s.w.Playback.listening.Tap
	if s.measuring.stop(); selected.Empty() {
		s.measured = Measured{}
		return
	}
	if r := d.Render; r.current == nil || d.Seconds(selected.Len()) > viewSeconds && !r.overviews[tap].Fresh(selected.Span) {
		tap = project.Input
	}
	tapped, mask := d.Render.tapped(tap), d.ChannelMask
	if s.measured = (Measured{}); selected.Channel != 0 {
		mask = 0
	}
	deriveAfterHeadStart(d, &s.measuring, func(ctx context.Context) (*loudness.Result, error) {
		return loudness.Measure(ctx, wave.Pick(selected.Channel).Of(excerpt{tapped(ctx), selected.Span}), mask)
	}, func(result *loudness.Result) {
		s.measured = Measured{tap, result}
		s.w.changed(Cursor)
	})
}

// An excerpt is a part of a signal, as a signal.
type excerpt struct {
	dsp.Signal
	span dsp.Span
}

func (e excerpt) Frames() int { return e.span.Len() }

func (e excerpt) Read(dst [][]float32, start int) error {
	err := e.Signal.Read(dst, e.span.Start+start)
	for _, x := range dst {
		clear(x[:min(max(-start, 0), len(x))])
		clear(x[min(max(e.Frames()-start, 0), len(x)):])
	}
	return err
}
