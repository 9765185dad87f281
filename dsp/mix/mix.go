// Package mix sums recordings without clipping: through a limiter, with one
// constant gain, or by Viktor Toth's rule for mixing digital audio.
package mix

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"burnish/dsp"
	"burnish/dsp/limiter"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/truepeak"
	"burnish/internal/numeric/vec"
)

// A Method is a way to keep a sum within full scale.
type Method string

// The methods. The first three are the limiters of those names.
const (
	Lookahead = Method(limiter.Lookahead)
	Envelope  = Method(limiter.Envelope)
	Instant   = Method(limiter.Instant)

	Headroom Method = "headroom" // one constant gain, and no distortion
	Quick    Method = "quick"    // Toth's rule, which distorts at any level
)

// Methods returns every method, the default first.
func Methods() []Method { return []Method{Lookahead, Envelope, Instant, Headroom, Quick} }

// An Input is a recording and its gain in the mix.
type Input struct {
	Signal dsp.Signal
	GainDB float64
}

// Settings say how to mix.
type Settings struct {
	Method    Method
	CeilingDB float64 // Quick knows none
	// Headroom is the linear gain of that method. At 0 it is the most that
	// fits under the ceiling, up to 1.
	Headroom float64
	// Progress, if set, is told the share done of the reading that New does,
	// by one goroutine at a time.
	Progress func(share float64)
}

// Surveys reports whether [New] reads the inputs through.
func (m Method) Surveys() bool { return m != Lookahead && m != Quick }

// New returns the mix, and notices in whole sentences of what it did to fit.
// The mix has the highest rate, the most channels and the greatest length among
// the inputs. Mono goes to every channel, and other narrow inputs to the first.
func New(ctx context.Context, inputs []Input, set Settings) (dsp.Signal, []string, error) {
	switch {
	case len(inputs) == 0:
		return nil, nil, errors.New("nothing to mix")
	case !slices.Contains(Methods(), set.Method):
		return nil, nil, fmt.Errorf("unknown mix method %q", set.Method)
	case set.Method == Quick:
		return newSum(inputs, addQuick), nil, nil
	}

	limit := limiter.DefaultSettings()
	limit.CeilingDB = set.CeilingDB
	var gainDB float64
	if set.Method != Headroom {
		limit.Kind = limiter.Kind(set.Method)
	} else if set.Headroom > 0 {
		gainDB = level.ToDB(set.Headroom)
	}
	mixed := limiter.Apply(newSum(inputs, vec.AddScaled), gainDB, limit)
	if !set.Method.Surveys() {
		return mixed, nil, nil
	}

	peakDB, err := truePeakDB(ctx, mixed, set.Progress)
	switch overDB := peakDB - set.CeilingDB; {
	case err != nil:
		return nil, nil, err
	case set.Method == Headroom && set.Headroom == 0 && overDB > 0:
		return limiter.Apply(mixed, -overDB, limit), []string{
			fmt.Sprintf("Turned down by %.1f dB to fit under the ceiling of %.1f dBTP.", overDB, set.CeilingDB),
		}, nil
	case overDB > 0.05:
		return mixed, []string{
			fmt.Sprintf("The %s method overshoots the ceiling by %.1f dB, to %.1f dBTP. The lookahead method does not.", set.Method, overDB, peakDB),
		}, nil
	}
	return mixed, nil, nil
}

func truePeakDB(ctx context.Context, s dsp.Signal, progress func(float64)) (float64, error) {
	var mu sync.Mutex
	var peak float32
	var done int
	err := dsp.Scan(ctx, s, dsp.Grid{Chunk: 1 << 17, Margin: truepeak.Reach}, func(_ int, b dsp.Block) error {
		chunkPeak := truepeak.OfBlock(b)
		mu.Lock()
		defer mu.Unlock()
		peak, done = max(peak, chunkPeak), done+b.Core.Len()
		if progress != nil {
			progress(float64(done) / float64(s.Frames()))
		}
		return nil
	})
	return level.ToDB(float64(peak)), err
}
