package rumble

import (
	"context"
	"math"
	"sync"

	"burnish/dsp"
)

// A Report is what [Survey] found. Nothing in it but Offsets depends on an offset.
type Report struct {
	// CutoffHz takes the most rumble that can be taken without the programme's lowest notes.
	CutoffHz float64
	// LevelDB is the rumble under the cutoff where it is strongest, in dBFS, and
	// RelativeDB the same against the programme's mean power. Both are -Inf for none.
	LevelDB, RelativeDB float64
	// Spans is where the rumble is. It is nil if that is everywhere, or nowhere.
	Spans []dsp.Span
	// Offsets has one for each channel.
	Offsets []Offset

	// SpectrumDB is the mean power in dBFS of bins BinHz apart, from 0 to 250 Hz, without the offset.
	SpectrumDB []float32
	BinHz      float64
}

// An Offset is the slowest part of a channel. Full scale is 1.
type Offset struct {
	Least, Most float64
	RelativeDB  float64 // of the larger of the two, against the programme's mean power
}

// Advised reports whether the offset is large enough to cost headroom or to mislead a repair.
func (o Offset) Advised() bool { return o.RelativeDB > -36 }

// Peak returns the value furthest from 0.
func (o Offset) Peak() float64 {
	if -o.Least > o.Most {
		return o.Least
	}
	return o.Most
}

// Drifts reports whether the offset moves by more than half of its peak.
func (o Offset) Drifts() bool { return o.Most-o.Least > math.Abs(o.Peak())/2 }

// Rumble counts from these levels against the programme. Most rooms have some under the first.
const possibleDB, advisedDB = -27, -24

// Found reports whether there is rumble worth naming.
func (r *Report) Found() bool { return r.RelativeDB > possibleDB }

// Advised reports whether the rumble is strong enough to be removed unasked.
func (r *Report) Advised() bool { return r.RelativeDB > advisedDB }

// cutoffsHz are those that a survey chooses from.
var cutoffsHz = [...]float64{8, 10, 12, 14, 16, 18, plainCutoffHz, 22, 25, 28, 32, 36, 40, 45, 50, 55, 60, 65, 70, 75, 80}

// plainCutoff is the place of plainCutoffHz among them.
const plainCutoff = 6

// shares holds, for each cutoff and bin, the share of a noise's power that goes,
// and the power of the error that a note is left with.
type shares struct{ gained, lost [len(cutoffsHz)][]float32 }

func newShares(bins int, binHz float64) *shares {
	var s shares
	for i, cutoffHz := range cutoffsHz {
		for k := range bins {
			gone := taken(cutoffHz, float64(k)*binHz)
			s.gained[i], s.lost[i] = append(s.gained[i], float32(1-(1-gone)*(1-gone))), append(s.lost[i], float32(gone*gone))
		}
	}
	return &s
}

// stretchS is short enough that ten seconds of rumble fill most of one stretch wherever they lie.
const stretchS = 6

