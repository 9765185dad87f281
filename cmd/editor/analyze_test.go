package main

import (
	"errors"
	"image/png"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
)

type runsReport struct {
	Advised  []string
	Clipping struct{ Intervals []clipping.Interval }
}

func TestARunAcrossSectionsIsListedWhole(t *testing.T) {
	t.Chdir(t.TempDir())
	edge := runSections.Chunk
	x := make([]float32, edge+2*testRate)
	for i, v := range dsptest.Sine(testRate, 4*testRate, 50, 1) {
		x[edge-2*testRate-40+i] = min(v, 0.5) // a crest lies on the edge
	}
	savePlanes(t, "long.wav", testRate, "16", x)
	var out strings.Builder
	r, err := project.Open(t.Context(), "long.wav", project.OpenOptions{})
	if err != nil {
		t.Fatal(err)
	}
	a := analysisReport{File: `"intervals":[`}
	a.Clipping.Intervals = []struct{}{}
	if err := errors.Join(printAnalysis(t.Context(), &out, r, a), r.Close()); err != nil {
		t.Fatal(err)
	}
	runs := decodeLines[runsReport](t, out.String())[0].Clipping.Intervals
	if len(runs) != 200 || runs[100].Span != (dsp.Span{Start: edge - 26, End: edge + 27}) {
		t.Errorf("want 200 runs, one of them around frame %d: %v", edge, runs)
	}
}

func TestAnalyzeListsTheClippedRuns(t *testing.T) {
	makeStudio(t)
	stdout, _ := runLine(t, exitDone, nil, "analyze work.burnish --json")
	a, in := decodeLines[runsReport](t, stdout)[0], samplesOf(t, "clipped.wav")
	listed := 0
	for _, run := range a.Clipping.Intervals {
		x := in[run.Channel]
		if listed += run.End - run.Start; slices.Min(x[run.Start:run.End]) < 0.2499 || x[run.Start-1] == 0.25 || x[run.End] == 0.25 {
			t.Fatalf("%v is not a whole clipped run", run)
		}
	}
	clipped := len(slices.DeleteFunc(slices.Concat(in...), func(v float32) bool { return v != 0.25 }))
	if math.Abs(float64(listed)/float64(clipped)-1) > 0.02 || !slices.Equal(a.Advised, []string{"declip"}) {
		t.Errorf("%d of %d clipped samples are listed, and %v is advised", listed, clipped, a.Advised)
	}
	if text, _ := runLine(t, exitDone, nil, "analyze clipped.wav"); !strings.Contains(text, "channel 2: upper level 0.2500, lower level none") {
		t.Errorf("printed\n%s", text)
	}
}

func TestAnalyzeReportsWhatOnlyReadingFinds(t *testing.T) {
	makeStudio(t)
	whole := contents(t)["clean.wav"]
	saveText(t, "nan.wav", whole[:len(whole)-4]+"\xff\xff\xff\xff")
	stdout, stderr := runLine(t, exitDone, nil, "analyze nan.wav --json")
	if !strings.Contains(stdout, "NaN or infinite") || !strings.Contains(stderr, "NaN or infinite") {
		t.Errorf("printed\n%s%s", stdout, stderr)
	}
}

func TestPlotShowsTheRecording(t *testing.T) {
	makeStudio(t)
	colours := map[string]int{}
	for _, name := range []string{"clipped.wav", "silent.wav", "one.wav"} {
		runLine(t, exitDone, nil, "analyze --plot plot.png --force "+name)
		picture, err := png.Decode(strings.NewReader(contents(t)["plot.png"]))
		if err != nil {
			t.Fatal(err)
		}
		seen := map[[3]uint32]bool{}
		for y := 330; y < 720; y++ { // down the middle of the spectrogram
			r, g, b, _ := picture.At(plotWidth/2, y).RGBA()
			seen[[3]uint32{r, g, b}] = true
		}
		colours[name] = len(seen)
	}
	if colours["clipped.wav"] < 30 || colours["silent.wav"] > 3 {
		t.Errorf("colours in a column: %v", colours)
	}
	if _, stderr := runLine(t, exitFailed, nil, "analyze one.wav --plot plot.png"); !strings.Contains(stderr, "--force") {
		t.Errorf("an existing plot gives %q", stderr)
	}
}

