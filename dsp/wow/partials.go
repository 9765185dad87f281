package wow

import (
	"math"
	"math/bits"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/vec"
)

const (
	hopsPerS        = 50 // at which partials and hum are followed
	lowestHz, topHz = 90, 4000
	fastestGlide    = 0.006 // from one hop to the next
	shortestPartial = 7     // hops
	// Wow smears a longer window, until most of it has been taken out.
	firstWindowS, secondWindowS = 0.12, 0.18
)

// A partial is a peak of the spectrum, followed from hop to hop.
type partial struct {
	first int
	pitch []float64 // the natural logarithm of its frequency
}

// findPartials returns the peaks that last.
func findPartials(e excerpt, windowS float64) (all []partial) {
	window := hann(int(windowS * e.rateHz / 2))
	size := 1 << bits.Len(uint(len(window)*3/2))
	plan, binHz := fft.New(size), e.rateHz/float64(size)
	taper, frame := make([]float32, len(window)), make([]float32, size)
	for i, w := range window {
		taper[i] = float32(w)
	}
	re, im := make([]float32, size/2+1), make([]float32, size/2+1)
	power := make([]float32, int(min(topHz, 0.45*e.rateHz)/binHz))
	lobe := int(math.Ceil(1.7 / windowS / binHz))
	var live, next []partial
	retire := func(p partial) {
		if len(p.pitch) >= shortestPartial {
			all = append(all, p)
		}
	}
	for hop := range e.count(hopsPerS) {
		first := int(math.Round(float64(hop)*e.rateHz/hopsPerS)) - len(window)/2
		if first < 0 || first+len(window) > len(e.x) {
			continue
		}
		vec.Mul(frame[:len(taper)], e.x[first:], taper)
		plan.Forward(re, im, frame)
		vec.Power(power, re, im)
		for k := max(int(lowestHz/binHz), lobe+1); k < len(power)-lobe-1; k++ {
			const faintest = 1e-9
			top := power[k]
			if top <= power[k-1] || top < power[k+1] || top < faintest || top < 4*max(power[k-lobe], power[k+lobe]) {
				continue
			}
			below, above := math.Log(float64(power[k-1]/top)+1e-9), math.Log(float64(power[k+1]/top)+1e-9)
			bin := float64(k) + (below-above)/(2*(below+above))
			pitch, reach := math.Log(bin*binHz), fastestGlide+0.15/(windowS*bin*binHz)
			for len(live) > 0 && live[0].last() < pitch-reach {
				retire(live[0])
				live = live[1:]
			}
			p := partial{first: hop}
			if len(live) > 0 && live[0].last() <= pitch+reach {
				p, live = live[0], live[1:]
			}
			next = append(next, partial{p.first, append(p.pitch, pitch)})
		}
		for _, p := range live {
			retire(p)
		}
		live, next = next, make([]partial, 0, len(next))
	}
	for _, p := range live {
		retire(p)
	}
	return all
}

func (p partial) last() float64 { return p.pitch[len(p.pitch)-1] }

// lags are the distances, in hops, over which a partial's pitch is compared.
var lags = [...]int{3, 6, 12, 24}

// A rise is how much the speed grew over a lag, as all the partials have it.
type rise struct {
	from, to      int // hops
	value, weight float64
}

// rises weighs each partial by how steady it is once a speed is taken out, so that held
// notes outvote vibrato, glides and noise. The speed has a value for each hop.
func rises(partials []partial, speed []float64) []rise {
	const (
		reach   = 6    // hops each way, over which a partial's roughness is taken
		finest  = 3e-4 // no pitch is trusted further
		wander  = 4e-4 // a hop, by which even a held note drifts
		overlap = 15   // so many rises repeat one fact: windows overlap, lags too, and harmonics move as one
	)
	all := make([]rise, len(speed)*len(lags))
	var rest, rough, sums []float64
	for _, p := range partials {
		rest, rough, sums = rest[:0], rough[:0], append(sums[:0], 0)
		for i, pitch := range p.pitch {
			if rest = append(rest, pitch-speed[p.first+i]); i > 0 {
				sums = append(sums, sums[i-1]+(rest[i]-rest[i-1])*(rest[i]-rest[i-1]))
			}
		}
		for i := range rest {
			near := dsp.Span{Start: i, End: i}.Widen(reach).Intersect(dsp.Span{End: len(rest) - 1})
			slope := (rest[near.End] - rest[near.Start]) / float64(near.Len())
			rough = append(rough, 5*((sums[near.End]-sums[near.Start])/float64(near.Len())-slope*slope)+finest*finest)
		}
		for l, lag := range lags {
			for i := range len(rest) - lag {
				miss := rest[i+lag] - rest[i]
				weight := 1 / (rough[i] + rough[i+lag] + float64(lag)*wander*wander + miss*miss/4)
				r := &all[(p.first+i)*len(lags)+l]
				r.from, r.to = p.first+i, p.first+i+lag
				r.value, r.weight = r.value+weight*(p.pitch[i+lag]-p.pitch[i]), r.weight+weight
			}
		}
	}
	all = slices.DeleteFunc(all, func(r rise) bool { return r.weight == 0 })
	for i := range all {
		all[i].value /= all[i].weight
		all[i].weight /= overlap
	}
	return all
}

// support returns how well the partials bear a speed curve out, in standard deviations: above 0
// if they move with it, and below if they are steady. Each quarter of a second has one vote, so a
// few notes that happen to bend that way are few witnesses, however clear they are.
func support(partials []partial, speed []float64) float64 {
	const blockHops = hopsPerS / 4
	half := make([]float64, len(speed)) // weighing by this favours neither answer
	for i, v := range speed {
		half[i] = v / 2
	}
	along, total := make([]float64, len(speed)/blockHops+1), make([]float64, len(speed)/blockHops+1)
	var typical, votes, most float64
	for _, r := range rises(partials, half) {
		expected, block := speed[r.to]-speed[r.from], (r.from+r.to)/2/blockHops
		along[block] += r.weight * expected * r.value
		total[block] += r.weight * expected * expected
		typical += r.weight * expected * expected / float64(len(total))
	}
	for b := range total {
		if total[b] > 0 {
			say := total[b] / (total[b] + typical/10)
			votes, most = votes+say*min(max(2*along[b]/total[b]-1, -1), 1), most+say*say
		}
	}
	return votes / math.Sqrt(most+1e-9)
}
