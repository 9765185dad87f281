package project

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/project/internal/engine"
)

func TestExportDoesNotDependOnTheThreadCount(t *testing.T) {
	source := openBuffer(t, damaged(2, 10)).Path()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var files [2][]byte
	for i := range files {
		runtime.GOMAXPROCS(i + 1)
		recipe := everything(t, "denoise.noise=auto", "loudness.target=-9", "loudness.limiter=lookahead")
		path, _ := export(t, openPath(t, source), recipe, ExportOptions{Depth: "16"})
		files[i] = must(os.ReadFile(path))(t)
	}
	if !bytes.Equal(files[0], files[1]) {
		t.Error("one thread and two wrote different files")
	}
}

func TestExportRendersNoChunkTwice(t *testing.T) {
	log, r := logRenders(t), openBuffer(t, damaged(1, 120))
	r.engine = engine.New(r.File, 0, 0) // without the floor, under which this would all fit
	recipe := everything(t, "declip.method=classic", "declick.detector=derivative", "loudness.target=-9", "loudness.limiter=instant")
	must(r.Preview(t.Context(), recipe))(t) // the noise is learned through a chain of its own
	log.take()
	var shares []float64
	export(t, r, recipe, ExportOptions{Removed: filepath.Join(t.TempDir(), "removed.wav"), Progress: func(s float64) { shares = append(shares, s) }})
	frames := 0
	for chunk, count := range log.take() {
		if frames += chunk.core.Len(); count > 1 {
			t.Errorf("%v was rendered %d times", chunk, count)
		}
	}
	if frames < 6*r.Frames() {
		t.Errorf("six stages rendered %d frames of %d", frames, r.Frames())
	}
	if !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
		t.Errorf("progress went %v", shares)
	}
}

func TestInputLessRemovedIsTheRepair(t *testing.T) {
	source := damaged(2, 5)
	r, removedPath := openBuffer(t, source), filepath.Join(t.TempDir(), "removed.wav")
	export(t, r, everything(t, "loudness.target=-30"), ExportOptions{Removed: removedPath, Depth: "16"})
	removed := readAll(t, openPath(t, removedPath))
	repaired := preview(t, r, everything(t).WithSwitch("eq", Off).WithSwitch("clipper", Off), Output)
	for c, x := range source.Samples {
		for i := range x {
			if math.Abs(float64(x[i]-removed[c][i]-repaired[c][i])) > 1e-7 {
				t.Fatalf("frame %d: %g - %g is not %g", i, x[i], removed[c][i], repaired[c][i])
			}
		}
	}
	if dsptest.Peak(removed) < 0.1 {
		t.Error("the clicks are not among what was removed")
	}
}

func TestNothingOnExportsTheVerySamples(t *testing.T) {
	for _, depth := range []audio.Depth{"8", "16", "24", "32", "32f", "64f"} {
		source := saveAudio(t, filepath.Join(t.TempDir(), "in.wav"), depth, damaged(2, 1))
		want := must(os.ReadFile(source))(t)
		want[len(want)-808] ^= 1 // in the wide depths, a bit that a float32 lacks
		saveText(t, source, string(want))
		for _, recipe := range []Recipe{{}, recipeOf(t, "eq,denoise", "denoise.skip=0-9")} {
			if path, result := export(t, openPath(t, source), recipe, ExportOptions{}); result.Dithered || !bytes.Equal(must(os.ReadFile(path))(t), want) {
				t.Errorf("depth %s with %v: the file differs from its source", depth, result.Modules)
			}
		}
	}
}

