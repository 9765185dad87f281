package eq

import (
	"math"

	"burnish/internal/numeric/biquad"
	"burnish/internal/numeric/level"
)

// A Cut is a Butterworth filter, 3 dB down at Hz. The zero Cut is none.
type Cut struct {
	Hz    float64
	Order int // each is 6 dB an octave
}

func (c Cut) highPass(rateHz int) []biquad.Section {
	if c.Hz <= 0 {
		return nil
	}
	return biquad.ButterworthHighPass(rateHz, min(c.Hz, highestCorner*float64(rateHz)), c.Order)
}

// lowPass is empty where the recording ends before the cut begins.
func (c Cut) lowPass(rateHz int) []biquad.Section {
	if c.Hz <= 0 || !inBand(rateHz, c.Hz) {
		return nil
	}
	return biquad.ButterworthLowPass(rateHz, c.Hz, c.Order)
}

// inBand keeps poles off half the rate, where they would never settle.
func inBand(rateHz int, hz float64) bool { return hz < 0.499*float64(rateHz) }

// A Band is a bell, or a notch. One at or above half the rate does nothing.
type Band struct {
	Hz     float64
	GainDB float64 // of a bell
	Q      float64 // Hz over the width: at half a bell's gain in dB, and where a notch is 3 dB down
	Notch  bool
}

// narrowestHz is the least width of a resonance. It takes 6 s to die away, which every chunk must read first.
const narrowestHz = 1

func (b Band) acts(rateHz int) bool {
	return b.Hz > 0 && b.Q > 0 && inBand(rateHz, b.Hz) && (b.Notch || b.GainDB != 0)
}

func (b Band) section(rateHz int) biquad.Section {
	if b.Notch {
		return biquad.Notch(rateHz, b.Hz, min(max(b.Hz/b.Q, narrowestHz), float64(rateHz)/4))
	}
	q := min(b.Q, b.Hz/narrowestHz/math.Sqrt(level.FromDB(b.GainDB)))
	return biquad.MatchedPeak(rateHz, b.Hz, q, b.GainDB)
}
