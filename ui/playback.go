package ui

import (
	"cmp"
	"context"
	"math"

	"burnish/audio/player"
	"burnish/dsp"
	"burnish/dsp/loudness"
	"burnish/internal/numeric/level"
	"burnish/project"
	"burnish/ui/internal/timeline"
)

const (
	// listeningLUFS is where input and output both play, so that louder never passes for better.
	listeningLUFS = -23
	// assumedLUFS stands in until a recording has been measured.
	assumedLUFS    = -14
	maxListeningDB = 40 // of gain, so that a file of faint noise does not roar
	previewSeconds = 3.5
)

// playback is the player, and how the user has set it.
type playback struct {
	*player.Player
	trouble    error // why there is no sound
	tap        project.Tap
	matched    bool
	looping    bool
	paused     bool // Space resumes what was playing
	wasPlaying bool
	follows    bool // the view pages along with the playhead
}

func (e *editor) connectSound() {
	start(e, e.ctx, new(task), func(context.Context) (player.Device, error) { return e.openDevice() }, func(device player.Device, err error) {
		if e.sound.trouble = err; err == nil {
			e.sound.Close()
			e.sound.Player = player.New(device)
			e.sound.SetLoop(e.sound.looping)
			e.feedPlayer()
		}
		e.sync()
	})
}

// listen switches what is heard, at the same position.
func (e *editor) listen(tap project.Tap) {
	d, t := e.doc, e.timeline
	if e.sound.tap = tap; d == nil {
		return
	}
	// Input is always above. Below stays whichever of the others was heard last.
	if lower := cmp.Or(tap, t.Lower.Tap, project.Output); t.Lower.Overview != d.overviews[lower] {
		t.Lower.Content = timeline.Content{Tap: lower, Overview: d.overviews[lower]}
		d.views[1].task.stop()
		d.tasks.follow.stop()
	}
	t.Upper.Heard, t.Lower.Heard = tap == project.Input, tap != project.Input
	e.feedPlayer()
	t.Redraw()
	e.viewChanged()
	e.sync()
}

func (e *editor) feedPlayer() {
	d, tap := e.doc, e.sound.tap
	if d == nil {
		return
	}
	render, info := d.render, d.rec.Info()
	e.sound.SetFeed(player.Feed{
		Rate: info.Rate, Channels: info.Channels, Frames: info.Frames, ChannelMask: info.ChannelMask,
		Gain: float32(level.FromDB(e.listeningGainDB())),
		Read: func(ctx context.Context, dst [][]float32, start int) error {
			switch {
			case tap == project.Input:
				return d.rec.Read(dst, start)
			case render == nil: // another feed follows when there is one
				<-ctx.Done()
				return ctx.Err()
			}
			return render.Signal(ctx, tap).Read(dst, start)
		},
	})
}

// outputLUFS returns the output's loudness, or NaN, and whether that is measured and not estimated.
func (d *document) outputLUFS() (lufs float64, exact bool) {
	switch {
	case d.render == nil || d.loudness == nil:
		return math.NaN(), false
	case d.render.Plan != nil:
		return d.render.Plan.Output.IntegratedLUFS, true
	}
	return d.loudness.IntegratedLUFS + d.liftLU + d.render.GainDB, false
}

// listeningGainDB returns the playback gain. Removed plays with the input's.
func (e *editor) listeningGainDB() float64 {
	d := e.doc
	switch {
	case !e.sound.matched:
		return 0
	case d.loudness == nil:
		return listeningLUFS - assumedLUFS
	}
	in := d.loudness.IntegratedLUFS
	out, exact := d.outputLUFS()
	if math.IsNaN(in) {
		return 0
	}
	// Both go lower where either would clip the device.
	common := min(listeningLUFS, in+maxListeningDB, in-d.loudness.TruePeakDBTP)
	if math.IsNaN(out) {
		return common - in
	}
	if exact {
		common = min(common, out-d.render.Plan.Output.TruePeakDBTP)
	}
	if e.sound.tap == project.Output {
		return common - out
	}
	return common - in
}

