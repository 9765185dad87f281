package wave

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/internal/drawing/paint"
	"burnish/internal/testrig/dsptest"
)

func TestViewportStaysInTheRecording(t *testing.T) {
	dsptest.Property(t, func(t *rapid.T) {
		v := Fit(rapid.IntRange(minVisibleFrames, 1<<32).Draw(t, "frames"))
		for range 10 {
			v = v.Zoom(rapid.Float64Range(0.01, 100).Draw(t, "factor"), rapid.Float64Range(0, 1).Draw(t, "anchor"))
			v = v.Scroll(rapid.Float64Range(-3, 3).Draw(t, "scroll"))
			if v.Start < 0 || v.Length < minVisibleFrames || v.Start+v.Length > float64(v.Frames)+1e-3 {
				t.Fatalf("left the recording: %+v", v)
			}
		}
	})
}

func TestZoomKeepsTheFrameUnderThePointer(t *testing.T) {
	if got := Fit(1000).Zoom(4, 0.3).Frame(0.3); math.Abs(got-300) > 1e-9 {
		t.Errorf("frame %g is under the pointer, want 300", got)
	}
}

func TestOverviewNeverHidesAPeak(t *testing.T) {
	x := dsptest.Noise(1, 5*TileFrames+77, 0.1)
	filled, fed := NewOverview(1, len(x)), &Feeder{Overview: NewOverview(1, len(x))}
	if err := filled.Fill(t.Context(), dsp.Buffer{RateHz: 8000, Samples: [][]float32{x}}); err != nil {
		t.Fatal(err)
	}
	for block := range slices.Chunk(x, 1000) {
		fed.Feed([][]float32{block})
	}
	dsptest.Property(t, func(t *rapid.T) {
		start := rapid.IntRange(0, 5*TileFrames-1).Draw(t, "start")
		span := dsp.Span{Start: start, End: rapid.IntRange(start+1, len(x)).Draw(t, "end")}
		near := span.Widen(max(span.Len()/4, BinFrames)).Intersect(dsp.Span{End: len(x)})
		got, _ := filled.Peak(0, span)
		if got.High < slices.Max(x[span.Start:span.End]) || got.High > slices.Max(x[near.Start:near.End]) {
			t.Fatalf("peak %g is not that of the span", got.High)
		}
		if whileLoading, _ := fed.Overview.Peak(0, span); span.End <= 5*TileFrames && whileLoading != got {
			t.Fatalf("fed block by block: %v, want %v", whileLoading, got)
		}
	})
}

func TestFlagsFindRuns(t *testing.T) {
	f := NewFlags(2, 3*TileFrames)
	run := dsp.Span{Start: TileFrames + 250, End: TileFrames + 260}
	f.Set(dsp.Span{End: 3 * TileFrames}, []clipping.Interval{{Channel: 1, Span: run}})
	if !f.Any(1, run) || f.Any(0, run) || f.Any(1, dsp.Span{End: TileFrames}) {
		t.Error("the run is not flagged in its own place and channel alone")
	}
	for from, direction := range map[int]int{0: 1, 3*TileFrames - 1: -1} {
		if got, ok := f.Next(from, direction); !ok || got.Intersect(run) != run {
			t.Errorf("from %d: got %v, want it around %v", from, got, run)
		}
	}
}

func TestSpectraReadTrueLevels(t *testing.T) {
	tone := dsp.Buffer{RateHz: 44100, Samples: [][]float32{dsptest.Sine(44100, 200000, 1000, 0.1)}}
	g, err := NewSpectrogram(t.Context(), tone, Fit(tone.Frames()), 1, 200, func(dsp.Span) bool { return true })
	if err != nil {
		t.Fatal(err)
	}
	level := slices.Max(g.levels[0])
	db, hz := storedDB(level), Frequencies(44100).Value(1-float64(slices.Index(g.levels[0], level))/200)
	if math.Abs(db+20) > 1.5 || math.Abs(hz-1000) > 50 {
		t.Errorf("a -20 dB tone at 1 kHz shows as %.1f dB at %.0f Hz", db, hz)
	}
	noise, err := MeanSpectrum(t.Context(), dsp.Buffer{RateHz: 8000, Samples: [][]float32{dsptest.Noise(1, 400000, 0.1)}})
	if want := 10 * math.Log10(0.01/4000); err != nil || math.Abs(float64(noise.DB[500])-want) > 1 {
		t.Errorf("white noise shows as %.1f dB/Hz (%v), want %.1f", noise.DB[500], err, want)
	}
}

