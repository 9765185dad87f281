package ui

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"

	"burnish/dsp"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/timeline"
)

// A command is declared once, for its menu item, its key and the sheet of keys.
type command struct {
	menu, label string
	key         string // such as "Ctrl+O", "Shift+N" or "Home"; "" for none
	run         func()
	anytime     bool        // needs no recording
	divided     bool        // has a line above it
	checked     func() bool // nil unless it is a switch
}

func (e *editor) declareCommands() []*command {
	t := e.timeline
	hear := func(tap project.Tap, label string) *command {
		return &command{menu: "Play", label: label, key: fmt.Sprint(int(tap) + 1), divided: tap == project.Input,
			run: func() { e.listen(tap) }, checked: func() bool { return e.sound.tap == tap }}
	}
	spectral := func(v *timeline.View, label, key string) *command {
		return &command{menu: "View", label: label, key: key, divided: v == t.Upper,
			run: func() { v.SetSpectral(!v.Spectral()) }, checked: v.Spectral}
	}
	light := func() bool { return e.app.Preferences().Bool(lightThemeKey) }
	return []*command{
		{menu: "File", label: "Open…", key: "Ctrl+O", run: e.chooseAndOpen, anytime: true},
		{menu: "File", label: recentLabel, anytime: true},
		{menu: "File", label: "Open Demo", run: e.openDemo, anytime: true},
		{menu: "File", label: "Mix…", run: e.showMix, anytime: true},
		{menu: "File", label: "Save Project", key: "Ctrl+S", run: func() { e.save(nil) }, divided: true},
		{menu: "File", label: "Save Project As…", key: "Ctrl+Shift+S", run: func() { e.saveAs(nil) }},
		{menu: "File", label: "Export…", key: "Ctrl+E", run: e.showExport},
		{menu: "File", label: "Import Labels…", run: e.importLabels, divided: true},
		{menu: "File", label: "Export Labels…", run: e.exportLabels},
		{menu: "File", label: "Close", key: "Ctrl+W", run: e.closeFile, divided: true},
		{menu: "File", label: "Quit", key: "Ctrl+Q", run: e.quit, anytime: true},

		{menu: "Edit", label: "Undo", key: "Ctrl+Z", run: e.undo},
		{menu: "Edit", label: "Redo", key: "Ctrl+Y", run: e.redo},
		{menu: "Edit", label: "Select All", key: "Ctrl+A", run: func() { t.Select(e.doc.rec.Whole()); e.selectionChanged() }, divided: true},
		{menu: "Edit", label: "Select Nothing", key: "Escape", run: func() { t.Select(dsp.Span{}); e.selectionChanged() }},
		{menu: "Edit", label: "Mark Selection as Click", key: "M", run: e.markClick, divided: true},
		{menu: "Edit", label: "Mark Selection as Noise", key: "Shift+M", run: e.markNoise},
		{menu: "Edit", label: "Delete Chosen Region", key: "Delete", run: e.deleteChosen},

		{menu: "View", label: "Zoom In", key: "+", run: func() { e.zoom(2) }},
		{menu: "View", label: "Zoom Out", key: "-", run: func() { e.zoom(0.5) }},
		{menu: "View", label: "Zoom to Fit", key: "Ctrl+F", run: func() { t.SetViewport(wave.Fit(e.doc.rec.Frames())) }},
		{menu: "View", label: "Zoom to Selection", key: "Z", run: e.zoomToSelection},
		{menu: "View", label: "Scroll Left", key: "Left", run: func() { t.SetViewport(t.Viewport().Scroll(-0.25)) }},
		{menu: "View", label: "Scroll Right", key: "Right", run: func() { t.SetViewport(t.Viewport().Scroll(0.25)) }},
		{menu: "View", label: "Next Damage", key: "N", run: func() { e.step(1) }, divided: true},
		{menu: "View", label: "Previous Damage", key: "Shift+N", run: func() { e.step(-1) }},
		spectral(t.Upper, "Input as Spectrogram", "S"),
		spectral(t.Lower, "Output as Spectrogram", "Shift+S"),
		{menu: "View", label: "Fit Height to View", key: "H", run: func() { t.FitHeight = !t.FitHeight; t.Redraw() }, checked: func() bool { return t.FitHeight }},
		{menu: "View", label: "Light Theme", anytime: true, checked: light, run: func() {
			e.app.Preferences().SetBool(lightThemeKey, !light())
			e.applyTheme()
		}},

		{menu: "Play", label: "Play or Pause", key: "Space", run: e.togglePlay},
		{menu: "Play", label: "Loop", key: "L", run: e.toggleLoop, checked: func() bool { return e.sound.looping }},
		{menu: "Play", label: "Go to Start", key: "Home", run: func() { e.jump(0) }},
		{menu: "Play", label: "Go to End", key: "End", run: func() { e.jump(e.doc.rec.Frames()) }},
		hear(project.Input, "Hear Input"), hear(project.Output, "Hear Output"), hear(project.Removed, "Hear Removed"),
		{menu: "Play", label: "Equal Loudness", run: func() { e.setMatched(!e.sound.matched) }, checked: func() bool { return e.sound.matched }},
		{menu: "Play", label: "Hear Chosen Click Before", key: "B", run: func() { e.hearChosen(project.Input) }, divided: true},
		{menu: "Play", label: "Hear Chosen Click After", key: "A", run: func() { e.hearChosen(project.Output) }},

		{menu: "Process", label: "Preview", key: "P", run: e.preview},
		{menu: "Process", label: "Repair", key: "Ctrl+R", run: e.repair},
		{menu: "Process", label: "Load Recipe…", run: e.loadRecipe, divided: true},
		{menu: "Process", label: "Save Recipe…", run: e.saveRecipe},
		{menu: "Process", label: "Repair a Folder…", run: func() { e.showBatch("") }, anytime: true, divided: true},
		{menu: "Process", label: "Check a Folder…", run: e.showCheck, anytime: true},

		{menu: "Help", label: "Keys and Mouse", key: "F1", run: e.showKeys, anytime: true},
		{menu: "Help", label: "About Burnish", anytime: true, run: func() {
			e.inform("Burnish "+e.version, "Repairs clipping, clicks, hum and noise in recordings.\nYour source files are never changed.")
		}},
	}
}

