package project

import (
	"cmp"
	"crypto/sha256"
	"fmt"

	"burnish/dsp"
	"burnish/dsp/edit"
)

// A form is what becomes of the chain's output on its way to the loudness
// stage and a file: all that changes its length, its rate or its channel count.
// The chain itself keeps the source's shape.
type form struct {
	times       *edit.Map
	channelMask uint32
	name        string // equal only for equal forms
}

// formOf returns the form that recipe gives r at a rate, which is 0 for r's own.
func (r *Recording) formOf(_ Recipe, rateHz int) *form {
	f := &form{times: edit.NewMap(r.Frames(), r.Rate(), nil, 1, cmp.Or(rateHz, r.Rate())), channelMask: r.Info().ChannelMask}
	sum := sha256.Sum256(fmt.Append(nil, f.times.Cuts(), f.times.Speed(), f.times.Rate()))
	f.name = string(sum[:])
	return f
}

// TimeMap returns where recipe's cuts and speed put each frame of r, at r's own rate. It renders nothing.
func (r *Recording) TimeMap(recipe Recipe) *edit.Map { return r.formOf(recipe, 0).times }

// plain reports whether f leaves a signal as it is.
func (f *form) plain() bool { return f.times.Identity() }

// whole returns all the frames that are written.
func (f *form) whole() dsp.Span { return dsp.Span{End: f.times.Frames()} }

func (f *form) apply(s dsp.Signal) dsp.Signal { return f.times.Apply(s) }
