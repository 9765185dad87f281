//go:build e2e && linux

package e2e

import (
	"flag"
	"math"
	"testing"
	"time"

	"burnish/assets/demo"
	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

var (
	gapsLength   = flag.Duration("gaps-length", time.Hour, "`length` of the file that is repaired during playback; up to 10m are rendered unasked")
	memoryLength = flag.Duration("memory-length", 3*time.Hour, "`length` of the file on which memory is measured")
	stretch      = flag.Duration("stretch", time.Minute, "`time` for which each benchmark lets Repair run")
)

// tiled is a piece, round and round.
type tiled struct {
	dsp.Buffer
	frames int
}

func (t tiled) Frames() int { return t.frames }

func (t tiled) Read(dst [][]float32, start int) error {
	for c, x := range dst {
		clear(x)
		for at, end := max(start, 0), min(start+len(x), t.frames); at < end; {
			at += copy(x[at-start:end-start], t.Samples[c][at%t.Buffer.Frames():])
		}
	}
	return nil
}

const longName = "long.wav"

// openLong opens a 16-bit file of the damaged demo over and over, and waits for its analysis.
func (d *desktop) openLong(length time.Duration) *window {
	d.t.Helper()
	// Samples on the 16-bit grid get no dither, which would blur the clipping.
	piece := dsptest.Map(demo.Damaged(), func(v float32) float32 { return float32(math.Round(float64(v)*(1<<15))) / (1 << 15) })
	long := tiled{piece, int(length.Seconds()) * piece.RateHz}
	_, err := audio.Export(d.t.Context(), d.path(longName), long, audio.ExportOptions{Depth: "16"})
	must(d.t, err)

	w := d.open(longName)
	w.awaitTitle(longName)
	// Loudness is always on.
	d.awaitWithin(patience+length/10, "analysis to switch a repair on", func() bool {
		time.Sleep(time.Second) // looking takes time from the work
		return w.look().lightsOn() > 1
	})
	return w
}

// keepRepairing starts Repair, calls meanwhile, and fails unless the progress bar is
// there before and after. It reports how many cores the program kept busy.
func (w *window) keepRepairing(b *testing.B, meanwhile func()) {
	b.Helper()
	w.press("ctrl+r")
	w.await("Repair to start", func() bool { return w.look().busy() })
	began := time.Now()
	before, err := w.cpuTime()
	must(b, err)
	meanwhile()
	if w.checkProcesses(); !w.look().busy() {
		b.Fatal("Repair ended too soon: give it a longer file")
	}
	after, err := w.cpuTime()
	must(b, err)
	b.ReportMetric(float64(after-before)/float64(time.Since(began)), "cores-busy")
}

// BenchmarkWindowPlaybackDuringRepair records the input as it plays during a
// Repair. Every 2.7 ms of the recording must be the file's next 2.7 ms, to within
// −50 dB. A gap is any run that is not, or any jump in position.
func BenchmarkWindowPlaybackDuringRepair(b *testing.B) {
	d := newDesktop(b)
	tape := d.addSound()
	w := d.openLong(*gapsLength)
	input := d.asPlayed("input", longName, int((*stretch + time.Minute).Seconds()))
	w.press("1", "space")
	start := tape.awaitSteady("input", input).End

	var end int
	w.keepRepairing(b, func() {
		end = tape.frames() + int(stretch.Seconds()*deviceRateHz)
		d.awaitWithin(patience+*stretch, "the recording", func() bool { return tape.frames() >= end })
	})
	w.crash() // frees the cores

	heard := transcribe(tape.cut(start, end), input)
	gaps, frames := heard.gaps("input")
	if gaps > 0 {
		b.Log("heard", heard)
	}
	b.ReportMetric(float64(gaps), "gaps")
	b.ReportMetric(milliseconds(frames), "ms-of-gaps")
	b.ReportMetric(milliseconds(end-start)/1000, "s-recorded")
}

// BenchmarkWindowMemory reports the peak resident memory of a session on a long
// file. That includes Mesa's, which draws without a graphics card.
func BenchmarkWindowMemory(b *testing.B) {
	d := newDesktop(b)
	tape := d.addSound()
	w := d.openLong(*memoryLength)
	report := func(unit string) {
		peak, err := w.peakResidentBytes()
		must(b, err)
		b.ReportMetric(float64(peak)/1e6, unit)
	}
	report("MB-peak-after-analysis")

	// A user's pace: each view gets a moment to load.
	browse := func(key string, times int) {
		for range times {
			w.press(key)
			time.Sleep(300 * time.Millisecond)
		}
	}
	for range 2 { // as waveforms, and then as spectrograms
		browse("plus", 16)
		browse("Right", 4)
		browse("minus", 6)
		browse("Right", 4)
		browse("ctrl+f", 1)
		w.press("s", "shift+s")
	}
	w.press("Home", "2", "space")
	d.await("the output to sound", func() bool {
		end := tape.frames()
		return tape.cut(end-1, end)[0] != frame{}
	})
	w.keepRepairing(b, func() { time.Sleep(*stretch) })
	report("MB-peak")
}
