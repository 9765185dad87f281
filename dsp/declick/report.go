package declick

import (
	"math"
	"math/bits"
	"slices"

	"burnish/dsp"
)

const (
	// Clicks in only part of a recording are advised at localPlain plain ones, or localLoud loud ones, within localS.
	localS, localPlain, localLoud = 10, 10, 3
	// Clicks within bunchMs are one piece of evidence.
	bunchMs = 50
	// Clicks more than apartS apart lie in different places.
	apartS = 3
	// So many thumps, and one in two minutes, are advised by themselves.
	sureThumps = 3
	// Crackle has at least densePerMinute clicks in a channel, in nearly every half second.
	densePerMinute = 450
)

// A Report says how many clicks a recording has. Each figure is the clicks a
// minute in its worst channel.
type Report struct {
	PerMinute      float64 // all that the default settings repair
	PlainPerMinute float64 // those that are beyond doubt and loud enough to hear
	LoudPerMinute  float64 // those of them that rise over the music
	Minutes        float64 // how much the detector read

	Count int  // all that [Processor.Find] lists; those that overlap in several channels are one
	Exact bool // whether Count is of the whole recording, and no estimate

	damage *[]Damage // a pointer, so that reports stay comparable
}

// Damage is what a recording has of one kind.
type Damage struct {
	Kind    Kind
	Count   int        // those that overlap in several channels are one
	Plain   int        // of clicks, those that Spans is about
	Spans   []dsp.Span // in order; none if it is everywhere
	Channel int        // from 1; 0 if it is in several
	// The frames of the shortest and the longest dropout or bang.
	Shortest, Longest int
	RPM               float64 // of the disc on whose turns bangs return, or 0
	Doubt             string  // why it may be the programme; "" if it is sure
}

// Damage returns each kind that is worth a mention. It is shared, and must not be changed.
func (r Report) Damage() []Damage {
	if r.damage == nil {
		return nil
	}
	return *r.damage
}

// Advised reports whether the recording needs declicking.
func (r Report) Advised() bool {
	if r.damage == nil {
		return r.often()
	}
	return slices.ContainsFunc(*r.damage, func(d Damage) bool { return d.Doubt == "" })
}

// often reports whether there is a plain click every three seconds and at least
// seven, or a loud one every minute and at least three.
func (r Report) often() bool {
	return r.PlainPerMinute >= max(20, 6.5/r.Minutes) || r.LoudPerMinute >= max(1, 2.5/r.Minutes)
}

// A census sums up the tallies, which are in order.
type census struct {
	*Screening
	Report
	tallies []tally
	minutes float64 // of the recording
}

func (sc *Screening) census(tallies []tally) census {
	c := census{Screening: sc, tallies: tallies, minutes: float64(max(sc.frames, 1)) / float64(60*sc.p.rateHz)}
	for _, t := range tallies {
		c.Minutes += float64(sc.p.probes().Core(t.chunk, sc.frames).Len()) / float64(60*sc.p.rateHz)
	}
	c.Exact = len(tallies) == len(sc.spikes)
	c.PerMinute = c.most(func(k counted) bool { return !k.corner }) / c.minutes
	c.PlainPerMinute, c.LoudPerMinute = c.most(isPlain)/c.minutes, c.most(isLoud)/c.minutes
	return c
}

func isPlain(k counted) bool { return k.plain }
func isLoud(k counted) bool  { return k.loud }

// most estimates how many clicks of a sort the worst channel has.
func (c census) most(sort func(counted) bool) float64 {
	sums := make([]float64, c.channels)
	for _, t := range c.tallies {
		for _, k := range t.clicks {
			if sort(k) {
				sums[k.channel] += t.weight
			}
		}
	}
	return slices.Max(sums)
}

// moments returns the merged spans of the clicks of a sort, how many they stand
// for, and the one channel that they are in, counted from 1.
func (c census) moments(sort func(counted) bool) (all []dsp.Span, count, channel int) {
	var sum float64
	var channels []int
	for _, t := range c.tallies {
		var spans []dsp.Span
		for _, k := range t.clicks {
			if sort(k) {
				spans, channels = append(spans, k.Span), append(channels, k.channel)
			}
		}
		spans = dsp.Merge(spans)
		all, sum = append(all, spans...), sum+t.weight*float64(len(spans))
	}
	return all, int(math.Round(sum)), c.onlyChannel(channels)
}

