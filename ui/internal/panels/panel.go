// Package panels gives each module its panel. The switch, the settings and the
// finding follow from the module's declaration. What else a module has, its plot,
// marks, gestures and derived values, is declared in the one file named after it.
//
// A panel is built from its module's workspace.Scope, and holds nothing else.
package panels

import (
	"math"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/project"
	"burnish/ui/internal/commands"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/look"
	"burnish/ui/internal/workspace"
)

// declarations lists the modules that have a file here. Any other shows the spectrum.
var declarations = map[string]func(*workspace.Scope) declaration{
	"declip":    declip,
	"rumble":    rumble,
	"declick":   declick,
	"decrackle": decrackle,
	"retouch":   retouching,
	"dehum":     dehum,
	"denoise":   denoise,
	"channels":  channels,
	"wow":       wow,
	"eq":        equalizer,
	"clipper":   clipper,
	"edit":      editing,
	"speed":     speed,
	"loudness":  loudness,
}

// A declaration is what a module adds to the controls for its settings. Any field
// may be zero. Its functions are called only while a recording is open.
type declaration struct {
	workspace.Part

	plot   func(*paint.Palette) chart.Chart
	rules  []string                 // the settings that a drag of the plot's first rules changes
	tapped func(at, beside float64) // takes a click on the plot: see controls.Plot
	inView bool                     // the plot is of what the timeline shows, and follows it
	knobs  controls.KnobEvents      // take what is done to the plot's knobs
	body   fyne.CanvasObject        // in place of a plot
	show   func(workspace.Change)   // brings body and tools up to date

	pages  *pages            // for more settings than fit at once
	notice fyne.CanvasObject // above the settings
	// controls makes what follows the rows, or stands in place of those of hidden settings.
	controls func(onHint func(string)) fyne.CanvasObject
	tools    []fyne.CanvasObject // above the plot
	summary  func() string       // beside the tools

	// standsFor gives the number behind a word such as "auto", or NaN.
	standsFor func(key string) float64
	hidden    []string         // settings that get no row
	changed   func(key string) // follows each finished change in a row
	commands  []commands.Command
}

// A Panel shows one module.
type Panel struct {
	Rows map[string]*controls.Row // by key, once Object has been called

	scope    *workspace.Scope
	declared declaration
	onHint   func(string)
	object   fyne.CanvasObject

	enabled  *controls.Check
	expert   *fyne.Container
	more     *widget.Button
	scroll   *container.Scroll
	confined *widget.Button
	finding  *findingList
	plot     *controls.Plot
	summary  *widget.Label
}

// New declares a module's part in its scope. The widgets are made when they are first wanted.
func New(s *workspace.Scope, onHint func(string)) *Panel {
	p := &Panel{scope: s, onHint: onHint}
	if declare := declarations[s.Module().Key]; declare != nil {
		p.declared = declare(s)
	} else {
		p.declared.plot = func(p *paint.Palette) chart.Chart { return spectrumChart(s.Source(), p) }
	}
	s.Declare(p.declared.Part)
	return p
}

// Commands returns the module's own commands.
func (p *Panel) Commands() []commands.Command { return p.declared.commands }

// Object returns the panel's widgets: the settings to the left, and the plot to the right.
func (p *Panel) Object() fyne.CanvasObject {
	if p.object == nil {
		settings := p.newSettings()
		p.object = container.NewGridWithColumns(2,
			container.NewBorder(p.newHeader(), nil, nil, nil, settings),
			container.New(layout.NewCustomPaddedLayout(0, 0, 8, 0), p.newPlot()))
	}
	return p.object
}

func (p *Panel) newSettings() fyne.CanvasObject {
	m, basic := p.scope.Module(), controls.Rows()
	p.Rows, p.expert = map[string]*controls.Row{}, controls.Rows()
	events := controls.RowEvents{OnChange: p.change, OnHint: p.onHint, OnProblem: p.reveal}
	if m.Examined() {
		p.finding = newFindingList(p.scope)
		basic.Add(p.finding.box)
	}
	if p.declared.notice != nil {
		basic.Add(p.declared.notice)
	}
	for _, s := range m.Settings {
		if slices.Contains(p.declared.hidden, s.Key) {
			continue
		}
		p.Rows[s.Key] = controls.NewRow(s, events)
		if s.Expert || s.Regions && len(s.Choices) == 1 {
			p.expert.Add(p.Rows[s.Key].Object)
		} else {
			basic.Add(p.Rows[s.Key].Object)
		}
	}
	if p.declared.controls != nil {
		basic.Add(p.declared.controls(p.onHint))
	}
	basic.Add(&widget.Label{Text: m.Help, Importance: widget.LowImportance, Wrapping: fyne.TextWrapWord})
	p.expert.Hide()
	p.scroll = container.NewVScroll(container.New(layout.NewCustomPaddedLayout(0, 0, 0, 8), controls.Rows(basic, p.expert)))
	p.scroll.SetMinSize(fyne.NewSize(520, 110))
	return p.scroll
}

