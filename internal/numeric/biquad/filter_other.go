//go:build !amd64 && !arm64

package biquad

func (c *Cascade) filter(x []float32) { c.filterGo(x) }
