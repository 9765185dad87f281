package workspace

import (
	"context"
	"errors"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"burnish/audio"
	"burnish/audio/player"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
)

const rateHz = 8000

// A bench is a workspace with no window. The test's goroutine is the UI thread.
type bench struct {
	*Workspace
	t       testing.TB
	queue   chan func()
	dir     string
	recent  []string
	asked   []string
	answers []Answer
}

func (b *bench) StringList(string) []string            { return b.recent }
func (b *bench) SetStringList(_ string, list []string) { b.recent = list }

func (b *bench) Ask(title, _ string, answers ...Answer) {
	b.asked, b.answers = append(b.asked, title), answers
}

func (b *bench) AskPlace(_, folder, name, _ string, chosen func(string)) {
	chosen(filepath.Join(folder, name))
}

func newBench(t testing.TB) *bench {
	b := &bench{t: t, queue: make(chan func(), 1<<12), dir: t.TempDir()}
	b.Workspace = New(Host{
		Do: func(f func()) { b.queue <- f }, OpenDevice: func() (player.Device, error) { return nil, errors.New("no device") },
		Folder: b.dir, Prompter: b, Preferences: b, OnChange: func(Change) {},
	})
	t.Cleanup(b.ShutDown)
	return b
}

func (b *bench) settle() {
	b.t.Helper()
	for !b.Runner.Idle() {
		select {
		case f := <-b.queue:
			f()
		case <-time.After(3 * time.Minute):
			b.t.Fatal("the background work hangs")
		}
	}
}

func (b *bench) openNoise(seconds int) *Document {
	b.t.Helper()
	path := filepath.Join(b.dir, "take.wav")
	in := dsp.Buffer{RateHz: rateHz, Samples: [][]float32{dsptest.Noise(1, seconds*rateHz, 0.1)}}
	if _, err := audio.Export(b.t.Context(), path, in, audio.ExportOptions{Depth: "16", Overwrite: true}); err != nil {
		b.t.Fatal(err)
	}
	b.Files.Open(path)
	b.settle()
	b.doc.Edit("All off", project.Recipe{})
	b.settle()
	return b.doc
}

func (b *bench) set(key, text string) {
	module, _, _ := strings.Cut(key, ".")
	b.Scope(module).Edit(key, func(e *Edit) {
		e.Parse(key, text)
		e.Switch(project.On)
	})
	b.settle()
}

func TestTheWorkspaceKnowsNoToolkit(t *testing.T) {
	imports, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil {
		t.Skip("go list:", err)
	}
	if text := string(imports); strings.Contains(text, "fyne.io") || !strings.Contains(text, "burnish/project") {
		t.Errorf("it imports:\n%s", text)
	}
}

func TestAScopeChangesItsOwnModuleAlone(t *testing.T) {
	b := newBench(t)
	before := b.openNoise(1).Recipe()
	if b.Scope("eq").Edit("Both", func(e *Edit) {
		e.Parse("eq.boom", "10")
		e.Parse("clipper.drive", "2")
	}) || !b.doc.Recipe().Equal(before) || !strings.Contains(b.Status.Message(), "clipper.drive") {
		t.Errorf("the edit was taken, or in silence: %q", b.Status.Message())
	}
}

func TestAValueIsDerivedWhenWantedAndAgainOnlyWhenStale(t *testing.T) {
	b := newBench(t)
	runs := Derive(b.Scope("dehum"), WhileOpen, func(_ context.Context, in Input[int]) (int, error) { return in.Last + 1, nil }, "dehum.reduction", "dehum")
	b.Scope("eq").Open()
	b.openNoise(1)
	for _, step := range []struct {
		what string
		do   func()
		want int
	}{
		{"opening a recording", func() {}, 0},
		{"opening the panel", b.Scope("dehum").Open, 1},
		{"a later module", func() { b.set("eq.boom", "5") }, 1},
		{"an ignored setting", func() { b.set("dehum.reduction", "20") }, 1},
		{"its own setting", func() { b.set("dehum.harmonics", "3") }, 2},
		{"an earlier module", func() { b.set("declick.threshold", "9") }, 3},
		{"a change while closed", func() { b.Scope("eq").Open(); b.set("dehum.harmonics", "4") }, 3},
		{"opening it again", b.Scope("dehum").Open, 4},
		{"closing the recording", b.Files.closeDocument, 0},
	} {
		step.do()
		if b.settle(); runs.Get() != step.want {
			t.Errorf("after %s it has run %d times, want %d", step.what, runs.Get(), step.want)
		}
	}
}

func TestOfALongRecordingTheViewRendersAlsoAfterCancel(t *testing.T) {
	b := newBench(t)
	d := b.openNoise(eagerSeconds + 1)
	b.set("eq.boom", "10")
	output, far := d.Render.overviews[project.Output], dsp.Span{Start: 500 * rateHz, End: 510 * rateHz}
	if !output.Fresh(dsp.Span{End: rateHz}) || output.Fresh(far) {
		t.Fatal("want the playhead rendered, and no more")
	}
	d.Render.Repair()
	b.Status.Cancel()
	b.Scene.Look(b.Scene.Sight().Viewport.Show(far))
	if b.settle(); !output.Fresh(far) || d.Render.Plan() != nil {
		t.Error("want the view rendered, and not the whole")
	}
}