func (p *Panel) newHeader() fyne.CanvasObject {
	s, m := p.scope, p.scope.Module()
	header := container.NewHBox(widget.NewLabelWithStyle(m.Label, fyne.TextAlignLeading, fyne.TextStyle{Bold: true}))
	if !m.AlwaysOn() {
		p.enabled = controls.NewCheck("On", false, func(bool) { s.Toggle() })
		header.Add(p.enabled)
	}
	header.Add(layout.NewSpacer())
	if p.declared.pages != nil {
		header.Add(p.declared.pages.newButtons())
	}
	if m.Repairs() {
		p.confined = button(s, "Everywhere", s.Unconfine)
		header.Add(button(s, "Only in selection", func() { s.Confine(true) }))
		header.Add(button(s, "Not in selection", func() { s.Confine(false) }))
		header.Add(p.confined)
	}
	if len(p.expert.Objects) > 0 {
		p.more = widget.NewButton("More", p.toggleExpert)
		header.Add(controls.Width(52, p.more))
	}
	return header
}

func (p *Panel) newPlot() fyne.CanvasObject {
	d := p.declared
	if d.body == nil {
		p.plot = controls.NewPlot()
		p.plot.Knobs = d.knobs
		p.plot.OnDrag = func(rule int, at float64, done bool) {
			if s, err := project.FindSetting(d.rules[rule]); err == nil {
				p.change(s, project.Value{Number: controls.Snap(s.Range, at)}, done)
			}
		}
		if d.body = p.plot; d.tapped != nil {
			p.plot.OnTap = func(at, beside float64) { guarded(p.scope, func() { d.tapped(at, beside) })() }
		}
	}
	if d.tools == nil && d.summary == nil {
		return d.body
	}
	p.summary = &widget.Label{Truncation: fyne.TextTruncateEllipsis}
	return container.NewBorder(container.NewBorder(nil, nil, container.NewHBox(d.tools...), nil, p.summary), nil, nil, nil, d.body)
}

// guarded keeps a control that is on screen while a file is still opening from acting.
func guarded(s *workspace.Scope, action func()) func() {
	return func() {
		if s.Ready() {
			action()
		}
	}
}

func button(s *workspace.Scope, label string, action func()) *widget.Button {
	return widget.NewButton(label, guarded(s, action))
}

func (p *Panel) change(s *project.Setting, v project.Value, done bool) {
	if p.scope.Change(s, v, done); done && p.declared.changed != nil && p.scope.Ready() {
		p.declared.changed(s.Key)
	}
}

func (p *Panel) relayout() {
	p.scroll.Content.Refresh()
	p.scroll.Refresh()
}

// reveal scrolls so that all of a row shows, with the reason why its text was refused.
func (p *Panel) reveal(r *controls.Row) {
	p.relayout()
	at := fyne.CurrentApp().Driver().AbsolutePositionForObject
	if hidden := at(r.Object).Y + r.Object.MinSize().Height - at(p.scroll).Y - p.scroll.Size().Height; hidden > 0 {
		p.scroll.ScrollToOffset(p.scroll.Offset.AddXY(0, hidden))
	}
}

// toggleExpert unfolds the expert settings and scrolls to them, or folds them away.
func (p *Panel) toggleExpert() {
	unfold, next := !p.expert.Visible(), "More"
	if controls.SetVisible(p.expert, unfold); unfold {
		next = "Less"
	}
	p.more.SetText(next)
	p.relayout()
	if p.scroll.ScrollToTop(); unfold {
		p.scroll.ScrollToOffset(p.expert.Position())
	}
}

// Show makes the widgets show the state.
func (p *Panel) Show(change workspace.Change) {
	s, d := p.scope, p.declared
	if s.Ready() && d.show != nil {
		d.show(change)
	}
	if p.plot != nil && (change&workspace.State != 0 || d.inView && change&workspace.Picture != 0) {
		drawn := analyzing
		if s.Ready() {
			drawn = d.plot(look.Palette())
		}
		p.plot.Set(drawn)
	}
	if change&workspace.State == 0 {
		return
	}
	if d.summary != nil && s.Ready() {
		controls.SetText(p.summary, d.summary())
	}
	if p.enabled != nil {
		p.enabled.Display(s.On())
	}
	if p.confined != nil {
		controls.SetEnabled(p.confined, s.Confinements() > 0)
	}
	if p.finding != nil && p.finding.show() {
		p.relayout()
	}
	if d.pages != nil && d.pages.show(s.Recipe(), p.Rows) {
		p.relayout()
	}
	for key, row := range p.Rows {
		standsFor := math.NaN()
		if s.Ready() && d.standsFor != nil {
			standsFor = d.standsFor(key)
		}
		row.Display(s.Recipe().Get(key), s.Recipe().Default(key), standsFor)
	}
}
