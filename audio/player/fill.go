package player

import (
	"fmt"
	"math"
)

const (
	fadeTicks = 256 // 5.3 ms
	stepTicks = 256 // the most that plays between two decisions
)

// fadeIn is a raised cosine. With its complement it sums to 1, so a cross-fade
// between like feeds keeps their level.
var fadeIn = func() (curve [fadeTicks + 1]float32) {
	for i := range curve {
		curve[i] = float32(0.5 - 0.5*math.Cos(math.Pi*float64(i)/fadeTicks))
	}
	return curve
}()

// A fader smooths every break in the same way: what would have sounded next is
// faded out into tail, and whatever follows fades in on top of it.
type fader struct {
	risen int               // ticks into the fade-in
	tail  [fadeTicks]stereo // by clock%fadeTicks
}

// cut fades out from the route's position. The audio is there, since a step is
// only played with a fade's worth behind it.
func (p *Player) cut() {
	if p.fader.risen == 0 {
		return
	}
	s := p.streams[0]
	gain := s.feed.Gain * fadeIn[p.fader.risen]
	for i := range fadeTicks {
		for c, v := range s.at(p.route.tick + i) {
			p.fader.tail[(p.clock+i)%fadeTicks][c] += v * gain * (1 - fadeIn[i])
		}
	}
	p.fader.risen = 0
}

// fill is the device's callback. It only copies what has been read already.
func (p *Player) fill(dst []float32) {
	p.mu.Lock()
	defer p.mu.Unlock()
	clear(dst)
	for len(dst) >= DeviceChannels {
		ticks := min(len(dst)/DeviceChannels, stepTicks)
		if p.playing && p.steer() {
			ticks = min(ticks, p.route.left())
			p.sound(dst, ticks)
		}
		for i := range ticks {
			tail := &p.fader.tail[(p.clock+i)%fadeTicks]
			for c, v := range tail {
				dst[i*DeviceChannels+c] = limit(dst[i*DeviceChannels+c] + v)
			}
			*tail = stereo{}
		}
		p.clock += ticks
		dst = dst[ticks*DeviceChannels:]
	}
	if p.playing {
		p.changed.Broadcast()
	}
}

// steer deals with the span's end, waiting feeds and starvation, and reports
// whether there is a step to play.
func (p *Player) steer() bool {
	if p.route.left() <= 0 {
		if !p.route.loop || p.route.span.Empty() {
			p.halt()
			p.frame, p.endsAt = p.playable().End, p.clock+fadeTicks
			return false
		}
		p.cut()
		p.route.tick = p.route.span.Start
	}
	p.handOver()
	if !p.starved() {
		return true
	}
	p.cut()
	if err := p.streams[0].err; err != nil && len(p.streams) == 1 {
		p.halt()
		p.err = fmt.Errorf("playback stopped: %w", err)
	}
	return false
}

func (p *Player) starved() bool { return !p.streams[0].has(p.route, stepTicks) }

// sound writes the next ticks of the sounding stream.
func (p *Player) sound(dst []float32, ticks int) {
	s := p.streams[0]
	played := step{clock: p.clock, tick: p.route.tick, ticks: ticks, timing: p.timing}
	for i := range ticks {
		gain := s.feed.Gain * fadeIn[p.fader.risen]
		for c, v := range s.at(p.route.tick + i) {
			dst[i*DeviceChannels+c] = v * gain
			played.peaks[c] = max(played.peaks[c], v, -v)
		}
		p.fader.risen = min(p.fader.risen+1, fadeTicks)
	}
	p.history.add(played)
	p.route.tick += ticks
}

// limit keeps a sample within full scale, and silences NaN.
func limit(v float32) float32 {
	if math.IsNaN(float64(v)) {
		return 0
	}
	return min(max(v, -1), 1)
}
