package project

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"burnish/dsp"
	"burnish/dsp/retouch"
)

// A Label is a named region: a marker, or an entry of an Audacity label file.
// A point has Start equal to End.
type Label struct {
	Region
	Text string
}

// Labels for what was found, as against regions, which carry their setting's key.
const (
	clippedLabel  = "clipped"
	detectedLabel = "click found"
	proposedLabel = "noise found"
	drawnLabel    = "retouched by hand" // the bounds of a shape that is no box
)

// Labels returns, in order, the regions and markers of recipe, and the findings of the
// repairs that it has switched on.
func (r *Recording) Labels(ctx context.Context, recipe Recipe) ([]Label, error) {
	labels := slices.Concat(r.WithOwnMarkers(recipe).markers, r.editLabels(recipe.edits))
	for _, m := range modules {
		for _, s := range m.Settings {
			for _, region := range recipe.Get(s.Key).Regions {
				text := s.Key + region.gainText() // a label file has no other place for it
				region.GainDB = 0
				labels = append(labels, Label{region, text})
			}
		}
	}
	for text, find := range map[string]func(context.Context, Recipe) ([]dsp.Span, error){
		clippedLabel: r.clippedSpans, detectedLabel: r.clickSpans, proposedLabel: r.proposedSpans,
	} {
		spans, err := find(ctx, recipe)
		if err != nil {
			return nil, err
		}
		for _, region := range RegionsOf(dsp.Merge(spans), r.Rate()) {
			labels = append(labels, Label{region, text})
		}
	}
	slices.SortFunc(labels, compareLabels)
	return labels, nil
}

func (r *Recording) clippedSpans(ctx context.Context, recipe Recipe) (spans []dsp.Span, err error) {
	if recipe.Switch("declip") != On {
		return nil, nil
	}
	found, err := r.Clipping(ctx, recipe)
	if err != nil {
		return nil, err
	}
	runs, err := r.ClippedRuns(ctx, found, r.Whole())
	for _, run := range runs {
		spans = append(spans, run.Span)
	}
	return spans, err
}

func (r *Recording) clickSpans(ctx context.Context, recipe Recipe) (spans []dsp.Span, err error) {
	if recipe.Switch("declick") != On {
		return nil, nil
	}
	clicks, err := r.Clicks(ctx, recipe, r.Whole())
	for _, click := range clicks {
		spans = append(spans, click.Span)
	}
	return spans, err
}

func (r *Recording) proposedSpans(ctx context.Context, recipe Recipe) ([]dsp.Span, error) {
	if recipe.Switch("denoise") != On || recipe.word("denoise.noise") != "auto" {
		return nil, nil
	}
	return r.NoiseRegions(ctx, recipe)
}

// WithLabels returns r with labels added to its regions. A label goes to the
// setting that its text names; "click" and "noise" are short for declick.add
// and denoise.noise. Any other goes to the setting otherwise, or to the markers if
// that is [AsMarkers], unless it is "" or the label is one of Burnish's own findings.
// used counts those taken. [Recipe.LabelLosses] tells what of them is left behind.
func (r Recipe) WithLabels(labels []Label, otherwise string) (_ Recipe, used int, err error) {
	values, markers := map[*Setting]Value{}, slices.Clone(r.markers)
	for _, label := range labels {
		s, wanted := label.destination(otherwise)
		region, fits := label.fitted(s)
		if !wanted || !fits {
			continue
		}
		if used++; s == nil {
			markers = append(markers, Label{region, label.Text})
			continue
		}
		if slices.ContainsFunc(r.edits, func(e retouch.Edit) bool {
			return editsKey(e.Kind) == s.Key && e.Channel == region.Channel && e.Shape.Bounds() == region.shape().Bounds()
		}) {
			continue // it would act twice
		}
		v, ok := values[s]
		if !ok {
			v.Regions = slices.Clone(r.Get(s.Key).Regions)
		}
		values[s] = Value{Regions: append(v.Regions, region)}
	}
	next, err := r.withAll(values)
	if err == nil {
		next, err = next.WithMarkers(markers)
	}
	if err != nil {
		return r, 0, err
	}
	if len(next.Edits()) > len(r.Edits()) {
		next = next.WithSwitch(RetouchKey, On)
	}
	for s := range values {
		if moduleOf(s.Key) == EditKey {
			next = next.WithSwitch(EditKey, On)
		}
	}
	return next, used, nil
}

// LabelLosses returns a notice for each kind of thing in labels that
// [Recipe.WithLabels] leaves behind, because its setting has no use for it.
func (Recipe) LabelLosses(labels []Label, otherwise string) (notices []string) {
	counts := map[string]int{}
	for _, label := range labels {
		s, wanted := label.destination(otherwise)
		if !wanted {
			continue
		}
		taker := "a marker"
		if s != nil {
			taker = s.Key
		}
		region, fits := label.fitted(s)
		for what, lost := range map[string]bool{
			"time before the start": label.early(), "point": !fits && !label.early(),
			"band": fits && region.banded() != label.banded(), "channel": fits && region.Channel != label.Channel,
		} {
			if lost {
				counts[taker+" has no use for a "+what]++
			}
		}
	}
	for _, loss := range slices.Sorted(maps.Keys(counts)) {
		notices = append(notices, fmt.Sprintf("%s: %d left out", loss, counts[loss]))
	}
	return notices
}

// settingNamed returns the list of regions that a label's text names, or nil.
func settingNamed(text string) *Setting {
	text, _, _ = strings.Cut(strings.ToLower(strings.TrimSpace(text)), "=")
	s, err := FindSetting(cmp.Or(map[string]string{"click": "declick.add", "noise": "denoise.noise"}[text], text))
	if err != nil || !s.Regions {
		return nil
	}
	return s
}

// destination returns the setting that l goes to, or nil for the markers.
func (l Label) destination(otherwise string) (s *Setting, wanted bool) {
	if slices.Contains([]string{clippedLabel, detectedLabel, proposedLabel, drawnLabel}, strings.ToLower(strings.TrimSpace(l.Text))) {
		return nil, false
	}
	if s = settingNamed(l.Text); s == nil {
		s, _ = FindSetting(otherwise)
	}
	return s, s != nil || otherwise == AsMarkers
}

// early reports whether all of l lies before the recording, as it may in Audacity.
func (l Label) early() bool { return l.End < 0 || l.End == 0 && l.Start < 0 }

// fitted returns as much of l as s has a use for, or a marker if s is nil.
func (l Label) fitted(s *Setting) (r Region, ok bool) {
	const pointS = 0.001 // a point marks a click this far to each side
	if r = l.Region; s == nil || !s.PerChannel {
		r.Channel = 0
	}
	if r.Start, r.End = max(r.Start, 0), max(r.End, 0); s == nil || l.early() {
		return r, !l.early()
	}
	if _, gain, found := strings.Cut(l.Text, "="); found && s.WithGain {
		r.GainDB, _ = parseGain(gain)
	}
	if !s.Banded {
		r.LowHz, r.HighHz = 0, 0
	}
	if r.Start == r.End && moduleOf(s.Key) == "declick" {
		r.Start, r.End = max(r.Start-pointS, 0), min(r.End+pointS, maxSeconds)
	}
	return r, r.Start != r.End
}