// Survey reads s once. It keeps 150 kB an hour.
func Survey(ctx context.Context, s dsp.Signal) (*Report, error) {
	slow := newDecimator(s.Rate(), slowRateHz)
	report := &Report{BinHz: slow.rateHz / frameSize, SpectrumDB: make([]float32, binCount(slow))}
	shares := newShares(len(report.SpectrumDB), report.BinHz)
	count := max((s.Frames()+stretchS*s.Rate()-1)/(stretchS*s.Rate()), 1)
	chunks := dsp.Grid{Chunk: max((s.Frames()+count-1)/count, 1)}
	stretches := make([]stretch, chunks.Count(s.Frames()))

	// Spectra are summed in order, so that the sum does not depend on the threads.
	var mu sync.Mutex
	waiting, next, sum := map[int][]float32{}, 0, make([]float64, len(report.SpectrumDB))
	err := dsp.Scan(ctx, s, chunks, func(i int, b dsp.Block) error {
		var mean []float32
		stretches[i], mean = measure(slow, s.Rate(), b, shares)
		mu.Lock()
		defer mu.Unlock()
		waiting[i] = mean
		for mean, ok := waiting[next]; ok; mean, ok = waiting[next] {
			for k, power := range mean {
				sum[k] += float64(power) / float64(len(stretches))
			}
			delete(waiting, next)
			next++
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for k, power := range sum {
		report.SpectrumDB[k] = float32(powerDB(max(power, 1e-20)))
	}
	report.judge(stretches, s)
	return report, nil
}

func powerDB(power float64) float64 { return 10 * math.Log10(power) }

func (r *Report) judge(all []stretch, s dsp.Signal) {
	var stretches []stretch
	var programme float64
	for _, st := range all {
		if st.offsets != nil {
			stretches, programme = append(stretches, st), programme+st.programme
		}
	}
	programme = max(programme/float64(max(len(stretches), 1)), math.SmallestNonzeroFloat32)

	r.Offsets = make([]Offset, s.Channels())
	for c := range r.Offsets {
		o := &r.Offsets[c]
		for i, st := range stretches {
			if i == 0 {
				o.Least, o.Most = st.offsets[c], st.offsets[c]
			}
			o.Least, o.Most = min(o.Least, st.offsets[c]), max(o.Most, st.offsets[c])
		}
		o.RelativeDB = powerDB(o.Peak() * o.Peak() / programme)
	}

	cutoff := chooseCutoff(stretches, programme)
	if s.Channels() > 2 { // a channel of low effects is rumble on purpose
		cutoff = min(cutoff, plainCutoff)
	}
	var strongest float64
	for _, st := range stretches {
		strongest = max(strongest, float64(st.gained[cutoff]))
	}
	r.CutoffHz, r.LevelDB, r.RelativeDB = cutoffsHz[cutoff], powerDB(strongest), powerDB(strongest/programme)
	if r.Found() {
		r.Spans = places(stretches, cutoff, strongest, s.Rate())
	}
}

// chooseCutoff returns the highest cutoff that some stretch wants and every stretch can bear.
func chooseCutoff(stretches []stretch, programme float64) int {
	const (
		harm = 8 // programme lost counts this many times more than rumble left
		// Each octave above 20 Hz must take this much rumble, against the programme:
		// the faint low end of a hall is part of its sound.
		price = 0.002
		// bearable is the loss, against the programme, that a stretch takes for the sake of the others.
		bearable = 1e-4
		// Music with this much bass may have more of it anywhere in the range of hearing.
		leastBass = 0.03
	)
	wanted, borne := plainCutoff, len(cutoffsHz)-1
	for _, st := range stretches {
		worth := func(i int) float64 { return float64(st.gained[i]-harm*st.lost[i]) / programme }
		priced := func(i int) float64 { return worth(i) - price*max(math.Log2(cutoffsHz[i]/plainCutoffHz), 0) }
		best := 0
		for i := range cutoffsHz {
			if priced(i) > priced(best) {
				best = i
			}
		}
		most := best
		for most < borne && worth(most+1) >= worth(best)-harm*bearable {
			most++
		}
		wanted, borne = max(wanted, best), min(borne, most)
		if float64(st.bass) > leastBass*programme {
			borne = min(borne, plainCutoff)
		}
	}
	return min(wanted, borne)
}

// places returns where the rumble is within 15 dB of its strongest, or nil if that is in most of the recording.
func places(stretches []stretch, cutoff int, strongest float64, rateHz int) (spans []dsp.Span) {
	count := 0
	for _, st := range stretches {
		if float64(st.gained[cutoff]) < strongest/32 {
			continue
		}
		if count++; len(spans) > 0 && st.loud.Start-spans[len(spans)-1].End < 2*rateHz {
			spans[len(spans)-1].End = st.loud.End
		} else {
			spans = append(spans, st.loud)
		}
	}
	if 4*count > 3*len(stretches) {
		return nil
	}
	return spans
}
