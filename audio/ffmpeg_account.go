package audio

import (
	"cmp"
	"math"
	"time"

	"burnish/audio/internal/codec"
)

// An account gathers what became of a stream in ffmpeg, to tell the user. Its
// times are the track's.
type account struct {
	failed    bool
	reason    string
	streams   int
	stretches []stretch
	gapS      float64 // where the first gap starts
	silence   int     // frames
	decodedS  float64 // without the silence before a late start
	leadS     float64
}

// add takes the log of a run, after which decodedS have come in all.
func (a *account) add(log *ffmpegLog, failed bool, leadS, decodedS float64) {
	a.reason = cmp.Or(a.reason, log.fault.reason())
	a.failed, a.streams = a.failed || failed || a.reason != "", max(a.streams, log.streams)
	offset := leadS + a.decodedS
	if len(log.stretches) > 0 {
		offset -= log.stretches[0].startS
	}
	for _, part := range log.stretches {
		a.stretches = append(a.stretches, stretch{part.shape, part.startS + offset})
	}
	if a.silence == 0 {
		a.gapS = log.gapS + offset
	}
	a.silence, a.leadS, a.decodedS = a.silence+log.silence, leadS, decodedS
}

// lasting returns the stretches that are more than a damaged frame, which can claim any shape.
func (a *account) lasting() (parts []stretch) {
	const shortestS = 0.25
	for i, part := range a.stretches {
		endS := a.leadS + a.decodedS
		if i+1 < len(a.stretches) {
			endS = a.stretches[i+1].startS
		}
		// A clock that went back hides the length.
		if part.Channels > 0 && (endS-part.startS >= shortestS || endS < part.startS) {
			parts = append(parts, part)
		}
	}
	return parts
}

// widest returns a shape that holds every stretch.
func (a *account) widest() (widest shape) {
	for _, part := range a.lasting() {
		if part.Channels > widest.Channels {
			widest.Channels, widest.layout = part.Channels, part.layout
		}
		widest.Rate = max(widest.Rate, part.Rate)
	}
	return widest
}

// report adds the notices, once the stream has ended.
func (a *account) report(s *codec.Source, p probed) {
	clock := func(seconds float64) time.Duration { return s.Duration(s.FramesIn(seconds)) }
	if len(s.Streams) == 0 && a.streams > 1 {
		s.Notef("it has %d audio streams, and only the first was read", a.streams)
	}
	parts := a.lasting()
	for _, part := range parts {
		if part.Shape != parts[0].Shape {
			s.NoteChange(clock(part.startS), parts[0].Shape, part.Shape)
			break
		}
	}
	if a.silence > 0 {
		s.Notef("%v of sound is missing, first at %v: silence keeps the time", s.Duration(a.silence), clock(a.gapS))
	}
	// A container's length may count the codec's delay and padding.
	const slackS = 0.2
	switch endS := a.leadS + a.decodedS; {
	case a.failed && endS < p.endS-slackS:
		s.Promised = s.FramesIn(p.endS) // for the notice that it is cut short
	case a.failed:
		s.Notef("ffmpeg reported a fault in the file%s", a.reason)
	case p.endS > 0 && math.Abs(endS-p.endS) > slackS:
		s.Notef("it holds %v of sound where its container says %v: it is cut short, or its clock drifts", clock(endS), clock(p.endS))
	}
}
