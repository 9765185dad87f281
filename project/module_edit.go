package project

import (
	"context"
	"fmt"
	"slices"

	"burnish/dsp"
	"burnish/dsp/edit"
)

// EditKey is the key of the module that cuts, silences and fades.
const EditKey = "edit"

const cutKey, gainKey = EditKey + ".cut", EditKey + ".gain"

// The range of a region's own gain.
const leastRegionGainDB, mostRegionGainDB = -96, 24

// editModule's stage keeps the length: its cuts are made in the render's form.
func editModule() *Module {
	cut := regionList(cutKey, "Cut", "Leaves these regions out. The two sides of each meet in a cross-fade of 10 ms.")
	cut.PerChannel = false
	gain := regionList(gainKey, "Gain", "Changes the level of each region by its own gain, from -96 to 24 dB, as in 1:02-1:30=-3.")
	gain.WithGain = true
	return &Module{
		Key: EditKey, Label: "Edit", Group: GroupFinish,
		Help: "Cuts, silences, fades and turns regions up or down. All times are the source's.",
		Settings: []*Setting{
			cut,
			regionList("edit.silence", "Silence", "Makes these regions silent, and keeps their length."),
			regionList("edit.fade_in", "Fade in", "Rises from silence across each of these regions."),
			regionList("edit.fade_out", "Fade out", "Falls to silence across each of these regions."),
			gain,
			{
				Key: "edit.fade_shape", Label: "Fade shape", initial: word(string(edit.Cosine)),
				Choices: []Choice{
					{string(edit.Cosine), "S-curve"}, {string(edit.Linear), "Linear"}, {string(edit.Power), "Equal power"}, {string(edit.Log), "Even in dB"},
				},
				Help: "Half of the way, cosine and linear are 6 dB down, power 3 and log 30.",
			},
		},
		build: func(_ context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			count := 0
			list := func(key string) (regions []edit.Region) {
				for _, region := range recipe.Get(key).Regions {
					regions = append(regions, edit.Region{Span: region.Span(r.Rate()), Channel: region.Channel, GainDB: region.GainDB})
					count++
				}
				return regions
			}
			s := edit.Settings{
				Silence: list("edit.silence"), Gain: list(gainKey), FadeIn: list("edit.fade_in"), FadeOut: list("edit.fade_out"),
				Shape: edit.Shape(recipe.word("edit.fade_shape")),
			}
			if count == 0 {
				return nil, nil
			}
			return edit.New(r, s), nil
		},
	}
}

// AddRegions returns r with more regions in a list, and with its module switched
// on. Cuts that overlap or touch become one.
func (r Recipe) AddRegions(key string, regions ...Region) (Recipe, error) {
	s, err := FindSetting(key)
	if err != nil || len(regions) == 0 {
		return r, err
	}
	v, err := s.check(Value{Regions: slices.Concat(r.Get(s.Key).Regions, regions)})
	if err != nil {
		return r, err
	}
	if s.Key == cutKey {
		merged := v.Regions[:1]
		for _, next := range v.Regions[1:] {
			if last := &merged[len(merged)-1]; next.Start <= last.End {
				last.End = max(last.End, next.End)
			} else {
				merged = append(merged, next)
			}
		}
		v.Regions = merged
	}
	return r.WithSwitch(moduleOf(s.Key), On).With(s.Key, v)
}

// Marked reports whether any setting of a module holds regions.
func (r Recipe) Marked(module string) bool {
	for key, v := range r.values {
		if moduleOf(key) == module && len(v.Regions) > 0 {
			return true
		}
	}
	return false
}

// cuts returns the frames that r leaves out.
func (r Recipe) cuts(rateHz int) []dsp.Span {
	if r.Switch(EditKey) != On {
		return nil
	}
	return r.Get(cutKey).Spans(rateHz)
}

// cutNotices says where edit did less than it was given.
func (r *Recording) cutNotices(recipe Recipe) (notices []string) {
	switch on, marked := recipe.Switch(EditKey) == On, recipe.Marked(EditKey); {
	case on && !marked:
		return []string{"edit is on, but nothing is marked; give it regions, as with --set edit.cut=0-1.5"}
	case !on && marked:
		return []string{"edit is off, so its cuts, fades and gains are left out"}
	}
	m, _ := FindModule(EditKey)
	for _, s := range m.Settings {
		for _, region := range recipe.Get(s.Key).Regions {
			fate := ""
			switch span := region.Span(r.Rate()); {
			case span.Start >= r.Frames():
				fate = fmt.Sprintf("covers nothing, since the recording ends at %.3f s", RegionOf(r.Whole(), r.Rate()).End)
			case span.Empty():
				fate = "covers nothing, since it is shorter than a sample"
			case s.WithGain && region.GainDB == 0:
				fate = fmt.Sprintf("has no gain; give it one in dB, as in %s=-3", region)
			default:
				continue
			}
			notices = append(notices, fmt.Sprintf("%s: region %s %s", s.Key, region, fate))
			break // one for each list
		}
	}
	return notices
}