const recentLabel = "Open Recent"

func (e *editor) installCommands() {
	e.commands = e.declareCommands()
	canvas := e.window.Canvas()
	// A shortcut with no modifier never fires, so those come through the key handlers.
	canvas.SetOnTypedRune(func(r rune) {
		key, known := map[rune]string{' ': "Space", '=': "+", '_': "-"}[r]
		if !known {
			key = strings.ToUpper(string(r))
		}
		if 'A' <= r && r <= 'Z' && e.press("Shift+"+key) {
			return
		}
		e.press(key)
	})
	canvas.SetOnTypedKey(func(k *fyne.KeyEvent) {
		if k.Name == fyne.KeyEscape && e.inDialog() {
			e.dialogs[len(e.dialogs)-1].Hide()
			return
		}
		// The keys that type something arrive as runes too.
		if name := strings.Replace(string(k.Name), "BackSpace", "Delete", 1); len(name) > 1 && k.Name != fyne.KeySpace {
			e.press(name)
		}
	})
	// On a menu item this would take Ctrl+A from the text fields.
	canvas.AddShortcut(&fyne.ShortcutSelectAll{}, func(fyne.Shortcut) { e.press("Ctrl+A") })
	canvas.AddShortcut(shortcutOf("Ctrl+Shift+Z"), func(fyne.Shortcut) { e.press("Ctrl+Y") })
}

// press runs the command that has a key, and reports whether there is one.
func (e *editor) press(key string) bool {
	i := slices.IndexFunc(e.commands, func(c *command) bool { return c.key == key })
	if i >= 0 {
		e.runCommand(e.commands[i])
	}
	return i >= 0
}

func (e *editor) runCommand(c *command) {
	if e.inDialog() || e.doc == nil && !c.anytime {
		return
	}
	if _, typing := e.window.Canvas().Focused().(*controls.Field); typing {
		e.window.Canvas().Unfocus() // submits the number
	}
	c.run()
	e.sync()
}

