//go:build e2e && linux

package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const (
	// patience bounds every wait. It is there to end a hang, and says nothing of speed.
	patience     = 3 * time.Minute
	pollInterval = 50 * time.Millisecond
)

// A desktop is a display and a home folder. It has no sound device until addSound.
type desktop struct {
	t         testing.TB
	home      string
	env       []string // later entries win
	processes []*process
}

func newDesktop(t testing.TB) *desktop {
	t.Helper()
	return newDesktopOf(t, screenSize)
}

// newDesktopOf takes the size of the display. The window still has screenSize, at the top left.
func newDesktopOf(t testing.TB, size string) *desktop {
	t.Helper()
	need(t, "Xvfb", "xdotool")
	// The name of t.TempDir can be too long for a socket's.
	home, err := os.MkdirTemp(sharedFolder, "")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(home)) })
	d := &desktop{t: t, home: home}
	d.env = []string{
		"PATH=" + os.Getenv("PATH"), "TMPDIR=" + os.Getenv("TMPDIR"), "LANG=C.UTF-8", "LANGUAGE=en_US", "FYNE_SCALE=1",
		"HOME=" + home, "XDG_CONFIG_HOME=" + d.path("config"), "XDG_RUNTIME_DIR=" + home,
		"ALSA_CONFIG_PATH=" + d.write("alsa.conf", ""),
		"DBUS_SESSION_BUS_ADDRESS=unix:path=" + d.path("no-bus"), // else one is looked for, or launched
	}

	// -r turns auto-repeat off, which a late key release would set going.
	server := d.command("Xvfb", "-displayfd", "1", "-screen", "0", size+"x24", "-fbdir", home, "-nolisten", "tcp", "-noreset", "-r")
	server.Stdout = d.create("display")
	d.start(server)
	var number string
	d.await("the display", func() (ready bool) {
		number, ready = strings.CutSuffix(string(d.read("display")), "\n")
		return ready
	})
	d.env = append(d.env, "DISPLAY=:"+number)
	return d
}

// await polls until done, and fails at once if a process dies meanwhile.
func (d *desktop) await(what string, done func() bool) {
	d.t.Helper()
	d.awaitWithin(patience, what, done)
}

func (d *desktop) awaitWithin(limit time.Duration, what string, done func() bool) {
	d.t.Helper()
	for deadline := time.Now().Add(limit); !done(); time.Sleep(pollInterval) {
		if d.checkProcesses(); time.Now().After(deadline) {
			d.t.Fatalf("waited %v for %s", limit, what)
		}
	}
}

func (d *desktop) checkProcesses() {
	d.t.Helper()
	for _, p := range d.processes {
		if !p.expected && !p.running() {
			d.t.Fatalf("%s ended unasked: %v", p.cmd, p.cmd.ProcessState)
		}
	}
}

// run runs a command to its end.
func (d *desktop) run(name string, args ...string) {
	d.t.Helper()
	p := d.start(d.command(name, args...))
	p.expected = true
	if d.await(p.cmd.String(), func() bool { return !p.running() }); p.err != nil {
		d.t.Fatalf("%s: %v", p.cmd, p.err)
	}
}

func (d *desktop) path(name string) string { return filepath.Join(d.home, name) }

func (d *desktop) exists(pattern string) bool {
	found, err := filepath.Glob(d.path(pattern))
	must(d.t, err)
	return len(found) > 0
}

func (d *desktop) read(name string) []byte {
	d.t.Helper()
	content, err := os.ReadFile(d.path(name))
	must(d.t, err)
	return content
}

func (d *desktop) write(name, content string) (path string) {
	d.t.Helper()
	must(d.t, os.WriteFile(d.path(name), []byte(content), 0o600))
	return d.path(name)
}

// create returns a file that stays open until the test ends.
func (d *desktop) create(name string) *os.File {
	d.t.Helper()
	f, err := os.Create(d.path(name))
	must(d.t, err)
	d.t.Cleanup(func() { must(d.t, f.Close()) })
	return f
}
