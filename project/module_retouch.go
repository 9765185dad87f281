package project

import (
	"context"
	"fmt"
	"math"

	"burnish/dsp"
	"burnish/dsp/retouch"
	"burnish/project/internal/engine"
)

// RetouchKey is the key of the module that draws a recipe's edits.
const RetouchKey = "retouch"

func editsKey(kind retouch.Kind) string { return RetouchKey + "." + string(kind) }

func retouchModule() *Module {
	list := func(kind retouch.Kind, label, help string, maxS float64) *Setting {
		s := regionList(editsKey(kind), label, help)
		s.Banded, s.maxRegionS = true, maxS
		return s
	}
	return &Module{
		Key: RetouchKey, Label: "Retouch", Group: GroupRepair,
		Help: "Takes out sounds and mends holes that are marked by hand in the spectrogram.",
		Settings: []*Setting{
			list(retouch.Attenuate, "Attenuate", "Turns down, in these regions, what exceeds the sound around them.", 0),
			list(retouch.Replace, "Replace", "Draws these regions anew, each up to 4 s.", retouch.MaxHoleS),
			list(retouch.Lift, "Lift", "Raises the tape dropouts in these regions, each up to 4 s.", retouch.MaxHoleS),
			list(retouch.Gain, "Gain", "Changes the level of these regions by gain_db.", 0),
			{
				Key: "retouch.strength", Label: "Strength", initial: number(1), Range: Range{Max: 1, Step: 0.05},
				Help: "How fully the regions in these lists are mended. An edit made in the window has its own.",
			},
			{
				Key: "retouch.gain_db", Label: "Level", Unit: "dB", initial: number(retouch.DefaultGainDB),
				Range: Range{Min: retouch.MinGainDB, Max: retouch.MaxGainDB, Step: 0.5}, Help: "The change of level in the gain regions.",
			},
			{
				Key: "retouch.reference", Label: "Reference", initial: word(string(retouch.Sides)),
				Choices: []Choice{{string(retouch.Sides), "Before and after"}, {string(retouch.AboveAndBelow), "Above and below"}},
				Help:    "Where attenuate and replace learn what belongs in a region.",
			},
		},
		patches: func(r *Recording, recipe Recipe) []engine.Patch {
			pieces := retouch.Pieces(recipe.Edits(), r)
			patches := make([]engine.Patch, len(pieces))
			for i, p := range pieces {
				patches[i] = engine.Patch{Span: p.Span, Layer: p.Edit, Under: p.Under, Drawing: &pieces[i]}
			}
			return patches
		},
		examine: examineDropouts,
	}
}

// examineDropouts never advises: a player can make the same dip.
func examineDropouts(ctx context.Context, r *Recording) (Finding, error) {
	found, err := remember(ctx, r, "dropouts", func(ctx context.Context) ([]retouch.Dropout, error) { return retouch.Dropouts(ctx, r) })
	if err != nil || len(found) == 0 {
		return nothingFound("no tape dropouts"), err
	}
	fault, deepestDB := Fault{Kind: "dropout", Figure: fmt.Sprint(len(found))}, 0.0
	for _, d := range found {
		region := RegionOf(d.Span, r.Rate())
		region.Start, region.End, region.Channel = math.Round(1e3*region.Start)/1e3, math.Round(1e3*region.End)/1e3, d.Channel
		fault.Regions, deepestDB = append(fault.Regions, region), max(deepestDB, d.DepthDB)
	}
	fault.Text = fmt.Sprintf("%d tape dropouts, the treble up to %.0f dB down", len(found), deepestDB)
	if len(found) == 1 {
		fault.Text = fmt.Sprintf("a tape dropout, the treble %.0f dB down", deepestDB)
	}
	fault.Setting = editsKey(retouch.Lift) + "=" + Value{Regions: fault.Regions}.String()
	return findingOf(fault.judged("the programme may dip so by itself")), nil
}

// editNotices names the edits that do not fit r, and says if edits were left out.
// That is no error, since the rest of the work is sound.
func (r *Recording) editNotices(recipe Recipe) (notices []string) {
	const mostNamed = 5
	edits := recipe.Edits()
	if recipe.Switch(RetouchKey) != On {
		if len(recipe.edits) > 0 {
			return []string{"retouch is off, so the edits made by hand are left out"}
		}
		return nil
	}
	lengthS, topHz := RegionOf(r.Whole(), r.Rate()).End, float64(r.Rate())/2
	for _, e := range edits {
		b, fate := e.Shape.Bounds(), ""
		switch span := (Region{Start: b.StartS, End: b.EndS}).Span(r.Rate()); {
		case e.Off:
		case e.Channel > r.Channels():
			fate = fmt.Sprint("covers nothing, since the recording has no channel ", e.Channel)
		case span.Start >= r.Frames():
			fate = fmt.Sprintf("covers nothing, since the recording ends at %.3f s", lengthS)
		case b.LowHz >= topHz:
			fate = fmt.Sprintf("covers nothing, since the recording reaches only %g Hz", topHz)
		case span.Intersect(dsp.Span{End: r.Frames()}).Empty():
			fate = "covers nothing, since it is shorter than a sample"
		case b.EndS > lengthS+0.001 && b.EndS < retouch.LastS:
			fate = fmt.Sprintf("is trimmed to the recording's end at %.3f s", lengthS)
		case b.HighHz > topHz && b.HighHz < retouch.TopHz:
			fate = fmt.Sprintf("is trimmed to %g Hz, half the rate", topHz)
		}
		if fate != "" {
			notices = append(notices, fmt.Sprintf("retouch: %s %s", e, fate))
		}
	}
	if more := len(notices) - mostNamed; more > 1 {
		notices = append(notices[:mostNamed], fmt.Sprintf("retouch: %d more edits do not fit the recording", more))
	}
	return notices
}
