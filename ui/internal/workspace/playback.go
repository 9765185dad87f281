package workspace

import (
	"cmp"
	"context"
	"math"

	"burnish/audio/player"
	"burnish/dsp"
	timing "burnish/dsp/edit"
	"burnish/internal/drawing/wave"
	"burnish/internal/numeric/level"
	"burnish/project"
)

const (
	// listeningLUFS is where input and output both play, so that louder never passes for better.
	listeningLUFS = -23
	// assumedLUFS stands in until a recording has been measured.
	assumedLUFS    = -14
	maxListeningDB = 40 // of gain, so that a file of faint noise does not roar

	// PreviewSeconds is how much Preview plays with nothing selected.
	PreviewSeconds = 3.5
	// HearSeconds is how much is played on each side of a mark.
	HearSeconds = 0.6
)

// Listening is how the user has set playback. None of it changes what is written.
type Listening struct {
	Tap      project.Tap
	Solo     wave.Pick // heard on both sides
	VolumeDB float64
	Matched  bool // input and output play at one loudness
	Looping  bool
}

// Playback is the transport.
type Playback struct {
	w         *Workspace
	player    *player.Player
	device    player.Device // nil while there is none
	trouble   error
	listening Listening
	alone     dsp.Signal // plays in place of the tap, until playback stops or changes

	connecting bool
	connected  func() // what was last asked for meanwhile
	paused     bool   // Toggle resumes what was playing
	wasPlaying bool
	leads      bool // the view and stepping go along with the playhead
}

// Player returns the player, to read its position and levels.
func (p *Playback) Player() *player.Player { return p.player }

// Trouble says why there is no sound, or is nil.
func (p *Playback) Trouble() error { return p.trouble }

// Listening returns how playback is set.
func (p *Playback) Listening() Listening { return p.listening }

// Adjust changes what is heard, at the same position.
func (p *Playback) Adjust(change func(*Listening)) {
	before := p.listening
	if change(&p.listening); before.Tap != p.listening.Tap {
		p.alone = nil
	}
	p.player.SetLoop(p.listening.Looping)
	if before.Looping = p.listening.Looping; before != p.listening {
		p.feed()
	}
	if before.Tap != p.listening.Tap && p.w.doc != nil {
		p.w.Scene.showTap(p.listening.Tap)
	}
	p.w.changed(State)
}

// Listen switches to a tap.
func (p *Playback) Listen(tap project.Tap) { p.Adjust(func(l *Listening) { l.Tap = tap }) }

// connect opens the sound device, and then calls done, whether that worked or not.
func (p *Playback) connect(done func()) {
	if p.connected = done; p.connecting {
		return
	}
	p.connecting = true
	start(p.w.Runner, p.w.Runner.ctx, new(task), func(context.Context) (player.Device, error) { return p.w.host.OpenDevice() }, func(device player.Device, err error) {
		if p.trouble, p.connecting = err, false; err == nil {
			p.player.Close()
			p.player, p.device = player.New(device), device
			p.player.SetLoop(p.listening.Looping)
			p.feed()
		}
		p.w.changed(State)
		p.connected()
	})
}

// checkDevice lets go of a device that has stopped, as one does when it is unplugged.
func (p *Playback) checkDevice() {
	if p.device != nil && p.device.Err() != nil {
		p.trouble, p.device, p.paused = p.device.Err(), nil, false
		p.w.changed(State)
	}
}

// begin starts on a new recording with its output, in all channels.
func (p *Playback) begin() {
	p.listening.Tap, p.listening.Solo = project.Output, wave.Each
	p.feed()
	p.w.Scene.showTap(project.Output)
}

func (p *Playback) end() {
	p.player.SetFeed(player.Feed{})
	p.paused, p.wasPlaying, p.alone = false, false, nil
}

func (p *Playback) feed() {
	d, l := p.w.doc, p.listening
	if d == nil {
		return
	}
	render, alone := d.Render.heard(), p.alone
	if render != nil && alone == nil && l.Tap == project.Output && render.FoldLU() != 0 {
		l.Solo = 1 // all its channels are the one that is written
	}
	feed := player.Feed{
		Rate: d.Rate, Channels: d.Channels, Frames: d.Frames, ChannelMask: d.ChannelMask,
		Gain: float32(level.FromDB(p.matchingGainDB() + l.VolumeDB)),
		Read: func(ctx context.Context, dst [][]float32, start int) error {
			switch {
			case alone != nil:
				return l.Solo.Of(alone).Read(dst, start)
			case l.Tap == project.Input:
				return l.Solo.Of(d.rec).Read(dst, start)
			case render == nil: // another feed follows when there is one
				<-ctx.Done()
				return ctx.Err()
			}
			return l.Solo.Of(render.Signal(ctx, l.Tap)).Read(dst, start)
		},
	}
	if len(l.Solo.Planes(d.Channels)) == 1 {
		feed.Channels, feed.ChannelMask = 1, 0
	}
	feed.Times = p.times()
	p.player.SetFeed(feed)
}

// times returns the cuts and the speed of what is heard, or nil. The input has none.
func (p *Playback) times() *timing.Map {
	if render := p.w.doc.Render.heard(); render != nil && p.alone == nil && p.listening.Tap != project.Input {
		return render.TimeMap()
	}
	return nil
}

