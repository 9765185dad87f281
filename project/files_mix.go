package project

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"burnish/audio"
	"burnish/dsp/limiter"
	"burnish/dsp/mix"
)

// A MixInput is a recording and its gain in the mix.
type MixInput struct {
	Path   string
	GainDB float64 // -120 to 60
}

// MixMethods returns the ways to keep a mix from clipping, the default first.
func MixMethods() []string {
	var names []string
	for _, m := range mix.Methods() {
		names = append(names, string(m))
	}
	return names
}

// MixOptions are the options of [Mix]. The zero value holds the defaults.
type MixOptions struct {
	Method    string   // one of [MixMethods], or "" for the first
	CeilingDB *float64 // -9 to 0 dBTP; nil is -1
	// Headroom is the linear gain of the method "headroom", up to 1. At 0 it is
	// the most that fits.
	Headroom  float64
	Depth     audio.Depth // "" is the deepest among the inputs
	Overwrite bool
	Progress  func(share float64) // may be nil
}

// Validate names the first thing that is out of range in o or inputs.
func (o MixOptions) Validate(inputs []MixInput) error {
	set := o.settings()
	switch {
	case len(inputs) == 0:
		return errors.New("there is nothing to mix")
	case !slices.Contains(mix.Methods(), set.Method):
		return fmt.Errorf("the method must be one of %s, not %q", strings.Join(MixMethods(), ", "), o.Method)
	case !(set.CeilingDB >= -9 && set.CeilingDB <= 0):
		return fmt.Errorf("the ceiling must be -9 to 0 dBTP, not %g", set.CeilingDB)
	case o.CeilingDB != nil && set.Method == mix.Quick:
		return errors.New("the quick method has no ceiling but full scale")
	case !(o.Headroom >= 0 && o.Headroom <= 1):
		return fmt.Errorf("the headroom gain must be 0 (the most that fits) to 1, not %g", o.Headroom)
	case o.Headroom != 0 && set.Method != mix.Headroom:
		return fmt.Errorf("a headroom gain needs the headroom method, not %s", set.Method)
	}
	for _, in := range inputs {
		if math.IsNaN(in.GainDB) || in.GainDB < -120 || in.GainDB > 60 {
			return fmt.Errorf("%s: the gain must be -120 to 60 dB, not %g", in.Path, in.GainDB)
		}
	}
	return nil
}

func (o MixOptions) settings() mix.Settings {
	return mix.Settings{
		Method:    cmp.Or(mix.Method(o.Method), mix.Methods()[0]),
		CeilingDB: *cmp.Or(o.CeilingDB, new(limiter.DefaultSettings().CeilingDB)),
		Headroom:  o.Headroom,
	}
}

// Mix sums recordings into the file out, which appears whole or not at all and
// is never one of the inputs.
func Mix(ctx context.Context, inputs []MixInput, out string, opts MixOptions) (result audio.ExportResult, err error) {
	if err := opts.Validate(inputs); err != nil {
		return result, err
	}
	var paths []string
	for _, in := range inputs {
		paths = append(paths, in.Path)
	}
	if err := audio.CheckOutput(out, opts.Overwrite, paths...); err != nil {
		return result, err
	}
	if _, err := audio.ResolveDepth(out, opts.Depth, nil); err != nil {
		return result, err
	}

	var files []*audio.File
	var terms []mix.Input
	for _, in := range inputs {
		file, err := audio.Open(ctx, in.Path, audio.OpenOptions{})
		if err != nil {
			return result, err
		}
		defer func() { _ = file.Close() }() // read only
		files, terms = append(files, file), append(terms, mix.Input{Signal: file, GainDB: in.GainDB})
	}
	export, err := planMix(files, out, opts)
	if err != nil {
		return result, err
	}

	set := opts.settings()
	if opts.Progress != nil {
		var surveyed float64
		if set.Method.Surveys() {
			surveyed = 0.5
		}
		set.Progress = func(share float64) { opts.Progress(surveyed * share) }
		export.Progress = func(done, total int) { opts.Progress(surveyed + (1-surveyed)*float64(done)/float64(total)) }
	}
	mixed, notices, err := mix.New(ctx, terms, set)
	if err != nil {
		return result, err
	}
	if result, err = audio.Export(ctx, out, mixed, export); err != nil {
		return result, err
	}
	result.Notices = append(notices, result.Notices...)
	for _, file := range files {
		for _, notice := range file.Notices() {
			result.Notices = append(result.Notices, file.Path()+": "+notice)
		}
	}
	return result, nil
}

// planMix chooses the depth, and the input that lends a surround mix its speaker layout.
func planMix(files []*audio.File, out string, opts MixOptions) (audio.ExportOptions, error) {
	export := audio.ExportOptions{Overwrite: opts.Overwrite}
	byPrecision := []audio.Depth{"8", "16", "24", "32", "32f", "64f"}
	for _, file := range files {
		depth, err := audio.ResolveDepth(out, opts.Depth, file)
		if err != nil {
			return export, err
		}
		if slices.Index(byPrecision, depth) > slices.Index(byPrecision, export.Depth) {
			export.Depth = depth
		}
	}
	if widest := slices.MaxFunc(files, func(a, b *audio.File) int { return a.Channels() - b.Channels() }); widest.Channels() > 2 {
		export.Source = widest
	}
	return export, nil
}
