package workspace

import (
	"math"
	"time"

	"burnish/dsp"
	"burnish/internal/drawing/wave"
	"burnish/project"
)

// A Sight is all that the timeline draws.
type Sight struct {
	RateHz, Channels int
	Viewport         wave.Viewport
	Selection        Selection
	Playhead         int
	Chosen           Mark    // of no Kind if there is none
	Layers           []Layer // drawn on the upper pane
	Sketch           Sketch
	Written          string // how what is written differs from the Output as it is drawn, such as "mono"
	Strip            Strip
	Panes            [2]Pane
	Display          Display
}

// The panes. Input is always above. Below stays whichever of the others was heard last.
const (
	Upper = 0
	Lower = 1
)

// A Display is how the panes draw.
type Display struct {
	Hidden    [2]bool // by pane; never both
	Spectral  [2]bool
	Show      wave.Pick
	FitHeight bool    // scale to the peaks in view, not those of the whole recording
	ZoomDB    float64 // magnifies waveforms
	Band      wave.Band
	WindowMs  float64 // 0 blends two lengths
	Shading   wave.Shading
	Waveform  float64 // its opacity over a spectrogram
}

// ToggleFill gives a pane the room of both, or gives it back.
func (d *Display) ToggleFill(pane int) {
	d.Hidden[pane], d.Hidden[1-pane] = false, !d.Hidden[1-pane]
}

// ShowsSpectrogram reports whether either pane does.
func (d *Display) ShowsSpectrogram() bool {
	return d.Spectral[Upper] && !d.Hidden[Upper] || d.Spectral[Lower] && !d.Hidden[Lower]
}

// MaxZoomDB is the most that a waveform is magnified.
const MaxZoomDB = 72

// Reach returns the amplitude at the edge of every lane. Under full scale it
// moves in steps of 6 dB, so that scrolling does not make the picture breathe.
func (s Sight) Reach() float64 {
	span := dsp.Span{End: s.Viewport.Frames}
	if s.Display.FitHeight || s.Viewport.Length < float64(s.RateHz)/10 {
		span = s.Viewport.Span()
	}
	peak := 0.0
	for _, p := range s.Panes {
		if p.Overview != nil {
			peak = max(peak, p.Overview.Reach(span))
		}
	}
	switch {
	case peak == 0:
		peak = 1
	case peak < 1:
		peak = math.Exp2(math.Ceil(math.Log2(max(peak, 1e-5))))
	}
	return 1.08 * peak * math.Exp2(-s.Display.ZoomDB/6)
}

// Shows reports whether any of a mark is on screen.
func (s Sight) Shows(m Mark) bool {
	return m.Widen(1).Overlaps(s.Viewport.Span()) && s.showsBand(m) && (m.Channel == 0 || s.Display.Show <= wave.Each || m.Channel == int(s.Display.Show))
}

// showsBand reports false for an outlined mark that lies above or below the spectrogram.
func (s Sight) showsBand(m Mark) bool {
	band := s.Display.Band
	return m.Kind == nil || !m.Kind.Outlined || !s.Display.ShowsSpectrogram() || float64(m.LowHz) < band.HighHz && float64(m.HighHz) > band.LowHz
}

// revealBand takes back a zoom in frequency that hides a mark.
func (s *Scene) revealBand(m Mark) {
	if !s.sight.showsBand(m) {
		s.Adjust(func(d *Display) { d.Band = d.Band.Scale.Whole(s.sight.RateHz) })
	}
}

// A Scene is where the user looks: the view, the selection and the playhead.
type Scene struct {
	w       *Workspace
	sight   Sight
	usual   wave.Shading // that suits the recording
	cursor  int          // the frame from which stepping goes on
	loaders [2]loader

	measured  Measured
	measuring task

	drawn   int64 // the sum of the versions of what was last drawn
	drawnAt time.Time
}

func newScene(w *Workspace) *Scene {
	s := &Scene{w: w}
	s.sight.Display.Band.Scale = wave.Mel
	s.reset(1, 1, 0)
	return s
}

// Sight returns what there is to draw.
func (s *Scene) Sight() Sight { return s.sight }

// reset shows all of a recording, with nothing selected or marked.
func (s *Scene) reset(rateHz, channels, frames int) {
	d := s.sight.Display
	d.Show, d.ZoomDB, d.Band, d.Shading = wave.Each, 0, d.Band.Scale.Whole(rateHz), wave.FullScale
	s.sight = Sight{RateHz: rateHz, Channels: channels, Viewport: wave.Fit(frames), Display: d}
	s.usual, s.cursor, s.measured = d.Shading, 0, Measured{}
	for i := range s.loaders {
		s.loaders[i].reset()
	}
}