func TestClippedColumnsAreMarked(t *testing.T) {
	x := dsptest.Sine(8000, 4*TileFrames, 100, 0.5)
	o, flags := NewOverview(1, len(x)), NewFlags(1, len(x))
	if err := o.Fill(t.Context(), dsp.Buffer{RateHz: 8000, Samples: [][]float32{x}}); err != nil {
		t.Fatal(err)
	}
	flags.Set(dsp.Span{End: len(x)}, []clipping.Interval{{Span: dsp.Span{End: TileFrames}}})
	c := paint.New(nil, 100, 100, 1, paint.Dark)
	Waveform{Overview: o, Clipped: flags, Reach: 1, Ink: paint.Dark.Input}.Draw(c, Fit(len(x)))
	if left, right := c.RGBAAt(10, 26), c.RGBAAt(90, 26); left.R != paint.Dark.Clipped.R || right.B <= right.R {
		t.Errorf("the crests are %v where clipped and %v elsewhere", left, right)
	}
}

func TestABlendShowsBothClicksAndPartialsSharply(t *testing.T) {
	const rateHz, clickFrame = 44100, 44100
	x := dsptest.Noise(1, 2*rateHz, 1e-4)
	for _, hz := range []float64{1000, 1100} {
		for i, v := range dsptest.Sine(rateHz, len(x), hz, 0.1) {
			x[i] += v
		}
	}
	x[clickFrame] += 0.5
	// How far the picture falls between the partials, and 10 ms from the click.
	falls := func(windowMs float64) (partialDB, clickDB float64) {
		a := Analysis{View: Fit(len(x)), Band: Band{Linear, 0, 6000}, WindowMs: windowMs, Columns: 1000, Rows: 600}
		g, err := a.Run(t.Context(), dsp.Buffer{RateHz: rateHz, Samples: [][]float32{x}}, func(dsp.Span) bool { return true })
		if err != nil {
			t.Fatal(err)
		}
		return g.LevelDB(0, 20000, 1000) - g.LevelDB(0, 20000, 1050), g.LevelDB(0, clickFrame, 5000) - g.LevelDB(0, clickFrame+441, 5000)
	}
	for windowMs, want := range map[float64][2]bool{0: {true, true}, 93: {true, false}, 12: {false, true}} {
		if partial, click := falls(windowMs); partial > 30 != want[0] || click > 30 != want[1] {
			t.Errorf("window %g ms: %.0f dB between partials, %.0f dB beside a click", windowMs, partial, click)
		}
	}
}

func TestABandZoomsAboutThePointerAndStaysWhole(t *testing.T) {
	for _, scale := range []Scale{Mel, Log, Linear} {
		whole := scale.Whole(48000)
		closer := whole.Zoom(4, 0.3, 0, whole)
		if got, want := closer.Hz(0.3), whole.Hz(0.3); math.Abs(got-want) > 1e-6 || closer.HighHz >= whole.HighHz {
			t.Errorf("%s: %g Hz is under the pointer, want %g", scale, got, want)
		}
		if top := closer.Zoom(1, 0, 100, whole).HighHz; math.Abs(top-24000) > 1e-6 || closer.Zoom(0.1, 0.9, 0, whole) != whole {
			t.Errorf("%s: left the recording's band, at %g Hz", scale, top)
		}
	}
}

func TestTheSumOfOpposedChannelsIsSilent(t *testing.T) {
	b := dsp.Buffer{RateHz: 8000, Samples: [][]float32{dsptest.Sine(8000, 9000, 100, 0.5), dsptest.Sine(8000, 9000, 100, -0.5)}}
	o := NewOverview(2, b.Frames())
	o.Put(0, b.Samples, Stamp{})
	for pick, want := range map[Pick]float32{Sum: 0, 2: 0.5} {
		read := dsp.Planes(1, b.Frames())
		if err := pick.Of(b).Read(read, 0); err != nil {
			t.Fatal(err)
		}
		if drawn, _ := o.Peak(pick.Planes(2)[0], dsp.Span{End: b.Frames()}); drawn.High != want || dsptest.Peak(read) != want {
			t.Errorf("pick %d is drawn at %g and read at %g, want %g", pick, drawn.High, dsptest.Peak(read), want)
		}
	}
}
