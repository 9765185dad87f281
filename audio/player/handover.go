package player

import "slices"

const (
	// A waiting feed needs this much audio in hand to take over.
	minLeadTicks = blockTicks
	maxLeadTicks = 2 * DeviceRateHz

	// A feed left alone this long marks the end of a gesture.
	settledTicks = DeviceRateHz / 2

	// A feed that has not caught up with the playhead after this many slow
	// reads renders slower than it plays. It is heard only if playback waits.
	maxSlowReads  = 4
	slowReadTicks = DeviceRateHz / 2
)

// enqueue starts reading a new feed. At most two wait: the newest, and an older
// one that is left to finish. Were each feed to cancel the one before, nothing
// new would be heard for as long as a slider moves.
func (p *Player) enqueue(f Feed) {
	p.drop(min(2, len(p.streams)), len(p.streams))
	s := &stream{feed: f, blocks: map[int]*block{}, since: p.clock}
	p.streams = append(p.streams, s)
	if !p.playing {
		p.promote(len(p.streams) - 1)
	}
	go p.readAhead(s)
}

// note records how long a read took.
func (s *stream) note(ticks int) {
	s.slowestTicks = max(s.slowestTicks, ticks)
	if ticks >= slowReadTicks {
		s.slowReads++
	}
}

// successor returns the index of the newest stream that is fit to take over,
// or 0. Its lead must outlast its next slow read, or a gap would follow the switch.
func (p *Player) successor() int {
	for i := len(p.streams) - 1; i > 0; i-- {
		s := p.streams[i]
		lead := min(minLeadTicks+s.slowestTicks*5/4, maxLeadTicks)
		if p.starved() {
			lead = stepTicks
		}
		if s.has(p.routeOf(s), lead) {
			return i
		}
	}
	return 0
}

// handOver switches to a waiting feed if its time has come.
func (p *Player) handOver() {
	last := len(p.streams) - 1
	newest, next := p.streams[last], p.successor()
	if newest.err != nil || newest.slowReads >= maxSlowReads {
		next = last
	}
	if next > 0 {
		p.cut()
		p.promote(next)
	} else if last == 2 && p.clock-newest.since >= settledTicks {
		p.drop(1, 2)
	}
}

// promote makes stream i the one that sounds.
func (p *Player) promote(i int) {
	p.route, p.timing = p.routeOf(p.streams[i]), p.streams[i].feed.timing()
	p.drop(0, i)
}

func (p *Player) drop(from, to int) {
	for _, s := range p.streams[from:to] {
		s.dropped = true
		if s.cancel != nil {
			s.cancel()
		}
	}
	p.streams = slices.Delete(p.streams, from, to)
	p.changed.Broadcast()
}
