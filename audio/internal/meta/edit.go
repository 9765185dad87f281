package meta

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"burnish/dsp"
	"burnish/dsp/edit"
)

// An Edit says how an export differs from its source.
type Edit struct {
	FromRate, ToRate int
	Start, End       int  // the part that is kept, in frames at ToRate
	ToEnd            bool // End is the recording's end
	Bits             int  // the export's depth
	Processed        bool // the sound may have changed

	Times    *edit.Map // the cuts and the speed; may be nil
	Channels []int     // the source's channel, from 1, in each of the export's, or 0 for a mix; nil if all stay
}

// Rescale converts a count of frames to another rate, to the nearest frame.
func Rescale[N int | uint64](frames N, fromRate, toRate int) N {
	from, to := N(fromRate), N(toRate)
	return frames/from*to + (frames%from*to+from/2)/from
}

func (e Edit) retimes() bool { return e.FromRate != e.ToRate || e.Start > 0 || !e.ToEnd || e.moves() }

// moves reports whether there are cuts, or a change of speed.
func (e Edit) moves() bool { return e.Times != nil && !e.Times.KeepsTime() }

// startTime returns how long after the source's first frame the export's was recorded, in frames at ToRate.
func (e Edit) startTime() uint64 {
	if !e.moves() {
		return uint64(e.Start)
	}
	return uint64(math.Round(e.Times.SourceSeconds(Rescale(e.Start, e.ToRate, e.Times.Rate())) * float64(e.ToRate)))
}

// isCut reports whether a cut takes all of a region, or the frames on both sides of a point.
func (e Edit) isCut(start, length int) bool {
	if !e.moves() {
		return false
	}
	span := dsp.Span{Start: start, End: start + length}
	if length == 0 {
		span = dsp.Span{Start: max(start-1, 0), End: start + 1}
	}
	cuts := dsp.Touching(e.Times.Cuts(), span)
	return len(cuts) == 1 && cuts[0].Intersect(span) == span
}

// place returns where a frame of the source lies in the export.
func (e Edit) place(frame int) int {
	if e.moves() {
		return Rescale(e.Times.Written(frame), e.Times.Rate(), e.ToRate) - e.Start
	}
	return Rescale(frame, e.FromRate, e.ToRate) - e.Start
}

// keep returns what the export holds of a marker's frames.
func (e Edit) keep(start, length int) (newStart, newLength int, kept bool) {
	if e.isCut(start, length) {
		return 0, 0, false
	}
	start, end, last := e.place(start), e.place(start+length), e.End-e.Start
	if end < 0 || length > 0 && end == 0 && start < 0 || start >= last && !e.ToEnd {
		return 0, 0, false
	}
	if !e.ToEnd {
		end = min(end, last)
	}
	return max(start, 0), end - max(start, 0), true
}

// Apply returns m as it holds after e, and notices for what could not be kept.
// m itself does not change.
func (m Metadata) Apply(e Edit) (edited Metadata, notices []string) {
	m.IXML = editIXML(m.IXML, e)
	m.Tags = slices.DeleteFunc(slices.Clone(m.Tags), func(t Tag) bool {
		level := strings.HasPrefix(t.Key, "REPLAYGAIN_") || strings.HasPrefix(t.Key, "R128_") || t.Key == "ITUNNORM"
		return level && (e.Processed || e.retimes()) || t.Key == "CUESHEET" && e.retimes()
	})
	if e.Processed || e.Start > 0 || !e.ToEnd {
		m.Bext, m.IXML = m.Bext.withoutLoudness(), ixml(m.IXML).withoutLoudness()
	}
	switch {
	case e.retimes():
		notices = m.retime(e)
		notices = append(notices, m.OpaqueNotice("a selection, a cut or another speed or rate would make them wrong")...)
	case e.Channels != nil:
		notices = m.OpaqueNotice("other channels would make them wrong")
	default:
		return m, nil
	}
	m.Opaque = nil
	return m, notices
}

// retime replaces the time, the markers and the sampler of m.
func (m *Metadata) retime(e Edit) (notices []string) {
	if frames, ok := m.Bext.TimeReference(); ok {
		m.Bext = m.Bext.WithTimeReference(Rescale(frames, e.FromRate, e.ToRate) + e.startTime())
	}
	var markers []Marker
	cut := 0
	for _, k := range m.Markers {
		if at := e.place(k.Start); e.isCut(k.Start, k.Length) && at >= 0 && (e.ToEnd || at < e.End-e.Start) {
			cut++
		}
		var kept bool
		if k.Start, k.Length, kept = e.keep(k.Start, k.Length); kept {
			markers = append(markers, k)
		}
	}
	if m.Markers = markers; cut > 0 {
		notices = append(notices, fmt.Sprintf("markers that lie in a cut were left out (%d)", cut))
	}
	if m.Sampler != nil {
		had := len(m.Sampler.Loops)
		if m.Sampler = m.Sampler.edited(e); len(m.Sampler.Loops) < had {
			notices = append(notices, "loops that do not lie wholly in the selection, or that lost an end to a cut, were left out")
		}
	}
	return notices
}

// edited returns s with its loops moved, and its pitch where the speed puts it.
func (s Sampler) edited(e Edit) *Sampler {
	loops := s.Loops
	s.Loops = nil
	for _, loop := range loops {
		seamless := !e.isCut(loop.Start, 1) && !e.isCut(loop.End-1, 1)
		loop.Start, loop.End = e.place(loop.Start), e.place(loop.End)
		if seamless && loop.Start >= 0 && loop.Start < loop.End && (e.ToEnd || loop.End <= e.End-e.Start) {
			s.Loops = append(s.Loops, loop)
		}
	}
	if e.moves() && e.Times.Speed() != 1 {
		const semitone, highestNote = 1 << 32, 127
		pitch := float64(s.Note)*semitone + float64(s.Fraction) + 12*math.Log2(e.Times.Speed())*semitone
		whole := uint64(min(max(math.Round(pitch), 0), highestNote*semitone))
		s.Note, s.Fraction = uint32(whole/semitone), uint32(whole%semitone)
	}
	return &s
}

// OpaqueNotice returns the notice for leaving out the opaque chunks, if any.
func (m *Metadata) OpaqueNotice(reason string) []string {
	var ids []string
	for _, c := range m.Opaque {
		ids = append(ids, strings.TrimSpace(c.ID))
	}
	if len(ids) == 0 {
		return nil
	}
	slices.Sort(ids)
	return []string{fmt.Sprintf("some chunks were left out (%s): %s", strings.Join(slices.Compact(ids), ", "), reason)}
}
