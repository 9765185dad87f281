package loudness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/testrig/dsptest"
	"burnish/internal/testrig/tonetest"
)

// counted counts the frames read from a signal.
type counted struct {
	dsp.Signal
	frames atomic.Int64
}

func (c *counted) Read(dst [][]float32, start int) error {
	c.frames.Add(int64(len(dst[0])))
	return c.Signal.Read(dst, start)
}

func (c *counted) passes() float64 { return float64(c.frames.Load()) / float64(c.Frames()) }

func TestWeightingIsTheSameAtEveryRate(t *testing.T) {
	standard := kWeighting(48000)
	for rateHz, toleranceDB := range map[int]float64{4000: 0.3, 8000: 0.05, 11025: 0.02, 22050: 0.01, 44100: 0.01, 192000: 0.01, 768000: 0.01} {
		filter := kWeighting(rateHz)
		for hz := 20.0; hz < min(0.45*float64(rateHz), 20000); hz *= 1.2 {
			errorDB := level.ToDB(filter.Gain(rateHz, hz) / standard.Gain(48000, hz))
			near(t, fmt.Sprintf("the error at %.0f of %d Hz", hz, rateHz), errorDB, 0, toleranceDB)
		}
	}
}

func TestChannelWeights(t *testing.T) {
	for name, c := range map[string]struct {
		mask uint32
		want []float64
	}{
		"mono, whatever its mask": {lfe, []float64{1}},
		"2.1":                     {frontPair | lfe, []float64{1, 1, 0}},
		"quad":                    {0, []float64{1, 1, 1.41, 1.41}},
		"5.1 with sides":          {0x60f, []float64{1, 1, 1, 0, 1.41, 1.41}},
		"7.1":                     {0, []float64{1, 1, 1, 0, 1, 1, 1.41, 1.41}},
		"a short mask":            {frontPair, []float64{1, 1, 1, 1}},
		"no usual layout":         {0, slices.Repeat([]float64{1}, 64)},
	} {
		if got := channelWeights(len(c.want), c.mask); !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestWhatCannotBeMeasuredIsNaN(t *testing.T) {
	for name, c := range map[string]struct {
		x     []float32
		known string // I, range, true peak, sample peak, S, M
	}{
		"no frames":      {nil, "------"},
		"silence":        {make([]float32, 40000), "------"},
		"399 ms":         {tone(8000, part{0.399, -10}), "--TP--"},
		"400 ms":         {tone(8000, part{0.4, -10}), "I-TP-M"},
		"3 s":            {tone(8000, part{3, -10}), "IRTPSM"},
		"under the gate": {tone(8000, part{3, -75}), "--TPSM"},
	} {
		r := measure(t, stereo(8000, c.x))
		for i, v := range []float64{r.IntegratedLUFS, r.RangeLU, r.TruePeakDBTP, r.SamplePeakDB, r.MaxShortTermLUFS, r.MaxMomentaryLUFS} {
			if math.IsInf(v, 0) || math.IsNaN(v) != (c.known[i] == '-') {
				t.Errorf("%s: figure %d of %q is %g", name, i, c.known, v)
			}
		}
	}
}

func TestChunksDoNotShow(t *testing.T) {
	const rateHz = 11025
	x := dsptest.Noise(1, 20*rateHz, 0.01)
	for i, bass := range dsptest.Sine(rateHz, len(x), 17, 0.5) {
		x[i] += bass
	}
	in := &counted{Signal: tonetest.Mono(rateHz, x)}
	r := measure(t, in)
	near(t, "the number of passes", in.passes(), 1, 0.07)

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if !reflect.DeepEqual(r, measure(t, in)) {
		t.Error("one thread gives another result")
	}

	filter := kWeighting(rateHz)
	filter.Filter(x)
	for tick, got := range r.profile.whole() {
		var want float64
		for _, v := range x[r.profile.tickStart(tick):r.profile.tickStart(tick+1)] {
			want += float64(v) * float64(v) / rateHz
		}
		near(t, fmt.Sprint("the energy of tick ", tick), float64(got)/want, 1, 0.002)
	}
}

func TestPlotAndLoudestLieWhereTheAudioDoes(t *testing.T) {
	r := measure(t, stereo(8000, tone(8000, part{5, silent}, part{3, -20}, part{4, -40})))
	if len(r.ShortTermLUFS) != 120 || !math.IsInf(float64(r.ShortTermLUFS[30]), -1) {
		t.Fatalf("the plot is %v", r.ShortTermLUFS)
	}
	near(t, "the plot at 6.5 s", float64(r.ShortTermLUFS[65]), -20, 0.05)
	near(t, "the plot at its end", float64(r.ShortTermLUFS[119]), -40, 0.05)
	for frames, want := range map[int]dsp.Span{24000: {Start: 40000, End: 64000}, 200000: {End: 96000}} {
		if got := r.Loudest(frames); got != want {
			t.Errorf("the loudest %d frames are %v, want %v", frames, got, want)
		}
	}
}

func TestMeasureStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Measure(ctx, stereo(8000, make([]float32, 8000)), 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkMeasure(b *testing.B) {
	in := dsptest.Music(1, 44100, 2, 30*44100)
	for b.Loop() {
		measure(b, in)
	}
	tonetest.ReportSpeed(b, in)
}
