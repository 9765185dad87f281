//go:build amd64 || arm64

package biquad

import (
	"slices"

	"burnish/internal/numeric/vec"
)

// stride is how many samples the assembly takes at once. Its outputs and the delays after
// them are linear in its inputs and the delays before: one matrix, with no wait between samples.
const stride = 16

// A row of that matrix is the response to one input or delay: the outputs, then the delays.
const rowLength, rowCount = stride + 8, stride + 2*len(delays{})

// leap returns the matrix, at the start of a cache line.
func (c *Cascade) leap() []float64 {
	rows := vec.Aligned[float64](rowCount * rowLength)[:0]
	for i := range rowCount {
		var unit [rowLength]float64
		unit[i] = 1
		var z delays
		for s := range z {
			z[s] = state{unit[stride+2*s], unit[stride+2*s+1]}
		}
		for s, after := range run(c, unit[:stride], z) {
			unit[stride+2*s], unit[stride+2*s+1] = after.z1, after.z2
		}
		rows = append(rows, unit[:]...)
	}
	return rows
}

func (c *Cascade) filter(x []float32) {
	if !vec.SIMD {
		c.filterGo(x)
		return
	}
	var z [rowLength - stride]float64
	leap, whole := c.leap(), len(x)/stride*stride
	for part := range slices.Chunk(x[:whole], flushEvery) {
		leapSIMD(z[:], leap, part)
		for s := range len(delays{}) {
			if (state{z[2*s], z[2*s+1]}).flushed() == (state{}) {
				z[2*s], z[2*s+1] = 0, 0
			}
		}
	}
	var rest [stride]float32
	copy(rest[:], x[whole:])
	leapSIMD(z[:], leap, rest[:])
	copy(x[whole:], rest[:])
}