// onlyChannel returns the channel, from 1, if there are several and all of the list are that one.
func (sc *Screening) onlyChannel(list []int) int {
	if sc.channels == 1 || len(list) == 0 || slices.Min(list) != slices.Max(list) {
		return 0
	}
	return list[0] + 1
}

// dense reports whether the clicks never stop, as on a worn disc.
func (c census) dense() bool {
	slots, filled, slot := 0, 0, c.p.probes().Chunk/3
	for _, t := range c.tallies {
		core := c.p.probes().Core(t.chunk, c.frames)
		for at := core.Start; at+slot <= core.End; at += slot {
			if slots++; slices.ContainsFunc(t.clicks, func(k counted) bool { return !k.corner && span(at, at+slot).Contains(k.Start) }) {
				filled++
			}
		}
	}
	return c.PerMinute >= densePerMinute && 10*filled >= 8*slots
}

// crowded reports whether n of the spans lie within localS.
func (c census) crowded(spans []dsp.Span, n int) bool {
	for i := range max(len(spans)-n+1, 0) {
		if spans[i+n-1].Start-spans[i].Start <= localS*c.p.rateHz {
			return true
		}
	}
	return false
}

// evidence returns the plain clicks that tell of damage. Lips make theirs in
// bunches and in pauses, so a bunch is one, and of those in pauses every other counts.
func (c census) evidence() (spans []dsp.Span, count float64) {
	last, skipped := math.MinInt, false
	for _, t := range c.tallies {
		for _, k := range slices.SortedFunc(slices.Values(t.clicks), func(a, b counted) int { return a.Start - b.Start }) {
			if !k.plain || k.Start < last+c.p.frames(bunchMs) {
				continue
			}
			if last = k.Start; !k.covered && !k.loud {
				if skipped = !skipped; skipped {
					continue
				}
			}
			spans, count = append(spans, k.Span), count+t.weight
		}
	}
	return spans, count
}

// doubt returns why the clicks are not advised, or "".
func (c census) doubt() string {
	plain, count := c.evidence()
	loud, _, _ := c.moments(isLoud)
	if (Report{LoudPerMinute: c.LoudPerMinute, Minutes: c.Minutes}).often() || c.crowded(loud, localLoud) {
		return ""
	}
	if !(Report{PlainPerMinute: count / c.minutes, Minutes: c.Minutes}).often() && !c.crowded(plain, localPlain) {
		return "few or faint, as lips and keys make them"
	}
	// Where the programme is made of sharp pulses, some of them stray from their trains.
	clicks, pulses := 0, 0
	for _, t := range c.tallies {
		if n := len(slices.DeleteFunc(slices.Clone(t.clicks), func(k counted) bool { return !k.plain })); n > 0 {
			clicks, pulses = clicks+n, pulses+t.pulses
		}
	}
	if pulses > 3*clicks {
		return "the programme is full of such edges, as a synthesizer makes them"
	}
	return ""
}

// places returns where the clicks of a sort lie, or nil if that is most of the recording.
func (c census) places(sort func(counted) bool) []dsp.Span {
	spans, _, _ := c.moments(sort)
	// A chunk that was not read has them too if it looks like its neighbours that do.
	if !c.Exact && len(spans) > 0 {
		chunk := c.p.probes().Chunk
		least := median(spans, func(s dsp.Span) float64 { return c.suspicion(s.Start / chunk) }) / 3
		read := map[int]bool{}
		for _, t := range c.tallies {
			read[t.chunk] = true
		}
		for _, s := range spans {
			for _, step := range [...]int{-1, 1} {
				for i, missed := s.Start/chunk+step, 0; i >= 0 && i < len(c.spikes) && !read[i] && missed < 3; i += step {
					if missed++; c.suspicion(i) >= least {
						spans, read[i], missed = append(spans, c.p.probes().Core(i, c.frames)), true, 0
					}
				}
			}
		}
	}
	reach, covered := apartS*c.p.rateHz/2, 0
	for i, s := range spans {
		spans[i] = s.Widen(reach)
	}
	spans = dsp.Merge(spans)
	for i, s := range spans {
		spans[i], covered = s.Widen(-reach), covered+s.Intersect(span(0, c.frames)).Len()
	}
	if 4*covered > 3*c.frames && len(spans) > 0 && c.most(sort) > 3 {
		return nil
	}
	// Beside a place that is full of them, stray ones are the programme's.
	clicks, _, _ := c.moments(sort)
	most := 0
	for _, s := range spans {
		most = max(most, len(dsp.Touching(clicks, s)))
	}
	return slices.DeleteFunc(spans, func(s dsp.Span) bool { return len(dsp.Touching(clicks, s)) < min(most/4, localPlain) })
}

