package gaps

import (
	"context"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

const (
	lowestNoteHz, highestNoteHz = 100, 5000

	neighbourBins = 8  // on each side: 86 Hz, over which noise is smooth
	linePlaces    = 16 // a line that is in as many places, all along the recording, is hum
)

// A listener tells notes from noise, by the lines that stand out of a fine spectrum.
type listener struct {
	ctx     context.Context
	signal  dsp.Signal
	meter   *meter
	block   dsp.Block
	lasting []float32 // the least power of each bin, wherever there is sound; nil until it is learned
}

func newListener(ctx context.Context, s dsp.Signal) *listener {
	return &listener{ctx: ctx, signal: s, meter: newMeter(stft.Hann.Window(stft.Size(4096, s.Rate())))}
}

// learnLines finds the hum and the whistles, which are in the quietest stretch and everywhere else.
func (l *listener) learnLines(quietest dsp.Span) error {
	places := []dsp.Span{quietest}
	for i := range linePlaces {
		start := (l.signal.Frames() - quietest.Len()) * (2*i + 1) / (2 * linePlaces)
		places = append(places, dsp.Span{Start: start, End: start + quietest.Len()})
	}
	for _, place := range places {
		power, windows, err := l.spectrum(place)
		switch {
		case err != nil:
			return err
		case windows == 0:
		case l.lasting == nil:
			l.lasting = power
		default:
			for k, p := range power {
				l.lasting[k] = min(l.lasting[k], p)
			}
		}
	}
	return nil
}

// spectrum returns the mean power of a stretch, and how many windows had sound.
// A window counts less the higher its spectrum lies, so that a click hides nothing.
func (l *listener) spectrum(span dsp.Span) (mean []float32, windows int, err error) {
	size := len(l.meter.window)
	if err := l.ctx.Err(); err != nil {
		return nil, 0, err
	}
	if err := l.block.Load(l.signal, span, 0); err != nil {
		return nil, 0, err
	}
	low, high := l.bins()
	mean = make([]float32, len(l.meter.power))
	var total float32
	for start := 0; start+size <= span.Len(); start += size / 2 {
		power := l.meter.spectrum(l.block.Samples, start)
		var logs, count float64
		for k := low; k < high; k += 8 {
			logs, count = logs+math.Log(float64(power[k])), count+1
		}
		if weight := float32(math.Exp(-logs / count)); weight < 1e30 {
			vec.AddScaled(mean, power, weight)
			total += weight
			windows++
		}
	}
	if windows > 0 {
		vec.Scale(mean, mean, 1/total)
	}
	return mean, windows, nil
}

func (l *listener) bins() (low, high int) {
	rateHz := l.signal.Rate()
	return max(l.meter.bin(lowestNoteHz, rateHz), neighbourBins), min(l.meter.bin(highestNoteHz, rateHz), len(l.meter.power)-neighbourBins)
}

// hearsNotes reports whether a stretch holds a line that does not last through the recording.
func (l *listener) hearsNotes(span dsp.Span) (bool, error) {
	power, windows, err := l.spectrum(span)
	if err != nil || windows == 0 {
		return false, err
	}
	// The highest of some hundred bins of noise stays under this, which is 5.6 dB for a second.
	n := float64(windows)
	chance := float32(1.5 + 7/math.Sqrt(n) + 12/n)
	var around [2*neighbourBins + 1]float32
	for k, high := l.bins(); k < high; k++ {
		copy(around[:], power[k-neighbourBins:])
		slices.Sort(around[:])
		usual := around[neighbourBins]
		if l.lasting != nil {
			usual = max(usual, slices.Max(l.lasting[k-1:k+2]))
		}
		if power[k] > chance*usual {
			return true, nil
		}
	}
	return false, nil
}
