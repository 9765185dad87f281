//go:build e2e && linux

package e2e

import (
	"bytes"
	"slices"
	"syscall"
	"testing"
)

const demoSeconds = 16

// repairDemo writes the demo to demo.wav, and returns what the command line makes of it.
func (d *desktop) repairDemo(flags ...string) []byte {
	d.t.Helper()
	d.run(burnish(d.t), "demo", "-o", "demo.wav", "--force")
	d.run(burnish(d.t), append([]string{"repair", "demo.wav", "-o", "repaired.wav", "--force"}, flags...)...)
	return d.read("repaired.wav")
}

var repairedDemo []byte

// usualRepair is repairDemo with no flags, made once.
func (d *desktop) usualRepair() []byte {
	d.t.Helper()
	if repairedDemo == nil {
		if repairedDemo = d.repairDemo(); bytes.Equal(repairedDemo, d.read("demo.wav")) {
			d.t.Error("the command line left the demo as it was")
		}
	}
	return repairedDemo
}

func (d *desktop) openDemo() *window {
	d.t.Helper()
	w := d.open("demo")
	w.awaitTitle("demo.wav")
	return w
}

func TestSwitchingIsGaplessAtEqualLoudness(t *testing.T) {
	d := newDesktop(t)
	tape := d.addSound()
	w := d.openDemo()
	w.press("ctrl+r") // until Repair ends, the output's loudness is an estimate
	w.export("output.wav")
	d.run(burnish(t), "demo", "-o", "input.wav")
	references := []reference{d.asPlayed("input", "input.wav", demoSeconds), d.asPlayed("output", "output.wav", demoSeconds)}
	keys := map[string]string{"input": "1", "output": "2"}

	// A busy machine drops sound now and then, and so does the seam of the loop.
	// A fault in switching spoils every try.
	const tries = 20
	clean := map[string]bool{}
	w.press(keys["input"], "l", "space")
	for try, from, to := 0, "input", "output"; len(clean) < 2; try, from, to = try+1, to, from {
		if try == 2*tries {
			t.Fatalf("in %d switches each way, one was clean to the input: %t, to the output: %t", tries, clean["input"], clean["output"])
		}
		before := tape.awaitSteady(from, references...)
		w.press(keys[to])
		after := tape.awaitSteady(to, references...)
		heard := transcribe(tape.cut(before.Start, after.End), references...)
		if t.Log("heard", heard); heard.hasSwitch(from, to) {
			clean[to] = true
		}
	}
	w.quit()
}

func TestExportIsThatOfTheCommandLine(t *testing.T) {
	for _, threads := range []string{"GOMAXPROCS=1", "GOMAXPROCS=2"} {
		t.Run(threads, func(t *testing.T) {
			d := newDesktop(t)
			want := d.usualRepair()
			d.addSound()
			d.env = append(d.env, threads)
			if !bytes.Equal(d.repairDemo(), want) {
				t.Error("burnish repair depends on the number of threads")
			}
			w := d.openDemo()
			if !bytes.Equal(w.export("exported.wav"), want) {
				t.Error("the window's export differs from that of burnish repair")
			}
			w.quit()
		})
	}
}

func TestWorksWithNoSoundDevice(t *testing.T) {
	d := newDesktop(t)
	want := d.usualRepair()
	w := d.openDemo()
	w.press("space", "1", "p") // all that would play
	if !bytes.Equal(w.export("exported.wav"), want) {
		t.Error("the window's export differs from that of burnish repair")
	}
	if !w.stop(syscall.SIGTERM) || w.err != nil {
		t.Errorf("after SIGTERM: %v", w.cmd.ProcessState)
	}
}

func TestSoundReturnsWithItsServer(t *testing.T) {
	d := newDesktop(t)
	d.run(burnish(t), "demo", "-o", "input.wav")
	input := d.asPlayed("input", "input.wav", demoSeconds)
	before := len(d.processes)
	tape := d.addSound()
	sound := slices.Clone(d.processes[before:])
	w := d.open("input.wav")
	w.awaitTitle("input.wav")
	w.press("1", "l", "space")
	tape.awaitSteady("input", input)

	for _, p := range slices.Backward(sound) {
		p.stop(syscall.SIGTERM)
	}
	tape = d.addSound()
	w.press("space")
	tape.awaitSteady("input", input)
	w.quit()
}

func TestBadArgumentGetsAMessage(t *testing.T) {
	for _, name := range []string{"missing.wav", "text.wav"} {
		t.Run(name, func(t *testing.T) {
			d := newDesktop(t)
			d.write("text.wav", "This is a note, and not a recording.\n")
			w := d.open(d.path(name))
			w.awaitDialog("a message")
			w.answer()
			if title := w.ask("getwindowname", w.id); title != "Burnish" {
				t.Errorf("the title is %q, as if something were open", title)
			}
			w.quit()
		})
	}
}

func TestWorkComesBackAfterACrash(t *testing.T) {
	d := newDesktop(t)
	unedited := d.usualRepair()
	want := d.repairDemo("--set", "denoise.noise=0-16")
	if bytes.Equal(want, unedited) {
		t.Fatal("the edit changes nothing, so its loss would not show")
	}

	w := d.open("demo.wav")
	w.awaitTitle("demo.wav")
	w.press("ctrl+a", "shift+m") // all of it is noise
	w.awaitTitle("*demo.wav")
	d.await("the recovery file", func() bool { return d.exists("config/burnish/recovery/[0-9]*.burnish") })
	w.crash()

	w = d.open()
	w.awaitDialog("the offer to recover")
	w.answer()
	w.awaitTitle("*demo.wav")
	if !bytes.Equal(w.export("recovered.wav"), want) {
		t.Error("the export differs from that of burnish repair with the same edit")
	}
}
