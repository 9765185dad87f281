// Package check screens a recording for clipping near full scale, in step with
// its decoder and in constant memory. It counts runs of samples over a
// threshold, as a digital meter's "over" light does, and looks at the shape of
// each crest to tell a flat top from a round one.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/truepeak"
)

// Options are the rules of the screen.
type Options struct {
	Threshold float64 // hard clipping lies above this share of full scale
	Run       int     // and lasts at least this many samples
	// MaxEvents is how many clipping events a recording may have, for each half
	// hour if it is longer, before reading stops. At 0 it never stops.
	MaxEvents int
}

// DefaultOptions returns 3 samples above 0.99, and 1000 events.
func DefaultOptions() Options { return Options{Threshold: 0.99, Run: 3, MaxEvents: 1000} }

const longestRun = 10000

// Validate names the first option that is out of range.
func (o Options) Validate() error {
	switch {
	case !(o.Threshold > 0 && o.Threshold < 1):
		return fmt.Errorf("the threshold must lie between 0 and 1, not at %g", o.Threshold)
	case o.Run < 1 || o.Run > longestRun:
		return fmt.Errorf("the run must be 1 to %d samples, not %d", longestRun, o.Run)
	case o.MaxEvents < 0:
		return fmt.Errorf("the most events must be 0 (no limit) or more, not %d", o.MaxEvents)
	}
	return nil
}

// A Kind is a kind of finding.
type Kind string

// The kinds, worst first.
const (
	Hard        Kind = "hard"        // a run over the threshold that is no clean crest
	Soft        Kind = "soft"        // a flat top above 0.95
	Intersample Kind = "intersample" // over full scale, but not clipped yet
)

// An Event is one channel's runs that lie less than 1 ms apart. It is Hard if
// any of them is.
type Event struct {
	Kind    Kind `json:"kind"`
	Channel int  `json:"channel"`
	Start   int  `json:"start"` // frames, half-open
	End     int  `json:"end"`
}

// Counts are the events of each kind.
type Counts struct {
	Hard        int `json:"hard"`
	Soft        int `json:"soft"`
	Intersample int `json:"intersample"`
}

// A Report is what the screen found.
type Report struct {
	Counts Counts
	// Events are in order of start. Intersample events never stop the screen,
	// so only the first 1000 are listed.
	Events    []Event
	Frames    int  // how many were screened
	Abandoned bool // reading stopped at Options.MaxEvents
}

const listedIntersample = 1000

// A Source gives a recording from start to end.
type Source interface {
	// Next writes up to len(dst[0]) frames and returns their number. After the
	// last it returns io.EOF.
	Next(dst [][]float32) (int, error)
}

// A Format describes a [Source].
type Format struct {
	RateHz, Channels int
	Frames           int // 0 if not known
}

// Screen reads src until it ends or proves hopeless. After a failure to read,
// the report covers what came before.
func Screen(ctx context.Context, src Source, format Format, opts Options) (Report, error) {
	if err := opts.Validate(); err != nil {
		return Report{}, err
	}
	s := newScreen(format, opts)
	err := s.run(ctx, src, max(1<<14, 8*s.margin))
	return s.report(), err
}

type screen struct {
	Format
	opts   Options
	margin int // frames of context: half a crest of 2 Hz, or a whole run
	gap    int // frames in 1 ms, rounded up

	Report
	clips, overs []latest // by channel
	runs         []Event  // scratch
	meter        truepeak.Meter
}

// latest is a channel's last event, which the next run may extend.
type latest struct {
	end   int // 0 before the first
	index int // in Events, or -1 if it is not listed
}

func newScreen(format Format, opts Options) *screen {
	gap := (format.RateHz + 999) / 1000
	return &screen{
		Format: format, opts: opts, gap: gap, margin: max(format.RateHz/20, opts.Run) + gap,
		clips: make([]latest, format.Channels), overs: make([]latest, format.Channels),
	}
}

// run cuts src into chunks with margins, whatever the size of its reads.
func (s *screen) run(ctx context.Context, src Source, chunk int) error {
	window, free := dsp.Planes(s.Channels, chunk+2*s.margin), make([][]float32, s.Channels)
	var start, held int // of the window
	var readErr error
	for ctx.Err() == nil {
		for want := s.Report.Frames + chunk + s.margin - start; held < want && readErr == nil; {
			for c, x := range window {
				free[c] = x[held:want]
			}
			var n int
			n, readErr = src.Next(free)
			held += n
		}
		core := dsp.Span{Start: s.Report.Frames - start, End: min(s.Report.Frames-start+chunk, held)}
		if core.Empty() {
			if errors.Is(readErr, io.EOF) {
				return nil
			}
			return readErr
		}
		for c, x := range window {
			s.scan(c, x[:held], start, core)
		}
		s.Report.Frames = start + core.End
		if s.hopeless() {
			s.Abandoned = true
			return nil
		}

		spent := max(core.End-s.margin, 0)
		for _, x := range window {
			copy(x, x[spent:held])
		}
		start, held = start+spent, held-spent
	}
	return ctx.Err()
}

func (s *screen) hopeless() bool {
	halfHours := float64(max(s.Format.Frames, s.Report.Frames)) / float64(1800*s.RateHz)
	return s.opts.MaxEvents > 0 && float64(s.Counts.Hard+s.Counts.Soft) > float64(s.opts.MaxEvents)*max(halfHours, 1)
}

// overFullScale leaves 0.01 dB for the error of the true-peak meter.
const overFullScale = 1.001

// scan records the findings in the core of x, which starts at the frame start.
func (s *screen) scan(channel int, x []float32, start int, core dsp.Span) {
	s.runs = s.opts.appendRuns(s.runs[:0], x, core.Widen(s.gap).Intersect(dsp.Span{End: len(x)}))
	for _, run := range s.runs {
		if part := core.Intersect(dsp.Span{Start: run.Start, End: run.End}); !part.Empty() {
			s.add(&s.clips[channel], Event{run.Kind, channel, start + part.Start, start + part.End})
		}
	}
	// Clipping rings past full scale when oversampled. That is not a second finding.
	ahead := s.runs
	s.meter.Over(x, core, overFullScale, func(i int, _ float32) {
		for len(ahead) > 0 && ahead[0].End+s.gap <= i {
			ahead = ahead[1:]
		}
		if len(ahead) == 0 || i+s.gap < ahead[0].Start {
			s.add(&s.overs[channel], Event{Intersample, channel, start + i, start + i + 1})
		}
	})
}

// add joins a run to the last event, or starts a new one.
func (s *screen) add(last *latest, run Event) {
	if last.end == 0 || run.Start-last.end >= s.gap {
		*s.Counts.of(run.Kind)++
		last.index = -1
		if run.Kind != Intersample || s.Counts.Intersample <= listedIntersample {
			last.index, s.Events = len(s.Events), append(s.Events, run)
		}
	}
	last.end = max(last.end, run.End)
	if last.index < 0 {
		return
	}
	event := &s.Events[last.index]
	event.End = last.end
	if event.Kind == Soft && run.Kind == Hard {
		event.Kind = Hard
		s.Counts.Soft--
		s.Counts.Hard++
	}
}

func (c *Counts) of(kind Kind) *int {
	switch kind {
	case Hard:
		return &c.Hard
	case Soft:
		return &c.Soft
	}
	return &c.Intersample
}

func (s *screen) report() Report {
	slices.SortFunc(s.Events, func(a, b Event) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Channel, b.Channel))
	})
	return s.Report
}
