// Package commands turns one list of commands into the menus, the keys, the
// right-click menu and the sheet of keys.
package commands

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
)

// A Command is declared once, for all the ways to give it.
type Command struct {
	Menu, Label string // with no Menu, it is in the right-click menu alone
	Key         string // such as "Ctrl+O", "Shift+N" or "Home"; "" for none
	Run         func()
	Anytime     bool             // needs no recording
	Divided     bool             // has a line above it
	Checked     func() bool      // nil unless it is a switch
	Items       func() []Command // nil unless it is a submenu
	// Offered returns its label in the right-click menu, or "" if it does not apply just now. It may be nil.
	Offered func() string
}

// When returns an Offered that gives a label while a condition holds.
func When(holds func() bool, label string) func() string {
	return func() string {
		if holds() {
			return label
		}
		return ""
	}
}

// A Gate says when commands may run.
type Gate struct {
	Ready func() bool // whether a recording is open
	// Busy reports whether a dialog has the keys to itself. Key offers it one, and reports whether it was taken.
	Busy  func() bool
	Key   func(fyne.KeyName) bool
	After func() // is called when a command has run
}

// A Set is the commands of one window.
type Set struct {
	window fyne.Window
	gate   Gate
	all    []Command
	macOS  bool
	shown  string // all that the menus last showed
}

// Install gives a window its keys. Commands of one menu keep their order, wherever they stand.
func Install(window fyne.Window, gate Gate, all []Command) *Set {
	s, canvas := &Set{window: window, gate: gate, all: all, macOS: runtime.GOOS == "darwin"}, window.Canvas()
	// A shortcut with no modifier never fires, so those come through the key handlers.
	canvas.SetOnTypedRune(func(r rune) {
		key, known := map[rune]string{' ': "Space", '=': "+", '_': "-"}[r]
		if !known {
			key = strings.ToUpper(string(r))
		}
		if r < 'A' || r > 'Z' || !s.Press("Shift+"+key) {
			s.Press(key)
		}
	})
	canvas.SetOnTypedKey(func(k *fyne.KeyEvent) {
		// The keys that type something arrive as runes too.
		if name := strings.Replace(string(k.Name), "BackSpace", "Delete", 1); !gate.Key(k.Name) && len(name) > 1 && k.Name != fyne.KeySpace {
			s.Press(name)
		}
	})
	// On a menu item this would take Ctrl+A from the text fields.
	canvas.AddShortcut(&fyne.ShortcutSelectAll{}, func(fyne.Shortcut) { s.Press("Ctrl+A") })
	canvas.AddShortcut(shortcutOf("Ctrl+Shift+Z"), func(fyne.Shortcut) { s.Press("Ctrl+Y") })
	return s
}

// Press runs the command that has a key, and reports whether there is one.
func (s *Set) Press(key string) bool {
	i := slices.IndexFunc(s.all, func(c Command) bool { return c.Key == key })
	if i >= 0 {
		s.run(s.all[i])
	}
	return i >= 0
}

func (s *Set) run(c Command) {
	if s.gate.Busy() || !s.enabled(c) {
		return
	}
	if _, typing := s.window.Canvas().Focused().(fyne.Shortcutable); typing {
		s.window.Canvas().Unfocus() // submits the number
	}
	c.Run()
	s.gate.After()
}

func (s *Set) enabled(c Command) bool { return c.Anytime || s.gate.Ready() }

// Keys lists each key with what it does.
func (s *Set) Keys() (keys [][2]string) {
	for _, c := range s.all {
		if s.macOS {
			c.Key = strings.Replace(c.Key, "Ctrl+", "Cmd+", 1)
		}
		if c.Key != "" {
			keys = append(keys, [2]string{c.Key, strings.TrimSuffix(c.Label, "…")})
		}
	}
	return keys
}

// Sync builds the menus anew if anything that they show has changed.
func (s *Set) Sync() {
	var menus []*fyne.Menu
	var state strings.Builder
	for _, c := range s.all {
		if c.Menu == "" {
			continue
		}
		i := slices.IndexFunc(menus, func(m *fyne.Menu) bool { return m.Label == c.Menu })
		if i < 0 {
			i, menus = len(menus), append(menus, fyne.NewMenu(c.Menu))
		}
		if c.Divided {
			menus[i].Items = append(menus[i].Items, fyne.NewMenuItemSeparator())
		}
		menus[i].Items = append(menus[i].Items, s.item(c, &state))
	}
	if state.String() != s.shown && s.window.Canvas().Overlays().Top() == nil {
		s.shown = state.String()
		s.window.SetMainMenu(fyne.NewMainMenu(menus...))
	}
}

// Offer shows the commands that apply just now, at a place in the window.
func (s *Set) Offer(at fyne.Position) {
	menu, last := fyne.NewMenu(""), ""
	for _, c := range s.all {
		if c.Offered == nil || !s.enabled(c) || c.Offered() == "" {
			continue
		}
		if c.Menu != last && c.Menu != "" && len(menu.Items) > 0 {
			menu.Items, last = append(menu.Items, fyne.NewMenuItemSeparator()), c.Menu
		} else if len(menu.Items) == 0 {
			last = c.Menu
		}
		c.Label = c.Offered()
		menu.Items = append(menu.Items, s.item(c, new(strings.Builder)))
	}
	if len(menu.Items) > 0 {
		widget.ShowPopUpMenuAtPosition(menu, s.window.Canvas(), at)
	}
}

// item returns a command's menu item, and adds what that shows to state.
func (s *Set) item(c Command, state *strings.Builder) *fyne.MenuItem {
	item := &fyne.MenuItem{Label: c.Label, Disabled: !s.enabled(c), IsQuit: c.Label == "Quit", Checked: c.Checked != nil && c.Checked()}
	fmt.Fprint(state, item.Label, item.Disabled, item.Checked)
	if c.Items != nil {
		item.ChildMenu = fyne.NewMenu("")
		for _, child := range c.Items() {
			item.ChildMenu.Items = append(item.ChildMenu.Items, s.item(child, state))
		}
		item.Disabled = item.Disabled || len(item.ChildMenu.Items) == 0
		return item
	}
	item.Action = func() { s.run(c) }
	switch {
	case c.Key == "":
	case strings.HasPrefix(c.Key, "Ctrl+") && c.Key != "Ctrl+A":
		item.Shortcut = shortcutOf(c.Key)
	case s.macOS: // whose menus would give a plain key the Command key, and take ⌘S from Save
		item.Label += " (" + c.Key + ")"
	default:
		item.Shortcut = shownKey(c.Key)
	}
	return item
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

// A shownKey is printed beside a menu item, and never fires.
type shownKey string

func (k shownKey) ShortcutName() string  { return "shown " + string(k) }
func (k shownKey) Key() fyne.KeyName     { return fyne.KeyName(k) }
func (k shownKey) Mod() fyne.KeyModifier { return 0 }