// showDocument points the scene at the document, or at nothing.
func (s *Scene) showDocument() {
	switch d := s.w.doc; {
	case d == nil:
		s.reset(1, 1, 0)
	case s.sight.Panes[Upper].Overview != d.Render.overviews[project.Input]:
		s.reset(d.Rate, d.Channels, d.Frames)
		s.sight.Panes[Upper].Overview = d.Render.overviews[project.Input]
		s.w.Playback.begin()
	}
	s.w.changed(State | Picture | Cursor)
}

// suit sets the shading that the spectrograms start from, unless the user has set another.
func (s *Scene) suit(shading wave.Shading) {
	if s.sight.Display.Shading == s.usual {
		s.sight.Display.Shading = shading
	}
	s.usual = shading
}

// UsualShading returns the shading that suits the recording.
func (s *Scene) UsualShading() wave.Shading { return s.usual }

// Adjust changes how the panes draw.
func (s *Scene) Adjust(change func(*Display)) {
	d := s.sight.Display
	if change(&d); d == s.sight.Display || d.Hidden[Upper] && d.Hidden[Lower] {
		return
	}
	d.ZoomDB = min(max(d.ZoomDB, 0), MaxZoomDB)
	s.sight.Display = d
	// A selection in a lane that is no longer shown would act unseen.
	if selected := s.sight.Selection; d.Show > wave.Each && selected.Channel != 0 && selected.Channel != int(d.Show) {
		s.Select(Selection{})
	}
	s.w.changed(State)
	s.viewChanged()
}

// Look zooms or scrolls.
func (s *Scene) Look(v wave.Viewport) {
	if v != s.sight.Viewport {
		s.sight.Viewport = v
		s.viewChanged()
	}
}

func (s *Scene) viewChanged() {
	s.w.changed(Picture | Cursor)
	if d := s.w.doc; d != nil {
		d.Render.follow()
		s.load()
	}
}

// Zoom magnifies by a factor, about the playhead if that is in view.
func (s *Scene) Zoom(factor float64) {
	view := s.sight.Viewport
	anchor := view.Share(s.sight.Playhead)
	if anchor < 0 || anchor > 1 {
		anchor = 0.5
	}
	s.Look(view.Zoom(factor, anchor))
}

// ZoomHeight magnifies the lowest frequencies if a spectrogram is shown, and else the waveforms, by doublings.
func (s *Scene) ZoomHeight(steps float64) {
	s.Adjust(func(d *Display) {
		if d.ShowsSpectrogram() {
			d.Band = d.Band.Zoom(math.Exp2(steps), 0, 0, d.Band.Scale.Whole(s.sight.RateHz))
		} else {
			d.ZoomDB += 6 * steps
		}
	})
}

// ZoomToSelection shows the selection, or else the chosen mark.
func (s *Scene) ZoomToSelection() {
	span := s.sight.Selection.Span
	if span.Empty() {
		span = s.sight.Chosen.Span
	}
	if span.Empty() {
		s.w.Status.Say(selectFirst)
		return
	}
	if e, ok := s.w.Easel.Subject(); ok && s.w.Easel.open {
		s.revealBand(s.w.Easel.markOf(e, 0, editOn, editOff))
		span = span.Widen(s.w.doc.FramesIn(aroundEditSeconds))
	}
	s.Look(s.sight.Viewport.Show(span))
}

// reveal scrolls to a frame if it is out of view.
func (s *Scene) reveal(frame int) {
	if view := s.sight.Viewport; !view.Span().Contains(frame) {
		s.Look(view.Scroll(view.Share(frame) - 0.02))
	}
}

// Seek moves the playhead.
func (s *Scene) Seek(frame int) {
	if d := s.w.doc; d != nil {
		s.cursor, s.sight.Playhead, s.w.Playback.paused = frame, frame, false
		s.w.Playback.player.Seek(frame)
		d.Render.follow()
		s.w.changed(Cursor)
	}
}

// Jump moves the playhead, and the view with it.
func (s *Scene) Jump(frame int) {
	s.Seek(frame)
	s.reveal(frame)
}

// saved returns what a project keeps of the scene.
func (s *Scene) saved() project.View {
	return project.View{
		Shown: project.RegionOf(s.sight.Viewport.Span(), s.sight.RateHz), Panel: s.w.open.module.Key,
		PlayheadS: s.w.doc.Seconds(s.sight.Playhead),
	}
}

func (s *Scene) restore(v project.View) {
	d := s.w.doc
	if scope := s.w.Scope(v.Panel); scope != nil {
		s.w.open = scope
	}
	if span := v.Shown.Span(d.Rate).Intersect(d.Whole()); !span.Empty() {
		s.Look(wave.Viewport{Start: float64(span.Start), Length: float64(span.Len()), Frames: d.Frames}.Scroll(0))
	}
	s.Seek(min(max(int(math.Round(v.PlayheadS*float64(d.Rate))), 0), d.Frames))
}
