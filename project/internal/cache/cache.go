// Package cache keeps rendered chunks, in memory first and then on disk, and
// drops the least recently used. Losing a chunk costs only the time to render
// it again, so the cache never fails: a full disk just makes it smaller.
package cache

import (
	"container/list"
	"sync"
)

// A Hash names everything that went into a result.
type Hash [16]byte

// A Key names a chunk.
type Key struct {
	Stage Hash // the settings of the stage and of all before it
	Edits Hash // the regions marked by hand that reach this chunk
	Chunk int
}

// A Store is a cache of chunks, safe for concurrent use.
type Store struct {
	mu      sync.Mutex
	entries map[Key]*entry
	pins    map[Hash]int
	memory  tier
	disk    tier
	pinned  list.List // on disk, outside its cap
	pages   pageFile
	closed  bool
}

type tier struct {
	order        list.List // least recently used first
	bytes, limit int
}

type entry struct {
	key     Key
	bytes   int
	costly  bool
	planes  [][]float32 // nil once on disk
	pages   [][]int     // by channel
	in      *list.List
	element *list.Element
}

// New returns a store with the given caps. Pinned chunks do not count towards diskBytes.
func New(memoryBytes, diskBytes int) *Store {
	s := &Store{entries: map[Key]*entry{}, pins: map[Hash]int{}}
	s.memory.limit, s.disk.limit = memoryBytes, diskBytes
	return s
}

// Grow raises the cap on memory to bytes, if it is lower.
func (s *Store) Grow(bytes int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.memory.limit = max(s.memory.limit, bytes)
}

// Put stores planes, which must not change afterwards. Only a costly or pinned
// chunk moves to disk when memory is full.
func (s *Store) Put(key Key, planes [][]float32, costly bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || s.entries[key] != nil {
		return
	}
	e := &entry{key: key, bytes: 4 * len(planes) * len(planes[0]), costly: costly, planes: planes}
	s.entries[key] = e
	s.move(e, &s.memory.order)
	for s.memory.bytes > s.memory.limit {
		s.evict(s.memory.order.Front().Value.(*entry))
	}
}

// Has reports whether the chunk is stored, and counts as a use of it.
func (s *Store) Has(key Key) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.use(key) != nil
}

// Read fills dst from frame offset of the chunk on, and reports whether it could.
func (s *Store) Read(key Key, dst [][]float32, offset int) bool {
	s.mu.Lock()
	e := s.use(key)
	if e != nil && e.planes != nil {
		planes := e.planes
		s.mu.Unlock()
		for c := range dst {
			copy(dst[c], planes[c][offset:])
		}
		return true
	}
	defer s.mu.Unlock()
	if e == nil {
		return false
	}
	for c := range dst {
		if s.pages.read(e.pages[c], dst[c], offset) != nil {
			s.drop(e)
			return false
		}
	}
	return true
}

// Pin keeps every chunk of a stage, whatever the caps, until release is called.
func (s *Store) Pin(stage Hash) (release func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pins[stage]++
	s.transfer(stage, &s.disk.order, &s.pinned)
	return sync.OnceFunc(func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.pins[stage]--; s.pins[stage] == 0 {
			delete(s.pins, stage)
			s.transfer(stage, &s.pinned, &s.disk.order)
			s.trimDisk(0)
		}
	})
}

// Close drops everything and deletes the file.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, e := range s.entries {
		s.drop(e)
	}
	s.closed = true
	return s.pages.close()
}

func (s *Store) use(key Key) *entry {
	e := s.entries[key]
	if e != nil {
		e.in.MoveToBack(e.element)
	}
	return e
}

// evict takes e out of memory: to disk if it is worth the space, else away.
func (s *Store) evict(e *entry) {
	to := &s.pinned
	if s.pins[e.key.Stage] == 0 {
		if !e.costly || e.bytes > s.disk.limit {
			s.drop(e)
			return
		}
		to = &s.disk.order
		s.trimDisk(e.bytes)
	}
	for _, plane := range e.planes {
		pages, err := s.pages.write(plane)
		e.pages = append(e.pages, pages)
		if err != nil {
			s.drop(e)
			return
		}
	}
	e.planes = nil
	s.move(e, to)
}

func (s *Store) trimDisk(roomBytes int) {
	for s.disk.bytes+roomBytes > s.disk.limit {
		s.drop(s.disk.order.Front().Value.(*entry))
	}
}

func (s *Store) transfer(stage Hash, from, to *list.List) {
	for element := from.Front(); element != nil; {
		e := element.Value.(*entry)
		if element = element.Next(); e.key.Stage == stage {
			s.move(e, to)
		}
	}
}

func (s *Store) drop(e *entry) {
	s.move(e, nil)
	for _, pages := range e.pages {
		s.pages.free = append(s.pages.free, pages...)
	}
	delete(s.entries, e.key)
}

// move puts e at the recent end of a list, or in none, and keeps the byte counts.
func (s *Store) move(e *entry, to *list.List) {
	for _, t := range []*tier{&s.memory, &s.disk} {
		if e.in == &t.order {
			t.bytes -= e.bytes
		}
		if to == &t.order {
			t.bytes += e.bytes
		}
	}
	if e.in != nil {
		e.in.Remove(e.element)
	}
	if e.in = to; to != nil {
		e.element = to.PushBack(e)
	}
}