func TestKeepTurnsDownOnlyWhatWouldClip(t *testing.T) {
	over := dsp.Buffer{RateHz: testRate, Samples: [][]float32{dsptest.Sine(testRate, testRate, 100, 2)}}
	r := openBuffer(t, over)
	if path, result := export(t, r, Recipe{}, ExportOptions{}); len(result.Notices) > 0 || !dsptest.Equal(readAll(t, openPath(t, path)), over.Samples) {
		t.Errorf("a float file did not keep its level: %v", result.Notices)
	}
	path, result := export(t, r, Recipe{}, ExportOptions{Depth: "24"})
	want := dsptest.Map(over, func(v float32) float32 { return v * float32(math.Pow(10, result.GainDB/20)) })
	if sdr := dsptest.SDR(want.Samples, readAll(t, openPath(t, path))); sdr < 120 || math.Abs(result.GainDB+7.02) > 0.05 {
		t.Errorf("gain %.2f dB, SDR %.0f dB; want a plain gain to the ceiling", result.GainDB, sdr)
	}
	if len(result.Notices) != 1 || !strings.Contains(result.Notices[0], "7.0 dB") {
		t.Errorf("notices: %q", result.Notices)
	}
}

func TestKeepAllowsForPeaksThatResamplingUncovers(t *testing.T) {
	between := slices.Repeat([]float32{0.9, 0.9, -0.9, -0.9}, 2000)
	r := openBuffer(t, dsp.Buffer{RateHz: testRate, Samples: [][]float32{between}})
	path, result := export(t, r, Recipe{}, ExportOptions{Depth: "16", RateHz: 4 * testRate})
	if peak := dsptest.Peak(readAll(t, openPath(t, path))); peak > 0.92 || peak < 0.8 {
		t.Errorf("peak %.3f after a gain of %.1f dB", peak, result.GainDB)
	}
}

func TestARegionIsACutOfTheWholeExport(t *testing.T) {
	r, recipe := openBuffer(t, damaged(2, 3)), recipeOf(t, "dehum", "loudness.target=-30")
	whole, _ := export(t, r, recipe, ExportOptions{})
	part, _ := export(t, r, recipe, ExportOptions{Only: Region{Start: 1.25, End: 99}})
	if !dsptest.Equal(readAll(t, openPath(t, part)), cutOut(readAll(t, openPath(t, whole)), dsp.Span{Start: 10000, End: r.Frames()})) {
		t.Error("the region differs")
	}
	_, err := r.Export(t.Context(), recipe, part+".wav", ExportOptions{Only: Region{Start: 4, End: 5}})
	wantError(t, err, "has no audio in 4-5")
}

func TestWrittenDescribesTheFile(t *testing.T) {
	// Drums, whose peaks move when their top is filtered off, and a quiet second.
	const rate = 44100
	drums := dsptest.Noise(1, 3*rate, 0.2)
	for i := range drums {
		if drums[i] *= float32(0.02 + math.Exp(-float64(i%9000)/300)); i > 2*rate {
			drums[i] /= 30
		}
	}
	r := openBuffer(t, dsp.Buffer{RateHz: rate, Samples: [][]float32{drums}})
	for _, limiter := range []string{"off", "lookahead"} {
		for _, opts := range []ExportOptions{{}, {RateHz: 22050}, {RateHz: 48000, Depth: "24"}, {RateHz: 22050, Only: Region{Start: 2.1, End: 3}}} {
			path, result := export(t, r, recipeOf(t, "none", "loudness.target=podcast", "loudness.limiter="+limiter), opts)
			file, said := must(openPath(t, path).Loudness(t.Context()))(t), result.Written
			if !(math.Abs(file.IntegratedLUFS-said.IntegratedLUFS) < 0.01 && math.Abs(file.TruePeakDBTP-said.TruePeakDBTP) < 0.01) {
				t.Errorf("%s, %+v: the file has %.2f LUFS and %.2f dBTP, not %.2f and %.2f", limiter, opts, file.IntegratedLUFS, file.TruePeakDBTP, said.IntegratedLUFS, said.TruePeakDBTP)
			}
			if whole := opts.Only == (Region{}); whole != (math.Abs(file.TruePeakDBTP+1) < 0.06) || math.Abs(result.Loudness.TruePeakDBTP+1) > 0.06 {
				t.Errorf("%s, %+v: the file peaks at %.2f dBTP, and the whole at %.2f", limiter, opts, file.TruePeakDBTP, result.Loudness.TruePeakDBTP)
			}
		}
	}
}

