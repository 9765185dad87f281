package ui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"burnish/internal/drawing/chart"
	"burnish/project"
	"burnish/ui/internal/controls"
)

// A transport is the bar above the timeline.
type transport struct {
	e      *editor
	object fyne.CanvasObject

	play, loop       *widget.Button
	taps             [3]*widget.Button
	clock, selection *widget.Label
	matched          *controls.Check
	meter            *controls.Meter
	silent           *widget.Button // in place of the meter
}

func newTransport(e *editor) *transport {
	t := &transport{e: e, meter: controls.NewMeter(), selection: widget.NewLabel("")}
	t.play = widget.NewButtonWithIcon("Play", theme.MediaPlayIcon(), e.withDocument(e.togglePlay))
	t.loop = widget.NewButtonWithIcon("Loop", theme.MediaReplayIcon(), e.toggleLoop)
	t.clock = widget.NewLabelWithStyle("", fyne.TextAlignTrailing, fyne.TextStyle{Monospace: true, Bold: true})
	t.selection.Importance, t.selection.Truncation = widget.LowImportance, fyne.TextTruncateEllipsis
	t.matched = controls.NewCheck("Equal loudness", e.sound.matched, e.setMatched)
	t.silent = widget.NewButtonWithIcon("No sound: why?", theme.VolumeMuteIcon(), func() {
		e.inform("No sound", sentence(e.sound.trouble)+"\nEverything else works.")
	})
	taps := container.New(layout.NewCustomPaddedHBoxLayout(1))
	for tap, name := range []string{project.Input: "Input", project.Output: "Output", project.Removed: "Removed"} {
		t.taps[tap] = widget.NewButton(name, func() { e.listen(project.Tap(tap)) })
		taps.Add(controls.Width(76, t.taps[tap]))
	}
	left := container.NewHBox(
		widget.NewButtonWithIcon("Start", theme.MediaSkipPreviousIcon(), func() { e.jump(0) }),
		controls.Width(76, t.play),
		widget.NewButtonWithIcon("Stop", theme.MediaStopIcon(), e.withDocument(e.stop)),
		t.loop, controls.Width(100, t.clock))
	right := container.NewHBox(widget.NewLabel("Listen to"), taps, t.matched, container.NewStack(t.meter, t.silent))
	t.object = container.NewBorder(nil, nil, left, right, t.selection)
	return t
}

func (t *transport) sync() {
	e := t.e
	text, icon := "Play", theme.MediaPlayIcon()
	if e.sound.Playing() {
		text, icon = "Pause", theme.MediaPauseIcon()
	}
	if t.play.Text != text {
		t.play.Text = text
		t.play.SetIcon(icon)
	}
	controls.SetLit(t.loop, e.sound.looping)
	for tap, button := range t.taps {
		controls.SetLit(button, project.Tap(tap) == e.sound.tap)
	}
	t.matched.Display(e.sound.matched)
	controls.SetVisible(t.silent, e.sound.trouble != nil)
	controls.SetVisible(t.meter, e.sound.trouble == nil)

	seconds := func(frames int) float64 { return float64(frames) / float64(e.timeline.RateHz) }
	controls.SetText(t.clock, chart.Clock(seconds(e.timeline.Playhead()), 3))
	switch span := e.timeline.Selection(); {
	case e.sound.Playing() && e.sound.Waiting():
		controls.SetText(t.selection, "Rendering…")
	case span.Empty():
		controls.SetText(t.selection, "")
	default:
		controls.SetText(t.selection, "Selected: "+duration(seconds(span.Len())))
	}
}

func duration(seconds float64) string {
	switch {
	case seconds < 1:
		return fmt.Sprintf("%.2f ms", 1000*seconds)
	case seconds < 60:
		return fmt.Sprintf("%.3f s", seconds)
	}
	return chart.Clock(seconds, 1)
}
