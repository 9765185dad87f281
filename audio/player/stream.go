package player

import (
	"context"
	"maps"
	"slices"
)

const (
	blockTicks = 2048             // 43 ms: all that must be read before sound starts
	aheadTicks = 6 * DeviceRateHz // outlasts the rendering of a chunk on a busy machine
)

type (
	stereo [DeviceChannels]float32
	block  [blockTicks]stereo
)

// A stream is a feed being read ahead, by a goroutine of its own. The player's
// lock guards everything but feed.
type stream struct {
	feed    Feed
	blocks  map[int]*block // by tick/blockTicks, before Gain
	err     error          // why reading stopped
	dropped bool

	reading int                // the block that Read is working on
	cancel  context.CancelFunc // ends that Read; nil between reads

	// How the feed has behaved, by the device's clock.
	since, slowestTicks, slowReads int
}

// missing returns the first block that s lacks for the next ticks of r.
func (s *stream) missing(r route, ticks int) (index int, ok bool) {
	for i := range r.blocks(ticks) {
		if s.blocks[i] == nil {
			return i, true
		}
	}
	return 0, false
}

func (s *stream) has(r route, ticks int) bool {
	_, lacks := s.missing(r, ticks)
	return !lacks
}

func (s *stream) at(tick int) stereo { return s.blocks[tick/blockTicks][tick%blockTicks] }

// store keeps a block, and bounds memory by forgetting those off the route.
func (s *stream) store(index int, b *block, r route) {
	if len(s.blocks) > 2*aheadTicks/blockTicks {
		wanted := slices.Collect(r.blocks(aheadTicks))
		maps.DeleteFunc(s.blocks, func(i int, _ *block) bool { return !slices.Contains(wanted, i) })
	}
	s.blocks[index] = b
}

// wanted returns the block that s should read next. While feeds compete for
// the cores, none looks far ahead.
func (p *Player) wanted(s *stream) (index int, ok bool) {
	if !p.playing || s.err != nil {
		return 0, false
	}
	return s.missing(p.routeOf(s), aheadTicks/min(len(p.streams), 2))
}

// redirect cancels the reads that a change of route has made stale.
func (p *Player) redirect() {
	for _, s := range p.streams {
		if i, ok := p.wanted(s); s.cancel != nil && (!ok || i != s.reading) {
			s.cancel()
		}
	}
	p.changed.Broadcast()
}

// readAhead keeps s filled along the route until s is dropped.
func (p *Player) readAhead(s *stream) {
	var source *converter
	p.mu.Lock()
	defer p.mu.Unlock()
	for !s.dropped {
		index, ok := p.wanted(s)
		if !ok {
			p.changed.Wait()
			continue
		}
		ctx, cancel := context.WithCancel(context.Background())
		s.reading, s.cancel = index, cancel
		began := p.clock

		p.mu.Unlock()
		if source == nil {
			source = newConverter(s.feed) // may design a filter, so not under the lock
		}
		b, err := source.read(ctx, index)
		p.mu.Lock()

		if err == nil {
			s.store(index, b, p.routeOf(s))
			s.note(p.clock - began)
		} else if ctx.Err() == nil {
			s.err = err
		}
		s.cancel = nil
		cancel()
	}
}
