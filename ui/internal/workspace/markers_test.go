package workspace

import (
	"fmt"
	"testing"

	"burnish/dsp"
)

func (b *bench) wantStrip(want string) {
	b.t.Helper()
	b.settle()
	got, strip := "", b.Scene.sight.Strip
	for i, m := range strip.Marks {
		got += fmt.Sprintf("[%d %d-%d%s]", strip.Numbers[i], m.Start, m.End, m.Text)
	}
	if got != want {
		b.t.Errorf("the strip shows %s, want %s", got, want)
	}
}

func TestTracksAreSplitDraggedAndJoined(t *testing.T) {
	b := newBench(t)
	d := b.openNoise(1)
	drag := func(from, to int, apart bool) {
		b.Markers.Drop(b.Scene.sight.Strip.HoldAt(Spot{Frame: float64(from), Slack: 50}, apart), to)
	}
	for _, frame := range []int{2000, 5000} {
		b.Scene.Seek(frame)
		b.Markers.Split()
	}
	b.Markers.Rename(b.Scene.sight.Chosen, " last\tsong ")
	b.wantStrip("[1 0-2000][2 2000-5000][3 5000-8000last song]")
	drag(2020, 3000, false)
	b.wantStrip("[1 0-3000][2 3000-5000][3 5000-8000last song]")
	drag(3000, 7000, false) // no track can be squeezed away
	b.wantStrip("[1 0-4999][2 4999-5000][3 5000-8000last song]")
	d.Undo()
	drag(5020, 6000, true)
	b.wantStrip("[1 0-3000][2 3000-5000][3 6000-8000last song]")
	drag(7000, 7900, false) // nor pushed out of the recording
	b.Markers.Add(dsp.Span{Start: 100, End: 100}, "cough")
	b.Scene.Seek(4000)
	b.Markers.Join()
	b.wantStrip("[1 0-3000][0 100-100cough][2 3000-8000last song]")
	b.Markers.FindTracks() // in noise that has no gap
	b.wantStrip("[1 0-3000][0 100-100cough][2 3000-8000last song]")
}

func TestAMarkerRendersNothingAgain(t *testing.T) {
	b := newBench(t)
	d := b.openNoise(1)
	before := d.Render.current
	b.Markers.Add(dsp.Span{End: 100}, "a")
	if b.settle(); d.Render.current != before || !d.Unsaved() {
		t.Error("the render was renewed, or the marker is not work to save")
	}
}
