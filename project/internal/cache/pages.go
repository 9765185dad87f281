package cache

import (
	"os"
	"unsafe"

	"burnish/internal/files/scratch"
)

// pageSamples is 64 KiB: the smallest chunks fill a page, so little is wasted.
const pageSamples = 1 << 14

// A pageFile is a temporary file of equal pages, reused as chunks are dropped.
// It is created by the first write.
type pageFile struct {
	file  *os.File
	count int
	free  []int
}

// write returns the pages it took, even when it fails.
func (f *pageFile) write(x []float32) (pages []int, err error) {
	if f.file == nil {
		if f.file, err = scratch.Create("cache-*"); err != nil {
			return nil, err
		}
	}
	for len(x) > 0 && err == nil {
		page := f.count
		if last := len(f.free) - 1; last >= 0 {
			page, f.free = f.free[last], f.free[:last]
		} else {
			f.count++
		}
		n := min(len(x), pageSamples)
		_, err = f.file.WriteAt(bytesOf(x[:n]), int64(4*page*pageSamples))
		pages, x = append(pages, page), x[n:]
	}
	return pages, err
}

func (f *pageFile) read(pages []int, dst []float32, offset int) error {
	for len(dst) > 0 {
		within := offset % pageSamples
		n := min(len(dst), pageSamples-within)
		if _, err := f.file.ReadAt(bytesOf(dst[:n]), int64(4*(pages[offset/pageSamples]*pageSamples+within))); err != nil {
			return err
		}
		dst, offset = dst[n:], offset+n
	}
	return nil
}

func (f *pageFile) close() error {
	file := f.file
	if f.file = nil; file == nil {
		return nil
	}
	return scratch.Remove(file)
}

// bytesOf views x in this machine's byte order: the file never leaves the process.
func bytesOf(x []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 4*len(x))
}
