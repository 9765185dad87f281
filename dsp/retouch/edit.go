// Package retouch mends what an engineer has marked in the spectrogram, and
// helps to mark it. An [Edit] is drawn from the sound around it, and changes
// no sample further than 10 ms from its shape.
package retouch

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Kind is what an edit does in its shape.
type Kind string

// The kinds.
const (
	Attenuate Kind = "attenuate" // turns down what exceeds the reference
	Replace   Kind = "replace"   // draws the sound anew
	Lift      Kind = "lift"      // raises a tape dropout
	Gain      Kind = "gain"      // changes the level by GainDB
)

// Kinds lists them.
func Kinds() []Kind { return []Kind{Attenuate, Replace, Lift, Gain} }

// A Reference is where Attenuate and Replace learn what belongs in a shape.
type Reference string

// The references. Where the one that is asked for holds no sound, the other serves.
const (
	Sides         Reference = "sides"
	AboveAndBelow Reference = "above-below"
)

// The limits and defaults of an edit.
const (
	MaxHoleS      = 4 // the longest Replace or Lift
	MinGainDB     = -96
	MaxGainDB     = 24
	DefaultGainDB = -12
)

// An Edit is one piece of work by hand.
type Edit struct {
	Kind      Kind
	Shape     Shape
	Channel   int     // from 1; 0 for all
	Strength  float64 // 0 to 1
	GainDB    float64 // for Gain
	Reference Reference
	Off       bool
}

// NewEdit returns an edit at full strength in all channels.
func NewEdit(kind Kind, shape Shape) Edit {
	e := Edit{Kind: kind, Shape: shape, Strength: 1, GainDB: DefaultGainDB, Reference: Sides}
	if shape.Tool() == BandTool {
		e.Reference = AboveAndBelow
	}
	return e
}

// Equal reports whether e and o are the same edit.
func (e Edit) Equal(o Edit) bool {
	return e.Kind == o.Kind && e.Channel == o.Channel && e.Strength == o.Strength && e.GainDB == o.GainDB &&
		e.Reference == o.Reference && e.Off == o.Off && e.Shape.Equal(o.Shape)
}

// String names e by its kind and place, such as "attenuate 1.2-1.6@800-3000/2".
func (e Edit) String() string {
	b := e.Shape.bounds
	text := fmt.Sprintf("%s %.10g-%.10g", e.Kind, math.Round(1e4*b.StartS)/1e4, math.Round(1e4*b.EndS)/1e4)
	if b.EndS-b.StartS == LastS {
		text = string(e.Kind) + " "
	}
	if b.HighHz-b.LowHz < TopHz {
		text += fmt.Sprintf("@%.0f-%.0f", b.LowHz, b.HighHz)
	}
	if e.Channel != 0 {
		text += fmt.Sprint("/", e.Channel)
	}
	return text
}

// Check says why e suits no recording.
func (e Edit) Check() error {
	switch strength, gain := 0 <= e.Strength && e.Strength <= 1, MinGainDB <= e.GainDB && e.GainDB <= MaxGainDB; {
	case !slices.Contains(Kinds(), e.Kind):
		return fmt.Errorf("the kind of an edit is attenuate, replace, lift or gain, not %q", e.Kind)
	case e.Shape.Empty():
		return errors.New("an edit needs a shape that encloses something")
	case e.Reference != Sides && e.Reference != AboveAndBelow:
		return fmt.Errorf("%s: the reference is %s or %s, not %q", e, Sides, AboveAndBelow, e.Reference)
	case !strength:
		return fmt.Errorf("%s: the strength is 0 to 1, not %g", e, e.Strength)
	case !gain:
		return fmt.Errorf("%s: the gain is %d to %d dB, not %g", e, MinGainDB, MaxGainDB, e.GainDB)
	case e.Channel < 0 || e.Channel > math.MaxUint16:
		return fmt.Errorf("%s: channels count from 1", e)
	case e.whole() && e.Shape.bounds.EndS-e.Shape.bounds.StartS > MaxHoleS+1e-6:
		return fmt.Errorf("%s is longer than %d s, the most that %s can draw", e, MaxHoleS, e.Kind)
	}
	return nil
}

// whole reports whether e is drawn all at once, and so has a longest length.
func (e Edit) whole() bool { return e.Kind == Replace || e.Kind == Lift }

// covers reports whether a channel that counts from 1, or is 0 for all, includes c, which counts from 0.
func covers(channel, c int) bool { return channel == 0 || channel == c+1 }

// At returns the index of the smallest edit that holds a point in a channel, counted from 0, or -1.
func At(edits []Edit, at Point, channel int) int {
	found, least := -1, math.Inf(1)
	for i, e := range edits {
		b := e.Shape.bounds
		if area := (b.EndS - b.StartS) * (b.HighHz - b.LowHz); area <= least && covers(e.Channel, channel) && e.Shape.Contains(at) {
			found, least = i, area
		}
	}
	return found
}
