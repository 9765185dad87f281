package dehum

import (
	"cmp"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/level"
)

// A model is what removing a series takes.
type model struct {
	target
	size      int        // of the spectrogram's window
	harmonics []int      // to subtract, rising
	spans     []dsp.Span // where it sounds; at least one
	phone     bool
}

// An expectation is a line's amplitude or, where it was never clear, a guess at it.
type expectation struct {
	peak  float64
	clear bool
}

const mostHarmonics = 1000

// harmonicsUnderTop returns how many harmonics a recording has room for.
func harmonicsUnderTop(rateHz int, hz float64) int {
	return min(max(int(0.495*float64(rateHz)/hz), 1), mostHarmonics)
}

func firstHarmonics(count int) []int {
	harmonics := make([]int, count)
	for i := range harmonics {
		harmonics[i] = i + 1
	}
	return harmonics
}

// aim sets the bounds on a fundamental that was seen from lowHz to highHz.
func (t *target) aim(lowHz, highHz float64) {
	unseenShare, drift := 0.004, 3e-4
	if lowHz >= whineHz {
		// So wide a range would take in notes, and what whines is mostly timed by a crystal.
		unseenShare, drift = 3e-4+0.5/lowHz, 5e-5
	}
	t.lowHz, t.highHz = lowHz*(1-unseenShare), highHz*(1+unseenShare)
	t.driftShare = min(max(drift, 0.25*(highHz/lowHz-1)), 1.5e-3)
}

// learn sets the usual amplitudes, the pilots and the harmonics from sightings of the same lines.
func (m *model) learn(all []sighting, channels int) {
	top := all[0].lines[len(all[0].lines)-1].harmonic
	m.usual = make([][]expectation, channels)
	lines := make([][]evidence, channels)
	for c := range lines {
		m.usual[c], lines[c] = make([]expectation, top), make([]evidence, top)
	}
	strength := make([]float64, top+1)
	for i, first := range all[0].lines {
		e := joinEvidence(all, i)
		if lines[first.channel][first.harmonic-1] = e; e.clear {
			strength[first.harmonic] += e.power / e.variance
		}
	}
	for c := range lines {
		for k, e := range lines[c] {
			m.usual[c][k] = expectation{math.Sqrt(likelyPower(lines[c], k)), e.clear}
		}
	}
	// The lowest lines keep the phase from slipping, and the strongest make it exact.
	clear := slices.DeleteFunc(firstHarmonics(top), func(k int) bool { return strength[k] == 0 })
	lowest := min(len(clear), mostPilots/3)
	m.pilots = slices.Concat(clear[:lowest], strongest(clear[lowest:], mostPilots-lowest, func(k int) float64 { return strength[k] }))
	m.harmonics = m.worthRemoving()
}

// joinEvidence returns the median of a line's clear sightings, or else the weighted mean of them all.
func joinEvidence(all []sighting, line int) evidence {
	var clear []evidence
	var sum evidence
	total, absent := 1e-200, 0
	for _, s := range all {
		e := s.lines[line]
		if e.clear {
			clear = append(clear, e)
		}
		if !e.present {
			absent++
		}
		w := 1 / (e.power + e.variance)
		sum.power, sum.variance, total = sum.power+w*e.power, sum.variance+w*e.variance, total+w
	}
	if len(clear) == 0 {
		return evidence{power: sum.power / total, variance: sum.variance / total, present: absent == 0}
	}
	slices.SortFunc(clear, func(a, b evidence) int { return cmp.Compare(a.power, b.power) })
	return clear[len(clear)/2]
}

// likelyPower returns the power of a clear line. One that the programme hides is
// taken to be like its neighbours, but for every other one, since many series lack those.
func likelyPower(lines []evidence, at int) float64 {
	own := lines[at]
	if own.present || own.variance == 0 {
		return own.power
	}
	const reach = 8
	var sum, total float64
	for k := max(at-reach, at%2); k <= min(at+reach, len(lines)-1); k += 2 {
		if e := lines[k]; e.variance > 0 {
			// Higher harmonics are mostly weaker, in proportion to their number.
			fall := float64(k+1) / float64(at+1)
			w := 1 / ((e.variance + e.power/2) * fall * fall)
			sum, total = sum+w*(e.power-1.5*e.variance)*fall*fall, total+w
		}
	}
	return min(max(sum/total, (own.power-4*own.variance)/2, 0), own.power+own.variance)
}

// clearLines returns the lines that stand out, their whole power, and the one channel (from 1) that holds it, or 0.
func (t *target) clearLines(hz float64) (lines []Harmonic, total float64, channel int) {
	byChannel := make([]float64, len(t.usual))
	for k := range t.usual[0] {
		var sum float64
		for c, usual := range t.usual {
			p := usual[k].peak * usual[k].peak / float64(2*len(t.usual))
			if byChannel[c] += p; usual[k].clear {
				sum += p
			}
		}
		if sum > 0 {
			total, lines = total+sum, append(lines, Harmonic{float64(k+1) * hz, powerDB(sum)})
		}
	}
	var all float64
	for _, p := range byChannel {
		all += p
	}
	if most := slices.Max(byChannel); len(byChannel) > 1 && most > 0.99*all {
		channel = slices.Index(byChannel, most) + 1
	}
	return lines, total, channel
}

// worthRemoving returns the clear harmonics, and those near them that may hold something.
func (t *target) worthRemoving() (harmonics []int) {
	has := func(k int, is func(expectation) bool) bool {
		return slices.ContainsFunc(t.usual, func(u []expectation) bool { return is(u[k-1]) })
	}
	all := firstHarmonics(len(t.usual[0]))
	clear := slices.DeleteFunc(slices.Clone(all), func(k int) bool { return !has(k, func(e expectation) bool { return e.clear }) })
	reach := min(len(clear)+1, 24)
	if !closeSet(clear) {
		reach = min(reach, 4)
	}
	return slices.DeleteFunc(all, func(k int) bool {
		next, _ := slices.BinarySearch(clear, k-reach)
		return next == len(clear) || clear[next] > k+reach || !has(k, func(e expectation) bool { return e.peak > 0 })
	})
}

func powerDB(power float64) float64 { return level.ToDB(math.Sqrt(power)) }
