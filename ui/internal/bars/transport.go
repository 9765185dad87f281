// Package bars holds the strips of controls around the timeline. Each is given
// the parts of the workspace that it shows, and no others.
package bars

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/timeline"
	"burnish/ui/internal/workspace"
)

// A Transport is the bar above the timeline.
type Transport struct {
	Object fyne.CanvasObject
	Meter  *controls.Meter
	Volume *controls.Slider

	playback   *workspace.Playback
	play, loop *widget.Button
	taps       [3]*widget.Button
	clock      *widget.Label
	solo       *controls.Menu[wave.Pick]
	volume     *controls.Caption
	matched    *controls.Check
	silent     *widget.Button // in place of the meter
}

// NewTransport returns the bar. toStart is the Start button's action, and explain shows a message.
func NewTransport(p *workspace.Playback, toStart func(), onHint func(string), explain func(title, message string)) *Transport {
	t := &Transport{playback: p, Meter: controls.NewMeter(), Volume: controls.NewSlider(-40, 12)}
	t.play = widget.NewButtonWithIcon("Play", theme.MediaPlayIcon(), p.Toggle)
	t.loop = widget.NewButtonWithIcon("Loop", theme.MediaReplayIcon(), func() { p.Adjust(func(l *workspace.Listening) { l.Looping = !l.Looping }) })
	t.clock = widget.NewLabelWithStyle("", fyne.TextAlignCenter, fyne.TextStyle{Monospace: true})
	t.solo = controls.NewMenu(func(pick wave.Pick) { p.Adjust(func(l *workspace.Listening) { l.Solo = pick }) }, timeline.Picks(1, "All")...)
	t.solo.Keyless = true
	t.matched = controls.NewCheck("Equal loudness", true, func(on bool) { p.Adjust(func(l *workspace.Listening) { l.Matched = on }) })
	t.Volume.OnChanged = func(db float64) { p.Adjust(func(l *workspace.Listening) { l.VolumeDB = db }) }
	t.volume = controls.NewCaption("", "The monitor's volume, which changes nothing that is written. A click returns to 0 dB.", onHint)
	t.volume.OnTapped = func() { t.Volume.SetValue(0) }
	t.silent = widget.NewButtonWithIcon("No sound: why?", theme.VolumeMuteIcon(), func() {
		explain("No sound", workspace.Sentence(p.Trouble().Error())+"\nEverything else works, and Play looks for a device again.")
	})
	taps := container.New(layout.NewCustomPaddedHBoxLayout(1))
	for tap, name := range []string{project.Input: "Input", project.Output: "Output", project.Removed: "Removed"} {
		t.taps[tap] = widget.NewButton(name, func() { p.Listen(project.Tap(tap)) })
		taps.Add(controls.Width(72, t.taps[tap]))
	}
	t.Object = container.NewHBox(
		widget.NewButtonWithIcon("Start", theme.MediaSkipPreviousIcon(), toStart), controls.Width(76, t.play),
		widget.NewButtonWithIcon("Stop", theme.MediaStopIcon(), p.Stop), t.loop, controls.Width(104, t.clock), layout.NewSpacer(),
		widget.NewLabel("Listen to"), taps, controls.Width(64, t.solo.Select), t.matched,
		widget.NewIcon(theme.VolumeUpIcon()), controls.Width(90, t.Volume), controls.Width(54, t.volume), container.NewStack(t.Meter, t.silent))
	return t
}

// Show makes the bar show the state.
func (t *Transport) Show(sight workspace.Sight) {
	p, l := t.playback, t.playback.Listening()
	text, icon := "Play", theme.MediaPlayIcon()
	if p.Player().Playing() {
		text, icon = "Pause", theme.MediaPauseIcon()
	}
	if t.play.Text != text {
		t.play.Text = text
		t.play.SetIcon(icon)
	}
	controls.SetLit(t.loop, l.Looping)
	for tap, button := range t.taps {
		controls.SetLit(button, project.Tap(tap) == l.Tap)
	}
	t.solo.Offer(timeline.Picks(sight.Channels, "All")...)
	t.solo.Set(l.Solo)
	controls.SetEnabled(t.solo.Select, sight.Channels > 1)
	t.matched.Display(l.Matched)
	controls.SetText(&t.volume.Label, workspace.Reading("%g", l.VolumeDB, "dB"))
	controls.SetVisible(t.silent, p.Trouble() != nil)
	controls.SetVisible(t.Meter, p.Trouble() == nil)
	clock := chart.Clock(float64(sight.Playhead)/float64(sight.RateHz), 3)
	if p.Player().Playing() && p.Player().Waiting() {
		clock = "Rendering…"
	}
	controls.SetText(t.clock, clock)
}

// Tick moves the meter.
func (t *Transport) Tick() { t.Meter.Update(t.playback.Player().Levels()) }
