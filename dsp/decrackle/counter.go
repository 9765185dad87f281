package decrackle

import (
	"math"
	"slices"

	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// A counter finds pulses in what the short model of the music cannot explain.
type counter struct {
	*solver
	edge                    int       // samples at each end in which the model sees the cut
	cells, usual            []float32 // the power of each cell, and each block's median of them
	envelope, sorted        []float32
	framer                  *stft.Framer
	window, re, im, summary []float32
}

const (
	cellSamples = 8
	blockCells  = 48 // 9 ms
	// A pulse has this many times the power around it, which hiss never reaches.
	standOut = 5.5
)

func newCounter(f *surface) *counter {
	size := stft.Size(2048, f.rateHz)
	c := &counter{solver: newSolver(f), framer: stft.NewFramer(size), window: stft.Hann.Window(size)}
	c.edge, c.re, c.im, c.summary = c.models[1][0].hop, make([]float32, size/2+1), make([]float32, size/2+1), make([]float32, size/2+1)
	return c
}

func (c *counter) count(x []float32, colour *colour) sighting {
	c.load([][]float32{x}, colour)
	c.fitMusic(c.models[1])
	if c.measureCells(); len(c.cells) == 0 {
		return sighting{}
	}
	period := c.period()
	seen := sighting{heard: true, regular: period > 0}
	lo, hi := vec.MinMax(x)
	for i, v := range c.cells {
		if !c.isPulse(i) || period > 0 && (c.echoes(i-period) || c.echoes(i+period)) {
			continue
		}
		// The corners of clipping are pulses too, but lie only on the crests.
		at := c.edge + i*cellSamples
		least, most := vec.MinMax(x[at*c.stride:][:cellSamples*c.stride])
		if crest := (hi - lo) / 10; most > hi-crest || least < lo+crest {
			continue
		}
		seen.perSecond += float32(c.rateHz) / float32(len(c.cells)*cellSamples*c.stride)
		seen.pulses += v / c.precision[at] * float32(colour.treble) / float32(len(c.cells)*cellSamples)
	}
	for b := range c.usual {
		c.usual[b] /= cellSamples * c.precision[c.edge+b*blockCells*cellSamples]
	}
	seen.floor = c.median(c.usual)
	seen.power, seen.tonalDB = c.tonalDB(x)
	seen.heard = !math.IsNaN(float64(seen.floor + seen.pulses))
	return seen
}

func (c *counter) measureCells() {
	blocks := max(c.length-2*c.edge, 0) / (cellSamples * blockCells)
	c.cells, c.usual, c.envelope = resize(c.cells, blocks*blockCells), resize(c.usual, blocks), resize(c.envelope, blocks*blockCells)
	for i := range c.cells {
		at := c.edge + i*cellSamples
		c.cells[i] = vec.Dot(c.pull[at:at+cellSamples], c.pull[at:])/c.precision[at] + 1e-9
	}
	for b := range c.usual {
		var pairs [blockCells / 2]float32
		for i := range pairs {
			pairs[i] = (c.cells[b*blockCells+2*i] + c.cells[b*blockCells+2*i+1]) / 2
		}
		c.usual[b] = c.median(pairs[:])
	}
}

func (c *counter) median(x []float32) float32 {
	c.sorted = append(c.sorted[:0], x...)
	slices.Sort(c.sorted)
	return c.sorted[len(x)/2]
}

// usualAt looks half a block ahead, since an attack raises the block that it starts in, or the next.
func (c *counter) usualAt(cell int) float32 {
	return max(c.usual[cell/blockCells], c.usual[min((cell+blockCells/2)/blockCells, len(c.usual)-1)])
}

// isPulse reports whether a cell is a peak that is gone 2 ms later, as a drum or a clap is not.
func (c *counter) isPulse(i int) bool {
	v := c.cells[i]
	return v > standOut*c.usualAt(i) && i > 2 && i+3 < len(c.cells) &&
		v > max(c.cells[i-1], c.cells[i-2]) && v >= max(c.cells[i+1], c.cells[i+2]) &&
		v > standOut*max(c.median(c.cells[max(i-14, 0):i-2]), c.median(c.cells[i+3:min(i+15, len(c.cells))]))
}

// echoes reports whether something stands out at about a cell.
func (c *counter) echoes(i int) bool {
	return i >= 2 && i+2 < len(c.cells) && slices.Max(c.cells[i-2:i+3]) > standOut/2*c.usualAt(i)
}

// period returns the one between 1.5 and 30 ms, in cells, at which the pulses repeat, or 0.
func (c *counter) period() (period int) {
	const (
		width   = 3    // cells: a pulse's
		regular = 0.27 // correlation; chance gives up to 0.2
	)
	for i, v := range c.cells {
		c.envelope[i] = float32(math.Sqrt(float64(min(v/c.usualAt(i), 4*standOut))))
	}
	x := c.envelope[:len(c.cells)-width]
	for i := range x {
		x[i] -= c.envelope[i+width]
	}
	most, perSecond := regular*vec.Dot(x, x)/float32(len(x)), c.rateHz/(c.stride*cellSamples)
	for lag := max(perSecond*3/2000, 2*width+1); lag < min(perSecond*3/100, len(x)/2); lag++ {
		if like := vec.Dot(x[lag:], x) / float32(len(x)-lag); like > most {
			most, period = like, lag
		}
	}
	return period
}

// tonalDB returns the power of x above 60 Hz, and how far the bins from 130 to
// 2000 Hz differ from their neighbours: 2 dB in noise, and 3 or more in notes and voices.
func (c *counter) tonalDB(x []float32) (power, db float32) {
	clear(c.summary)
	frames := max(2*len(x)/len(c.window)-1, 1)
	for i := range frames {
		c.framer.Analyze(c.re, c.im, x, i*len(c.window)/2, c.window)
		vec.Power(c.re, c.re, c.im)
		vec.AddScaled(c.summary, c.re, 16/float32(3*len(c.window)*len(c.window)*frames))
	}
	from, to := 6, min(100, len(c.summary)-2)
	for k := from; k < to; k++ {
		bend := float64(c.summary[k]) * float64(c.summary[k]) / (float64(c.summary[k-2])*float64(c.summary[k+2]) + 1e-80)
		db += float32(math.Abs(5*math.Log10(bend+1e-20))) / float32(to-from)
	}
	for _, v := range c.summary[3:] {
		power += v
	}
	return power, db
}
