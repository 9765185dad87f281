package bars

import (
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/timeline"
	"burnish/ui/internal/workspace"
)

// A Selector is the selection, as the bar shows and changes it.
type Selector interface {
	Sight() workspace.Sight
	Select(workspace.Selection)
	TypeEdge(workspace.Edge, string) error
	Measured() workspace.Measured
}

// A Selection is the bar under the timeline: the selection's figures, and what is under the pointer.
type Selection struct {
	Object fyne.CanvasObject
	Fields [3]*controls.Field // by workspace.Edge

	selector       Selector
	channel        *controls.Menu[wave.Pick]
	level, pointer *widget.Label
	problems       [3]string
}

// NewSelection returns the bar.
func NewSelection(selector Selector, onHint func(string)) *Selection {
	b := &Selection{selector: selector, level: controls.Faint(""), pointer: &widget.Label{Alignment: fyne.TextAlignTrailing}}
	left := container.NewHBox()
	for edge, name := range []string{workspace.Start: "Select from", workspace.End: "to", workspace.Length: "length"} {
		b.Fields[edge] = controls.NewField(func(text string) error { return selector.TypeEdge(workspace.Edge(edge), text) }, func(reason string) {
			b.problems[edge] = reason
			b.showLevel()
		})
		left.Add(controls.NewCaption(name, "Type a time such as 1:02.5, 62.5 or 30 ms.", onHint))
		left.Add(controls.Width(92, b.Fields[edge].Object))
	}
	b.channel = controls.NewMenu(func(p wave.Pick) {
		selector.Select(workspace.Selection{Span: selector.Sight().Selection.Span, Channel: int(p)})
	}, timeline.Picks(1, "All")...)
	b.channel.Keyless = true
	left.Add(controls.Width(56, b.channel.Select))
	b.Object = container.NewBorder(nil, nil, left, controls.Width(236, b.pointer), b.level)
	b.Point(timeline.Nowhere)
	return b
}

// Show makes the bar show the selection.
func (b *Selection) Show(sight workspace.Sight) {
	selected, decimals := sight.Selection, 3
	if selected.Len() < sight.RateHz/10 { // short enough to be a click, whose samples count
		decimals = 5
	}
	for edge, frames := range [...]int{selected.Start, selected.End, selected.Len()} {
		text := ""
		if !selected.Empty() {
			text = chart.Clock(float64(frames)/float64(sight.RateHz), decimals)
		}
		b.Fields[edge].Display(text)
	}
	picks := timeline.Picks(sight.Channels, "All")
	b.channel.Offer(picks[:max(len(picks)-1, 1)]...) // the sum cannot be selected
	b.channel.Set(wave.Pick(selected.Channel))
	controls.SetEnabled(b.channel.Select, sight.Channels > 1 && !selected.Empty())
	b.showLevel()
}

// showLevel gives the selection's peak and loudness, or else why a typed time was refused.
func (b *Selection) showLevel() {
	for _, reason := range b.problems {
		if reason != "" {
			controls.SetLabel(b.level, workspace.Sentence(reason), widget.DangerImportance)
			return
		}
	}
	text := ""
	if m := b.selector.Measured(); m.Loudness != nil {
		text = [...]string{project.Input: "Input", project.Output: "Output", project.Removed: "Removed"}[m.Tap] + " peak " +
			workspace.Reading("%.1f", m.Loudness.SamplePeakDB, "dBFS") + ", " + workspace.Reading("%.1f", m.Loudness.IntegratedLUFS, "LUFS")
	}
	controls.SetLabel(b.level, text, widget.MediumImportance)
}

// Point shows what is under the pointer.
func (b *Selection) Point(p timeline.Pointer) {
	time, hz, importance := "–:–", "– Hz", widget.LowImportance
	if !math.IsNaN(p.Seconds) {
		time, importance = chart.Clock(p.Seconds, 3), widget.MediumImportance
	}
	if !math.IsNaN(p.Hz) {
		hz = wave.Hertz(math.Round(p.Hz))
	}
	controls.SetLabel(b.pointer, time+"    "+hz+"    "+workspace.Reading("%.0f", p.LevelDB, "dBFS"), importance)
}
