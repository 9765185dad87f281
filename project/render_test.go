package project

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"burnish/dsp"
	"burnish/dsp/limiter"
	"burnish/internal/testrig/dsptest"
)

func TestReadsInAnyOrderEqualTheExport(t *testing.T) {
	source := openBuffer(t, damaged(2, 10))
	for _, loudness := range [][]string{{"loudness.target=-30"}, {"loudness.target=-9", "loudness.limiter=lookahead"}} {
		recipe := everything(t, loudness...)
		path, result := export(t, source, recipe, ExportOptions{})
		want := dsp.Buffer{RateHz: testRate, Samples: readAll(t, openPath(t, path))}

		// A fresh recording, so that these reads do the rendering.
		r := openPath(t, source.Path())
		p := must(r.unlevelled(t.Context(), recipe))(t)
		p.withGain(result.GainDB, recipe.Loudness().Limiter)
		signal := p.Signal(t.Context(), Output)
		var readers sync.WaitGroup
		for seed := range uint64(3) {
			readers.Go(func() {
				random := newRandom(seed)
				for range 30 {
					start, frames := random.IntN(r.Frames()+2000)-1000, random.IntN(1<<random.IntN(18))
					got, expected := dsptest.Music(2, testRate, 2, frames).Samples, dsp.Planes(2, frames)
					if err := errors.Join(signal.Read(got, start), want.Read(expected, start)); err != nil || !dsptest.Equal(got, expected) {
						t.Errorf("%v: %d frames from %d differ from the export (%v)", loudness, frames, start, err)
					}
				}
			})
		}
		readers.Wait()
	}
}

func TestPreviewHasTheTrueGainAfterARepair(t *testing.T) {
	r, recipe := openBuffer(t, damaged(1, 4)), recipeOf(t, "eq", "eq.warmth=50", "loudness.target=broadcast")
	estimate := must(r.Preview(t.Context(), recipe))(t)
	var shares []float64
	repaired := must(r.Repair(t.Context(), recipe, func(share float64) { shares = append(shares, share) }))(t)
	if estimate.Plan != nil || math.Abs(estimate.GainDB-repaired.GainDB) < 1 || shares[len(shares)-1] != 1 {
		t.Errorf("estimated %.1f dB with the plan %v, settled on %.1f dB, progress %v", estimate.GainDB, estimate.Plan, repaired.GainDB, shares)
	}
	path, _ := export(t, r, recipe, ExportOptions{})
	out := openPath(t, path)
	if !dsptest.Equal(preview(t, r, recipe, Output), readAll(t, out)) {
		t.Error("the preview differs from the export")
	}
	if lufs := must(out.Loudness(t.Context()))(t).IntegratedLUFS; math.Abs(lufs+23) > 0.01 {
		t.Errorf("the export has %.2f LUFS", lufs)
	}
}

func TestPlainGainIsTheLimiterSwitchedOff(t *testing.T) {
	source := damaged(2, 2)
	r, off := openBuffer(t, source), limiter.DefaultSettings()
	got := readAll(t, r.engine.Signal(t.Context(), levelled(r.engine, r.engine.Source(), testRate, -7.3, off)))
	if !dsptest.Equal(got, dsptest.Render(t, limiter.New(testRate, -7.3, off), source).Samples) {
		t.Error("the samples differ")
	}
}

func TestAChangeRendersOnlyItsStageAndTheLaterOnes(t *testing.T) {
	log, r := logRenders(t), openBuffer(t, damaged(1, 6))
	for _, step := range []struct{ change, want string }{
		{"loudness.target=keep", "declip,declick,dehum,denoise,eq,clipper"},
		{"loudness.target=-20", ""},
		{"clipper.drive=2", "clipper"},
		{"eq.boom=5", "eq,clipper"},
		{"denoise.reduction=6", "denoise,eq,clipper"},
		{"declick.threshold=6", "declick,dehum,denoise,eq,clipper"},
		{"loudness.target=keep", ""}, // undo
	} {
		preview(t, r, everything(t, step.change), Output)
		if got := log.takeModules(); got != step.want {
			t.Errorf("%s rendered %q, want %q", step.change, got, step.want)
		}
	}
}

