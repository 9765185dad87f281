package ui

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"testing"
	"time"

	"fyne.io/fyne/v2"

	"burnish/assets/demo"
	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/retouch"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
	"burnish/ui/internal/workspace"
)

// looped repeats a buffer to any length.
type looped struct {
	dsp.Buffer
	frames int
}

func (l looped) Frames() int { return l.frames }

func (l looped) Read(dst [][]float32, start int) error {
	for c, out := range dst {
		for done := 0; done < len(out); {
			done += copy(out[done:], l.Samples[c][(start+done)%l.Buffer.Frames():])
		}
	}
	return nil
}

// writeDemo writes the damaged demo, repeated, as 16-bit stereo at 44.1 kHz.
func (u *user) writeDemo(length time.Duration) string { return u.writeLooped(demo.Damaged(), length) }

func (u *user) writeLooped(b dsp.Buffer, length time.Duration) string {
	b = dsptest.Map(b, func(v float32) float32 { return float32(math.Round(float64(v)*32768)) / 32768 })
	_, err := audio.Export(u.t.Context(), u.path("long.wav"), looped{b, int(length.Seconds()) * b.RateHz}, audio.ExportOptions{Depth: "16"})
	u.must(err)
	return u.path("long.wav")
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// BenchmarkWindowHour opens an hour of WAV, and then draws it.
func BenchmarkWindowHour(b *testing.B) {
	u := newUser(b)
	path := u.writeDemo(time.Hour)
	began := time.Now()
	u.work.Files.Open(path)
	u.until("the first waveform", func() bool { return u.doc() != nil && u.sight().Panes[0].Overview.Version() > 0 })
	b.ReportMetric(milliseconds(time.Since(began)), "ms-to-first-waveform")
	u.until("the whole waveform", func() bool { return u.sight().Panes[0].Overview.Fresh(u.doc().Whole()) })
	b.ReportMetric(time.Since(began).Seconds(), "s-to-whole-waveform")
	u.until("the analysis", u.doc().Analyzed)
	b.ReportMetric(time.Since(began).Seconds(), "s-to-analysis")

	// The worst case for the overlays: 50,000 clicks, besides every clipped run.
	kind := &workspace.Kind{Ink: func(p *paint.Palette) color.NRGBA { return p.Click }}
	var marks []workspace.Mark
	for i := range 50000 {
		marks = append(marks, workspace.Mark{Span: dsp.Span{Start: 3000 * i, End: 3000*i + 30}, Kind: kind})
	}
	u.doc().Edit("All off", project.Recipe{})
	u.settle()
	u.window.Resize(fyne.NewSize(1920, 1080))
	for _, key := range []string{"F", "F8", "F9"} { // the largest that a view gets
		u.commands.Press(key)
	}
	v := u.timeline.Views[workspace.Upper]
	for _, spectral := range []bool{false, true} {
		u.work.Scene.Adjust(func(d *workspace.Display) { d.Spectral[workspace.Upper] = spectral })
		var worst time.Duration
		for view := wave.Fit(u.doc().Frames); view.Length > 50; view = view.Zoom(3, 0.4) {
			u.work.Scene.Look(view)
			u.settle()
			sight := u.sight()
			sight.Layers = []workspace.Layer{workspace.NewLayer(kind, marks)}
			u.timeline.Show(sight, workspace.Picture)
			var times []time.Duration
			for range 5 {
				began := time.Now()
				v.Raster.Generator(int(v.Size().Width), int(v.Size().Height))
				times = append(times, time.Since(began))
			}
			slices.Sort(times)
			worst = max(worst, times[len(times)/2])
		}
		b.ReportMetric(milliseconds(worst), fmt.Sprintf("ms-to-draw-%s-at-worst-zoom", map[bool]string{false: "waveform", true: "spectrogram"}[spectral]))
	}
}

// median runs work five times, and returns the middle of the times that it reports.
func median(work func(run int) time.Duration) float64 {
	var times []time.Duration
	for run := range 5 {
		times = append(times, work(run))
	}
	slices.Sort(times)
	return milliseconds(times[len(times)/2])
}

// paint draws both views, as the driver would.
func (u *user) paint() {
	for _, v := range u.timeline.Views {
		v.Raster.Generator(int(v.Size().Width), int(v.Size().Height))
	}
}

// look shows ten seconds.
func (u *user) look(fromS int) {
	rate := u.doc().Rate
	u.work.Scene.Look(u.sight().Viewport.Show(dsp.Span{Start: fromS * rate, End: (fromS + 10) * rate}))
}

// BenchmarkWindowRetouch times the key for an edit of a second, until the device
// is handed that second's first sound and the Output's new spectrogram is painted.
func BenchmarkWindowRetouch(b *testing.B) {
	u := newUser(b)
	u.drop(u.writeDemo(time.Minute))
	u.work.Easel.Take(retouch.BoxTool)
	u.look(20)
	for _, kind := range retouch.Kinds() {
		b.ReportMetric(median(func(run int) time.Duration {
			u.work.Easel.Select(retouch.Rectangle(retouch.Box{StartS: 24, EndS: 25, LowHz: 100 + float64(run), HighHz: 12000}), 0, false)
			u.settle()
			edited, before, began := u.sight().Selection.Span, u.sight().Panes[workspace.Lower].Spectrogram, time.Now()
			u.work.Easel.Apply(kind)
			u.work.Playback.Toggle()
			u.until("playback", u.player().Playing)
			u.hear(0.001)
			u.until("the picture", func() bool {
				lower := u.sight().Panes[workspace.Lower]
				return lower.Spectrogram != before && lower.Overview.Fresh(edited)
			})
			u.paint()
			took := time.Since(began)
			u.work.Playback.Stop()
			u.device.Pump(4800) // the fade out
			u.doc().Undo()
			u.settle()
			return took
		}), "ms-to-hear-and-draw-"+string(kind))
	}
}

// BenchmarkWindowEdits opens 20 minutes with ten edits and with 2,000, shows them all, scrolls, and undoes a deletion.
// Each time runs until both views are painted, and opening until the edits can be seen.
func BenchmarkWindowEdits(b *testing.B) {
	first := newUser(b)
	source := first.writeDemo(20 * time.Minute)
	first.leave()
	for _, count := range []int{10, 2000} {
		u := newUser(b)
		var edits []retouch.Edit
		for i := range count {
			at := 1190 * float64(i) / float64(count)
			edits = append(edits, retouch.NewEdit(retouch.Kinds()[i%4], retouch.Lasso([]retouch.Point{
				pt(at, 500), pt(at+0.1, 400), pt(at+0.2, 700), pt(at+0.3, 2000), pt(at+0.1, 3000),
			})))
		}
		recipe, err := project.Recipe{}.AddEdits(edits...)
		u.must(err)
		u.must(project.Document{Recipe: recipe, Source: source, View: project.View{Panel: project.RetouchKey}}.Save(u.path("edits.burnish")))
		report := func(ms float64, what string) { b.ReportMetric(ms, fmt.Sprintf("ms-to-%s-%d-edits", what, count)) }
		timed := func(work func()) time.Duration {
			began := time.Now()
			work()
			u.paint()
			took := time.Since(began)
			u.settle()
			return took
		}
		report(milliseconds(timed(func() {
			u.work.Files.Open(u.path("edits.burnish"))
			u.until("the edits", func() bool { return len(u.layer("Edit").Marks) == count })
		})), "open")
		report(median(func(int) time.Duration { return timed(func() {}) }), "draw")
		u.look(0)
		u.settle()
		report(median(func(int) time.Duration { return timed(func() { u.commands.Press("Right") }) }), "scroll")
		u.look(0)
		report(median(func(int) time.Duration {
			u.work.Marks.Remove(u.layer("Edit").Marks[0])
			u.settle()
			return timed(u.doc().Undo)
		}), "undo")
		u.leave()
	}
}
