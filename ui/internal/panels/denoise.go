package panels

import (
	"context"
	"image/color"

	"fyne.io/fyne/v2"

	"burnish/dsp"
	noise "burnish/dsp/denoise"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/commands"
	"burnish/ui/internal/workspace"
)

const noiseKey = "denoise.noise"

// noiseKind is the regions that the noise is learned from. The first edit to a
// proposed one makes them all the user's, safe from the slider.
func noiseKind(s *workspace.Scope, proposed func() []dsp.Span) *workspace.Kind {
	kind := workspace.RegionKind("Noise", noiseKey, func(p *paint.Palette) color.NRGBA { return p.Noise })
	remove, put := kind.Remove, kind.Put
	adopt := func(e *workspace.Edit) {
		if e.Recipe().Get(noiseKey).Word == "auto" {
			e.Set(noiseKey, project.Value{Regions: project.RegionsOf(proposed(), s.Source().Rate)})
		}
	}
	kind.Remove = func(e *workspace.Edit, m workspace.Mark) workspace.Mark {
		adopt(e)
		if remove(e, m); len(e.Recipe().Get(noiseKey).Regions) == 0 {
			e.Parse(noiseKey, "blind") // under auto, what was deleted would come back
		}
		return workspace.Mark{}
	}
	kind.Put = func(e *workspace.Edit, m workspace.Mark) workspace.Mark {
		adopt(e)
		return put(e, m)
	}
	return kind
}

func denoise(s *workspace.Scope) declaration {
	regions := workspace.Derive(s, workspace.WhileOn, func(ctx context.Context, in workspace.Input[[]dsp.Span]) ([]dsp.Span, error) {
		return in.Recording.NoiseRegions(ctx, in.Recipe)
	})
	learned := workspace.Derive(s, workspace.WhileOpen, func(ctx context.Context, in workspace.Input[*noise.Profile]) (*noise.Profile, error) {
		return in.Recording.Noise(ctx, in.Recipe)
	})
	kind := noiseKind(s, regions.Get)
	markSelection := func() { s.MarkSelection("Mark noise", kind) }
	return declaration{
		Part: workspace.Part{
			Labels: workspace.LabelUse{Name: "Noise", Key: noiseKey},
			Layers: func() []workspace.Layer {
				if s.Recipe().Get(noiseKey).Word != "auto" {
					return []workspace.Layer{s.LayerOf(noiseKey, kind)}
				}
				var marks []workspace.Mark
				for _, span := range regions.Get() {
					marks = append(marks, workspace.Mark{Span: span, Kind: kind})
				}
				return []workspace.Layer{workspace.NewLayer(kind, marks)}
			},
		},
		tools: []fyne.CanvasObject{button(s, "Mark selection as noise", markSelection)},
		summary: func() string {
			switch from, count := s.Recipe().Get(noiseKey), workspace.Count(len(regions.Get()), "region"); {
			case from.Word == "":
				return "From " + count + " marked by hand."
			case !regions.Known():
				return ""
			case len(regions.Get()) > 0:
				return "From " + count + " proposed."
			}
			return "From the whole recording."
		},
		plot: func(p *paint.Palette) chart.Chart {
			ch := spectrumChart(s.Source(), p)
			if learned.Get() != nil {
				binHz, db := learned.Get().Spectrum()
				curve, _ := spectrumSeries("Learned noise", wave.Spectrum{BinHz: binHz, DB: db}, ch.X.Min)
				curve.Ink, curve.WidthPt = p.Noise, 1.5
				ch.Series = append(ch.Series, curve)
			}
			return ch
		},
		commands: []commands.Command{{
			Menu: "Edit", Label: "Mark Selection as Noise", Key: "Shift+M", Run: markSelection,
			Offered: commands.When(func() bool { return !s.Selection().Empty() }, "Learn the noise here"),
		}},
	}
}