// fieldsOf adds the kind of every field in a JSON value, by its path.
func fieldsOf(kinds map[string]string, path string, value any) {
	switch v := value.(type) {
	case map[string]any:
		for name, field := range v {
			fieldsOf(kinds, strings.TrimPrefix(path+"."+name, "."), field)
		}
	case []any:
		kinds[path] = "list"
		for _, item := range v {
			fieldsOf(kinds, path+"[]", item)
		}
	case float64:
		kinds[path] = "number"
	case string:
		kinds[path] = "text"
	case bool:
		kinds[path] = "bool"
	default:
		kinds[path] = "null"
	}
}

// Add to these lists, and never take from them.
func TestReleasedJSONFieldsRemainAndAllAreDocumented(t *testing.T) {
	const loudness = "loudness.integrated_lufs loudness.range_lu loudness.true_peak_dbtp loudness.sample_peak_dbfs loudness.max_short_term_lufs loudness.max_momentary_lufs "
	page := readDoc(t, "cli.md")
	makeStudio(t)
	savePlanes(t, "over.wav", testRate, "16", slices.Repeat([]float32{0, 1, 1, 1, 1, 1, 0, 0}, 9))
	for _, c := range []struct {
		line string
		code int
		want map[string]string // by kind
	}{
		{"analyze clipped.wav", exitDone, map[string]string{
			"text": "file format encoding clipping.kind findings[].module findings[].reason advised[] findings[].verdict " +
				"findings[].faults[].kind findings[].faults[].verdict findings[].faults[].text findings[].faults[].doubt",
			"number": loudness + "rate_hz channels frames seconds clipping.share clipping.levels[].channel clipping.levels[].upper " +
				"clipping.intervals[].channel clipping.intervals[].start clipping.intervals[].end clicks.per_minute crackle.per_second noise.floor_dbfs",
			"bool": "findings[].advised", "null": "clipping.levels[].lower",
		}},
		{"analyze silent.wav", exitDone, map[string]string{
			"null": loudness + "hum.frequency_hz hum.level_dbfs noise.floor_dbfs clipping.levels[].upper",
			"list": "clipping.intervals noise.regions advised possible notices findings[].faults",
		}},
		{"repair clipped.wav -o a.wav", exitDone, map[string]string{
			"text":   "file output depth modules[] findings[].module findings[].reason",
			"number": loudness + strings.ReplaceAll(loudness, "loudness.", "written.") + "rate_hz frames gain_db", "bool": "dithered findings[].advised",
		}},
		{"repair silent.wav -o b.wav --modules none", exitDone, map[string]string{"null": loudness, "list": "modules findings notices"}},
		{"repair gone.wav -o c.wav", exitFailed, map[string]string{"text": "file error"}},
		{"check over.wav", exitClipped, map[string]string{
			"text": "file verdict events[].kind", "list": "notices",
			"number": "rate_hz frames counts.hard counts.soft counts.intersample events[].channel events[].start events[].end",
		}},
		{"check gone.wav", exitFailed, map[string]string{"text": "file verdict error", "list": "events"}},
		{"mix one.wav silent.wav -o d.wav", exitDone, map[string]string{
			"text": "files[] output method depth", "number": "rate_hz frames", "bool": "dithered", "list": "notices",
		}},
	} {
		stdout, _ := runLine(t, c.code, nil, c.line+" --json")
		kinds := map[string]string{}
		fieldsOf(kinds, "", decodeLines[any](t, stdout)[0])
		for kind, paths := range c.want {
			for path := range strings.FieldsSeq(paths) {
				if kinds[path] != kind {
					t.Errorf("%s: %s is %q, want %s", c.line, path, kinds[path], kind)
				}
			}
		}
		for _, path := range slices.Sorted(maps.Keys(kinds)) {
			if name := strings.TrimSuffix(path[strings.LastIndex(path, ".")+1:], "[]"); !strings.Contains(page, name+"`") {
				t.Errorf("%s: docs/cli.md lacks %s", c.line, path)
			}
		}
	}
}
