package ui

import (
	"fmt"
	"slices"

	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/commands"
	"burnish/ui/internal/dialogs"
	"burnish/ui/internal/workspace"
)

type command = commands.Command

func (e *editor) declareCommands() []command {
	var ofModules []command
	for _, s := range e.work.Scopes() {
		ofModules = append(ofModules, e.panels[s].Commands()...)
	}
	return slices.Concat(e.fileCommands(), e.editCommands(), ofModules, e.viewCommands(), e.playCommands(), e.trackCommands(), e.processCommands(), []command{
		{Menu: "Help", Label: "Keys and Mouse", Key: "F1", Anytime: true, Run: func() { e.dialogs.Keys(e.commands.Keys()) }},
		{Menu: "Help", Label: "About Burnish", Anytime: true, Run: func() {
			e.dialogs.Inform("Burnish "+e.version, "Repairs clipping, clicks, crackle, hum and noise in recordings.\nYour source files are never changed.")
		}},
	})
}

func (e *editor) selected() bool { return !e.work.Scene.Sight().Selection.Empty() }
func (e *editor) chosen() bool   { return e.work.Scene.Sight().Chosen.Kind != nil }

func (e *editor) fileCommands() []command {
	files := e.work.Files
	return []command{
		{Menu: "File", Label: "Open…", Key: "Ctrl+O", Run: e.chooseAndOpen, Anytime: true},
		{Menu: "File", Label: "Open Recent", Anytime: true, Items: func() (items []command) {
			for _, path := range files.Recent() {
				items = append(items, command{Label: path, Anytime: true, Run: func() { files.Open(path) }})
			}
			return items
		}},
		{Menu: "File", Label: "Audio Stream", Items: e.streamCommands},
		{Menu: "File", Label: "Open Demo", Run: files.OpenDemo, Anytime: true},
		{Menu: "File", Label: "Mix…", Run: e.showMix, Anytime: true},
		{Menu: "File", Label: "Save Project", Key: "Ctrl+S", Run: files.Save, Divided: true},
		{Menu: "File", Label: "Save Project As…", Key: "Ctrl+Shift+S", Run: files.SaveAs},
		{Menu: "File", Label: "Export…", Key: "Ctrl+E", Run: func() { e.showExport(dialogs.AsBefore) }},
		{Menu: "File", Label: "Import Labels or Cue Sheet…", Divided: true, Run: func() { e.dialogs.ChooseFile("Import Audacity labels or a cue sheet", nil, files.ImportLabels) }},
		{Menu: "File", Label: "Export Labels…", Run: files.ExportLabels},
		{Menu: "File", Label: "Close", Key: "Ctrl+W", Run: files.Close, Divided: true},
		{Menu: "File", Label: "Quit", Key: "Ctrl+Q", Run: e.quit, Anytime: true},
	}
}

func (e *editor) streamCommands() (items []command) {
	d := e.work.Document()
	if d == nil || len(d.Streams) < 2 {
		return nil
	}
	for _, stream := range d.Streams {
		items = append(items, command{
			Label: stream.String(), Run: func() { e.work.Files.OpenStream(stream.Number) }, Checked: func() bool { return stream.Number == d.Stream },
		})
	}
	return items
}

