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
func (u *user) writeDemo(length time.Duration) string {
	b := dsptest.Map(demo.Damaged(), func(v float32) float32 { return float32(math.Round(float64(v)*32768)) / 32768 })
	_, err := audio.Export(u.t.Context(), u.path("long.wav"), looped{b, int(length.Seconds()) * b.RateHz}, audio.ExportOptions{Depth: "16"})
	u.must(err)
	return u.path("long.wav")
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// BenchmarkWindowPreview times a changed setting and Preview, until the device
// is handed sound. The modules that it changes are all on, and the median of five changes counts.
func BenchmarkWindowPreview(b *testing.B) {
	u := newUser(b)
	u.drop(u.writeDemo(time.Minute))
	all, err := u.doc().Recipe().WithModules("declip,declick,dehum,denoise,eq,clipper")
	u.must(err)
	u.doc().Edit("All on", all)
	for _, c := range []struct {
		module, key string
		from, step  float64
	}{
		{"loudness", "loudness.target", -25, 1}, {"clipper", "clipper.drive", 1.1, 0.1}, {"eq", "eq.boom", 5, 5},
		{"denoise", "denoise.reduction", 13, 1}, {"dehum", "dehum.reduction", 30, 1}, {"declick", "declick.threshold", 7, 0.1},
		{"declip", "declip.upper", 0.355, 0.001},
	} {
		s, err := project.FindSetting(c.key)
		u.must(err)
		u.work.Scope(c.module).Open()
		var waits []time.Duration
		for i := range 5 {
			u.settle()
			began := time.Now()
			u.work.Opened().Change(s, project.Value{Number: c.from + c.step*float64(i)}, true)
			u.work.Playback.Preview()
			u.until("playback", u.player().Playing)
			u.hear(0.001)
			waits = append(waits, time.Since(began))
			u.work.Playback.Stop()
			u.device.Pump(4800) // the fade out
		}
		slices.Sort(waits)
		b.ReportMetric(milliseconds(waits[len(waits)/2]), "ms-after-"+c.module)
	}
}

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
