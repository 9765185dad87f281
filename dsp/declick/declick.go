// Package declick finds clicks, pops, bangs and dropouts, and takes them out.
//
// The model detector looks at what a short autoregressive model cannot predict
// from either side (after Vaseghi and Rayner), and then asks whether a note's
// onset, a train of pitch pulses or clipping explains that better. The model
// fill takes a click for noise added to the music, not for a hole in it, and
// subtracts its most likely waveform (after Godsill and Rayner, "Digital Audio
// Restoration", 1998). Dropouts and spans marked by hand are holes, and get the
// least-squares fill of Janssen, Veldhuis and Vries.
package declick

import "burnish/dsp"

// A Detector is a way to find clicks.
type Detector string

// The detectors.
const (
	DetectModel      Detector = "model"      // what a model of the music cannot predict
	DetectHighpass   Detector = "highpass"   // distance from a moving average
	DetectDerivative Detector = "derivative" // jumps between samples
	DetectNone       Detector = "none"       // nothing: only what is marked is repaired
)

// A Fill is a way to replace a click.
type Fill string

// The fills.
const (
	FillModel  Fill = "model"  // the most likely music under the click
	FillLinear Fill = "linear" // a line between the samples on either side
)

// Settings control a [Processor].
type Settings struct {
	Detector   Detector
	Fill       Fill
	Threshold  float64 // robust deviations, 3 to 15; a higher one finds a subset
	SmoothMs   float64 // length of DetectHighpass's average, 0.05 to 10
	MinLevelDB float64 // dBFS under which DetectHighpass and DetectDerivative find nothing
	MaxClickMs float64 // longer events are left alone, but for dropouts and bangs; up to 50
	PadMs      float64 // added to each side of a click
	MergeMs    float64 // clicks this close are one
	Mix        float64 // share of each repair that is applied, 0 to 1

	// LeaveCrackle has DetectModel pass over all but the loud clicks where they
	// crowd, for a later stage that is made for crackle.
	LeaveCrackle bool

	// Add is filled in every channel, whatever the detector says. Where it runs
	// on for over 100 ms, the sound on each side fades into it. Ignore drops the
	// detections that overlap it, and keeps their samples and its own bit for bit,
	// except where Add overlaps them. Neither need be sorted or disjoint.
	Add, Ignore []dsp.Span
	// ByChannel holds more of both, each for the channel at its index.
	ByChannel []Marks

	// Screening is that of the recording, or nil. One chunk cannot tell a bang
	// from a drum, or know at what level a gate closes, so DetectModel repairs no bang without it.
	Screening *Screening
}

// Marks are the spans marked by hand in one channel. They act as those of [Settings] do.
type Marks struct{ Add, Ignore []dsp.Span }

// DefaultSettings returns settings that are safe on clean music and speech.
func DefaultSettings() Settings {
	return Settings{
		Detector: DetectModel, Fill: FillModel, Threshold: 8, SmoothMs: 1, MinLevelDB: -45,
		MaxClickMs: 5, PadMs: 0.2, MergeMs: 0.5, Mix: 1,
	}
}

// A Click is one detection.
type Click struct {
	Channel int
	dsp.Span
	Strength float32 // robust deviations: the highest Threshold that finds it
	Kind     Kind
}

// A Kind is what a detection is.
type Kind string

// The kinds.
const (
	KindClick   Kind = "click"
	KindDropout Kind = "dropout" // zeros or a held value, up to 100 ms
	KindBang    Kind = "bang"    // a burst of noise, up to 25 ms
	KindThump   Kind = "thump"   // the bass that rings on after a pop; no detection of its own
)
