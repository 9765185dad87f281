package project

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func music(channels, seconds int) dsp.Buffer {
	return dsptest.Music(1, testRate, channels, seconds*testRate)
}

func noticed(result Exported, words string) bool {
	return slices.ContainsFunc(result.Notices, func(n string) bool { return strings.Contains(n, words) })
}

func TestEditsAreWrittenAtTheSourcesTimes(t *testing.T) {
	source := music(2, 10)
	r := openBuffer(t, source)
	recipe := recipeOf(t, "edit", "edit.cut=0-1,3-5", "edit.fade_in=1-2", "edit.silence=6-7/2", "edit.gain=7.5-8=-6.0206", "edit.fade_out=9-99")
	path, result := export(t, r, recipe, ExportOptions{})
	got := readAll(t, openPath(t, path))
	if result.Frames != 7*testRate || len(result.Notices) > 0 {
		t.Fatalf("%d frames, with %q", result.Frames, result.Notices)
	}
	for _, c := range []struct{ written, source, lengthS, left, right float64 }{
		{1, 2, 0.99, 1, 1}, {2.01, 5.01, 0.9, 1, 1}, {3, 6, 1, 1, 0}, {4.5, 7.5, 0.5, 0.5, 0.5}, {5.01, 8.01, 0.99, 1, 1},
	} {
		for channel, gain := range []float64{c.left, c.right} {
			want := source.Samples[channel][secondsSpan(c.source, 0).Start:]
			for i, v := range cutOut(got, secondsSpan(c.written, c.written+c.lengthS))[channel] {
				if math.Abs(float64(v)-gain*float64(want[i])) > 1e-6 {
					t.Fatalf("%+v: frame %d of channel %d is %g, from %g", c, i, channel, v, want[i])
				}
			}
		}
	}
	if got[0][0] != 0 || got[0][result.Frames-1] != 0 {
		t.Error("the fades do not end in silence")
	}
	p := must(r.Repair(t.Context(), recipe, nil))(t)
	if !dsptest.Equal(readAll(t, p.Written(t.Context())), got) || p.Signal(t.Context(), Output).Frames() != r.Frames() {
		t.Error("the render is not what was written, or its tap has not the source's length")
	}
}

func TestLoudnessIsThatOfWhatIsWritten(t *testing.T) {
	source := music(2, 8)
	for _, x := range source.Samples {
		copy(x[2*testRate:], dsptest.Noise(1, 2*testRate, 1))
	}
	r := openBuffer(t, source)
	for _, target := range [][]string{{"loudness.target=-24"}, {"loudness.target=-11", "loudness.limiter=lookahead"}} {
		recipe := recipeOf(t, "channels,edit,speed", append(target, "edit.cut=2-4", "speed.ratio=1.1", "channels.output=mono")...)
		path, result := export(t, r, recipe, ExportOptions{RateHz: 11025})
		file := must(openPath(t, path).Loudness(t.Context()))(t)
		if math.Abs(file.IntegratedLUFS-recipe.Loudness().TargetLUFS) > 0.1 || file.TruePeakDBTP > -0.95 ||
			math.Abs(file.IntegratedLUFS-result.Written.IntegratedLUFS) > 0.01 || math.Abs(file.TruePeakDBTP-result.Written.TruePeakDBTP) > 0.01 {
			t.Errorf("%v: the file has %.2f LUFS and %.2f dBTP, and the report %.2f and %.2f",
				target, file.IntegratedLUFS, file.TruePeakDBTP, result.Written.IntegratedLUFS, result.Written.TruePeakDBTP)
		}
	}
	// What is remembered of one set of cuts must not serve another.
	gain := func(cut string) float64 {
		return must(r.Repair(t.Context(), recipeOf(t, "edit", "loudness.target=-24", "edit.cut="+cut), nil))(t).GainDB
	}
	if with, without := gain("0-1"), gain("2-4"); without-with < 6 {
		t.Errorf("the gain is %.1f dB with the noise, and %.1f without", with, without)
	}
}

func TestPartsThatTouchJoinExactly(t *testing.T) {
	r := openBuffer(t, music(2, 6))
	recipe := recipeOf(t, "edit,speed", "edit.cut=1-1.5,2.9-3.3", "speed.ratio=-31 cents", "loudness.target=-9", "loudness.limiter=lookahead")
	m := must(r.prepare(t.Context(), recipe, masterOptions{rateHz: 11025}))(t)
	defer m.close()
	write := func(span dsp.Span) [][]float32 {
		path := filepath.Join(t.TempDir(), "part.wav")
		_, _, err := m.write(t.Context(), m.part(span), path, audio.ExportOptions{})
		succeed(t, err)
		return readAll(t, openPath(t, path))
	}
	joined, borders := dsp.Planes(2, 0), []int{0, 4001, testRate, 3 * testRate, 40003, r.Frames()}
	for i := range len(borders) - 1 {
		for c, x := range write(dsp.Span{Start: borders[i], End: borders[i+1]}) {
			joined[c] = append(joined[c], x...)
		}
	}
	if !dsptest.Equal(joined, write(r.Whole())) || !m.part(secondsSpan(1.1, 1.4)).span.Empty() {
		t.Error("the parts are not the whole, or one that is cut is not empty")
	}
}

