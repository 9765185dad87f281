package project

import (
	"hash/maphash"
	"unsafe"
)

var watchSeed = maphash.MakeSeed()

// watch returns a function that notes whether planes have changed since. Once
// a stage is known to act, it costs nothing.
func (s *stage) watch(planes [][]float32) (note func()) {
	if _, known := s.recording.acted.Load(s.key); known || s.module == nil || !s.module.Examined() {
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
			s.recording.acted.Store(s.key, true)
		}
	}
}

// idleNotices names the modules that are switched on to mend something, and
// changed no sample. last is the end of recipe's chain, rendered in full.
func idleNotices(recipe Recipe, last node) (notices []string) {
	acted := map[*Module]bool{}
	for s, ok := last.(*stage); ok; s, ok = s.input.(*stage) {
		_, acted[s.module] = s.recording.acted.Load(s.key)
	}
	for _, m := range modules {
		if m.Examined() && recipe.Switch(m.Key) == On && !acted[m] {
			notices = append(notices, m.Key+" is on, but found nothing to do")
		}
	}
	return notices
}
