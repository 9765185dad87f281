package commands

import (
	"slices"
	"testing"

	"fyne.io/fyne/v2/test"
)

// Fyne's menus on macOS add the Command key to any shortcut that has no modifier.
func TestPlainKeysTakeNoCommandKeyOnMacOS(t *testing.T) {
	window, ran := test.NewTempApp(t).NewWindow(""), ""
	var all []Command
	for _, key := range []string{"Ctrl+S", "S", "Shift+M", "H"} {
		all = append(all, Command{Menu: "File", Label: "Do", Key: key, Anytime: true, Run: func() { ran += key + " " }})
	}
	s := Install(window, Gate{Busy: func() bool { return false }, After: func() {}}, all)
	s.macOS = true
	s.Sync()

	var labels []string
	for i, item := range window.MainMenu().Items[0].Items {
		if labels = append(labels, item.Label); (item.Shortcut != nil) != (i == 0) {
			t.Errorf("%s has the shortcut %v", all[i].Key, item.Shortcut)
		}
	}
	if want := []string{"Do", "Do (S)", "Do (Shift+M)", "Do (H)"}; !slices.Equal(labels, want) {
		t.Errorf("the menu has %q, want %q", labels, want)
	}
	test.TypeOnCanvas(window.Canvas(), "sMh")
	if ran != "S Shift+M H " {
		t.Errorf("typing ran %q", ran)
	}
	if key := s.Keys()[0][0]; key != "Cmd+S" {
		t.Errorf("the sheet of keys has %s", key)
	}
}
