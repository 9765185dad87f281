package player_test

import (
	"slices"
	"testing"

	"burnish/audio/player"
	"burnish/dsp"
	"burnish/dsp/edit"
	"burnish/internal/testrig/dsptest"
)

func retimed(x []float32, speed float64, cuts ...dsp.Span) player.Feed {
	f := feedOf(second, x)
	f.Times = edit.NewMap(len(x), second, cuts, speed, second)
	return f
}

func TestACutIsSkipped(t *testing.T) {
	withRig(t, 0, func(t *testing.T, r rig) {
		x := tone(3 * second)
		r.playAll(retimed(x, 1, dsp.Span{Start: 200 * ms, End: 2 * second}))
		r.run(100 * ms)
		r.SetFeed(retimed(x, 1, dsp.Span{Start: 200 * ms, End: 2 * second})) // as after any other change
		heard := r.run(400 * ms)
		wantSamples(t, heard[:95*ms], x[100*ms:], 1e-6)
		wantSamples(t, heard[105*ms:], x[2005*ms:], 1e-6)
		r.wantAt(2300*ms, true)
		r.run(second)
		r.wantAt(len(x), false)
		r.wantNoClick()

		r.Play(dsp.Span{End: len(x)}, second)
		r.run(100 * ms)
		r.wantAt(2100*ms, true)
		r.Stop()
		r.wantAt(second, false)
		r.Play(dsp.Span{Start: 300 * ms, End: second}, 0)
		r.wantAt(300*ms, false)
	})
}

func TestASpeedIsHeard(t *testing.T) {
	withRig(t, 0, func(t *testing.T, r rig) {
		r.playAll(retimed(tone(2*second), 1.25))
		wantSamples(t, r.run(400 * ms)[fade:], dsptest.Sine(second, second, 101.3*1.25, 0.5)[fade:], 1e-5)
		r.Pause()
		r.wantAt(500*ms, false)
	})
}

func TestASwitchOfTimesKeepsThePlace(t *testing.T) {
	withRig(t, 0, func(t *testing.T, r rig) {
		x := tone(4 * second)
		cut := retimed(x, 1, dsp.Span{End: second}, dsp.Span{Start: 1500 * ms, End: 2 * second})
		r.SetLoop(true)
		r.SetFeed(feedOf(second, x))
		r.Play(dsp.Span{Start: 1100 * ms, End: 2200 * ms}, 0)
		r.run(100 * ms)
		r.SetFeed(cut)
		wantSamples(t, r.run(200*ms), x[1200*ms:], 1e-6)
		r.run(400 * ms) // past the cut, and round the loop
		r.wantAt(1200*ms, true)
		r.SetFeed(feedOf(second, x))
		wantSamples(t, r.run(500*ms), x[1200*ms:], 1e-6)
		r.SetFeed(cut) // from inside the cut
		wantSamples(t, r.run(100 * ms)[10*ms:], x[2010*ms:], 1e-6)
		r.wantNoClick()

		r.SetFeed(retimed(x, 2, dsp.Span{End: len(x)}))
		if heard := r.run(100 * ms); r.Playing() || slices.Max(heard[50*ms:]) != 0 {
			t.Error("a feed that is all cut plays on")
		}
	})
}
