package dsptest

import (
	"fmt"
	"math"
	"testing"

	"burnish/dsp"
)

// Render runs p over all of in, on all cores.
func Render(t testing.TB, p dsp.Processor, in dsp.Signal) dsp.Buffer {
	t.Helper()
	out := dsp.Buffer{RateHz: in.Rate(), Samples: dsp.Planes(in.Channels(), in.Frames())}
	err := dsp.Scan(t.Context(), in, p.Grid(), func(_ int, b dsp.Block) error { return renderInto(t, out, p, b) })
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func renderInto(t testing.TB, out dsp.Buffer, p dsp.Processor, b dsp.Block) error {
	dst := make([][]float32, len(b.Samples))
	for c := range dst {
		dst[c] = out.Samples[c][b.Core.Start:b.Core.End:b.Core.End]
		copy(dst[c], b.CoreOf(c))
	}
	return p.Render(t.Context(), dst, b)
}

// Contract tests what [dsp.Processor] promises, at rates from 8 to 192 kHz, on
// several channel counts, on silence and on very short recordings. damage
// gives the processor something to do, and build surveys the damaged signal.
func Contract(t *testing.T, damage func(dsp.Buffer) dsp.Buffer, build func(testing.TB, dsp.Signal) dsp.Processor) {
	for _, shape := range []struct{ rateHz, channels, frames int }{
		{8000, 3, 60001}, {44100, 2, 150001}, {192000, 1, 200001},
		{44100, 1, 1}, {44100, 2, 7}, {48000, 6, 300},
	} {
		t.Run(fmt.Sprintf("%d Hz, %d channels, %d frames", shape.rateHz, shape.channels, shape.frames), func(t *testing.T) {
			in := damage(Music(1, shape.rateHz, shape.channels, shape.frames))
			p := build(t, in)
			out := Render(t, p, in)
			if peak := float64(Peak(out.Samples)); math.IsNaN(peak) || peak > 100 {
				t.Fatalf("output peaks at %g", peak)
			}
			backwards := dsp.Buffer{RateHz: in.RateHz, Samples: dsp.Planes(in.Channels(), in.Frames())}
			for i := p.Grid().Count(in.Frames()) - 1; i >= 0; i-- {
				var b dsp.Block
				if err := b.Load(in, p.Grid().Core(i, in.Frames()), p.Grid().Margin); err != nil {
					t.Fatal(err)
				}
				if err := renderInto(t, backwards, p, b); err != nil {
					t.Fatal(err)
				}
			}
			if !Equal(out.Samples, backwards.Samples) {
				t.Error("the output depends on the order of the chunks")
			}
			silence := Map(in, func(float32) float32 { return 0 })
			if peak := Peak(Render(t, build(t, silence), silence).Samples); peak != 0 {
				t.Errorf("silence came out peaking at %g", peak)
			}
		})
	}
}
