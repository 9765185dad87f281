package engine

import (
	"hash/maphash"
	"unsafe"
)

// Acted reports whether n is a watched stage, or patches, and has changed a sample so far.
func Acted(n Node) bool {
	acted := false
	switch n := n.(type) {
	case *stage:
		_, acted = n.engine.acted.Load(n.key)
	case *patched:
		_, acted = n.engine.acted.Load(n.key)
	}
	return acted
}

var watchSeed = maphash.MakeSeed()

// watch returns a function that notes whether planes have changed since. Once
// a stage is known to act, it costs nothing.
func (s *stage) watch(planes [][]float32) (note func()) {
	if _, known := s.engine.acted.Load(s.key); known || !s.Watched {
		return func() {}
	}
	sum := func() (sum uint64) {
		for _, x := range planes {
			sum = 31*sum + maphash.Bytes(watchSeed, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 4*len(x)))
		}
		return sum
	}
	before := sum()
	return func() {
		if sum() != before {
			s.engine.acted.Store(s.key, true)
		}
	}
}