// estimateLift compares input and output on the loudest stretch, to match
// their loudness long before the whole is rendered.
func (e *editor) estimateLift() {
	d, render := e.doc, e.doc.render
	if d.tasks.lift.stop(); d.loudness == nil {
		return
	}
	if render.Plan != nil {
		if lift := render.Plan.Output.IntegratedLUFS - d.loudness.IntegratedLUFS - render.GainDB; !math.IsNaN(lift) {
			d.liftLU = lift
		}
		return
	}
	span := d.loudness.Loudest(d.frames(previewSeconds))
	deriveAfterHeadStart(e, &d.tasks.lift, func(ctx context.Context) (float64, error) {
		var lufs [2]float64
		excerpt := dsp.Buffer{RateHz: d.rec.Rate(), Samples: dsp.Planes(d.rec.Channels(), span.Len())}
		for _, tap := range []project.Tap{project.Input, project.Output} {
			if err := render.Signal(project.Background(ctx), tap).Read(excerpt.Samples, span.Start); err != nil {
				return 0, err
			}
			measured, err := loudness.Measure(ctx, excerpt, d.rec.Info().ChannelMask)
			if err != nil {
				return 0, err
			}
			lufs[tap] = measured.IntegratedLUFS
		}
		return lufs[project.Output] - lufs[project.Input] - render.GainDB, nil
	}, func(lift float64) {
		if math.Abs(lift-d.liftLU) > 0.05 { // false for NaN
			d.liftLU = lift
			e.feedPlayer()
			e.sync()
		}
	})
}

// play plays a span from a frame, as soon as the current settings can be heard.
func (e *editor) play(span dsp.Span, from int, follow bool) {
	if e.sound.trouble != nil {
		e.status.say(sentence(e.sound.trouble))
		return
	}
	begin := func() {
		e.sound.paused, e.sound.follows = false, follow
		if e.sound.Play(span, from); follow {
			e.reveal(e.sound.Position())
		}
		e.followPlayback()
	}
	if e.sound.tap == project.Input {
		begin()
		return
	}
	e.whenRendered(begin)
}

// togglePlay plays the selection, or else from the playhead on.
func (e *editor) togglePlay() {
	switch s := &e.sound; {
	case s.Playing():
		s.Pause()
		s.paused = true
	case s.paused:
		s.Resume()
		s.paused = false
	default:
		e.play(cmp.Or(e.timeline.Selection(), e.doc.rec.Whole()), e.timeline.Playhead(), true)
	}
	e.followPlayback()
}

func (e *editor) stop() {
	e.doc.afterRender, e.sound.paused = nil, false
	if e.sound.Stop(); e.sound.trouble == nil {
		e.timeline.SetPlayhead(e.sound.Position())
	}
	e.followPlayback()
}

// preview plays the output of the selection, or else of the loudest stretch.
func (e *editor) preview() {
	d, span := e.doc, e.timeline.Selection()
	if span.Empty() && d.loudness != nil {
		span = d.loudness.Loudest(d.frames(previewSeconds))
	}
	if span.Empty() { // not measured yet
		span = dsp.Span{Start: e.timeline.Playhead(), End: e.timeline.Playhead() + d.frames(previewSeconds)}.Intersect(d.rec.Whole())
	}
	e.listen(project.Output)
	e.play(span, span.Start, true)
}

func (e *editor) seek(frame int) {
	if e.doc == nil {
		return
	}
	e.doc.cursor, e.sound.paused = frame, false
	e.sound.Seek(frame)
	e.timeline.SetPlayhead(frame)
	e.follow()
	e.transport.sync()
}

func (e *editor) jump(frame int) {
	e.seek(frame)
	e.reveal(frame)
}

func (e *editor) selectionChanged() {
	e.sound.paused = false
	switch span := e.timeline.Selection(); {
	case e.doc == nil:
	case e.sound.Playing():
		e.sound.Play(cmp.Or(span, e.doc.rec.Whole()), e.sound.Position())
	case !span.Empty():
		e.seek(span.Start)
	}
	e.sync()
}

func (e *editor) toggleLoop() {
	e.sound.looping = !e.sound.looping
	e.sound.SetLoop(e.sound.looping)
	e.sync()
}

func (e *editor) setMatched(on bool) {
	e.sound.matched = on
	e.feedPlayer()
	e.sync()
}

// followPlayback moves the playhead and the meters.
func (e *editor) followPlayback() {
	s, t := &e.sound, e.timeline
	playing := s.Playing()
	if e.doc != nil && (playing || s.wasPlaying) {
		view, position := t.Viewport(), s.Position()
		// Only a view that the playhead runs out of follows it, and not one so close that it would race.
		if s.follows && playing && view.Span().Contains(t.Playhead()) && e.doc.seconds(view.Span().Len()) >= 0.5 {
			e.reveal(position)
		}
		t.SetPlayhead(position)
		if err := s.Err(); err != nil && !playing {
			e.status.say(sentence(err))
		}
	}
	if s.wasPlaying || playing {
		s.wasPlaying = playing
		e.transport.sync()
	}
	e.transport.meter.Update(s.Levels())
}