// matchingGainDB returns the gain for equal loudness. Removed plays with the input's.
func (p *Playback) matchingGainDB() float64 {
	d := p.w.doc
	switch {
	case !p.listening.Matched:
		return 0
	case d.Loudness == nil:
		return listeningLUFS - assumedLUFS
	}
	in, out := d.Loudness.IntegratedLUFS, d.Render.OutputLUFS()
	if math.IsNaN(in) {
		return 0
	}
	out += d.Render.foldLU()
	// Both go lower where either would clip the device.
	common := min(listeningLUFS, in+maxListeningDB, in-d.Loudness.TruePeakDBTP)
	if math.IsNaN(out) {
		return common - in
	}
	if plan := d.Render.Plan(); plan != nil {
		common = min(common, out-plan.Output.TruePeakDBTP)
	}
	if p.listening.Tap == project.Output && p.alone == nil {
		return common - out
	}
	return common - in
}

// play plays a span from a frame, as soon as the current settings can be heard.
// With no sound, it first looks for a device again, or waits for the one that is opening.
func (p *Playback) play(span dsp.Span, from int, leads bool) {
	if p.checkDevice(); p.trouble != nil || p.connecting {
		d, wasLost := p.w.doc, p.trouble != nil
		p.connect(func() {
			if p.checkDevice(); p.trouble != nil {
				p.w.Status.Say(Sentence(p.trouble.Error()))
			} else if p.w.doc == d {
				if wasLost {
					p.w.Status.Say("The sound is back.")
				}
				p.play(span, from, leads)
			}
		})
		return
	}
	begin := func() {
		p.isolate(nil)
		if times := p.times(); times != nil && !span.Empty() && !times.Keeps(span) {
			p.w.Status.Say("All of this is cut. Press 1 to hear it in the input.")
		}
		p.paused, p.leads = false, leads
		p.w.doc.Render.sketchFrom(from)
		if p.player.Play(span, from); leads {
			p.w.Scene.reveal(p.player.Position())
		}
		p.follow()
	}
	if p.listening.Tap == project.Input {
		begin()
		return
	}
	p.w.doc.Render.whenAudible(begin)
}

// Toggle pauses, or plays the selection, or else from the playhead on.
func (p *Playback) Toggle() {
	p.checkDevice()
	switch sight := p.w.Scene.sight; {
	case p.w.doc == nil:
	case p.player.Playing():
		p.player.Pause()
		p.paused = true
	case p.paused:
		p.player.Resume()
		p.paused, p.leads = false, true
	default:
		p.play(cmp.Or(sight.Selection.Span, p.w.doc.Whole()), sight.Playhead, true)
	}
	p.follow()
}

// Stop stops, and returns to where playback began.
func (p *Playback) Stop() {
	if p.w.doc == nil {
		return
	}
	p.w.doc.Render.waiting, p.paused = nil, false
	p.player.Stop()
	p.wasPlaying = p.trouble == nil // so that the playhead goes back too
	p.follow()
}

// Preview plays the output of the selection, or else of the loudest stretch.
func (p *Playback) Preview() {
	d, sight := p.w.doc, p.w.Scene.sight
	span := sight.Selection.Span
	if span.Empty() && d.Loudness != nil {
		span = d.Loudness.Loudest(d.FramesIn(PreviewSeconds))
	}
	if span.Empty() { // not measured yet
		span = dsp.Span{Start: sight.Playhead, End: sight.Playhead + d.FramesIn(PreviewSeconds)}.Intersect(d.Whole())
	}
	p.Listen(project.Output)
	p.play(span, span.Start, true)
}

// HearChosen plays the chosen mark in its surroundings, and leaves the view on it.
func (p *Playback) HearChosen(tap project.Tap) {
	if m := p.w.Scene.sight.Chosen; m.Kind != nil {
		span := m.Widen(p.w.doc.FramesIn(HearSeconds)).Intersect(p.w.doc.Whole())
		p.Listen(tap)
		p.play(span, span.Start, false)
	}
}

// hearAlone plays a span of a part of the input, from where it comes into view.
func (p *Playback) hearAlone(part dsp.Signal, span dsp.Span) {
	if p.trouble != nil {
		p.w.Status.Say(Sentence(p.trouble.Error()))
		return
	}
	p.Stop()
	p.isolate(part)
	p.leads = false
	from := span.Start
	if view := p.w.Scene.sight.Viewport.Span(); span.Contains(view.Start) {
		from = view.Start
	}
	p.player.Play(span, from)
	p.follow()
}

// isolate plays part in place of the tap, or with nil the tap again.
func (p *Playback) isolate(part dsp.Signal) {
	if part != nil || p.alone != nil {
		p.alone = part
		p.feed()
	}
}

func (p *Playback) selectionChanged() {
	p.isolate(nil)
	p.paused = false
	if span := p.w.Scene.sight.Selection.Span; p.player.Playing() {
		p.player.Play(cmp.Or(span, p.w.doc.Whole()), p.player.Position())
	} else if !span.Empty() {
		p.w.Scene.Seek(span.Start)
	}
}

// follow moves the playhead.
func (p *Playback) follow() {
	d, scene, playing := p.w.doc, p.w.Scene, p.player.Playing()
	if !playing {
		p.isolate(nil)
	}
	if d == nil || !playing && !p.wasPlaying {
		return
	}
	view, position := scene.sight.Viewport.Span(), p.player.Position()
	// Only a view that the playhead runs out of follows it, and not one so close that it would race.
	if p.leads && playing && view.Contains(scene.sight.Playhead) && d.Seconds(view.Len()) >= 0.5 {
		scene.reveal(position)
	}
	if scene.sight.Playhead, p.wasPlaying = position, playing; p.leads {
		scene.cursor = position
	}
	if err := p.player.Err(); err != nil && !playing {
		p.w.Status.Say(Sentence(err.Error()))
		p.checkDevice()
	}
	p.w.changed(Cursor)
}
