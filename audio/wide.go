package audio

import (
	"slices"

	"burnish/dsp"
	"burnish/dsp/edit"
)

// A wideSource has more bits than a track can show, and knows where the track's samples came from.
type wideSource struct {
	file     *File
	times    *edit.Map
	channels []int // as in ExportOptions
}

// wideSourceOf returns nil unless a file of this shape can hold bits of opts.Source that a float32 lacks.
func wideSourceOf(opts ExportOptions, rateHz, channels int) *wideSource {
	w := &wideSource{opts.Source, opts.Times, opts.Channels}
	if w.times == nil {
		w.times = edit.NewMap(w.file.Frames(), w.file.Rate(), nil, 1, w.file.Rate())
	}
	if w.channels == nil {
		for c := range w.file.Channels() {
			w.channels = append(w.channels, c+1)
		}
	}
	resampled := w.file.Rate() != rateHz || w.times.Rate() != rateHz || w.times.Speed() != 1
	unknown := slices.ContainsFunc(w.channels, func(c int) bool { return c < 1 || c > w.file.Channels() })
	if !w.file.store.sample.Wide() || resampled || unknown || len(w.channels) != channels {
		return nil
	}
	return w
}

// restoreBits sets s.exact to the source's own sample wherever s.planes, which
// hold span, still have its float32 image, and to s.planes elsewhere.
func (s *slot) restoreBits(w *wideSource, span dsp.Span) error {
	if s.exact == nil {
		s.exact, s.source = make([][]float64, len(s.planes)), make([][]float64, w.file.Channels())
	}
	part := make([][]float64, len(s.source))
	for c := range s.source {
		s.source[c] = slices.Grow(s.source[c][:0], span.Len())[:span.Len()]
	}
	done, from := 0, dsp.Span{Start: w.times.Source(span.Start), End: w.times.Source(span.End-1) + 1}
	for _, kept := range dsp.Subtract([]dsp.Span{from}, w.times.Cuts()) {
		end := min(done+kept.Len(), span.Len())
		for c, x := range s.source {
			part[c] = x[done:end]
		}
		if err := readFile(w.file, part, kept.Start); err != nil {
			return err
		}
		done = end
	}
	for c, from := range w.channels {
		s.exact[c] = append(s.exact[c][:0], s.source[from-1]...)
		for i, v := range s.planes[c] {
			if float32(s.exact[c][i]) != v {
				s.exact[c][i] = float64(v)
			}
		}
	}
	return nil
}