func TestAHandEditLeavesDistantStampsAlone(t *testing.T) {
	r := openBuffer(t, damaged(1, 60))
	near, far := secondsSpan(2, 2.1), secondsSpan(50, 60)
	for _, edit := range [][2]string{
		{"declick.add=none", "declick.add=2-2.01"},
		{"declick.ignore=55-56", "declick.ignore=2-2.01,55-56"},
		{"declick.add=2-2.01/1", "declick.add=2-2.01/2"},
		{"dehum.skip=none", "dehum.skip=2-3/1"},
		{"declip.skip=none", "declip.skip=2-3"},
		{"dehum.only=none", "dehum.only=3-99"},
		{"denoise.only=1-58", "denoise.only=2.05-58"},
	} {
		before := must(r.Preview(t.Context(), everything(t, edit[0], "loudness.target=-30")))(t)
		after := must(r.Preview(t.Context(), everything(t, edit[1], "loudness.target=-30")))(t)
		for _, tap := range []Tap{Output, Removed} {
			if before.Stamp(tap, near) == after.Stamp(tap, near) || before.Stamp(tap, far) != after.Stamp(tap, far) {
				t.Errorf("%s: tap %d must change near the edit, and only there", edit[1], tap)
			}
		}
	}
}

func TestStampsTellTapsAndGainsApart(t *testing.T) {
	r := openBuffer(t, damaged(1, 2))
	stamps := map[Stamp]bool{}
	for _, target := range []string{"keep", "-30", "-31"} {
		p := must(r.Preview(t.Context(), recipeOf(t, "dehum", "loudness.target="+target)))(t)
		for _, tap := range []Tap{Input, Output, Removed} {
			stamps[p.Stamp(tap, r.Whole())] = true
		}
	}
	if len(stamps) != 5 {
		t.Errorf("%d stamps for an input, what was removed and three outputs", len(stamps))
	}
}

// The edits crowd around the edges of chunks, where a stale one would show.
func TestAWarmCacheGivesWhatAFreshOneDoes(t *testing.T) {
	warm := openBuffer(t, damaged(1, 9))
	keys := []string{"declick.add", "declick.ignore", "declick.only", "declip.skip", "declip.only", "dehum.skip", "denoise.only", "denoise.skip"}
	random, recipe := newRandom(7), everything(t)
	var last *Render
	var lastAudio [][]float32
	for step := range 24 {
		key := keys[random.IntN(len(keys))]
		regions := slices.Clone(recipe.Get(key).Regions)
		if len(regions) > 0 && random.IntN(3) == 0 {
			regions = regions[1:]
		} else {
			start, longest := 8192*(1+random.IntN(8))+random.IntN(800)-400, 1<<(6+random.IntN(10))
			if key == "declick.add" {
				longest = 200
			}
			regions = append(regions, RegionOf(dsp.Span{Start: start, End: start + 1 + random.IntN(longest)}, testRate))
		}
		recipe = must(recipe.With(key, Value{Regions: regions}))(t)
		p := must(warm.Preview(t.Context(), recipe))(t)
		got := readAll(t, p.Signal(t.Context(), Output))
		if step%3 == 2 && !dsptest.Equal(got, preview(t, openPath(t, warm.Path()), recipe, Output)) {
			t.Fatalf("step %d, %s=%v: the cache gave stale audio", step, key, regions)
		}
		for second := 0.0; last != nil && second < 9; second++ {
			if span := secondsSpan(second, second+1); p.Stamp(Output, span) == last.Stamp(Output, span) && !dsptest.Equal(cutOut(got, span), cutOut(lastAudio, span)) {
				t.Fatalf("step %d: second %g changed under the same stamp", step, second)
			}
		}
		last, lastAudio = p, got
	}
}

// A region just past a chunk's end shortens the fade that lies within it.
func TestAnEditInTheNextChunkCanChangeAFade(t *testing.T) {
	warm := openBuffer(t, damaged(1, 9))
	only := "denoise.only=" + RegionOf(dsp.Span{Start: 1<<16 - 30, End: 1<<16 + 4000}, testRate).String()
	skip := "denoise.skip=" + RegionOf(dsp.Span{Start: 1<<16 + 200, End: 1<<16 + 300}, testRate).String()
	chunk := dsp.Span{End: 1 << 16}
	before := preview(t, warm, recipeOf(t, "denoise", only), Output)
	after := preview(t, warm, recipeOf(t, "denoise", only, skip), Output)
	if dsptest.Equal(cutOut(before, chunk), cutOut(after, chunk)) {
		t.Error("the fade did not change")
	}
}

