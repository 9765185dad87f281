package decrackle

import (
	"cmp"
	"context"
	"slices"

	"burnish/dsp"
)

// A Report describes a recording's crackle.
type Report struct {
	// PerSecond is how many pulses stand out where there is crackle; 0 if there is none.
	// Many more lie under them.
	PerSecond float64
	Doubt     string     // why it may be the programme; "" if it is surely damage
	Spans     []dsp.Span // where it is, merged; none if it is everywhere
	Density   []Density  // in order, at least one a second

	surface *surface
}

// A Density is the count of pulses around one frame.
type Density struct {
	Frame     int
	PerSecond float32
}

// Advised reports whether the recording needs decrackling.
func (r *Report) Advised() bool { return r.PerSecond > 0 && r.Doubt == "" }

// Walls reports whether the recording is a mono groove played in stereo, whose
// channels are repaired from each other.
func (r *Report) Walls() bool { return r.surface != nil && r.surface.walls }

// Lips, bows and drums make pulses too, but not all the time: crackle goes on
// through the pauses, at a size that owes nothing to the programme.
const (
	sparse, dense = 10, 60 // pulses a second
	audible       = 1.6e-5 // the power of the pulses over the recording's: −48 dB
	throughout    = 0.7    // of the probes
	fewestProbes  = 8      // 1.5 s
)

// Survey learns the colour of a recording's noise, and looks for crackle in 0.19 s of every second.
func Survey(ctx context.Context, s dsp.Signal) (*Report, error) {
	r, probes := new(Report), probesOf(s)
	var err error
	if r.surface, err = learnSurface(ctx, s, probes); err != nil || r.surface == nil {
		return r, err
	}
	seen, err := r.surface.sight(ctx, s, probes)
	if err != nil {
		return r, err
	}
	var heard []sighting
	var power float32
	for i, here := range seen {
		r.Density = append(r.Density, Density{(probes[i].Start + probes[i].End) / 2, here.perSecond})
		if here.heard {
			heard, probes[len(heard)], power = append(heard, here), probes[i], power+here.power
		}
	}
	if len(heard) < fewestProbes {
		return r, nil
	}
	crackles := func(here sighting, perSecond float32) bool {
		return here.pulses > audible*power/float32(len(heard)) && here.perSecond >= perSecond && (!here.regular || here.perSecond >= dense)
	}
	covered := 0
	for i, here := range heard {
		// One probe holds so few sparse pulses that chance may leave it none.
		next := heard[(i+1)%len(heard)]
		here.perSecond, here.pulses = (here.perSecond+next.perSecond)/2, (here.pulses+next.pulses)/2
		if crackles(here, sparse) {
			covered++
		}
	}
	if float64(covered) >= throughout*float64(len(heard)) {
		if r.judge(heard, heard); r.Advised() {
			return r, nil
		}
	}

	// In a long recording, chance makes a run of sparse pulses somewhere.
	var crackly []sighting
	var places []dsp.Span
	loose := runs(len(heard), func(i int) bool { return heard[i].regular || crackles(heard[i], sparse) })
	for _, run := range runs(len(heard), func(i int) bool { return crackles(heard[i], dense) }) {
		if run.Len() >= fewestProbes && probes[run.End-1].End-probes[run.Start].Start >= 3*s.Rate() {
			crackly, places = append(crackly, heard[run.Start:run.End]...), append(places, probes[run.Start:run.End]...)
			// Loud music hides some of it, so the stretch goes on as long as any pulses do.
			around := dsp.Touching(loose, run)[0]
			r.Spans = append(r.Spans, dsp.Span{Start: probes[max(around.Start-1, 0)].Start, End: probes[min(around.End, len(heard)-1)].End})
		}
	}
	if len(crackly) == 0 {
		// Bright music hides dust half of the time. Lips tick as often, but far more faintly.
		plain := quantile(heard, 0.5, func(s sighting) float32 { return s.pulses }) > 6*audible*power/float32(len(heard))
		if r.PerSecond == 0 && 2*covered >= len(heard) && plain {
			r.judge(heard, heard)
			r.Doubt = cmp.Or(r.Doubt, "it shows only half of the time, and may be the players' own")
		}
		return r, nil
	}
	if r.Spans = dsp.Merge(r.Spans); float64(r.Spans[0].Len()) > throughout*float64(probes[len(heard)-1].End-probes[0].Start) {
		r.Spans = nil
	}
	r.judge(crackly, heard)
	if there, err := learnSurface(ctx, s, places); err != nil {
		return r, err
	} else if there != nil {
		r.surface = there
	}
	return r, nil
}

// runs returns the ranges of indices that pass a test, with single failures bridged.
func runs(count int, passes func(int) bool) (found []dsp.Span) {
	for i := range count {
		switch last := len(found) - 1; {
		case !passes(i):
		case last >= 0 && i <= found[last].End+1:
			found[last].End = i + 1
		default:
			found = append(found, dsp.Span{Start: i, End: i + 1})
		}
	}
	return found
}

// judge sets the count and the doubt, from the probes where the crackle is and from all.
func (r *Report) judge(there, all []sighting) {
	const (
		toneDB   = 2.6
		unsteady = 5 // in power, between the quartiles
	)
	floor := func(s sighting) float32 { return s.floor }
	count := func(s sighting) float32 { return s.perSecond }
	r.PerSecond = float64(quantile(there, 0.5, count))
	switch r.Doubt = ""; {
	case quantile(all, 0.7, func(s sighting) float32 { return s.tonalDB }) < toneDB:
		r.Doubt = "with no notes or voice over it, it may be rain, fire or applause"
	case r.PerSecond < 1.7*sparse:
		r.Doubt = "so sparse that it may be the players' own"
	case quantile(there, 0.25, count) < 4*sparse && quantile(there, 0.75, floor) > unsteady*quantile(there, 0.25, floor):
		r.Doubt = "it lies on no steady surface noise, and may be percussion"
	}
}

func quantile(all []sighting, share float64, of func(sighting) float32) float32 {
	values := make([]float32, len(all))
	for i, s := range all {
		values[i] = of(s)
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}
