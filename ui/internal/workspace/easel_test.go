package workspace

import (
	"image"
	"reflect"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/dsp/retouch"
	"burnish/project"
)

// easel opens noise in Retouch, with the part that its panel would declare.
func (b *bench) easel(seconds int) *Easel {
	b.Scope(project.RetouchKey).Declare(Part{Layers: b.Easel.Layers})
	b.openNoise(seconds)
	b.Easel.Take(retouch.BoxTool)
	return b.Easel
}

func box(startS, endS float64) retouch.Shape {
	return retouch.Rectangle(retouch.Box{StartS: startS, EndS: endS, LowHz: 1000, HighHz: 2000})
}

func TestSteppingVisitsEditsThatStartTogether(t *testing.T) {
	b := newBench(t)
	a := b.easel(2)
	for _, lowHz := range []float64{500, 1500, 2500} {
		a.Select(retouch.Band(lowHz, lowHz+100), 0, false)
		a.Apply(retouch.Gain)
	}
	for _, want := range []float64{1500, 500} {
		b.Marks.Step(-1)
		if e, _ := a.Chosen(); e.Shape.Bounds().LowHz != want {
			t.Errorf("went to %v, want the band at %g Hz", e, want)
		}
	}
}

func TestAShapeLastsOnlyWhileItIsSelectedAndCanBeSeen(t *testing.T) {
	b := newBench(t)
	a := b.easel(2)
	for what, leave := range map[string]func(){
		"another selection": func() { b.Scene.Select(Selection{Span: dsp.Span{Start: 10, End: 500}}) },
		"another panel":     func() { b.Scope("eq").Open(); a.Take(retouch.BoxTool) },
		"another recording": func() { b.Files.closeDocument(); b.easel(2) },
	} {
		a.Select(box(0.5, 1), 0, false)
		if leave(); !a.Sketch().Shape.Empty() {
			t.Errorf("the shape outlasts %s", what)
		}
	}
}

func TestAnEditOutOfViewIsLeftAlone(t *testing.T) {
	b := newBench(t)
	a := b.easel(8)
	a.Select(box(0.5, 1), 0, false)
	a.Apply(retouch.Attenuate)
	before := b.doc.Recipe()
	b.Scene.Look(b.Scene.Sight().Viewport.Show(dsp.Span{Start: 6 * rateHz, End: 7 * rateHz}))
	a.Apply(retouch.Replace)
	a.Toggle()
	if b.Marks.RemoveChosen(); !b.doc.Recipe().Equal(before) {
		t.Errorf("it became %v", b.doc.Recipe().Edits())
	}
}

func TestAnEditRendersOnlyItsOwnSurroundingsAgain(t *testing.T) {
	b := newBench(t)
	a := b.easel(60)
	b.set("eq.boom", "10")
	a.Take(retouch.BoxTool)
	before := b.doc.Render.stamps[project.Removed]
	a.Select(box(30, 31), 0, false)
	a.Apply(retouch.Attenuate)
	b.settle()
	after := b.doc.Render.stamps[project.Removed]
	if last := len(before) - 1; slices.Equal(before, after) || before[0] != after[0] || before[last] != after[last] {
		t.Error("want the tiles around the edit changed, and no others")
	}
}

func TestRetouchShowsSpectrogramsOnlyWhileItIsOpen(t *testing.T) {
	b := newBench(t)
	b.easel(1)
	if b.Scene.Sight().Display.Spectral != [2]bool{true, true} {
		t.Error("Retouch opened on waveforms")
	}
	if b.Scope("eq").Open(); b.Scene.Sight().Display.Spectral != [2]bool{} {
		t.Error("the spectrograms stayed")
	}
}

func TestABrushStopsAtTheRecordingsEdges(t *testing.T) {
	a := newBench(t).easel(1)
	a.Select(retouch.Brush([]retouch.Dab{{Point: retouch.Point{S: 1, Hz: rateHz / 2}, RadiusS: 0.1, RadiusHz: 500}}), 0, false)
	if b := a.Sketch().Shape.Bounds(); b.EndS != 1 || b.HighHz != rateHz/2 {
		t.Errorf("it reaches to %v", b)
	}
}

func TestASpectrogramRenewedInPartEqualsOneMadeAnew(t *testing.T) {
	b := newBench(t)
	a := b.easel(30)
	b.Scene.Fit(Lower, image.Pt(300, 40))
	b.settle()
	for what, change := range map[string]func(){
		"an edit":   func() { a.Select(box(16, 16.37), 0, false); a.Apply(retouch.Gain) }, // up to a tile's border
		"a setting": func() { b.set("eq.boom", "10") },
	} {
		before := b.Scene.Sight().Panes[Lower].Spectrogram
		change()
		b.settle()
		got := b.Scene.Sight().Panes[Lower].Spectrogram
		want, err := got.Run(t.Context(), b.doc.Render.tapped(project.Output)(t.Context()), func(dsp.Span) bool { return true })
		if err != nil || !reflect.DeepEqual(got, want) || reflect.DeepEqual(got, before) {
			t.Errorf("after %s the picture is stale: %v", what, err)
		}
	}
}