// withDocument guards a button that is on screen while a file is still opening.
func (e *editor) withDocument(action func()) func() {
	return func() {
		if e.doc != nil {
			action()
		}
	}
}

// shortcutOf returns what Fyne reports for a key with Ctrl (Command on macOS).
func shortcutOf(key string) fyne.Shortcut {
	switch key {
	case "Ctrl+Z":
		return &fyne.ShortcutUndo{}
	case "Ctrl+Y":
		return &fyne.ShortcutRedo{}
	}
	s := &desktop.CustomShortcut{KeyName: fyne.KeyName(key[len(key)-1:]), Modifier: fyne.KeyModifierShortcutDefault}
	if strings.Contains(key, "Shift+") {
		s.Modifier |= fyne.KeyModifierShift
	}
	return s
}

// syncMenus builds the menus anew if anything that they show has changed.
func (e *editor) syncMenus() {
	state := fmt.Sprint(e.doc == nil, e.recent())
	for _, c := range e.commands {
		if c.checked != nil {
			state += fmt.Sprint(c.checked())
		}
	}
	if state == e.menuState || e.window.Canvas().Overlays().Top() != nil {
		return
	}
	e.menuState = state
	var menus []*fyne.Menu
	for _, c := range e.commands {
		if len(menus) == 0 || menus[len(menus)-1].Label != c.menu {
			menus = append(menus, fyne.NewMenu(c.menu))
		}
		menu := menus[len(menus)-1]
		if c.divided {
			menu.Items = append(menu.Items, fyne.NewMenuItemSeparator())
		}
		menu.Items = append(menu.Items, e.menuItem(c))
	}
	e.window.SetMainMenu(fyne.NewMainMenu(menus...))
}

func (e *editor) menuItem(c *command) *fyne.MenuItem {
	item := &fyne.MenuItem{Label: c.label, Disabled: e.doc == nil && !c.anytime, IsQuit: c.label == "Quit", Checked: c.checked != nil && c.checked()}
	if c.label == recentLabel {
		item.ChildMenu, item.Disabled = fyne.NewMenu(""), len(e.recent()) == 0
		for _, path := range e.recent() {
			item.ChildMenu.Items = append(item.ChildMenu.Items, fyne.NewMenuItem(path, func() { e.open(path) }))
		}
		return item
	}
	item.Action = func() { e.runCommand(c) }
	switch {
	case strings.HasPrefix(c.key, "Ctrl+") && c.key != "Ctrl+A":
		item.Shortcut = shortcutOf(c.key)
	case c.key != "":
		item.Shortcut = shownKey(c.key)
	}
	return item
}

// A shownKey is printed beside a menu item, and never fires.
type shownKey string

func (k shownKey) ShortcutName() string  { return "shown " + string(k) }
func (k shownKey) Key() fyne.KeyName     { return fyne.KeyName(k) }
func (k shownKey) Mod() fyne.KeyModifier { return 0 }

func (e *editor) showKeys() {
	entries := [][2]string{}
	for _, c := range e.commands {
		if c.key != "" {
			entries = append(entries, [2]string{c.key, strings.TrimSuffix(c.label, "…")})
		}
	}
	entries = append(entries, [][2]string{
		{"Wheel", "Zoom at the pointer"}, {"Shift+wheel", "Scroll"}, {"Click", "Seek, and choose a region"},
		{"Drag", "Select, or move a region's end"}, {"Shift+click", "Select from the playhead"}, {"Double-click", "Delete a region"},
	}...)
	sheet := container.NewHBox()
	for column := range slices.Chunk(entries, (len(entries)+2)/3) {
		keys, meanings := rowBox(), rowBox()
		for _, entry := range column {
			keys.Add(widget.NewLabelWithStyle(entry[0], fyne.TextAlignTrailing, fyne.TextStyle{Bold: true}))
			meanings.Add(widget.NewLabel(entry[1]))
		}
		sheet.Add(container.NewHBox(keys, meanings))
	}
	e.show(dialog.NewCustom("Keys and mouse", "Close", sheet, e.window))
}
