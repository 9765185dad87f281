// Package wow measures how a recording's speed wavers, and resamples it to a steady one.
//
// A steady line, or the harmonics of hum, give the speed by their phase. Without them it
// is what the pitches of held notes have in common, as in Godsill and Rayner's restoration
// of pitch defects. Whatever turns adds a sinusoid, so those are fitted first.
package wow

import (
	"context"
	"fmt"
	"math"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
)

// A Reference is what the speed is measured by.
type Reference string

// The references.
const (
	Any   Reference = ""
	Line  Reference = "line"  // a steady tone, such as a television's
	Hum   Reference = "hum"   // mains hum that was recorded with the programme
	Disc  Reference = "disc"  // held notes that swing once a turn, as on an off-centre disc
	Notes Reference = "notes" // held notes that waver together in any other way
)

// Settings guide a survey. A reference that is named is believed on less evidence.
type Settings struct {
	Reference Reference
	LineHz    float64 // where the line is, within 1 %; 0 looks for it
}

// A Report describes a recording's wow. If it is steady, all is zero.
type Report struct {
	Reference Reference // the one that served most
	Hz        float64   // the line's or the hum's frequency, or else the rate of the largest swing
	Depth     float64   // the usual peak deviation, as a share of the speed

	shift []float64 // at each step, how many seconds later the recording has what belongs there
}

// Found reports whether there is wow.
func (r *Report) Found() bool { return r.Reference != Any }

// String says how much wow there is, and what shows it, such as "±0.30 %, from a disc at 78 rpm".
func (r *Report) String() string {
	size := fmt.Sprintf("±%.2f %%", 100*r.Depth)
	switch r.Reference {
	case Line:
		return fmt.Sprintf("%s, by a line at %.0f Hz", size, r.Hz)
	case Hum:
		return fmt.Sprintf("%s, by the hum at %.1f Hz", size, r.Hz)
	case Disc:
		return fmt.Sprintf("%s, from a disc at %.0f rpm", size, 60*r.Hz)
	case Notes:
		return fmt.Sprintf("%s, mostly at %.2f Hz, by the held notes", size, r.Hz)
	default:
		return "none"
	}
}

// Deviation returns by what share the recording runs too fast at a time.
func (r *Report) Deviation(seconds float64) float64 {
	if r.shift == nil {
		return 0
	}
	const near = 0.1 // steps
	at := (seconds - spline(r.shift, seconds*stepsPerS)) * stepsPerS
	return 1/(1+(spline(r.shift, at+near)-spline(r.shift, at-near))*stepsPerS/(2*near)) - 1
}

const (
	stepsPerS = 100 // of the speed curve, which so holds flutter up to some 25 Hz
	// An excerpt holds nine turns of the slowest disc, in which its wow changes little.
	excerptSteps, overlapSteps = 16 * stepsPerS, 2 * stepsPerS
	fewestSteps                = 2 * stepsPerS
)

// Survey measures the speed all through s. It keeps 3 MB an hour.
func Survey(ctx context.Context, s dsp.Signal, settings Settings) (*Report, error) {
	readings, err := readAll(ctx, s, excerptsOf(s), gauge{Settings: settings})
	if err != nil {
		return nil, err
	}
	r := sumUp(readings)
	if r.Found() {
		r.shift = shiftFor(stitch(readings), float64(s.Frames())*stepsPerS/float64(s.Rate()))
	}
	return r, nil
}

// Glance is a quick [Survey] of up to three excerpts, which leaves hum aside. Its report has no curve.
func Glance(ctx context.Context, s dsp.Signal) (*Report, error) {
	all := excerptsOf(s)
	some := make([]dsp.Span, min((len(all)+4)/5, 3))
	for i := range some {
		some[i] = all[(2*i+1)*len(all)/(2*len(some))]
	}
	readings, err := readAll(ctx, s, some, gauge{hasty: true})
	if err != nil {
		return nil, err
	}
	return sumUp(readings), nil
}

// excerptsOf covers the steps of s with spans of one length, which overlap.
func excerptsOf(s dsp.Signal) []dsp.Span {
	const lowestRateHz = 4000
	steps := s.Frames() * stepsPerS / s.Rate()
	if steps < fewestSteps || s.Rate() < lowestRateHz {
		return nil
	}
	spans := make([]dsp.Span, max(int(math.Round(float64(steps-overlapSteps)/(excerptSteps-overlapSteps))), 1))
	for i := range spans {
		spans[i] = dsp.Span{Start: i * (steps - overlapSteps) / len(spans), End: (i+1)*(steps-overlapSteps)/len(spans) + overlapSteps}
	}
	return spans
}

// readAll returns the readings that are to be believed.
func readAll(ctx context.Context, s dsp.Signal, spans []dsp.Span, g gauge) ([]reading, error) {
	readings := make([]reading, len(spans))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(dsp.Workers())
	for i, span := range spans {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			e, err := readExcerpt(s, span)
			if err == nil {
				readings[i] = g.read(e)
				readings[i].steps = span
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return g.believed(readings), nil
}

func sumUp(readings []reading) *Report {
	r, most := &Report{}, 0
	for _, reference := range []Reference{Line, Hum, Disc, Notes} {
		var hz, depths []float64
		for _, one := range readings {
			if one.reference == reference {
				hz, depths = append(hz, one.hz), append(depths, one.depth)
			}
		}
		if len(hz) > most {
			r, most = &Report{Reference: reference, Hz: median(hz), Depth: median(depths)}, len(hz)
		}
	}
	return r
}