func TestASelectionAndRemovedHaveTheCutsToo(t *testing.T) {
	r, removed := openBuffer(t, damaged(2, 5)), filepath.Join(t.TempDir(), "removed.wav")
	edits, only := []string{"edit.cut=2-3", "speed.ratio=0.8"}, Region{Start: 1, End: 4}
	path, result := export(t, r, recipeOf(t, "dehum,edit,speed", edits...), ExportOptions{Only: only, Removed: removed})
	plain, _ := export(t, r, recipeOf(t, "edit,speed", edits...), ExportOptions{Only: only})
	sum, taken := readAll(t, openPath(t, path)), readAll(t, openPath(t, removed))
	if result.Frames != 2*testRate*10/8 || len(taken[0]) != result.Frames || dsptest.Peak(taken) < 0.01 {
		t.Fatalf("%d frames, and %d removed that peak at %g", result.Frames, len(taken[0]), dsptest.Peak(taken))
	}
	for c, x := range taken {
		for i, v := range x {
			sum[c][i] += v
		}
	}
	// The cross-fade, which predicts, is not linear.
	after := dsp.Span{Start: result.Frames/2 + 500, End: result.Frames}
	if sdr := dsptest.SDR(cutOut(readAll(t, openPath(t, plain)), after), cutOut(sum, after)); sdr < 100 {
		t.Errorf("the result and what was removed sum to the source within only %.0f dB", sdr)
	}
}

func TestCuttingEverythingIsRefused(t *testing.T) {
	r, dir := openBuffer(t, music(1, 2)), t.TempDir()
	all := recipeOf(t, "edit", "edit.cut=0-1,1-9")
	_, err := r.Export(t.Context(), all, filepath.Join(dir, "a.wav"), ExportOptions{})
	wantError(t, err, "source.wav", "edit.cut", "whole recording")
	_, err = r.Repair(t.Context(), all, nil)
	wantError(t, err, "whole recording")
	_, err = r.Export(t.Context(), recipeOf(t, "edit", "edit.cut=0-1"), filepath.Join(dir, "a.wav"), ExportOptions{Only: Region{Start: 0.2, End: 1}})
	wantError(t, err, "edit.cut", "0.2-1")
	if left := must(os.ReadDir(dir))(t); len(left) > 0 || len(preview(t, r, all, Output)[0]) != r.Frames() {
		t.Errorf("left %v, or the preview is gone", left)
	}
}

func TestAnIdleEditOrSpeedSaysSo(t *testing.T) {
	r := openBuffer(t, music(1, 1))
	for words, recipe := range map[string]Recipe{
		"nothing is marked": recipeOf(t, "edit"),
		"edit is off":       recipeOf(t, "none", "edit.cut=0-0.5"),
		"ends at 1.000 s":   recipeOf(t, "edit", "edit.cut=2-3"),
		"has no gain":       recipeOf(t, "edit", "edit.gain=0-1"),
		"no channel 2":      recipeOf(t, "edit", "edit.silence=0-1/2"),
		"ratio is 1":        recipeOf(t, "speed"),
		"has one channel":   recipeOf(t, "channels", "channels.output=right"),
	} {
		if path, result := export(t, r, recipe, ExportOptions{}); !noticed(result, words) || !dsptest.Equal(readAll(t, openPath(t, path)), readAll(t, r)) {
			t.Errorf("%q is not in %q, or the audio changed", words, result.Notices)
		}
	}
}

func TestAnEditRendersAgainOnlyWhereItLies(t *testing.T) {
	r, near, far := openBuffer(t, music(1, 30)), secondsSpan(19, 20), secondsSpan(1, 2)
	before := recipeOf(t, "edit", "edit.fade_in=0-2", "edit.gain=19-21=-3")
	a, b := must(r.Preview(t.Context(), before))(t), must(r.Preview(t.Context(), must(before.Set("edit.gain=19-21=-4"))(t)))(t)
	if a.Stamp(Output, far) != b.Stamp(Output, far) || a.Stamp(Output, near) == b.Stamp(Output, near) {
		t.Error("a region's gain changes the stamp far away, or not where it lies")
	}
}

