package ui

import (
	"math"
	"sync"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"burnish/audio/player"
	"burnish/dsp"
	"burnish/dsp/loudness"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

func tone(seconds int, peak float64) dsp.Buffer {
	x := dsptest.Sine(rateHz, seconds*rateHz, 300, peak)
	return dsp.Buffer{RateHz: rateHz, Samples: [][]float32{x, x}}
}

// hearUntil listens, in a loop, until a fifth of a second is at a level.
func (u *user) hearUntil(wantDB float64) {
	u.t.Helper()
	u.until("the sound to change", func() bool { return math.Abs(levelDB(u.hear(0.2).Samples)-wantDB) < 0.1 })
}

func TestInputAndOutputPlayAtEqualLoudness(t *testing.T) {
	for _, key := range []string{"1", "2"} {
		u := newUser(t)
		u.restore(tone(3, 0.1))
		u.slide("eq.warmth", 1)
		u.keys(key + " ")
		heard, err := loudness.Measure(t.Context(), u.hear(2.5), 0)
		if u.must(err); math.Abs(heard.IntegratedLUFS+23) > 0.1 {
			t.Errorf("key %s plays at %.2f LUFS", key, heard.IntegratedLUFS)
		}
		u.leave()
	}
}

func TestChangesAndSwitchesAreHeardWithoutStopping(t *testing.T) {
	u, in := newUser(t), tone(4, 0.1)
	u.restore(in)
	u.menu("Equal Loudness")
	u.keys("l ")
	u.hearUntil(levelDB(in.Samples))
	u.slide("eq.warmth", 1)
	u.hearUntil(levelDB(in.Samples) + 10)
	if got := u.transport.Meter.LevelsDB()[0]; math.Abs(got+10) > 0.5 {
		t.Errorf("the meter reads %.1f dBFS, want -10", got)
	}
	u.keys("1")
	u.hearUntil(levelDB(in.Samples))
	u.keys("3")
	u.until("silence, since no repair is on", func() bool { return dsptest.Peak(u.hear(0.2).Samples) == 0 })
	if !u.player().Playing() || u.sight().Panes[1].Tap != project.Removed {
		t.Error("want Removed playing, and in the lower view")
	}
}

func TestSpacePlaysWhateverWasTouched(t *testing.T) {
	u := newUser(t)
	u.restore(withClicks(music(1, 3), clickFrames...), "declick")
	row := u.row("declick.threshold")
	check := func(text string) *controls.Check {
		return find(u, text, func(c *controls.Check) bool { return c.Text == text })
	}
	for _, w := range []fyne.Focusable{row.Slider, row.Field, check("On"), u.list(), check("Equal loudness"), u.transport.Volume, u.selection.Fields[0]} {
		u.window.Canvas().Focus(w)
		recipe := u.doc().Recipe()
		u.key(fyne.KeySpace) // the driver sends the key, and then its rune
		if u.keys(" "); !u.player().Playing() || !u.doc().Recipe().Equal(recipe) || !u.work.Playback.Listening().Matched {
			t.Errorf("with a %T focused, Space did not just play", w)
		}
		u.tap("Stop")
	}
	test.Tap(row.Slider)
	if u.keys(" "); dsptest.Peak(u.hear(0.3).Samples) == 0 {
		t.Error("nothing sounds after a tap on a slider")
	}
}

func TestTransport(t *testing.T) {
	u := newUser(t)
	u.restore(music(2, 6))
	at := func(what string, want int) {
		t.Helper()
		if got := u.sight().Playhead; math.Abs(float64(got-want)) > rateHz/50 {
			t.Errorf("%s: the playhead is at %d, want %d", what, got, want)
		}
	}
	u.click(rateHz)
	u.keys(" ")
	u.hear(0.5)
	u.keys(" ")
	u.hear(0.5)
	at("seek, play, pause", 3*rateHz/2)
	u.tap("Play")
	u.hear(0.5)
	at("resume", 2*rateHz)
	u.tap("Stop")
	at("stop", rateHz)

	u.drag(3*rateHz, 4*rateHz)
	u.keys(" ")
	u.hear(1.5)
	at("the end of the selection", 4*rateHz)
	u.keys("lp")
	u.hear(2.25)
	at("a looped preview", 13*rateHz/4)
	u.tap("Stop")
	u.key(fyne.KeyEnd)
	at("End", 6*rateHz)
	u.key(fyne.KeyHome)
	at("Home", 0)
}

func TestPreviewPlaysTheLoudestStretch(t *testing.T) {
	u, in := newUser(t), tone(10, 0.01)
	copy(in.Samples[0][5*rateHz:], tone(4, 0.5).Samples[0])
	u.restore(in)
	u.tap("Preview")
	if u.hear(0.1); u.sight().Playhead < 5*rateHz || u.sight().Playhead > 6*rateHz {
		t.Errorf("the preview plays at frame %d", u.sight().Playhead)
	}
	if u.hear(workspace.PreviewSeconds); u.player().Playing() {
		t.Error("the preview goes on")
	}
}

func TestAClickIsHeardBeforeAndAfter(t *testing.T) {
	for button, audible := range map[string]bool{"Hear before": true, "Hear after": false} {
		u := newUser(t)
		u.restore(withClicks(withNoise(tone(3, 0.05), 1e-4), 21000), "declick")
		u.menu("Equal Loudness")
		u.keys("n")
		u.tap(button)
		if peak := dsptest.Peak(u.hear(2 * workspace.HearSeconds).Samples); peak < 0.04 || peak > 0.1 != audible {
			t.Errorf("%s peaks at %g", button, peak)
		}
		u.leave()
	}
}

func TestWithNoSoundDeviceTheRestWorks(t *testing.T) {
	u, in := newUserIn(t, t.TempDir(), nil), music(1, 1)
	u.restore(in)
	u.keys(" ")
	u.sees("No sound device was found.")
	u.tap("No sound: why?")
	u.tap("OK")
	if !dsptest.Equal(u.exported().Samples, in.Samples) {
		t.Error("the export is not the input")
	}
}

// This one is for the race detector.
func TestOpeningPlayingChangingAndClosingAtOnce(t *testing.T) {
	u := newUser(t)
	var pump sync.WaitGroup
	pump.Go(func() {
		for u.device.Pump(player.DeviceRateHz / 100) {
			select {
			case <-u.work.Runner.Done():
				return
			case <-time.After(time.Millisecond):
			}
		}
	})
	defer pump.Wait()
	defer u.leave()
	paths := []string{u.write("a.wav", clipped(music(2, 6), 0.4)), u.write("b.wav", speech())}
	u.work.Scene.Adjust(func(d *workspace.Display) { d.Spectral[workspace.Lower] = true })
	for round := range 4 {
		before := u.doc()
		if u.work.Files.Open(paths[round%2]); u.dialogs.Busy() {
			u.tapOnly("Don't save")
		}
		u.until("the file to open", func() bool { return u.doc() != before })
		u.commands.Press("Space")
		u.commands.Press("Ctrl+R")
		for i, key := range []string{"eq.boom", "denoise.reduction", "declick.threshold", "loudness.target", "clipper.drive", "dehum.reduction"} {
			dragAcross(u.row(key).Slider, 0, float32(20*(i+round)))
			u.commands.Press([]string{"1", "2", "3", "+", "Ctrl+Z"}[(i+round)%5])
			position := u.player().Position()
			u.until("playback to move", func() bool { return u.player().Position() != position || !u.player().Playing() })
			u.window.Canvas().Capture()
		}
	}
	if u.dialogs.Busy() {
		t.Errorf("something went wrong: %s", u.screenText())
	}
}

func TestOneChannelIsHeardAloneAtTheMonitorsVolume(t *testing.T) {
	u := newUser(t)
	u.restore(dsp.Buffer{RateHz: rateHz, Samples: [][]float32{tone(4, 0.5).Samples[0], tone(4, 0.05).Samples[0]}})
	u.menu("Equal Loudness")
	u.keys("CCl ")
	u.hearUntil(levelDB(tone(1, 0.05).Samples))
	u.transport.Volume.SetValue(-12)
	u.hearUntil(levelDB(tone(1, 0.05).Samples) - 12)
}

func TestSteppingGoesOnFromWherePlaybackPaused(t *testing.T) {
	u := newUser(t)
	u.restore(withClicks(music(1, 3), clickFrames...), "declick")
	u.keys("n ")
	u.hear(1)
	if u.keys(" N"); !u.sight().Chosen.Contains(21000) {
		t.Errorf("paused at 25000, Shift+N chose %v", u.sight().Chosen.Span)
	}
}
