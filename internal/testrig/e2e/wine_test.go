//go:build e2e && linux

package e2e

import (
	"bytes"
	"debug/pe"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var installer = flag.String("installer", "", "test the Windows installer at this absolute `path` under Wine")

// The names have spaces, and letters outside any one Windows code page.
const (
	installed = `C:\Программы и 音\Burnish`
	takes     = `C:\Ηχογραφήσεις 録音\side A`
)

// onLinux returns the place in the home folder of a path on drive C.
func onLinux(path string) string {
	return "prefix/drive_c" + strings.ReplaceAll(strings.TrimPrefix(path, "C:"), `\`, "/")
}

func (d *desktop) addWine() {
	need(d.t, "wine", "wineserver")
	d.env = append(d.env, "TMPDIR="+d.home) // Wine cannot start with an empty one
	d.env = append(d.env, "WINEPREFIX="+d.path("prefix"), "WINEDEBUG=-all", "WINEDLLOVERRIDES=mscoree,mshtml=;winemenubuilder.exe=")
	d.t.Cleanup(func() {
		_ = d.command("wineserver", "--kill").Run() // this prefix's, which may have ended already
		must(d.t, d.command("wineserver", "--wait").Run())
	})
	script, err := filepath.Abs("../../../scripts/windows/prefix")
	must(d.t, err)
	d.run(script)
	d.run("wineserver", "--persistent")
	d.run("wineboot")
}

// wine runs a Windows program to its end, and returns its exit code and all that it printed.
func (d *desktop) wine(args ...string) (code int, printed string) {
	d.t.Helper()
	cmd := d.command("wine", args...)
	cmd.Stdout = d.create("printed")
	p := d.start(cmd)
	p.expected = true
	d.await(cmd.String(), func() bool { return !p.running() })
	return cmd.ProcessState.ExitCode(), string(d.read("printed")) + string(d.read(filepath.Base(p.log)))
}

func (d *desktop) mustWine(args ...string) (printed string) {
	d.t.Helper()
	code, printed := d.wine(args...)
	if code != 0 {
		d.t.Fatalf("%q ended with %d:\n%s", args, code, printed)
	}
	return printed
}

// runWithFolder runs an installer or an uninstaller in silence. Each takes its
// folder last and unquoted, spaces and all.
func (d *desktop) runWithFolder(program, option string) (code int) {
	code, _ = d.wine(append([]string{program, "/S"}, strings.Fields(option+installed)...)...)
	return code
}

func TestUnderWine(t *testing.T) {
	if *installer == "" {
		t.Skip("'make wine' runs this")
	}
	const console, gui, uninstaller = installed + `\burnish.exe`, installed + `\burnish-window.exe`, installed + `\uninstall.exe`
	const shortcuts = "prefix/drive_c/users/*/AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Burnish*.lnk"
	d := newDesktopOf(t, "1400x900") // Wine keeps room for a frame
	want := d.usualRepair()
	tape := d.addSound()
	d.addWine()
	same := func(path string, want []byte) {
		t.Helper()
		if !bytes.Equal(d.read(onLinux(path)), want) {
			t.Errorf("%s is not what Linux writes", path)
		}
	}

	t.Log("installing")
	if code := d.runWithFolder(*installer, "/D="); code != 0 || !d.exists(shortcuts) {
		t.Fatalf("the installer ended with %d; is there a Start menu entry: %t", code, d.exists(shortcuts))
	}
	for program, subsystem := range map[string]uint16{console: pe.IMAGE_SUBSYSTEM_WINDOWS_CUI, gui: pe.IMAGE_SUBSYSTEM_WINDOWS_GUI} {
		image := d.read(onLinux(program))
		f, err := pe.NewFile(bytes.NewReader(image))
		must(t, err)
		if got := f.OptionalHeader.(*pe.OptionalHeader64).Subsystem; got != subsystem {
			t.Errorf("%s has the subsystem %d, want %d", program, got, subsystem)
		}
		icon, err := os.ReadFile("../../../assets/icon.ico")
		if must(t, err); !bytes.Contains(image, icon[len(icon)-1000:]) {
			t.Errorf("%s lacks the icon", program)
		}
	}

	t.Log("the verbs")
	must(t, os.MkdirAll(d.path(onLinux(takes)), 0o777))
	d.mustWine(console, "demo", "-o", takes+`\démo 1.wav`)
	same(takes+`\démo 1.wav`, d.read("demo.wav"))
	d.mustWine(console, "repair", takes+`\démo 1.wav`, "-o", takes+`\..\修復.wav`)
	same(takes+`\..\修復.wav`, want)
	if code, printed := d.wine(console, "repair", takes+`\démo 1.wav`, "-o", takes+`\DÉMO 1.WAV`, "--force"); code == 0 || !strings.Contains(printed, "source") {
		t.Errorf("the source was taken for an output under another case:\n%s", printed)
	}
	same(takes+`\démo 1.wav`, d.read("demo.wav"))

	t.Log("the demo in the window")
	w := d.openWith("wine", gui, "demo")
	w.awaitTitle("demo.wav")
	w.press("ctrl+r")
	w.exportAs(`C:\from the window.wav`, onLinux(`C:\from the window.wav`)) // xdotool types only ASCII reliably
	same(`C:\from the window.wav`, want)
	w.press("2", "l", "space")
	tape.awaitSteady("output", d.asPlayed("output", "repaired.wav", demoSeconds))
	w.keepPicture(filepath.Join(t.ArtifactDir(), "playing.png"))
	w.quit()

	t.Log("a project, opened by its file type")
	d.write(onLinux(takes+`\..\проект 1.burnish`), "version = 1\n[source]\npath = 'side A\\démo 1.wav'\n")
	d.mustWine("reg", "copy", `HKCU\Software\Classes`, `HKLM\Software\Classes`, "/s", "/f") // Windows sees the two as one, and Wine 8 does not
	w = d.openWith("wine", "start", "/wait", takes+`\..\проект 1.burnish`)
	w.awaitTitle("проект 1.burnish")

	t.Log("what the window holds open")
	code, printed := d.wine(console, "repair", `C:\from the window.wav`, "-o", takes+`\démo 1.wav`, "--force", "--modules", "rumble")
	if code != 1 || !strings.Contains(printed, "démo 1.wav") || !strings.Contains(printed, "another program has it open") {
		t.Errorf("replacing an open file ended with %d:\n%s", code, printed)
	}
	if same(takes+`\démo 1.wav`, d.read("demo.wav")); d.exists(onLinux(takes + `\.burnish-*`)) {
		t.Error("a temporary file was left")
	}
	if d.runWithFolder(uninstaller, "_?=") == 0 || !d.exists(onLinux(console)) || !d.exists(shortcuts) {
		t.Error("a running program was uninstalled")
	}
	w.quit()

	t.Log("uninstalling")
	d.write(onLinux(installed+`\mine.txt`), "")
	d.mustWine(uninstaller, "/S") // goes on from a copy of itself
	d.await("the uninstaller", func() bool {
		code, _ := d.wine("reg", "query", `HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Burnish`)
		return code != 0
	})
	if left, err := os.ReadDir(d.path(onLinux(installed))); err != nil || len(left) != 1 || left[0].Name() != "mine.txt" || d.exists(shortcuts) {
		t.Errorf("left are %v, want the user's file alone (%v); is there a Start menu entry: %t", left, err, d.exists(shortcuts))
	}
	if code, printed := d.wine("reg", "query", `HKCU\Software\Classes\.burnish`); code == 0 {
		t.Errorf("the file type is left:\n%s", printed)
	}
}
