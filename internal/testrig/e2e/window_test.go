//go:build e2e && linux

package e2e

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// A window is the running program.
type window struct {
	*desktop
	*process
	id string
}

// open starts the program, and gives its window the display and the keys, as a window manager would.
func (d *desktop) open(args ...string) *window {
	d.t.Helper()
	return d.openWith(burnish(d.t), args...)
}

// openWith is open for a command that starts the program.
func (d *desktop) openWith(name string, args ...string) *window {
	d.t.Helper()
	w := &window{desktop: d, process: d.start(d.command(name, args...))}
	picture := filepath.Join(d.t.ArtifactDir(), "screen.png")
	d.t.Cleanup(func() {
		if d.t.Failed() {
			w.keepPicture(picture)
		}
	})
	d.await("the window", func() bool {
		w.id = w.ask("search", "--onlyvisible", "--limit", "1", "--name", "Burnish")
		return w.id != ""
	})
	width, height, _ := strings.Cut(screenSize, "x")
	// In a corner the pointer lights nothing up.
	d.run("xdotool", "mousemove", width, "0", "windowmove", w.id, "0", "0", "windowsize", w.id, width, height, "windowfocus", "--sync", w.id)
	return w
}

func (w *window) keepPicture(path string) {
	var picture bytes.Buffer
	must(w.t, png.Encode(&picture, w.look()))
	must(w.t, os.WriteFile(path, picture.Bytes(), 0o644))
}

// ask returns xdotool's answer, or "" if it has none.
func (w *window) ask(args ...string) string {
	answer, _ := w.command("xdotool", args...).Output()
	return strings.TrimSpace(string(answer))
}

func (w *window) press(keys ...string) {
	w.t.Helper()
	w.run("xdotool", append([]string{"key"}, keys...)...)
}

// awaitTitle waits for the name of what is open, which has a * before it while work is unsaved.
func (w *window) awaitTitle(name string) {
	w.t.Helper()
	w.await("the title "+name, func() bool { return strings.HasPrefix(w.ask("getwindowname", w.id), name+" ") })
}

func (w *window) awaitDialog(what string) (accents image.Rectangle) {
	w.t.Helper()
	w.await(what, func() bool {
		accents = w.look().dialog()
		return !accents.Empty()
	})
	return accents
}

// answer gives the open dialog its usual answer.
func (w *window) answer() {
	w.t.Helper()
	w.press("space")
	w.await("the dialog to close", func() bool { return w.look().plain() })
}

// export writes a file in the home folder, and returns once the window is idle.
func (w *window) export(name string) []byte {
	w.t.Helper()
	return w.exportAs(w.path(name), name)
}

// exportAs is export where the program knows the file by another path.
func (w *window) exportAs(typed, name string) []byte {
	w.t.Helper()
	w.press("ctrl+e")
	form := w.awaitDialog("the export dialog")
	w.run("xdotool", "type", typed)
	w.press("Return")
	// The picture lags behind the file, and may still be that of the form.
	var s screen
	w.await("the export", func() bool {
		if !w.exists(name) {
			return false
		}
		s = w.look()
		notice := s.dialog()
		return !s.busy() && (s.plain() || !notice.Empty() && notice.Max.Y < form.Max.Y)
	})
	if !s.plain() { // a notice, such as that peaks were turned down
		w.answer()
	}
	return w.read(name)
}

// quit leaves by the menu's key, which must ask nothing.
func (w *window) quit() {
	w.t.Helper()
	w.checkProcesses()
	w.expected = true
	w.press("ctrl+q")
	w.await("the program to quit", func() bool { return !w.running() })
	must(w.t, w.err)
}

func (w *window) crash() {
	w.t.Helper()
	if w.checkProcesses(); !w.stop(syscall.SIGKILL) {
		w.t.Fatal("the program outlived SIGKILL")
	}
}
