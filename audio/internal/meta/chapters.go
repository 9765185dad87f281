package meta

import "slices"

// Chapters returns the markers of a recording of so many frames as players want
// them: in order, and none empty or overlapping. A point lasts until the next marker.
func (m *Metadata) Chapters(frames int) (chapters []Marker) {
	sorted := slices.Clone(m.Markers)
	slices.SortStableFunc(sorted, func(a, b Marker) int { return a.Start - b.Start })
	for i, k := range sorted {
		end := frames
		if i+1 < len(sorted) {
			end = min(end, sorted[i+1].Start)
		}
		if k.Length == 0 || k.Start+k.Length > end {
			k.Length = end - k.Start
		}
		if k.Length > 0 {
			chapters = append(chapters, k)
		}
	}
	return chapters
}
