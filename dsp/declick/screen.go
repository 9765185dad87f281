package declick

import (
	"context"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

const (
	// screenChunks is how many of the probes are screened at once.
	screenChunks = 8
	// A spike is a tile with spikeRise times the treble of all but one other within farMs.
	spikeRise = 3
	// The level leaves out what lasts longer than levelMs: an offset, and most rumble.
	levelMs = 23
)

// A Screening is a cheap look at all of a recording, for about 4 ns a sample.
// It finds the dropouts and the bangs, and where clicks are likeliest.
type Screening struct {
	p                *Processor
	frames, channels int
	rms              float64
	spikes           []spikes // by chunk

	dropouts        []found
	silences        int     // over maxMarkMs, that cut a sound off
	gate            float64 // the entry under which a run of silence is a gate's
	bangs, mayBangs []Click
	period          float64 // frames between the bangs of the longest row, or 0
}

// A found event counts its frames in the recording.
type found struct {
	channel int
	event
}

// spikes are the sizes of the largest in a chunk, in falling order.
type spikes [6]float32

func (s *spikes) add(size float32) {
	for i, v := range s {
		if size > v {
			s[i], size = size, v
		}
	}
}

// Screen reads s once.
func Screen(ctx context.Context, s dsp.Signal) (*Screening, error) {
	p := New(s.Rate(), DefaultSettings())
	grid := dsp.Grid{Chunk: screenChunks * p.probes().Chunk, Margin: p.frames(maxMarkMs + max(pauseReachMs, bangReachMs) + 4*farMs)}
	for grid.Chunk > p.probes().Chunk && grid.Chunk*s.Channels() > 1<<20 {
		grid.Chunk /= 2
	}
	sc := &Screening{p: p, frames: s.Frames(), channels: s.Channels(), spikes: make([]spikes, p.probes().Count(s.Frames()))}
	type notes struct {
		energy   float64
		dropouts []found
		silences []event
		bursts   [][]burst
	}
	parts := make([]notes, grid.Count(s.Frames()))
	err := dsp.Scan(ctx, s, grid, func(i int, b dsp.Block) error {
		l, n := lanes.Get().(*lane), &parts[i]
		defer l.release()
		for c, x := range b.Samples {
			l.look(p, b.Start, x)
			l.measureEnvelopes()
			core := l.local(b.Core)
			n.energy += p.energy(b.CoreOf(c))
			l.noteSpikes(core, sc.spikes)
			for _, e := range l.dropoutsIn(core, false) {
				if core.Contains(e.Start) {
					e.Span = shift(e.Span, b.Start)
					n.dropouts = append(n.dropouts, found{c, e})
				}
			}
			n.silences = append(n.silences, l.silencesIn(core)...)
			n.bursts = append(n.bursts, l.burstsIn(core))
			for k := range n.bursts[c] {
				n.bursts[c][k].Span = shift(n.bursts[c][k].Span, b.Start)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	bursts := make([][]burst, s.Channels())
	var silences []event
	for _, n := range parts {
		sc.rms, sc.dropouts, silences = sc.rms+n.energy, append(sc.dropouts, n.dropouts...), append(silences, n.silences...)
		for c := range bursts {
			bursts[c] = append(bursts[c], n.bursts[c]...)
		}
	}
	sc.rms = math.Sqrt(sc.rms / float64(max(sc.frames*sc.channels, 1)))
	sc.findGate(silences)
	return sc, sc.findBangs(s, bursts)
}

// energy returns the sum of the squares of x, each less the mean of its stretch of levelMs.
func (p *Processor) energy(x []float32) (sum float64) {
	ones := slices.Repeat([]float32{1}, p.frames(levelMs))
	rest := make([]float32, len(ones))
	for stretch := range slices.Chunk(x, len(ones)) {
		rest := rest[:copy(rest, stretch)]
		vec.AddScaled(rest, ones, -vec.Dot(rest, ones)/float32(len(rest)))
		sum += float64(vec.Dot(rest, rest))
	}
	return sum
}

// noteSpikes adds the spikes in core to their chunks.
func (l *lane) noteSpikes(core dsp.Span, chunks []spikes) {
	p, far, chunk := l.treble, l.tiles(farMs), l.probes().Chunk
	within := l.tilesOf(core).Intersect(span(far, len(p)-far))
	for i := within.Start; i < within.End; i++ {
		if v := p[i]; v > spikeRise*p[i-2] && v > spikeRise*p[i+3] && v >= p[i-1] && v > p[i+1] {
			// The second loudest neighbour, so that crackle does not hide itself.
			var others spikes
			for _, other := range slices.Concat(p[i-far:i-1], p[i+3:i+far]) {
				if float32(other) > others[1] {
					others.add(float32(other))
				}
			}
			rise := v / max(float64(others[1]), 1e-6*v)
			if at := l.samplesOf(span(i, i)).Start; rise > spikeRise && core.Contains(at) {
				chunks[(at+l.origin)/chunk].add(float32(math.Sqrt(v*float64(l.tile())) * min(1, rise/50)))
			}
		}
	}
}

// suspicion says how likely a chunk is to hold plain clicks.
func (sc *Screening) suspicion(chunk int) (sum float64) {
	for _, size := range sc.spikes[chunk] {
		sum += math.Log1p(float64(size) / (plainShare*sc.rms + 1e-30))
	}
	return sum
}

// silencesIn returns the runs that start in core after some sound, and are too long for a dropout.
func (l *lane) silencesIn(core dsp.Span) (found []event) {
	for _, run := range dsp.Touching(l.runs, core) {
		if core.Contains(run.Start) && run.Start > 0 && run.Len() > l.longestHole() {
			e := event{core: span(run.Start, run.Start+l.frames(2*pauseMs))}
			l.cutsSound(&e)
			found = append(found, e)
		}
	}
	return found
}

// findGate drops the dropouts that are a gate's. It closes at one level, which its long silences show.
func (sc *Screening) findGate(silences []event) {
	if len(silences) >= 2 {
		// Any louder, and the sound was cut or has rests.
		if usual := median(silences, func(e event) float64 { return e.entry }); usual < 3.5*sc.rms {
			sc.gate = 2.5 * usual
		}
	}
	sc.dropouts = slices.DeleteFunc(sc.dropouts, func(f found) bool { return f.entry < sc.gate })
	for _, e := range silences {
		if e.entry >= sc.rms/10 {
			sc.silences++
		}
	}
}

// findBangs picks the bangs from the bursts of each channel.
func (sc *Screening) findBangs(s dsp.Signal, bursts [][]burst) (err error) {
	p, l := sc.p, lanes.Get().(*lane)
	defer l.release()
	var b dsp.Block
	longest := 0
	for c, all := range bursts {
		near := func(s0 dsp.Span) (burst, bool) {
			if s0.Start < 0 || s0.End > sc.frames || err != nil {
				return burst{}, false
			}
			if err = b.Load(s, s0, p.frames(maxBangMs+2*bangSideMs)); err != nil {
				return burst{}, false
			}
			l.look(p, b.Start, b.Samples[c])
			l.measureEnvelopes()
			found, ok := l.burstNear(l.local(s0))
			found.Span = shift(found.Span, b.Start)
			return found, ok
		}
		var sure []dsp.Span
		add := func(to *[]Click, s dsp.Span, strength float64) {
			*to = append(*to, Click{c, span(s.Start-p.frames(leadMs), s.End+p.frames(tailMs)), float32(strength), KindBang})
		}
		for _, r := range p.findRows(all) {
			if r = p.complete(r, near); len(r.bursts) > longest {
				longest, sc.period = len(r.bursts), r.period
			}
			for _, b := range r.bursts {
				sure = append(sure, b.Span)
			}
		}
		sure = dsp.Merge(sure)
		for _, s := range sure {
			add(&sc.bangs, s, loudStrength)
		}
		for _, b := range all {
			switch {
			case len(dsp.Touching(sure, b.Widen(p.frames(leadMs+tailMs)))) > 0:
			case p.isLone(b, all, loneRise):
				add(&sc.bangs, b.Span, math.Sqrt(b.rise))
			case p.isLone(b, all, nearRise):
				add(&sc.mayBangs, b.Span, math.Sqrt(b.rise))
			}
		}
	}
	slices.SortStableFunc(sc.bangs, byStart)
	slices.SortStableFunc(sc.mayBangs, byStart)
	return err
}
