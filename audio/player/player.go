// Package player plays audio that may still be rendering, and switches between
// versions of it without a gap. It is plain Go: package otodevice holds the
// edge to the platform, and package playertest a fake of it.
//
// Inside the package, time is counted in ticks: frames at the device's rate,
// after a feed's cuts and speed. Outside it, in the feed's own frames.
package player

import (
	"context"
	"math"
	"sync"

	"burnish/dsp"
	"burnish/dsp/edit"
)

// A Feed is one version of a recording.
type Feed struct {
	Rate, Channels, Frames int
	ChannelMask            uint32  // WAVE speaker bits; 0 for the usual layout
	Gain                   float32 // linear: 1 plays the samples as they are
	// Read has the contract of [dsp.Signal], but may block while a chunk
	// renders. Its ctx ends when the feed or the position has gone stale.
	Read func(ctx context.Context, dst [][]float32, start int) error
	// Times, if set, holds cuts to skip and a speed to play at. It keeps Rate.
	Times *edit.Map
}

// A timing relates a feed's frames to ticks. Equal ones agree.
type timing struct {
	rateHz int
	times  *edit.Map
}

func (f Feed) timing() timing { return timing{f.Rate, f.Times} }

func (t timing) tick(frame int) int {
	if t.times != nil {
		frame = t.times.Written(frame)
	}
	return frame * DeviceRateHz / t.rateHz
}

func (t timing) ticks(frames dsp.Span) dsp.Span {
	return dsp.Span{Start: t.tick(frames.Start), End: t.tick(frames.End)}
}

func (t timing) frame(tick int) int {
	frame := (tick*t.rateHz + DeviceRateHz - 1) / DeviceRateHz
	if t.times != nil {
		return t.times.Source(frame)
	}
	return frame
}

// A Player is a transport for one device. No method waits for a feed or for
// the device, and all are safe for concurrent use.
type Player struct {
	device Device

	mu      sync.Mutex // never held during a feed's Read or a call to the device
	changed sync.Cond  // wakes the streams' readers
	closed  bool
	err     error

	feed    Feed      // the newest
	streams []*stream // oldest first; the first one sounds and the others wait to

	span    dsp.Span // frames
	home    int      // the frame that Stop returns to
	frame   int      // the position, where history has none
	route   route    // in the ticks of timing
	timing  timing   // of the stream that sounds
	playing bool
	endsAt  int // the clock at which a span that ran out has been heard

	clock   int // ticks given to the device
	fader   fader
	history history
}

// everything spans any recording, and cannot overflow as ticks.
var everything = dsp.Span{End: math.MaxInt / DeviceRateHz}

// New returns a stopped player that owns d. If d is nil the player never
// plays, and [Player.Err] says so.
func New(d Device) *Player {
	if d == nil {
		d = noDevice{}
	}
	p := &Player{device: d, span: everything}
	p.changed.L = &p.mu
	d.Start(p.fill)
	return p
}

// Close cancels all reading and closes the device.
func (p *Player) Close() {
	p.mu.Lock()
	wasClosed := p.closed
	p.closed = true
	p.unload()
	p.mu.Unlock()
	if !wasClosed {
		p.device.Close()
	}
}

// SetFeed replaces the audio. During playback the old feed goes on until the
// new one has audio at the play position, and they cross-fade there. When feeds
// come faster than they render, some are skipped, but never the last.
//
// A feed of another rate is taken for another recording, and the zero Feed for
// none: both stop the player and rewind it.
func (p *Player) SetFeed(f Feed) {
	p.mu.Lock()
	defer p.mu.Unlock()
	usable := f.Read != nil && f.Rate > 0 && f.Channels > 0 && !p.closed
	if !usable || f.Rate != p.feed.Rate {
		p.unload()
	}
	if !usable {
		return
	}
	if f.Times != nil && f.Times.Identity() {
		f.Times = nil
	}
	for _, s := range p.streams {
		if s.feed.Times.Equal(f.Times) {
			f.Times = s.feed.Times // so that the switch keeps the very tick
		}
	}
	if p.feed, p.err = f, nil; len(p.streams) == 0 {
		p.timing = f.timing()
	}
	p.setSpan(p.span)
	p.enqueue(f)
}

// Play plays from a frame to the end of span, and then round span if looping
// is on. A frame outside span stands for its start.
func (p *Player) Play(span dsp.Span, from int) {
	p.command(func() {
		p.setSpan(span)
		if !p.playable().Contains(from) {
			from = p.playable().Start
		}
		p.home = from
		p.start(from)
	})
}

