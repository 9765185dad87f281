package project

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func needFFmpeg(t *testing.T) {
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("needs ffmpeg")
	}
}

// squared is music with flat tops, which lossy coding makes ring.
func squared(peak float32) dsp.Buffer {
	return dsptest.Map(dsptest.Music(1, 44100, 1, 2*44100), func(v float32) float32 { return peak * min(max(20*v, -1), 1) })
}

func TestALossyFileMeetsTheCeilingWhenDecoded(t *testing.T) {
	needFFmpeg(t)
	for _, c := range []struct {
		name     string
		peak     float32
		settings []string
		wantLUFS float64 // 0 for any
		lowered  bool
	}{
		{"a.mp3", 0.5, []string{"loudness.target=-3.5", "loudness.limiter=lookahead"}, 0, true},
		{"a.opus", 0.5, []string{"loudness.target=0"}, 0, true},
		{"a.m4a", 1, nil, 0, true},  // it would clip
		{"a.opus", 2, nil, 0, true}, // it is turned down to the ceiling before the coding
		{"a.mp3", 0.5, []string{"loudness.target=-20"}, -20, false},
	} {
		r, path := openBuffer(t, squared(c.peak)), filepath.Join(t.TempDir(), c.name)
		var shares []float64
		result := must(r.Export(t.Context(), recipeOf(t, "none", c.settings...), path, ExportOptions{
			BitRateKbps: 64, Progress: func(share float64) { shares = append(shares, share) },
		}))(t)
		got := must(openPath(t, path).Loudness(t.Context()))(t)
		if got.TruePeakDBTP > -0.99 || math.Abs(got.TruePeakDBTP-result.Written.TruePeakDBTP) > 0.02 || c.lowered && got.TruePeakDBTP < -2.5 {
			t.Errorf("%+v: it decodes to %.2f dBTP, and %.2f is reported", c, got.TruePeakDBTP, result.Written.TruePeakDBTP)
		}
		if c.wantLUFS != 0 && math.Abs(got.IntegratedLUFS-c.wantLUFS) > 0.6 {
			t.Errorf("%+v: it decodes to %.2f LUFS", c, got.IntegratedLUFS)
		}
		if said := strings.Contains(strings.Join(result.Notices, " "), "raises the peaks"); said != c.lowered || !slices.IsSorted(shares) {
			t.Errorf("%+v: the notices are %q, and the progress %.2f", c, result.Notices, shares)
		}
	}
}

func TestPartsThatShareAGainAreLoweredTogether(t *testing.T) {
	needFFmpeg(t)
	side := squared(0.5)
	for i := range 44100 {
		side.Samples[0][i] /= 10
	}
	r, recipe, opts := openBuffer(t, side), recipeOf(t, "none", "loudness.target=0"), ExportOptions{BitRateKbps: 64}
	plan := must(r.planFile(t.Context(), recipe, "a.mp3", opts))(t)
	m := must(r.prepare(t.Context(), recipe, plan.masterOptions(opts)))(t)
	defer m.close()
	plan.file.Stage = new(audio.Stage)
	defer plan.file.Stage.Discard()
	quiet := &output{part: m.part(dsp.Span{End: 44100}), path: filepath.Join(t.TempDir(), "1.mp3"), file: plan.file}
	loud := &output{part: m.part(dsp.Span{Start: 44100, End: 88200}), path: filepath.Join(t.TempDir(), "2.mp3"), file: plan.file}
	succeed(t, m.writeAll(t.Context(), []*output{quiet, loud}, plan, opts))
	if quiet.part.gainDB() != loud.part.gainDB() || loud.part.gainDB() >= m.GainDB || loud.written.TruePeakDBTP > -1 || quiet.part.span.End != 44100 {
		t.Errorf("of %.2f dB, the gains are %.2f and %.2f, and the peak %.2f", m.GainDB, quiet.part.gainDB(), loud.part.gainDB(), loud.written.TruePeakDBTP)
	}
}

func TestAVideoKeepsItsLength(t *testing.T) {
	needFFmpeg(t)
	folder := t.TempDir()
	source, path := filepath.Join(folder, "phone.mov"), filepath.Join(folder, "fixed.mov")
	succeed(t, exec.CommandContext(t.Context(), "ffmpeg", append(strings.Fields("-f lavfi -i testsrc=s=64x48:d=1 -f lavfi -i sine=d=1 -c:v mpeg4"), source)...).Run())
	r := openPath(t, source)
	rendered := func(float64) { t.Error("work began before the refusal") }
	for cause, recipe := range map[string]Recipe{"edit.cut": recipeOf(t, "edit", "edit.cut=0-0.2"), "speed.ratio": recipeOf(t, "speed", "speed.ratio=1.01")} {
		_, err := r.Export(t.Context(), recipe, path, ExportOptions{Progress: rendered})
		wantError(t, err, path, cause, "out of step")
	}
	_, err := r.Export(t.Context(), recipeOf(t, "none"), path, ExportOptions{Only: Region{End: 0.5}, Progress: rendered})
	wantError(t, err, "a region", "out of step")
	if entries := must(os.ReadDir(folder))(t); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
	result := must(r.Export(t.Context(), recipeOf(t, "edit", "edit.silence=0-0.2"), path, ExportOptions{RateHz: 48000}))(t)
	if fixed := openPath(t, path); !fixed.HasVideo() || result.Codec != "AAC" || fixed.Rate() != 48000 {
		t.Errorf("the result is %+v", result.ExportResult)
	}
}