func (e *editor) editCommands() []command {
	w := e.work
	confine := func(inside bool, where string) command {
		return command{Run: func() { w.Opened().Confine(inside) }, Offered: func() string {
			if m := w.Opened().Module(); m.Repairs() && e.selected() {
				return m.Label + where
			}
			return ""
		}}
	}
	return []command{
		{Menu: "Edit", Label: "Undo", Key: "Ctrl+Z", Run: func() { w.Document().Undo() }},
		{Menu: "Edit", Label: "Redo", Key: "Ctrl+Y", Run: func() { w.Document().Redo() }},
		{Menu: "Edit", Label: "History…", Key: "U", Run: func() { e.dialogs.History(w.Document(), e.corner()) }},
		{
			Menu: "Edit", Label: "Select All", Key: "Ctrl+A", Divided: true, Run: func() { w.Scene.Select(workspace.Selection{Span: w.Document().Whole()}) },
			Offered: commands.When(func() bool { return !e.selected() && !e.chosen() }, "Select all"),
		},
		{Menu: "Edit", Label: "Select Nothing", Key: "Escape", Run: func() { w.Scene.Select(workspace.Selection{}) }},
		{Menu: "Edit", Label: "Type a Selection", Key: "T", Run: func() { e.window.Canvas().Focus(e.selection.Fields[workspace.Start]) }},
		{Menu: "Edit", Label: "Delete Mark, or Cut", Key: "Delete", Divided: true, Run: w.Marks.Delete, Offered: func() string {
			if kind := w.Scene.Sight().Chosen.Kind; kind != nil {
				return kind.Removal
			}
			return ""
		}},
		confine(true, " only here"), confine(false, " not here"),
		{Offered: commands.When(e.selected, "Export the selection…"), Run: func() { e.showExport(dialogs.Selected) }},
	}
}

func (e *editor) viewCommands() []command {
	scene := e.work.Scene
	view := func() wave.Viewport { return scene.Sight().Viewport }
	flip := func(label, key string, field func(*workspace.Display) *bool) command {
		return command{
			Menu: "View", Label: label, Key: key,
			Run:     func() { scene.Adjust(func(d *workspace.Display) { *field(d) = !*field(d) }) },
			Checked: func() bool { d := scene.Sight().Display; return *field(&d) },
		}
	}
	fill := func(label, key string, pane int) command {
		return command{
			Menu: "View", Label: label, Key: key, Divided: pane == workspace.Upper,
			Run:     func() { scene.Adjust(func(d *workspace.Display) { d.ToggleFill(pane) }) },
			Checked: func() bool { return scene.Sight().Display.Hidden[1-pane] },
		}
	}
	light := func() bool { return e.app.Preferences().Bool(lightThemeKey) }
	return []command{
		{Menu: "View", Label: "Zoom In", Key: "+", Run: func() { scene.Zoom(2) }},
		{Menu: "View", Label: "Zoom Out", Key: "-", Run: func() { scene.Zoom(0.5) }},
		{
			Menu: "View", Label: "Zoom to Selection", Key: "Z", Run: scene.ZoomToSelection,
			Offered: commands.When(func() bool { return e.selected() || e.chosen() }, "Zoom to it"),
		},
		{
			Menu: "View", Label: "Zoom to Fit", Key: "Ctrl+F", Run: func() { scene.Look(wave.Fit(view().Frames)) },
			Offered: commands.When(func() bool { return view() != wave.Fit(view().Frames) }, "Zoom to fit"),
		},
		{Menu: "View", Label: "Zoom In Vertically", Key: "Up", Run: func() { scene.ZoomHeight(1) }},
		{Menu: "View", Label: "Zoom Out Vertically", Key: "Down", Run: func() { scene.ZoomHeight(-1) }},
		flip("Fit Height to View", "H", func(d *workspace.Display) *bool { return &d.FitHeight }),
		{Menu: "View", Label: "Scroll Left", Key: "Left", Run: func() { scene.Look(view().Scroll(-0.25)) }},
		{Menu: "View", Label: "Scroll Right", Key: "Right", Run: func() { scene.Look(view().Scroll(0.25)) }},
		{Menu: "View", Label: "Next Damage", Key: "N", Run: func() { e.work.Marks.Step(1) }, Divided: true},
		{Menu: "View", Label: "Previous Damage", Key: "Shift+N", Run: func() { e.work.Marks.Step(-1) }},
		fill("Input Alone", "F", workspace.Upper), fill("Output Alone", "Shift+F", workspace.Lower),
		flip("Input as Spectrogram", "S", func(d *workspace.Display) *bool { return &d.Spectral[workspace.Upper] }),
		flip("Output as Spectrogram", "Shift+S", func(d *workspace.Display) *bool { return &d.Spectral[workspace.Lower] }),
		{
			Menu: "View", Label: "Spectrogram Settings…", Key: "D", Run: func() { e.dialogs.Display(scene, e.corner()) },
			Offered: commands.When(func() bool { d := scene.Sight().Display; return d.ShowsSpectrogram() }, "Spectrogram settings…"),
		},
		{Menu: "View", Label: "Show Next Channel", Key: "C", Run: func() {
			scene.Adjust(func(d *workspace.Display) { d.Show = d.Show.Next(scene.Sight().Channels) })
		}},
		{Menu: "View", Label: "Panel", Key: "F8", Divided: true, Run: func() { e.fold(e.panelArea) }, Checked: func() bool { return e.panelArea.Visible() }},
		{Menu: "View", Label: "List of Modules", Key: "F9", Run: func() { e.fold(e.sidebar.Object) }, Checked: e.sidebar.Object.Visible},
		{Menu: "View", Label: "Light Theme", Anytime: true, Checked: light, Run: func() {
			e.app.Preferences().SetBool(lightThemeKey, !light())
			e.applyTheme()
		}},
	}
}

