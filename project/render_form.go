package project

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"sync"

	"burnish/dsp"
	"burnish/dsp/edit"
)

// A form is what becomes of the chain's output on its way to the loudness
// stage and a file: all that changes its length, its rate or its channel count.
// The chain itself keeps the source's shape.
type form struct {
	times       *edit.Map
	sources     []int // as in [audio.ExportOptions.Channels]
	channelMask uint32
	name        string // equal only for equal forms
}

// formOf returns the form that recipe gives r at a rate, which is 0 for r's own.
func (r *Recording) formOf(recipe Recipe, rateHz int) *form {
	f := &form{
		times:       edit.NewMap(r.Frames(), r.Rate(), recipe.cuts(r.Rate()), recipe.speed(), cmp.Or(rateHz, r.Rate())),
		channelMask: r.Info().ChannelMask,
	}
	if f.sources = recipe.channelOutput().Sources(r.Channels(), f.channelMask); f.folds() {
		f.channelMask = 0
	}
	sum := sha256.Sum256(fmt.Append(nil, f.times.Cuts(), f.times.Speed(), f.times.Rate(), f.sources))
	f.name = string(sum[:])
	return f
}

// TimeMap returns where recipe's cuts and speed put each frame of r, at r's own rate. It renders nothing.
func (r *Recording) TimeMap(recipe Recipe) *edit.Map { return r.formOf(recipe, 0).times }

// checkCuts refuses a recipe that leaves nothing of r.
func (r *Recording) checkCuts(recipe Recipe) error {
	if r.Frames() > 0 && r.TimeMap(recipe).Frames() == 0 {
		return fmt.Errorf("%s: %s takes out the whole recording, so there is nothing to write", r.Path(), cutKey)
	}
	return nil
}

// folds reports whether one channel is written of several, which all hold it.
func (f *form) folds() bool { return len(f.sources) == 1 }

// plain reports whether f leaves a signal as it is.
func (f *form) plain() bool { return f.times.Identity() && !f.folds() }

// whole returns all the frames that are written.
func (f *form) whole() dsp.Span { return dsp.Span{End: f.times.Frames()} }

func (f *form) apply(s dsp.Signal) dsp.Signal {
	if f.folds() {
		s = &firstChannel{Signal: s}
	}
	return f.times.Apply(s)
}

type firstChannel struct {
	dsp.Signal
	spares sync.Pool // of *dsp.Buffer, for the other channels
}

func (*firstChannel) Channels() int { return 1 }

func (s *firstChannel) Read(dst [][]float32, start int) error {
	spare, ok := s.spares.Get().(*dsp.Buffer)
	if !ok {
		spare = new(dsp.Buffer)
	}
	defer s.spares.Put(spare)
	spare.Samples = dsp.Resize(spare.Samples, s.Signal.Channels()-1, len(dst[0]))
	return s.Signal.Read(append(dst[:1:1], spare.Samples...), start)
}
