package codec

import (
	"math/bits"
	"slices"
)

const maskBits = 18

// Arrange takes each channel's speaker, as its bit in WAV's mask counted from 1.
// It returns the mask, and each channel's place in the mask's order, or nil if
// they are in that order already. The mask is 0 unless each has a speaker of its own.
func Arrange(speakers []uint32, channels int) (mask uint32, places []int) {
	for _, speaker := range speakers {
		if 1 <= speaker && speaker <= maskBits {
			mask |= 1 << (speaker - 1)
		}
	}
	if len(speakers) != channels || bits.OnesCount32(mask) != channels {
		return 0, nil
	} else if slices.IsSorted(speakers) {
		return mask, nil
	}
	for _, speaker := range speakers {
		places = append(places, bits.OnesCount32(mask&(1<<(speaker-1)-1)))
	}
	return mask, places
}

// SetLayout takes the result of [Arrange], with a notice if channels move.
func (s *Source) SetLayout(mask uint32, places []int) {
	if s.ChannelMask, s.Places = mask, places; places != nil {
		s.Notef("its channels were put into the usual order, which starts L R C LFE")
	}
}
