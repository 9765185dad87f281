//go:build e2e && linux

package e2e

import (
	"slices"
	"testing"

	"burnish/internal/testrig/dsptest"
)

// blend returns a with a share of b that may change from frame to frame.
func blend(a, b []frame, share func(i int) float32) []frame {
	mixed := slices.Clone(a)
	for i := range mixed {
		for c := range mixed[i] {
			mixed[i][c] += share(i) * (b[i][c] - a[i][c])
		}
	}
	return mixed
}

// These two tests show that the checks on what is heard can fail.

func TestOnlyACleanSwitchPasses(t *testing.T) {
	const frames, at = deviceRateHz / 2, 12_000
	music := dsptest.Music(1, deviceRateHz, 2, frames)
	input := newReference("input", dsptest.Map(music, func(v float32) float32 { return v + 0.02*v*v + 0.002 }).Samples, 1)
	output := newReference("output", music.Samples, 1)
	in, out, quiet := input.frames, output.frames, make([]frame, frames)
	over := func(length int) func(int) float32 {
		return func(i int) float32 { return min(max(float32(i-at)/float32(length), 0), 1) }
	}
	clean := blend(in, out, over(256))
	for _, c := range []struct {
		name  string
		heard []frame
		want  bool
	}{
		{"a cross-fade", clean, true},
		{"a cross-fade, recorded from later on", clean[777:], true},
		{"no switch", in, false},
		{"the wrong way round", blend(out, in, over(256)), false},
		{"a slow cross-fade", blend(in, out, over(1500)), false},
		{"another signal", blend(in, newReference("", dsptest.Music(2, deviceRateHz, 2, frames).Samples, 1).frames, over(256)), false},
		{"swapped channels", blend(in, newReference("", [][]float32{music.Samples[1], music.Samples[0]}, 1).frames, over(256)), false},
		{"0.1 dB too loud", blend(in, newReference("", music.Samples, 1.0116).frames, over(256)), false},
		{"a pause of 1 ms", slices.Concat(in[:at], quiet[:48], out[at:]), false},
		{"1 ms muted", slices.Concat(in[:at], quiet[:48], out[at+48:]), false},
		{"a fade through silence", slices.Concat(blend(in, quiet, over(128))[:at+128], blend(quiet, out, over(128))[at:][128:]), false},
		{"a pause just after", slices.Concat(clean[:at+2400], quiet[:48], clean[at+2400:]), false},
		{"one frame dropped", slices.Concat(in[:at], out[at+1:]), false},
		{"a restart", slices.Concat(in[:at], out), false},
	} {
		if heard := transcribe(c.heard, input, output); heard.hasSwitch("input", "output") != c.want {
			t.Errorf("%s: passes is %t, with %v", c.name, !c.want, heard)
		}
	}
}

func TestGapsAreCounted(t *testing.T) {
	input := newReference("input", dsptest.Music(1, deviceRateHz, 2, deviceRateHz).Samples, 1)
	in, quiet := input.frames, make([]frame, 4800)
	for _, c := range []struct {
		name         string
		heard        []frame
		gaps, frames int
	}{
		{"unbroken", in[777:], 0, 0},
		{"two pauses", slices.Concat(in[:9000], quiet, in[9000:20_000], quiet[:1], in[20_000:]), 2, 4801},
		{"a jump between two blocks", slices.Concat(in[:64*blockFrames], in[20_000:]), 1, 0},
		{"an early end", slices.Concat(in[:9000], quiet), 1, 4800},
		{"no sound", quiet, 1, 4800},
	} {
		gaps, frames := transcribe(c.heard, input).gaps("input")
		if gaps != c.gaps || max(frames-c.frames, c.frames-frames) > 2*blockFrames*gaps {
			t.Errorf("%s: %d gaps of %d frames, want %d of %d", c.name, gaps, frames, c.gaps, c.frames)
		}
	}
}