// Pause stops where the player is.
func (p *Player) Pause() { p.command(p.halt) }

// Resume plays on from the position, or from the span's start if it ran out.
func (p *Player) Resume() {
	p.command(func() {
		switch {
		case p.playing:
		case p.playable().Contains(p.frame):
			p.start(p.frame)
		default:
			p.start(p.playable().Start)
		}
	})
}

// Stop stops, and returns to the frame of the last Play or Seek.
func (p *Player) Stop() {
	p.command(func() {
		p.halt()
		p.moveTo(p.home)
	})
}

// Seek moves to a frame, playing or not. Leaving the span widens it to the
// whole feed.
func (p *Player) Seek(frame int) {
	p.command(func() {
		p.home = min(max(frame, 0), p.feed.Frames)
		if !p.span.Contains(p.home) {
			p.setSpan(everything)
		}
		p.moveTo(p.home)
	})
}

// SetLoop switches looping on or off.
func (p *Player) SetLoop(on bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.route.loop = on
	p.redirect()
}

// Playing reports whether the player is sounding or [Player.Waiting]. It turns
// false by itself once the span's end has been heard, or on an error.
func (p *Player) Playing() bool {
	heard, err := p.device.Heard(), p.device.Err()
	p.mu.Lock()
	defer p.mu.Unlock()
	return err == nil && p.running(heard)
}

// Waiting reports whether the player holds its position, in silence, until the
// feed has rendered it.
func (p *Player) Waiting() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.playing && p.starved() && p.successor() == 0 && p.streams[len(p.streams)-1].err == nil
}

// Position returns the frame being heard, or the one where the player rests.
func (p *Player) Position() int {
	heard := p.device.Heard()
	p.mu.Lock()
	defer p.mu.Unlock()
	if frame, ok := p.history.frameAt(heard); ok && p.running(heard) {
		return min(frame, p.playable().End)
	}
	return p.frame
}

// Levels returns each device channel's peak over the last 50 ms heard, before
// the feed's Gain. Full scale is 1.
func (p *Player) Levels() []float32 {
	heard := p.device.Heard()
	p.mu.Lock()
	defer p.mu.Unlock()
	peaks := p.history.peaks(dsp.Span{Start: heard - DeviceRateHz/20, End: heard})
	return peaks[:]
}

// Err returns the device's error, or the feed's if that stopped playback.
// Playing again, or a new feed, clears the latter.
func (p *Player) Err() error {
	if err := p.device.Err(); err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.err
}

// command runs do under the lock, if there is a feed. The methods below need both.
func (p *Player) command(do func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.streams) > 0 {
		do()
	}
}

func (p *Player) running(heard int) bool { return p.playing || heard < p.endsAt }

func (p *Player) playable() dsp.Span { return p.span.Intersect(dsp.Span{End: p.feed.Frames}) }

func (p *Player) setSpan(span dsp.Span) {
	p.span = span.Intersect(everything)
	p.route.span = p.timing.ticks(p.playable())
}

// routeOf returns the route in the ticks of s.
func (p *Player) routeOf(s *stream) route {
	t := s.feed.timing()
	if t == p.timing {
		return p.route
	}
	return route{span: t.ticks(p.playable()), tick: t.tick(p.timing.frame(p.route.tick)), loop: p.route.loop}
}

func (p *Player) start(frame int) {
	_, silent := p.device.(noDevice)
	p.playing, p.err = !silent && !p.feed.timing().ticks(p.playable()).Empty(), nil
	p.moveTo(frame)
}

// moveTo jumps. With nothing left to be continuous with, the newest feed takes over.
func (p *Player) moveTo(frame int) {
	p.cut()
	p.promote(len(p.streams) - 1)
	p.streams[0].err = nil
	p.frame, p.route.tick, p.endsAt = frame, p.timing.tick(frame), 0
	p.history.reset()
	p.redirect()
}

func (p *Player) halt() {
	p.cut()
	p.promote(len(p.streams) - 1)
	if p.playing && p.route.tick != p.timing.tick(p.frame) {
		p.frame = min(p.timing.frame(p.route.tick), p.feed.Frames)
	}
	p.playing, p.endsAt = false, 0
}

func (p *Player) unload() {
	p.cut()
	p.drop(0, len(p.streams))
	p.feed, p.span, p.route = Feed{}, everything, route{loop: p.route.loop}
	p.home, p.frame, p.playing, p.endsAt = 0, 0, false, 0
}
