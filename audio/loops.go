package audio

import "burnish/dsp"

// Loops returns the frames that a sampler would repeat, as far as they lie in the recording.
func (f *File) Loops() (loops []dsp.Span) {
	if f.meta.Sampler == nil {
		return nil
	}
	for _, loop := range f.meta.Sampler.Loops {
		if span := (dsp.Span{Start: loop.Start, End: loop.End}).Intersect(dsp.Span{End: f.Frames()}); !span.Empty() {
			loops = append(loops, span)
		}
	}
	return loops
}
