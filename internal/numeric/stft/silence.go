package stft

import "burnish/dsp"

// silenceFrames zeros in a row are digital silence. Even 8-bit noise seldom rests that long.
const silenceFrames = 128

// Silences returns the stretches of digital silence in x, in order. They hold
// nothing to measure, and a spectral process must not spill into them.
func Silences(x []float32) (found []dsp.Span) {
	for i := 0; i < len(x); i += silenceFrames {
		s := dsp.Span{Start: i, End: i}
		for s.End < len(x) && x[s.End] == 0 {
			s.End++
		}
		for !s.Empty() && s.Start > 0 && x[s.Start-1] == 0 {
			s.Start--
		}
		if s.Len() >= silenceFrames {
			found, i = append(found, s), s.End
		}
	}
	return found
}

// KeepSilences clears dst, the output for one channel of in's core, wherever that was digital silence.
func KeepSilences(dst []float32, in dsp.Block, channel int) {
	for _, s := range Silences(in.Samples[channel]) {
		if s = (dsp.Span{Start: in.Start + s.Start, End: in.Start + s.End}).Intersect(in.Core); !s.Empty() {
			clear(dst[s.Start-in.Core.Start : s.End-in.Core.Start])
		}
	}
}
