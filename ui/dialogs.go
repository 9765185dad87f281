package ui

import (
	"fyne.io/fyne/v2"

	"burnish/project"
	"burnish/ui/internal/dialogs"
	"burnish/ui/internal/workspace"
)

func (e *editor) chooseAndOpen() {
	e.dialogs.ChooseFile("Open a recording or a project", nil, e.work.Files.Open)
}

func (e *editor) showExport(part dialogs.Range) {
	d := e.work.Document()
	e.dialogs.Export(dialogs.Export{
		Path: d.Path, Source: d.Describe(), HasVideo: d.HasVideo(), Name: project.SuggestName(d.Path, d.Recipe()), Album: project.SuggestFolder(d.Path, d.Recipe()),
		Selection: project.RegionOf(e.work.Scene.Sight().Selection.Span, d.Rate), Tracks: len(d.Tracks()), IsAlbum: d.IsAlbum(), Range: part,
	}, e.app.Preferences(), e.work.Files.Export)
}

func (e *editor) showMix() {
	first := ""
	if d := e.work.Document(); d != nil {
		first = d.Path
	}
	e.dialogs.Mix(first, e.work.Files.Mix)
}

func (e *editor) showBatch(folder string) {
	var recipes []dialogs.NamedRecipe
	if d := e.work.Document(); d != nil {
		recipes = append(recipes, dialogs.NamedRecipe{Label: "The settings in the window", Recipe: d.Settings()})
	}
	recipes = append(recipes, dialogs.NamedRecipe{Label: "What each file needs, at the default settings", Recipe: project.AutoRecipe()})
	for _, b := range project.BuiltIns() {
		recipes = append(recipes, dialogs.NamedRecipe{Label: b.Label, Recipe: b.Recipe})
	}
	e.dialogs.Batch(folder, recipes, func(b workspace.Batch) { e.work.Files.RepairFolder(b, e.dialogs.Report) })
}

func (e *editor) showCheck() {
	e.dialogs.Check(func(folder string) { e.work.Files.CheckFolder(folder, e.dialogs.Report) })
}

// corner is where floating settings hang: at the top right of the timeline.
func (e *editor) corner() fyne.Position {
	return e.app.Driver().AbsolutePositionForObject(e.timeline.Object).AddXY(e.timeline.Object.Size().Width, 0)
}