func TestADragIsOneStepAndTheHistoryKeepsWhatWasUndone(t *testing.T) {
	b := newBench(t)
	d := b.openNoise(1)
	before, _ := d.Steps()
	boom, err := project.FindSetting("eq.boom")
	if err != nil {
		t.Fatal(err)
	}
	for n := range 4 {
		b.Scope("eq").Change(boom, project.Value{Number: float64(n)}, n == 3)
	}
	d.GoTo(0)
	if steps, at := d.Steps(); !slices.Equal(steps, append(before, "EQ: Boom")) || at != 0 || d.Unsaved() {
		t.Errorf("at %d of %q", at, steps)
	}
}

func TestUnsavedWorkIsSavedBeforeClosing(t *testing.T) {
	b := newBench(t)
	b.openNoise(1)
	b.set("eq.boom", "10")
	if b.Files.Close(); b.doc == nil || !slices.Equal(b.asked, []string{"Save your work?"}) {
		t.Fatalf("asked %q", b.asked)
	}
	b.answers[len(b.answers)-1].Action()
	b.settle()
	if file, err := project.Load(filepath.Join(b.dir, "take.burnish")); err != nil || file.Recipe.Get("eq.boom").Number != 10 || b.doc != nil {
		t.Errorf("want it saved and closed: %v", err)
	}
}

func TestSteppingTakesEachChannelsMarkInTurn(t *testing.T) {
	b, kind := newBench(t), &Kind{Damage: true}
	at := func(start, channel int) Mark {
		return Mark{Span: dsp.Span{Start: start, End: start + 5}, Channel: channel, Kind: kind}
	}
	marks := []Mark{at(0, 0), at(900, 1), at(900, 2), at(4000, 0)}
	b.Scope("eq").Declare(Part{Layers: func() []Layer { return []Layer{NewLayer(kind, marks)} }})
	b.openNoise(1)
	b.Scope("eq").Open()
	for i, step := range [][2]int{{1, 0}, {1, 1}, {1, 2}, {1, 3}, {1, 3}, {-1, 2}, {-1, 1}} {
		if b.Marks.Step(step[0]); b.Scene.Sight().Chosen != marks[step[1]] {
			t.Fatalf("step %d chose %v", i, b.Scene.Sight().Chosen)
		}
	}
}

func TestAFindingsPlacesAreSteppedThrough(t *testing.T) {
	b := newBench(t)
	d := b.openNoise(4)
	scope := b.Scope("dehum")
	layer := placesOf([]project.Fault{
		{Kind: "whine", Verdict: project.Possible, LowHz: 3000, HighHz: 3000, Regions: []project.Region{{Start: 2, End: 3}}},
		{Kind: "hum", Verdict: project.Possible, Channel: 1, Regions: []project.Region{{Start: 1, End: 1.5}}},
		{Kind: "buzz", Verdict: project.Advised, Regions: []project.Region{{Start: 0.1, End: 0.2}}},
	}, project.Possible, scope.places[project.Possible], d.Rate)
	b.Scene.sight.Layers = []Layer{layer}
	for _, want := range []string{"hum", "whine"} {
		scope.StepPlaces(1)
		if sight := b.Scene.Sight(); sight.Chosen.Text != want || !sight.Shows(sight.Chosen) {
			t.Errorf("went to %v, want the %s", sight.Chosen, want)
		}
	}
}

func TestAMarkIsHitOnlyWhereItCanBeToldApart(t *testing.T) {
	kind := &Kind{}
	at := func(start, end, channel int) Mark {
		return Mark{Span: dsp.Span{Start: start, End: end}, Channel: channel, Kind: kind}
	}
	region, lone, left := at(0, 5000, 0), at(1000, 1010, 0), at(3000, 3010, 1)
	layers := []Layer{NewLayer(kind, []Mark{region, lone, at(2000, 2010, 0), at(2040, 2050, 0), left, at(3000, 3012, 2)})}
	for name, c := range map[string]struct {
		spot Spot
		want Mark
	}{
		"on a flag":          {Spot{Frame: 1040, Slack: 100, OnFlags: true}, lone},
		"under a flag":       {Spot{Frame: 1005, Slack: 100}, region},
		"in a crowd":         {Spot{Frame: 2005, Slack: 100, OnFlags: true}, Mark{}},
		"zoomed into it":     {Spot{Frame: 2005, Slack: 2}, at(2000, 2010, 0)},
		"in its own channel": {Spot{Frame: 3005, Slack: 100, OnFlags: true, Channel: 1}, left},
	} {
		if got, _ := MarkAt(layers, c.spot); got != c.want {
			t.Errorf("%s: hit %v, want %v", name, got, c.want)
		}
	}
}

func TestTryingAFaultAddsToAListAndLosesNothing(t *testing.T) {
	b := newBench(t)
	b.openNoise(1)
	b.set("dehum.add", "440")
	scope, whine := b.Scope("dehum"), project.Fault{Verdict: project.Possible, Setting: "dehum.add=3000"}
	if !scope.Leaves(whine) {
		t.Error("a tone that is not listed counts as repaired")
	}
	if scope.Try(whine); scope.Leaves(whine) || b.doc.Recipe().Get("dehum.add").Word != "440,3000" {
		t.Errorf("the list is %s", b.doc.Recipe().Get("dehum.add"))
	}
}
