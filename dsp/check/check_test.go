package check

import (
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/dsp/limiter"
	"burnish/internal/testrig/dsptest"
	"burnish/internal/testrig/tonetest"
)

const rateHz = 44100

// A feed hands out planes a block at a time, and then its error.
type feed struct {
	planes      [][]float32
	block, read int
	end         error
}

func (f *feed) Next(dst [][]float32) (n int, err error) {
	if f.read == len(f.planes[0]) {
		return 0, f.end
	}
	for c, x := range f.planes {
		n = copy(dst[c][:min(f.block, len(dst[c]))], x[f.read:])
	}
	f.read += n
	return n, nil
}

func screenAt(t testing.TB, rateHz int, opts Options, planes ...[]float32) Report {
	t.Helper()
	r, err := Screen(t.Context(), &feed{planes: planes, block: 4096, end: io.EOF}, Format{RateHz: rateHz, Channels: len(planes)}, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

var unlimited = Options{Threshold: 0.99, Run: 3}

// shaped returns a sine put through f and rounded to 16 bits.
func shaped(rateHz, frames int, hz, peak float64, f func(float64) float64) []float32 {
	x := dsptest.Sine(rateHz, frames, hz, peak)
	for i, v := range x {
		x[i] = float32(math.Round(32767*f(float64(v))) / 32768)
	}
	return x
}

func clipAt(level float64) func(float64) float64 {
	return func(v float64) float64 { return min(max(v, -level), level) }
}

func TestRunsAndEvents(t *testing.T) {
	left, right := make([]float32, 1000), make([]float32, 1000)
	copy(right, []float32{1, 1, 1})                       // at the very start
	copy(right[100:], []float32{0.992, 0.992})            // too short
	copy(right[200:], []float32{-0.992, -0.998, -0.993})  // uneven
	copy(right[247:], []float32{0.97, 0.97, 0.97, 0.97})  // 44 frames on: the same event
	copy(right[296:], []float32{0.97, 0.97, 0.97, 0.97})  // 45 frames on: the next
	copy(right[500:], []float32{0.96, 0.96, 0.96, 0.96})  // soft,
	copy(right[510:], []float32{-1, -1, -1})              // then hard
	copy(right[700:], []float32{0.7, 0.7, 0.7, 0.7, 0.7}) // far from full scale
	copy(right[997:], []float32{1, 1, 1})                 // at the very end
	r := screenAt(t, rateHz, DefaultOptions(), left, right)
	want := []Event{{Hard, 1, 0, 3}, {Intersample, 1, 100, 101}, {Hard, 1, 200, 251}, {Soft, 1, 296, 300}, {Hard, 1, 500, 513}, {Hard, 1, 997, 1000}}
	if !slices.Equal(r.Events, want) || r.Counts != (Counts{4, 1, 1}) || r.Frames != 1000 || r.Abandoned {
		t.Errorf("%+v, want %v", r, want)
	}
	for opts, want := range map[Options]int{{0.99, 2, 0}: 5, {0.99, 4, 0}: 0, {0.5, 5, 0}: 1} {
		if got := screenAt(t, rateHz, opts, right).Counts.Hard; got != want {
			t.Errorf("%+v finds %d hard events, want %d", opts, got, want)
		}
	}
}

func TestRippleOnAShoulderIsNoFlatTop(t *testing.T) {
	x := []float32{0.5, 0.94, 0.952, 0.957, 0.962, 0.966, 0.962, 0.957, 0.952, 0.9498, 0.9508, 0.9493, 0.94, 0.5}
	if r := screenAt(t, rateHz, DefaultOptions(), x); r.Counts.Soft != 0 {
		t.Errorf("%+v", r)
	}
}

func TestSameEventsWhateverTheBlockSize(t *testing.T) {
	in := dsptest.Map(dsptest.Music(1, rateHz, 2, 100000), func(v float32) float32 { return min(max(4*v, -0.97), 1) })
	for i := 50000; i < 60000; i++ {
		in.Samples[0][i] = 1 // longer than the margins
	}
	copy(in.Samples[1][70000:], dsptest.Sine(rateHz, 9000, 11030, 1.1))
	want := screenAt(t, rateHz, unlimited, in.Samples...)
	if min(want.Counts.Hard, want.Counts.Soft, want.Counts.Intersample) == 0 {
		t.Fatalf("the signal gives only %+v", want.Counts)
	}
	for _, block := range []int{1, 7, 1000, 1 << 20} {
		for _, chunk := range []int{61, 1000, 1 << 14, 1 << 17} {
			s := newScreen(Format{RateHz: rateHz, Channels: 2}, unlimited)
			if err := s.run(t.Context(), &feed{planes: in.Samples, block: block, end: io.EOF}, chunk); err != nil {
				t.Fatal(err)
			}
			if got := s.report(); !reflect.DeepEqual(got, want) {
				t.Errorf("reads of %d and chunks of %d count %+v, want %+v", block, chunk, got.Counts, want.Counts)
			}
		}
	}
}

func TestCleanSinesAreAtWorstAWarning(t *testing.T) {
	for _, rateHz := range []int{8000, 44100, 192000} {
		for _, hz := range []float64{10, 20, 50, 60, 100, 317, 440, 997, 3000} {
			for _, peak := range []float64{0.951, 0.97, 0.9902, 1, 1.02} {
				if r := screenAt(t, rateHz, DefaultOptions(), shaped(rateHz, rateHz/4+77, hz, peak, clipAt(2))); r.Counts.Hard+r.Counts.Soft > 0 || r.Abandoned {
					t.Errorf("%g Hz peaking at %g, at %d Hz: %+v", hz, peak, rateHz, r.Counts)
				}
			}
		}
	}
}

func TestClippedSines(t *testing.T) {
	for name, c := range map[string]struct {
		peak  float64
		shape func(float64) float64
		want  Counts
	}{
		"barely":      {1.003, clipAt(1), Counts{Hard: 100}},
		"badly":       {2, clipAt(1), Counts{Hard: 100}},
		"one side":    {1.2, func(v float64) float64 { return min(v, 1) - min(v, 0)/2 }, Counts{Hard: 50}},
		"at 0.97":     {1, clipAt(0.97), Counts{Soft: 100}},
		"saturated":   {5, func(v float64) float64 { return 0.98 * math.Tanh(v) }, Counts{Soft: 100}},
		"turned down": {2, clipAt(0.9), Counts{}},
	} {
		if got := screenAt(t, rateHz, DefaultOptions(), shaped(rateHz, rateHz, 50, c.peak, c.shape)).Counts; got != c.want {
			t.Errorf("%s: %+v, want %+v", name, got, c.want)
		}
	}
}

func TestLimitedMusicIsClean(t *testing.T) {
	set := limiter.DefaultSettings()
	set.Kind, set.CeilingDB = limiter.Lookahead, -0.1
	out := dsptest.Render(t, limiter.New(rateHz, 15, set), dsptest.Music(1, rateHz, 2, 5*rateHz))
	if r := screenAt(t, rateHz, DefaultOptions(), out.Samples...); r.Counts != (Counts{}) || dsptest.Peak(out.Samples) < 0.98 {
		t.Errorf("%+v at a peak of %g", r.Counts, dsptest.Peak(out.Samples))
	}
}

func TestIntersampleEventsAreCountedButNotAllKept(t *testing.T) {
	x := make([]float32, 200000)
	for i := 50; i < len(x); i += 100 {
		x[i], x[i+1] = 0.9, 0.9
	}
	if r := screenAt(t, rateHz, DefaultOptions(), x); r.Counts != (Counts{Intersample: 2000}) || len(r.Events) != listedIntersample || r.Abandoned {
		t.Errorf("%+v, %d listed, abandoned: %t", r.Counts, len(r.Events), r.Abandoned)
	}
}

func TestHopelessRecordingIsNotReadToItsEnd(t *testing.T) {
	x := shaped(8000, 100*8000, 50, 2, clipAt(1)) // 100 events a second
	for claimed, seconds := range map[int]int{0: 10, len(x): 10, 3 * 1800 * 8000: 30} {
		src := &feed{planes: [][]float32{x}, block: 4096, end: io.EOF}
		r, err := Screen(t.Context(), src, Format{8000, 1, claimed}, DefaultOptions())
		if err != nil || !r.Abandoned || src.read < seconds*8000 || src.read > (seconds+3)*8000 {
			t.Errorf("claiming %d frames, it read %d, want %d s; abandoned: %t, %v", claimed, src.read, seconds, r.Abandoned, err)
		}
	}
	if r := screenAt(t, 8000, DefaultOptions(), x[:80000]); r.Abandoned || r.Counts.Hard != 1000 {
		t.Errorf("%+v, abandoned: %t", r.Counts, r.Abandoned)
	}
}

func TestFailedReadKeepsTheFindings(t *testing.T) {
	broken := errors.New("broken")
	r, err := Screen(t.Context(), &feed{planes: [][]float32{{0, 1, 1, 1, 0}}, block: 2, end: broken}, Format{rateHz, 1, 0}, DefaultOptions())
	if !errors.Is(err, broken) || r.Counts.Hard != 1 {
		t.Errorf("%+v, %v", r, err)
	}
}

func BenchmarkScreen(b *testing.B) {
	music := dsptest.Music(1, rateHz, 2, 10*rateHz)
	for name, in := range map[string]dsp.Buffer{
		"music":      music,
		"loud noise": {RateHz: rateHz, Samples: [][]float32{dsptest.Noise(1, 10*rateHz, 0.2), dsptest.Noise(2, 10*rateHz, 0.2)}},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				screenAt(b, rateHz, unlimited, in.Samples...)
			}
			tonetest.ReportSpeed(b, in)
		})
	}
}
