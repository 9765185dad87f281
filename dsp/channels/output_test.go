package channels

import (
	"math"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func TestEachOutputTakesItsChannels(t *testing.T) {
	const h, q = math.Sqrt2 / 2, math.Sqrt2 / 4
	for _, c := range []struct {
		output Output
		mask   uint32
		want   []float64 // from channels that hold 1, 10, 100 and so on
	}{
		{Mono, 0, []float64{5.5, 5.5}},
		{Mono, 0xC, []float64{5.5, 5.5}},
		{Mono, 0, []float64{37, 37, 37}},
		{Mono, 0x3F, slices.Repeat([]float64{5.5 + 100*h + 110000*q}, 6)},
		{Left, 0, []float64{1, 1}},
		{Right, 0x7, []float64{10, 10, 10}},
		{Swap, 0, []float64{10, 1}},
		{Swap, 0, []float64{10, 1, 100, 1000}},
		{Swap, 0x60F, []float64{10, 1, 100, 1000, 100000, 10000}},
		{Swap, 0x7003, []float64{10, 1, 10000, 1000, 100}},
	} {
		in := dsp.Buffer{RateHz: testRate}
		for i := range c.want {
			in.Samples = append(in.Samples, []float32{float32(math.Pow10(i))})
		}
		for i, x := range dsptest.Render(t, Route(nil, c.output, len(c.want), c.mask), in).Samples {
			if math.Abs(float64(x[0])/c.want[i]-1) > 1e-6 {
				t.Errorf("%s of %#x: channel %d holds %g, want %g", c.output, c.mask, i+1, x[0], c.want[i])
			}
		}
	}
	if Route(nil, Keep, 2, 0) != nil || Route(nil, Right, 1, 0) != nil {
		t.Error("there is a processor with nothing to do")
	}
}

func TestTheFoldFollowsTheCorrection(t *testing.T) {
	x := notes(0, testRate, 0)
	late := notes(0, testRate, 200)
	for i := range late {
		late[i] *= -1
	}
	in := dsp.Buffer{RateHz: testRate, Samples: [][]float32{x, late}}
	out := dsptest.Render(t, Route(New(testRate, Settings{DelayUS: 200, Invert: true}), Mono, 2, 0), in)
	if sdr := dsptest.SDR([][]float32{notes(0, testRate, 100)}, out.Samples[:1]); sdr < 60 {
		t.Errorf("the fold is the programme to only %.1f dB", sdr)
	}
}

func TestRouteContract(t *testing.T) {
	dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer { return b }, func(_ testing.TB, s dsp.Signal) dsp.Processor {
		return Route(New(s.Rate(), Settings{DelayUS: 50}), Mono, s.Channels(), 0)
	})
}