func TestOnlyAndSkipLeaveTheRestBitForBit(t *testing.T) {
	source := damaged(2, 7)
	r := openBuffer(t, source)
	for _, m := range slices.DeleteFunc(Modules(), func(m *Module) bool { return !m.Repairs() }) {
		all := preview(t, r, recipeOf(t, m.Key, "declip.quality=draft", "retouch.gain=0-7"), Output)
		got := preview(t, r, recipeOf(t, m.Key, "declip.quality=draft", "retouch.gain=0-7", m.Key+".only=0.5-4,4.5-99", m.Key+".skip=3-3.5"), Output)
		for _, span := range []dsp.Span{secondsSpan(0, 0.5), secondsSpan(3, 3.5), secondsSpan(4, 4.5)} {
			if !dsptest.Equal(cutOut(got, span), cutOut(source.Samples, span)) {
				t.Errorf("%s changed %v", m.Key, span)
			}
		}
		for _, span := range []dsp.Span{secondsSpan(0.505, 2.995), {Start: secondsSpan(0, 4.505).End, End: r.Frames()}} {
			if !dsptest.Equal(cutOut(got, span), cutOut(all, span)) {
				t.Errorf("%s is not at full strength in %v", m.Key, span)
			}
		}
		if dsptest.Equal(got, source.Samples) {
			t.Errorf("%s did nothing", m.Key)
		}
	}
}

func TestOnlyAndSkipTakeAChannel(t *testing.T) {
	source := damaged(2, 4)
	r := openBuffer(t, source)
	all := preview(t, r, recipeOf(t, "dehum"), Output)
	for _, assignment := range []string{"dehum.only=0-9/2", "dehum.skip=0-9/1"} {
		if got := preview(t, r, recipeOf(t, "dehum", assignment), Output); !dsptest.Equal(got, [][]float32{source.Samples[0], all[1]}) {
			t.Errorf("%s did not repair the second channel, and that alone", assignment)
		}
	}
}

func TestAConfinedRepairFadesIn(t *testing.T) {
	r := openBuffer(t, damaged(1, 4))
	all := preview(t, r, recipeOf(t, "dehum"), Removed)[0]
	got := preview(t, r, recipeOf(t, "dehum", "dehum.only=0.505-3"), Removed)[0]
	start := secondsSpan(0, 0.505).End // a crest of the hum
	if first, later := got[start]/all[start], got[start+30]/all[start+30]; !(first < 0.01 && later > 0.8 && later < 0.95) {
		t.Errorf("the repair starts at %.3f of its strength, and has %.3f after 4 ms", first, later)
	}
}

func TestReadsEndWithTheirContextOrTheRecording(t *testing.T) {
	r := must(Open(t.Context(), openBuffer(t, damaged(1, 3)).Path(), OpenOptions{}))(t)
	p := must(r.Preview(t.Context(), recipeOf(t, "eq", "eq.boom=9")))(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := p.Signal(ctx, Output).Read(dsp.Planes(1, 10), 0); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled read gave %v", err)
	}
	succeed(t, r.Close())
	wantError(t, p.Signal(t.Context(), Output).Read(dsp.Planes(1, 10), 0), "closed")
}

func TestAutoRunsWhatTheRecordingNeeds(t *testing.T) {
	_, result := export(t, openBuffer(t, damaged(1, 8)), must(AutoRecipe().Set("declip.quality=draft"))(t).WithSwitch("denoise", Off), ExportOptions{})
	if got := fmt.Sprint(result.Modules); got != "[declip declick dehum]" || slices.ContainsFunc(result.Findings, func(f Finding) bool { return f.Module == "denoise" }) {
		t.Errorf("ran %v after finding %v", result.Modules, result.Findings)
	}
	clean := dsptest.Music(1, testRate, 1, 4*testRate)
	if path, result := export(t, openBuffer(t, clean), AutoRecipe(), ExportOptions{}); !dsptest.Equal(readAll(t, openPath(t, path)), clean.Samples) {
		t.Errorf("a clean recording was changed by %v", result.Modules)
	}
}
