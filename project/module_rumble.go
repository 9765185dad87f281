package project

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/dsp/rumble"
	"burnish/internal/numeric/level"
)

func rumbleModule() *Module {
	return &Module{
		Key: "rumble", Label: "Rumble", Group: GroupRepair,
		Help: "Removes an offset, and the noise under the programme's lowest note, without shifting phase.",
		Settings: []*Setting{{
			Key: "rumble.cutoff_hz", Label: "Cutoff", Unit: "Hz", initial: word("auto"), Choices: []Choice{{"auto", "Auto"}},
			Range: Range{Min: rumble.MinCutoffHz, Max: rumble.MaxCutoffHz, Step: 0.5, Start: 20, Log: true},
			Help:  "Where the filter is 6 dB down. Auto stays near 20 Hz under bass, and goes up to 80 Hz where only rumble lies there.",
		}},
		build: func(ctx context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			cutoffHz, err := r.RumbleCutoffHz(ctx, recipe)
			if err != nil {
				return nil, err
			}
			return rumble.New(r.Rate(), cutoffHz), nil
		},
		examine: examineRumble,
	}
}

// Rumble returns the survey of the source's low end.
func (r *Recording) Rumble(ctx context.Context) (*rumble.Report, error) {
	return survey(ctx, r, "rumble", rumble.Survey)
}

// RumbleCutoffHz returns the cutoff that recipe sets, or else the survey's.
func (r *Recording) RumbleCutoffHz(ctx context.Context, recipe Recipe) (float64, error) {
	if v := recipe.Get("rumble.cutoff_hz"); v.Word == "" {
		return v.Number, nil
	}
	found, err := r.Rumble(ctx)
	if err != nil {
		return 0, err
	}
	return found.CutoffHz, nil
}

func examineRumble(ctx context.Context, r *Recording) (Finding, error) {
	found, err := r.Rumble(ctx)
	if err != nil {
		return Finding{}, err
	}
	var faults []Fault
	if found.Found() {
		fault, doubt := Fault{
			Kind: "rumble", Figure: fmt.Sprintf("%.0f dB", found.LevelDB), HighHz: found.CutoffHz, Regions: RegionsOf(found.Spans, r.Rate()),
			Text: fmt.Sprintf("rumble under %.0f Hz, %.0f dBFS", found.CutoffHz, found.LevelDB),
		}, ""
		if !found.Advised() {
			doubt = "faint, as in most rooms"
		}
		faults = append(faults, fault.judged(doubt))
	}
	if faults = append(faults, offsetFaults(found.Offsets)...); len(faults) == 0 {
		return nothingFound("no rumble or offset"), nil
	}
	return findingOf(faults...), nil
}

// offsetFaults returns one for each channel with an offset, or one for all if they are alike.
func offsetFaults(offsets []rumble.Offset) (faults []Fault) {
	for c, o := range offsets {
		if !o.Advised() {
			continue
		}
		fault := Fault{Kind: "offset", Figure: fmt.Sprintf("%+.2g %%", 100*o.Peak()), Channel: c + 1}
		if math.Abs(o.Peak()) >= 0.99 {
			fault.Figure = fmt.Sprintf("%+.0f %%", 100*o.Peak())
		}
		fault.Text = fmt.Sprintf("of %s, %.0f dBFS", fault.Figure, level.ToDB(math.Abs(o.Peak())))
		if o.Drifts() {
			fault.Text = "that drifts, with a peak " + fault.Text
		}
		fault.Text = "offset " + fault.Text
		faults = append(faults, fault.judged(""))
	}
	largest := slices.MaxFunc(offsets, func(a, b rumble.Offset) int { return cmp.Compare(a.RelativeDB, b.RelativeDB) })
	unlike := func(o rumble.Offset) bool { return o.Peak()/largest.Peak() < 0.8 }
	if len(faults) == len(offsets) && !slices.ContainsFunc(offsets, unlike) {
		one := faults[slices.Index(offsets, largest)]
		one.Channel = 0
		return []Fault{one}
	}
	return faults
}
