package ui

import (
	"math"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/timeline"
)

// A panel shows one module: what it does, its switch, its settings and its plot.
type panel struct {
	e      *editor
	module *project.Module
	object fyne.CanvasObject

	enabled *controls.Check
	rows    map[string]*controls.Row
	expert  *fyne.Container
	more    *widget.Button
	scroll  *container.Scroll
	scope   *widget.Label
	finding *widget.Label
	extras  panelExtras
}

// panelExtras are what a module adds to the controls that its settings declare.
type panelExtras struct {
	plot fyne.CanvasObject
	sync func(*document)
	// standsFor gives the number behind a word such as "auto", or NaN. It may be nil.
	standsFor func(d *document, key string) float64
}

// showModule opens a module's panel.
func (e *editor) showModule(key string) {
	if e.panels[key] == nil {
		modules := project.Modules()
		e.panels[key] = newPanel(e, modules[slices.IndexFunc(modules, func(m *project.Module) bool { return m.Key == key })])
	}
	e.window.Canvas().Unfocus() // a half-typed number belongs to the panel that is leaving
	e.module, e.panelArea.Objects = e.panels[key].module, []fyne.CanvasObject{e.panels[key].object}
	e.panelArea.Refresh()
	if e.doc != nil {
		if key == "declick" && !e.doc.on(key) {
			e.deriveClicks()
		}
		e.deriveHumAndNoise()
		e.showMarks()
	}
	e.sync()
}

func newPanel(e *editor, m *project.Module) *panel {
	p := &panel{e: e, module: m, rows: map[string]*controls.Row{}, expert: rowBox(), extras: extrasFor(e, m.Key)}
	events := controls.RowEvents{OnChange: e.change, OnHint: e.status.hint, OnError: func(err error) { e.status.say(err.Error()) }}
	basic := rowBox()
	for _, s := range m.Settings {
		if s.Key == "denoise.print" { // far too long to type
			continue
		}
		p.rows[s.Key] = controls.NewRow(s, events)
		if s.Expert || s.Regions && len(s.Choices) == 1 {
			p.expert.Add(p.rows[s.Key].Object)
		} else {
			basic.Add(p.rows[s.Key].Object)
		}
	}
	if m.Examined() {
		p.finding = &widget.Label{Importance: widget.LowImportance, Truncation: fyne.TextTruncateEllipsis}
		basic.Add(p.finding)
	}
	p.expert.Hide()
	p.scroll = container.NewVScroll(container.New(layout.NewCustomPaddedLayout(0, 0, 0, 8), rowBox(basic, p.expert)))
	p.scroll.SetMinSize(basic.MinSize().Max(fyne.NewSize(520, 150)))

	header := container.NewHBox(widget.NewLabelWithStyle(m.Label, fyne.TextAlignLeading, fyne.TextStyle{Bold: true}))
	if !m.AlwaysOn() {
		p.enabled = controls.NewCheck("On", false, func(bool) { e.toggle(m) })
		header.Add(p.enabled)
	}
	header.Add(layout.NewSpacer())
	if m.Repairs() {
		p.scope = widget.NewLabel("")
		header.Add(p.scope)
		header.Add(widget.NewButton("Only in selection", e.withDocument(func() { e.confine(timeline.Only) })))
		header.Add(widget.NewButton("Not in selection", e.withDocument(func() { e.confine(timeline.Skip) })))
		header.Add(widget.NewButton("Everywhere", e.withDocument(e.unconfine)))
	}
	if len(p.expert.Objects) > 0 {
		p.more = widget.NewButton("More", p.toggleExpert)
		header.Add(controls.Width(58, p.more))
	}
	help := &widget.Label{Text: m.Help, Importance: widget.LowImportance, Truncation: fyne.TextTruncateEllipsis}
	settings := container.NewBorder(rowBox(header, help), nil, nil, nil, p.scroll)
	p.object = container.NewGridWithColumns(2, settings, container.New(layout.NewCustomPaddedLayout(0, 0, 20, 0), p.extras.plot))
	return p
}

func rowBox(objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedVBoxLayout(1), objects...)
}

// toggleExpert unfolds the expert settings and scrolls to them, or folds them away.
func (p *panel) toggleExpert() {
	unfold, next := !p.expert.Visible(), "More"
	if controls.SetVisible(p.expert, unfold); unfold {
		next = "Less"
	}
	p.more.SetText(next)
	p.scroll.Content.Refresh()
	p.scroll.Refresh()
	if p.scroll.ScrollToTop(); unfold {
		p.scroll.ScrollToOffset(p.expert.Position())
	}
}

func (p *panel) sync() {
	d := p.e.doc
	var recipe project.Recipe
	if d != nil {
		recipe = d.recipe()
		p.extras.sync(d)
	}
	if p.enabled != nil {
		p.enabled.Display(recipe.Switch(p.module.Key) == project.On)
	}
	for key, row := range p.rows {
		standsFor := math.NaN()
		if d != nil && p.extras.standsFor != nil {
			standsFor = p.extras.standsFor(d, key)
		}
		row.Display(recipe.Get(key), recipe.Default(key), standsFor)
	}
	if d != nil && p.module.Examined() {
		p.syncRepair(d)
	}
}

func (p *panel) syncRepair(d *document) {
	key, scope, finding := p.module.Key, "", "Analyzing…"
	if p.module.Repairs() {
		if n := len(d.recipe().Get(key+".only").Regions) + len(d.recipe().Get(key+".skip").Regions); n > 0 {
			scope = controls.Count(n, "region")
		}
		controls.SetText(p.scope, scope)
	}
	if f, ok := d.finding(key); ok {
		finding = "Analysis: " + f.Reason + "."
	}
	controls.SetText(p.finding, finding)
}