func TestAModuleWithNothingToDoSaysSo(t *testing.T) {
	clean, hummed := openBuffer(t, dsptest.Music(1, testRate, 1, 4*testRate)), openBuffer(t, damaged(1, 4))
	for _, c := range []struct {
		r      *Recording
		recipe Recipe
		want   []string
	}{
		{clean, recipeOf(t, "declip,dehum,eq"), []string{"declip is on, but found nothing to do", "dehum is on, but found nothing to do"}},
		{clean, AutoRecipe(), nil},
		{hummed, recipeOf(t, "dehum", "dehum.only=0-4/2"), []string{"dehum is on, but found nothing to do", "dehum.only: region 0-4/2 covers nothing, since the recording has no channel 2"}},
		{hummed, recipeOf(t, "dehum"), nil},
		{hummed, recipeOf(t, "dehum"), nil}, // from the cache
	} {
		if _, result := export(t, c.r, c.recipe, ExportOptions{}); !slices.Equal(result.Notices, c.want) {
			t.Errorf("the notices are %q, want %q", result.Notices, c.want)
		}
	}
}

func TestACancelledExportLeavesTheFolderAsItWas(t *testing.T) {
	source := openBuffer(t, damaged(2, 40)).Path()
	for _, at := range []float64{0, 0.5, exportPlan{}.renderShare() + 0.001} {
		folder := t.TempDir()
		path := saveText(t, filepath.Join(folder, "out.wav"), "earlier")
		ctx, cancel := context.WithCancel(t.Context())
		_, err := openPath(t, source).Export(ctx, recipeOf(t, "eq", "eq.boom=9"), path, ExportOptions{
			Overwrite: true, Removed: filepath.Join(folder, "removed.wav"),
			Progress: func(share float64) {
				if share >= at {
					cancel()
				}
			},
		})
		cancel()
		if entries := must(os.ReadDir(folder))(t); !errors.Is(err, context.Canceled) || len(entries) != 1 || string(must(os.ReadFile(path))(t)) != "earlier" {
			t.Errorf("cancelled at %g: %v, and the folder holds %v", at, err, entries)
		}
	}
}

func TestSuggestName(t *testing.T) {
	for want, got := range map[string]string{
		"a.b-restored.FLAC":   SuggestName("x/a.b.FLAC", Recipe{}),
		"a-restored.wav":      SuggestName("a.mp3", recipeOf(t, "eq", "clipper.preset=fuzz")),
		"a-restored-fuzz.wav": SuggestName("a.wav", recipeOf(t, "clipper", "clipper.preset=fuzz")),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// A minute of float stereo, file to file.
func BenchmarkExport(b *testing.B) {
	music := dsptest.Music(1, 44100, 2, 60*44100)
	source, out := saveAudio(b, filepath.Join(b.TempDir(), "in.wav"), "32f", music), filepath.Join(b.TempDir(), "out.wav")
	for name, recipe := range map[string]Recipe{
		"gain": recipeOf(b, "none", "loudness.target=-23"), "eq": recipeOf(b, "eq", "eq.boom=9"), "denoise": recipeOf(b, "denoise"),
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(Job{Input: source, Output: out}.Run(b.Context(), func(Recipe) Recipe { return recipe }, ExportOptions{Overwrite: true}))(b)
			}
		})
	}
}

func TestAbsurdLevelsInAFloatFileStillExport(t *testing.T) {
	for _, gain := range []float32{1e30, 1e-38} {
		in := dsptest.Map(damaged(1, 4), func(v float32) float32 { return gain * v })
		if _, result := export(t, openBuffer(t, in), AutoRecipe(), ExportOptions{}); result.Frames != in.Frames() {
			t.Errorf("at a gain of %g, wrote %d frames of %d", gain, result.Frames, in.Frames())
		}
	}
}
