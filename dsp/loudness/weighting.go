package loudness

import (
	"math/bits"

	"burnish/internal/numeric/biquad"
)

// kWeighting returns BS.1770's two filters. The standard gives them at 48 kHz
// and asks for the same response at other rates.
func kWeighting(rateHz int) biquad.Cascade {
	const standardHz, referenceHz = 48000, 997
	head := biquad.Section{B0: 1.53512485958697, B1: -2.69169618940638, B2: 1.19839281085285, A1: -1.69065929318241, A2: 0.73248077421585}
	highPass := biquad.Section{B0: 1, B1: -2, B2: 1, A1: -1.99004745483398, A2: 0.99007225036621}
	return biquad.Series(head.AtRate(standardHz, rateHz, referenceHz), highPass.AtRate(standardHz, rateHz, referenceHz))
}

// Speakers in a WAVE channel mask.
const (
	frontPair   = 0x3
	frontCentre = 0x4
	lfe         = 0x8
	backPair    = 0x30
	backCentre  = 0x100
	sidePair    = 0x600
)

// usualMasks are the layouts of files that name none, by channel count.
var usualMasks = map[int]uint32{
	4: frontPair | backPair,
	5: frontPair | frontCentre | backPair,
	6: frontPair | frontCentre | lfe | backPair,
	7: frontPair | frontCentre | lfe | backCentre | sidePair,
	8: frontPair | frontCentre | lfe | backPair | sidePair,
}

// channelWeights returns the weight of each channel's power: 0 for the LFE,
// 1.41 for speakers 60° to 120° off centre, and 1 for the rest.
func channelWeights(channels int, mask uint32) []float64 {
	if mask == 0 || channels == 1 {
		mask = usualMasks[channels]
	}
	// The back pair stands at 110° in 5.1, and moves behind 120° when there are sides too.
	surrounds := uint32(sidePair)
	if mask&sidePair == 0 {
		surrounds = backPair
	}
	weights := make([]float64, channels)
	for c := range weights {
		speaker := uint32(1) << bits.TrailingZeros32(mask) // 0 once the mask is used up
		mask &^= speaker
		switch {
		case speaker == lfe:
		case speaker&surrounds != 0:
			weights[c] = 1.41
		default:
			weights[c] = 1
		}
	}
	return weights
}
