package aiff

import (
	"slices"
	"strings"

	"burnish/audio/internal/codec"
)

// Core Audio's layout tags for a list of labels, and for a mask whose bits are WAV's.
const (
	useDescriptions = 0
	useBitmap       = 1 << 16
)

// maxChanBytes is a CHAN chunk that describes every channel.
const maxChanBytes = 12 + 20*codec.MaxChannels

// Core Audio's channel labels. Those from 1 to 18 are in the order of WAV's mask.
const (
	leftSurround, rightSurround = 5, 6
	leftSide, rightSide         = 10, 11
	leftRear, rightRear         = 33, 34
)

var labels = map[string]uint32{
	"L": 1, "R": 2, "C": 3, "LFE": 4, "Ls": leftSurround, "Rs": rightSurround, "Lc": 7, "Rc": 8, "Cs": 9, "Lr": leftRear, "Rr": rightRear,
}

// layouts are the named ones, by the upper half of their tag.
var layouts = map[uint32]string{
	108: "L R Ls Rs", 109: "L R Ls Rs C", 110: "L R Ls Rs C Cs",
	113: "L R C", 114: "C L R", 115: "L R C Cs", 116: "C L R Cs",
	117: "L R C Ls Rs", 118: "L R Ls Rs C", 119: "L C R Ls Rs", 120: "C L R Ls Rs",
	121: "L R C LFE Ls Rs", 122: "L R Ls Rs C LFE", 123: "L C R Ls Rs LFE", 124: "C L R Ls Rs LFE",
	125: "L R C LFE Ls Rs Cs", 126: "L R C LFE Ls Rs Lc Rc", 127: "C Lc Rc L R Ls Rs LFE",
	128: "L R C LFE Ls Rs Lr Rr", 129: "L R Ls Rs C LFE Lc Rc",
	131: "L R Cs", 132: "L R Ls Rs", 133: "L R LFE", 134: "L R LFE Cs", 135: "L R LFE Ls Rs",
	136: "L R C LFE", 137: "L R C LFE Cs", 138: "L R Ls Rs LFE",
	139: "L R Ls Rs C Cs", 140: "L R Ls Rs C Lr Rr", 141: "C L R Ls Rs Cs", 142: "C L R Ls Rs Cs LFE", 143: "C L R Ls Rs Lr Rr",
}

// parseChan returns what [codec.Arrange] makes of a CHAN chunk.
func parseChan(f codec.Fields, channels int) (mask uint32, places []int) {
	tag, bitmap, count := f.Uint32(), f.Uint32(), f.Uint32()
	var found []uint32
	switch tag {
	case useBitmap:
		return bitmap, nil
	case useDescriptions:
		for range min(count, codec.MaxChannels) {
			found = append(found, f.Uint32())
			f.Bytes(16) // flags and coordinates
		}
	default:
		for name := range strings.FieldsSeq(layouts[tag>>16]) {
			found = append(found, labels[name])
		}
	}
	// WAV calls a lone pair of surrounds the back, but the side where there is a pair behind.
	if slices.Contains(found, leftRear) {
		renamed := map[uint32]uint32{leftSurround: leftSide, rightSurround: rightSide, leftRear: leftSurround, rightRear: rightSurround}
		for i, label := range found {
			if other, ok := renamed[label]; ok {
				found[i] = other
			}
		}
	}
	return codec.Arrange(found, channels)
}
