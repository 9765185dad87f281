package bars

import (
	"cmp"
	"math"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// Actions are what the status bar's buttons do.
type Actions struct {
	Preview, Repair, Export func()
	FoldPanel, FoldSidebar  func()
}

// A Status holds the three main actions, progress, a message and the loudness.
type Status struct {
	Object fyne.CanvasObject

	status            *workspace.Status
	actions           []*widget.Button
	panel, sidebar    *controls.Tool
	bar               *widget.ProgressBar
	busy              *fyne.Container
	message, loudness *widget.Label
	hint, said        string
}

// NewStatus returns the bar.
func NewStatus(status *workspace.Status, a Actions) *Status {
	b := &Status{
		status: status, bar: widget.NewProgressBar(), message: &widget.Label{Truncation: fyne.TextTruncateEllipsis}, loudness: widget.NewLabel(""),
		actions: []*widget.Button{
			widget.NewButtonWithIcon("Preview", theme.VolumeUpIcon(), a.Preview),
			widget.NewButtonWithIcon("Repair", theme.ConfirmIcon(), a.Repair),
			widget.NewButtonWithIcon("Export…", theme.DocumentSaveIcon(), a.Export),
		},
	}
	b.panel = controls.NewTool("", "Folds the panel away, or brings it back (F8).", b.Hint, a.FoldPanel)
	b.sidebar = controls.NewTool("", "Folds the list of modules away, or brings it back (F9).", b.Hint, a.FoldSidebar)
	b.panel.Importance, b.sidebar.Importance = widget.LowImportance, widget.LowImportance
	b.busy = container.NewHBox(controls.Width(150, b.bar), widget.NewButton("Cancel", status.Cancel))
	b.Object = container.NewBorder(nil, nil,
		container.NewHBox(b.actions[0], b.actions[1], b.actions[2], b.busy), container.NewHBox(b.loudness, b.panel, b.sidebar), b.message)
	return b
}

// Hint shows a text in place of the message, until it is called with "" or there is a new message.
func (b *Status) Hint(text string) {
	b.hint = text
	controls.SetText(b.message, strings.ReplaceAll(cmp.Or(text, b.status.Message()), "\n", " "))
}

// Show makes the bar show the state. d may be nil.
func (b *Status) Show(d *workspace.Document, panelFolded, sidebarFolded bool) {
	if b.said != b.status.Message() {
		b.said, b.hint = b.status.Message(), ""
	}
	b.Hint(b.hint)
	for _, action := range b.actions {
		controls.SetEnabled(action, d != nil)
	}
	controls.SetVisible(b.panel, d != nil)
	controls.SetVisible(b.sidebar, d != nil)
	arrows := map[bool][2]string{false: {"▼", "►"}, true: {"▲", "◄"}}
	controls.SetTitle(&b.panel.Button, "Panel "+arrows[panelFolded][0])
	controls.SetTitle(&b.sidebar.Button, "List "+arrows[sidebarFolded][1])
	if text := loudnessOf(d); text != b.loudness.Text {
		b.loudness.SetText(text)
		b.Object.Refresh()
	}
	b.Tick()
}

// Tick moves the progress bar.
func (b *Status) Tick() {
	done, busy := b.status.Progress()
	if busy != b.busy.Visible() {
		controls.SetVisible(b.busy, busy)
		b.Object.Refresh()
	}
	if done = math.Floor(100*done) / 100; done != b.bar.Value {
		b.bar.SetValue(done)
	}
}

func loudnessOf(d *workspace.Document) string {
	if d == nil || d.Loudness == nil {
		return ""
	}
	if d.Render.Sketching() {
		return "Playing a first answer; the exact sound follows"
	}
	both := func(lufs, peak float64) string {
		return workspace.Reading("%.1f", lufs, "LUFS") + ", " + workspace.Reading("%+.1f", peak, "dBTP")
	}
	text := "In " + both(d.Loudness.IntegratedLUFS, d.Loudness.TruePeakDBTP) + "    Out "
	if plan := d.Render.Plan(); plan != nil {
		return text + both(plan.Output.IntegratedLUFS, plan.Output.TruePeakDBTP)
	}
	return text + "about " + workspace.Reading("%.1f", d.Render.OutputLUFS(), "LUFS")
}