func (sc *Screening) report(c census) Report {
	var all []Damage
	_, clicks, _ := c.moments(func(counted) bool { return true })
	_, plainCount, channel := c.moments(isPlain)
	plain, _ := c.evidence()
	doubt := c.doubt()
	if doubt == "" || c.LoudPerMinute > 0 || len(plain) >= 3 && c.PlainPerMinute >= 5 || c.PerMinute >= densePerMinute && clicks >= 20 {
		d := Damage{Kind: KindClick, Count: clicks, Plain: plainCount, Doubt: doubt}
		if !c.dense() && len(plain) >= 3 || c.LoudPerMinute > 0 && len(plain) < 3 {
			d.Spans, d.Channel = c.places(isPlain), channel
		}
		all = append(all, d)
	}
	if spans, count, channel := c.moments(func(k counted) bool { return k.thump }); count > 0 {
		if count >= sureThumps && float64(count) >= c.minutes/2 || c.crowded(spans, sureThumps) {
			doubt = ""
		} else if doubt != "" {
			doubt = "too few to tell from a drum or a knock"
		}
		for i, s := range spans {
			spans[i].End = min(s.Start+sc.p.frames(thumpMs), sc.frames)
		}
		all = append(all, Damage{Kind: KindThump, Count: count, Spans: dsp.Merge(spans), Channel: channel, Doubt: doubt})
	}

	holes := make([]Click, len(sc.dropouts))
	sure, lost, places := 0, 0, map[int]int{} // of each length, in one channel
	for i, f := range sc.dropouts {
		holes[i] = Click{Channel: f.channel, Span: f.Span}
		if lost += f.Len(); f.height >= ungatedShare && f.size >= sc.rms/100 {
			sure++
		}
		if f.channel == sc.dropouts[0].channel {
			places[f.Len()]++
		}
	}
	for length, count := range places {
		// No gate closes again and again for just the length of a computer's buffer.
		if count >= 3 && length >= 128 && length-1<<(bits.Len(uint(length))-1) <= 2 {
			sure = max(sure, count)
		}
	}
	c.Count = clicks
	if d := sc.damageOf(KindDropout, holes); d.Count > 0 {
		if c.Count += d.Count; sure == 0 {
			d.Doubt = "only where the sound is faint, as a gate makes them"
		} else if 3*sc.silences > sure || d.Count > 8 && 7*lost > sc.frames*sc.channels {
			d.Doubt = "the programme stops dead elsewhere too"
		}
		// What a gate does to faint sounds is not worth a word.
		if sure > 0 || sc.silences == 0 {
			all = append(all, d)
		}
	}
	if d := sc.damageOf(KindBang, sc.bangs); d.Count > 0 {
		if c.Count += d.Count; sc.period > 0 {
			d.RPM = 60 * float64(sc.p.rateHz) / sc.period
		}
		all = append(all, d)
	} else if d := sc.damageOf(KindBang, sc.mayBangs); d.Count > 0 {
		d.Doubt = "a knock could sound the same"
		all = append(all, d)
	}
	c.damage = &all
	return c.Report
}

// damageOf sums up a complete list.
func (sc *Screening) damageOf(kind Kind, list []Click) Damage {
	d := Damage{Kind: kind}
	var channels []int
	for _, k := range list {
		d.Spans, channels = append(d.Spans, k.Span), append(channels, k.Channel)
	}
	d.Spans, d.Channel = dsp.Merge(d.Spans), sc.onlyChannel(channels)
	for i, s := range d.Spans {
		if i == 0 || s.Len() < d.Shortest {
			d.Shortest = s.Len()
		}
		d.Count, d.Longest = i+1, max(d.Longest, s.Len())
	}
	return d
}