func (e *editor) playCommands() []command {
	p, scene := e.work.Playback, e.work.Scene
	hear := func(tap project.Tap, label string) command {
		return command{
			Menu: "Play", Label: label, Key: fmt.Sprint(int(tap) + 1), Divided: tap == project.Input,
			Run: func() { p.Listen(tap) }, Checked: func() bool { return p.Listening().Tap == tap },
		}
	}
	flip := func(label, key string, field func(*workspace.Listening) *bool) command {
		return command{
			Menu: "Play", Label: label, Key: key,
			Run:     func() { p.Adjust(func(l *workspace.Listening) { *field(l) = !*field(l) }) },
			Checked: func() bool { l := p.Listening(); return *field(&l) },
		}
	}
	return []command{
		{Menu: "Play", Label: "Play or Pause", Key: "Space", Run: p.Toggle, Offered: commands.When(e.selected, "Play the selection")},
		flip("Loop", "L", func(l *workspace.Listening) *bool { return &l.Looping }),
		{Menu: "Play", Label: "Go to Start", Key: "Home", Run: func() { scene.Jump(0) }},
		{Menu: "Play", Label: "Go to End", Key: "End", Run: func() { scene.Jump(e.work.Document().Frames) }},
		hear(project.Input, "Hear Input"), hear(project.Output, "Hear Output"), hear(project.Removed, "Hear Removed"),
		{Menu: "Play", Label: "Hear Next Channel", Key: "Shift+C", Run: func() {
			p.Adjust(func(l *workspace.Listening) { l.Solo = l.Solo.Next(scene.Sight().Channels) })
		}},
		flip("Equal Loudness", "", func(l *workspace.Listening) *bool { return &l.Matched }),
		{Menu: "Play", Label: "Hear Mark Before", Key: "B", Divided: true, Run: func() { p.HearChosen(project.Input) }, Offered: commands.When(e.chosen, "Hear it before")},
		{Menu: "Play", Label: "Hear Mark After", Key: "A", Run: func() { p.HearChosen(project.Output) }, Offered: commands.When(e.chosen, "Hear it after")},
	}
}

func (e *editor) processCommands() []command {
	files, media := e.work.Files, workspace.Media()
	return []command{
		{Menu: "Process", Label: "Preview", Key: "P", Run: e.work.Playback.Preview},
		{Menu: "Process", Label: "Repair", Key: "Ctrl+R", Run: e.repair},
		{Menu: "Process", Label: "Recipe For", Divided: true, Items: func() (items []command) {
			for _, b := range media {
				items = append(items, command{Label: b.Label, Run: func() { e.applyMedium(b) }})
			}
			return items
		}},
		{Menu: "Process", Label: "Load Recipe…", Run: func() { e.dialogs.ChooseFile("Load a recipe", []string{project.Extension}, files.LoadRecipe) }},
		{Menu: "Process", Label: "Save Recipe…", Run: files.SaveRecipe},
		{Menu: "Process", Label: "Repair a Folder…", Run: func() { e.showBatch("") }, Anytime: true, Divided: true},
		{Menu: "Process", Label: "Check a Folder…", Run: e.showCheck, Anytime: true},
	}
}