func TestEditsSurviveOtherRecipesAndLabels(t *testing.T) {
	own := must(must(Recipe{}.AddRegions(cutKey, Region{Start: 1, End: 2}, Region{Start: 5, End: 6}))(t).AddRegions(cutKey, Region{Start: 2, End: 3}))(t)
	own = must(own.Set("edit.gain=7-8/1=+2.5 dB"))(t)
	if got := own.Get(cutKey).String(); got != "1-3,5-6" {
		t.Errorf("the cuts are %s", got)
	}
	r, path := openBuffer(t, music(1, 9)), filepath.Join(t.TempDir(), "labels.txt")
	succeed(t, WriteLabels(path, must(r.Labels(t.Context(), own))(t)))
	imported, _, err := Recipe{}.WithLabels(must(ReadLabels(path))(t), "")
	succeed(t, err)
	for i, recipe := range []Recipe{imported, BuiltIns()[0].Recipe.WithRegionsOf(own), must(own.WithModules("auto"))(t)} {
		if r.TimeMap(recipe).Frames() != 6*testRate || recipe.Get(gainKey).String() != "7-8/1=2.5" {
			t.Errorf("recipe %d writes %d frames, with the gains %s", i, r.TimeMap(recipe).Frames(), recipe.Get(gainKey))
		}
	}
}

func TestBadEditsAreRefusedByName(t *testing.T) {
	for assignment, words := range map[string]string{
		"edit.cut=1-2/1": "channel", "edit.cut=1-2=-3": "gain", "edit.silence=1-2@100-200": "band", "edit.gain=1-2=30": "-96 to 24",
		"edit.gain=1-2=loud": "no gain in dB", "speed.ratio=2.1": "0.5 to 2", "speed.ratio=33 to 78 rpm": "0.5 to 2",
		"speed.ratio=0 to 0 rpm": "0.5 to 2", "speed.ratio=78 rpm": "0.5 to 2", "speed.ratio=2%": "0.5 to 2", "channels.output=both": "swap",
	} {
		key, _, _ := strings.Cut(assignment, "=")
		_, err := Recipe{}.Set(assignment)
		wantError(t, err, key, words)
	}
}

func TestSpeedIsReadInItsUsualUnits(t *testing.T) {
	for text, want := range map[string]float64{
		"1.25": 1.25, "+1200 cents": 2, "-1 cent": 0.99942254, "−12 semitones": 0.5, "+2%": 1.02, "-2,5 %": 0.975, "96%": 0.96,
		"33 to 45 rpm": 1.35, "45 RPM to 78.26 RPM": 1.73911111, "45:33⅓rpm": 0.74074074, "49.2 to 50 Hz": 1.01626016, "1 kHz to 990 Hz": 0.99,
	} {
		if got := recipeOf(t, "speed", "speed.ratio="+text).speed(); math.Abs(got-want) > 1e-8 {
			t.Errorf("%s is %g, want %g", text, got, want)
		}
	}
}

func TestChannelsOutputIsWritten(t *testing.T) {
	left, right := dsptest.Sine(testRate, testRate, 300, 0.5), dsptest.Sine(testRate, testRate, 710, 0.25)
	mean := make([]float32, testRate)
	for i := range mean {
		mean[i] = (left[i] + right[i]) / 2
	}
	r := openBuffer(t, dsp.Buffer{RateHz: testRate, Samples: [][]float32{left, right}})
	for output, want := range map[string][][]float32{"mono": {mean}, "left": {left}, "right": {right}, "swap": {right, left}} {
		recipe := must(Recipe{}.WithSwitch("channels", Auto).Set("channels.output=" + output))(t)
		if path, result := export(t, r, recipe, ExportOptions{}); !dsptest.Equal(readAll(t, openPath(t, path)), want) || len(result.Notices) > 0 {
			t.Errorf("%s wrote something else, or said %q", output, result.Notices)
		}
	}
}

func TestAnOutputAtAutoCorrectsNothingInDoubt(t *testing.T) {
	x := music(1, 3).Samples[0]
	panned := dsptest.Map(dsp.Buffer{Samples: [][]float32{x}}, func(v float32) float32 { return v / 2 }).Samples[0]
	r := openBuffer(t, dsp.Buffer{RateHz: testRate, Samples: [][]float32{x, panned}})
	path, result := export(t, r, must(Recipe{}.WithSwitch("channels", Auto).Set("channels.output=left"))(t), ExportOptions{})
	if result.Findings[0].Verdict != Possible || !dsptest.Equal(readAll(t, openPath(t, path)), [][]float32{x}) {
		t.Errorf("the left channel changed, after %+v", result.Findings[0])
	}
}
