// Package grid chooses chunks for the cheap processors, whose only cost is
// their margins.
package grid

import "burnish/dsp"

// For returns the grid with the smallest chunk that is a power of two, is no
// shorter than the margin, and is still worth a cache entry. Any margin reaches
// into a whole chunk more, so in a long chain short chunks bring the first sound sooner.
func For(margin int) dsp.Grid {
	chunk := 1 << 14
	if 2*margin > chunk {
		chunk *= 2
	}
	for chunk < margin {
		chunk *= 2
	}
	return dsp.Grid{Chunk: chunk, Margin: margin}
}
