package workspace

import (
	"testing"

	"burnish/project"
)

func TestAFirstAnswerIsShownAsOneAndThenReplaced(t *testing.T) {
	b := newBench(t)
	b.listen()
	d := b.openNoise(4)
	b.set("denoise.reduction", "6")
	b.Scope("rumble").Edit("Rumble", func(e *Edit) {
		e.Parse("rumble.cutoff_hz", "100")
		e.Switch(project.On)
	})
	b.Playback.Preview()
	for !b.Playback.Player().Playing() {
		(<-b.queue)()
	}
	if !d.Render.Sketching() || d.Render.heard() == d.Render.current {
		t.Fatal("playback waited for the exact render")
	}
	b.settle()
	if !b.Playback.Player().Playing() || d.Render.Sketching() || d.Render.heard() != d.Render.current {
		t.Error("the exact render did not take over")
	}
}
