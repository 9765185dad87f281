package loudness_test

import (
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/limiter"
	"burnish/dsp/loudness"
	"burnish/internal/testrig/dsptest"
)

// limited returns s brought to a target through the lookahead limiter.
func limited(t *testing.T, s dsp.Signal, targetLUFS float64) dsp.Buffer {
	set := loudness.Settings{TargetLUFS: targetLUFS, Limiter: limiter.DefaultSettings()}
	set.Limiter.Kind = limiter.Lookahead
	measured, err := loudness.Measure(t.Context(), s, 0)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := loudness.Solve(t.Context(), s, 0, measured, set, true)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%.2f LUFS with a gain of %.2f dB, estimated as %.2f, gives %.3f LUFS and %.3f dBTP", measured.IntegratedLUFS,
		plan.GainDB, loudness.Estimate(measured, set), plan.Output.IntegratedLUFS, plan.Output.TruePeakDBTP)
	return dsptest.Render(t, limiter.New(s.Rate(), plan.GainDB, set.Limiter), s)
}

func TestCleanRecordingsLandOnStreamingLevel(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(dsptest.Corpus(t, "clean"), "*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %d recordings: %v", len(paths), err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, err := audio.Open(t.Context(), path, audio.OpenOptions{})
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = file.Close() }()
			got, err := loudness.Measure(t.Context(), limited(t, file, -14), 0)
			if err != nil {
				t.Fatal(err)
			}
			if !(math.Abs(got.IntegratedLUFS+14) <= 0.1 && got.TruePeakDBTP <= -0.9) {
				t.Errorf("%.2f LUFS, %.2f dBTP", got.IntegratedLUFS, got.TruePeakDBTP)
			}
		})
	}
}

func TestFFmpegAgrees(t *testing.T) {
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("needs ffmpeg")
	}
	noise := dsp.Buffer{RateHz: 44100, Samples: [][]float32{dsptest.Noise(1, 3*44100, 0.1)}}
	for name, c := range map[string]struct {
		in         dsp.Buffer
		targetLUFS float64
	}{"music": {dsptest.Music(1, 48000, 2, 4*48000), -8}, "noise": {noise, -10}} {
		path := filepath.Join(t.TempDir(), name+".wav")
		if _, err := audio.Export(t.Context(), path, limited(t, c.in, c.targetLUFS), audio.ExportOptions{Depth: "32f"}); err != nil {
			t.Fatal(err)
		}
		report, err := exec.CommandContext(t.Context(), "ffmpeg", "-nostdin", "-i", path, "-af", "ebur128=peak=true", "-f", "null", "-").CombinedOutput()
		figures := regexp.MustCompile(`(?s)Summary:.*?I: +(\S+) LUFS.*Peak: +(\S+) dBFS`).FindSubmatch(report)
		if err != nil || figures == nil {
			t.Fatalf("%v: %s", err, report)
		}
		for i, want := range []float64{c.targetLUFS, -1} {
			// ffmpeg prints one decimal.
			if got, err := strconv.ParseFloat(string(figures[i+1]), 64); err != nil || math.Abs(got-want) > 0.11 {
				t.Errorf("%s: ffmpeg reads %s where we aimed at %g", name, figures[i+1], want)
			}
		}
	}
}
