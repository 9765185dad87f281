package workspace

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"burnish/audio"
	"burnish/audio/player"
	"burnish/audio/player/playertest"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
)

// listen gives b a device, and returns a function that plays a span to its end and returns the left side.
func (b *bench) listen() func(dsp.Span) []float32 {
	device := new(playertest.Device)
	b.host.OpenDevice = func() (player.Device, error) { return device, nil }
	b.settle()
	b.Playback.connect(func() {})
	b.settle()
	return func(span dsp.Span) []float32 {
		from, p := device.Played().Frames(), b.Playback.Player()
		for b.Playback.play(span, span.Start, false); p.Playing(); time.Sleep(time.Millisecond) {
			if !p.Waiting() {
				device.Pump(256)
			}
		}
		return device.Played().Samples[0][from:]
	}
}

func TestTheOutputPlaysWithItsCutsAndSpeed(t *testing.T) {
	b := newBench(t)
	hear := b.listen()
	d := b.openNoise(2)
	b.set("edit.cut", "0.25-1.5")
	b.set("speed.ratio", "1.5")
	for tap, wantS := range map[project.Tap]float64{project.Input: 2, project.Output: 0.5, project.Removed: 0.5} {
		b.Playback.Listen(tap)
		if got := float64(len(hear(d.Whole()))) / player.DeviceRateHz; math.Abs(got-wantS) > 0.02 {
			t.Errorf("tap %d played for %.3f s, want %g", tap, got, wantS)
		}
	}
	b.Playback.Listen(project.Output)
	if hear(dsp.Span{Start: rateHz / 2, End: rateHz}); !strings.Contains(b.Status.Message(), "cut") {
		t.Errorf("playing what is cut says %q", b.Status.Message())
	}
	if got := b.Scope("loudness").PlanSeconds(0.4); math.Abs(got-1.85) > 1e-3 {
		t.Errorf("0.4 s of the plan lie at %g s", got)
	}
}

func TestAMonoOutputIsHeardAsLoudAsItsInput(t *testing.T) {
	b := newBench(t)
	hear, x, path := b.listen(), dsptest.Sine(rateHz, rateHz, 500, 0.3), filepath.Join(b.dir, "take.wav")
	if _, err := audio.Export(t.Context(), path, dsp.Buffer{RateHz: rateHz, Samples: [][]float32{x, x}}, audio.ExportOptions{Depth: "16"}); err != nil {
		t.Fatal(err)
	}
	b.Files.Open(path)
	b.settle()
	b.doc.Edit("All off", project.Recipe{})
	b.set("channels.output", "mono")
	var peaks [2]float32
	for tap := range peaks {
		b.Playback.Adjust(func(l *Listening) { l.Tap, l.Matched = project.Tap(tap), true })
		peaks[tap] = dsptest.Peak([][]float32{hear(dsp.Span{Start: rateHz / 4, End: rateHz / 2})})
	}
	if b.doc.Render.Plan() == nil || !(math.Abs(float64(peaks[1]/peaks[0])-1) < 0.01) {
		t.Errorf("the input peaks at %g, and the output at %g", peaks[0], peaks[1])
	}
}

func TestPlayWaitsForADeviceThatIsOpening(t *testing.T) {
	b := newBench(t)
	b.openNoise(2)
	b.host.OpenDevice = func() (player.Device, error) { return new(playertest.Device), nil }
	b.Playback.trouble = nil
	b.Playback.connect(func() {})
	b.Playback.Toggle()
	if b.settle(); !b.Playback.Player().Playing() {
		t.Error("the key was lost")
	}
}
