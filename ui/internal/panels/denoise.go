package panels

import (
	"context"
	"image/color"
	"math"

	"fyne.io/fyne/v2"

	"burnish/dsp"
	noise "burnish/dsp/denoise"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/commands"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

const (
	noiseKey = "denoise.noise"
	printKey = "denoise.print"
)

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

func hasPrint(s *workspace.Scope) bool {
	return !s.Recipe().Get(printKey).Equal(s.Recipe().Default(printKey))
}

func keepPrint(s *workspace.Scope) {
	s.EditAfter("Keep the noise as a print", func(ctx context.Context, r *project.Recording, recipe project.Recipe) (func(*workspace.Edit), error) {
		printed, err := r.WithNoisePrint(ctx, recipe)
		return func(e *workspace.Edit) {
			e.Set(printKey, printed.Get(printKey))
			e.Switch(project.On)
			s.Say("The print is kept. Save Recipe and Repair a Folder take it to other recordings.")
		}, err
	})
}

func learnedFrom(s *workspace.Scope, regions int) string {
	switch {
	case s.Recipe().Get(noiseKey).Word == "":
		return workspace.Count(regions, "region") + " marked by hand"
	case hasPrint(s):
		return "the print"
	case regions > 0:
		return workspace.Count(regions, "region") + " proposed"
	}
	return "the whole recording"
}

// floorChart shows the noise's level along time, and whether that is followed.
func floorChart(s *workspace.Scope, floor *noise.Report, p *paint.Palette) chart.Chart {
	switch {
	case floor == nil:
		return analyzing
	case math.IsInf(floor.FloorDB, 0) || math.IsNaN(floor.FloorDB):
		return chart.Chart{Note: "There is no noise floor to measure."}
	}
	const points, marginDB = 600, 6
	source, curve := s.Source(), chart.Series{Name: "Noise, not followed", Ink: p.Faint, WidthPt: 1.5}
	if track := s.Recipe().Get("denoise.track").Word; track == "on" || track == "auto" && floor.Changes() {
		curve.Name, curve.Ink = "Noise, followed", p.Noise
	}
	low, high := floor.FloorDB, floor.FloorDB
	for i := range points {
		span := wave.ColumnSpan(wave.Fit(source.Frames), i, points)
		db := floor.LevelDB(span)
		if curve.X, curve.Y = append(curve.X, source.Seconds(span.Start)), append(curve.Y, db); !math.IsInf(db, 0) {
			low, high = min(low, db), max(high, db)
		}
	}
	return chart.Chart{
		X: timeAxis(source), Y: chart.Axis{Min: low - marginDB, Max: high + marginDB, Title: "dBFS"},
		Series: []chart.Series{curve}, Rules: []chart.Rule{{Name: "Usual level", At: floor.FloorDB, Level: true, Ink: p.Accent}},
	}
}

func denoise(s *workspace.Scope) declaration {
	regions := workspace.Derive(s, workspace.WhileOn, func(ctx context.Context, in workspace.Input[[]dsp.Span]) ([]dsp.Span, error) {
		return in.Recording.NoiseRegions(ctx, in.Recipe)
	})
	learned := workspace.Derive(s, workspace.WhileOpen, func(ctx context.Context, in workspace.Input[*noise.Profile]) (*noise.Profile, error) {
		return in.Recording.Noise(ctx, in.Recipe)
	})
	floor := workspace.Derive(s, workspace.WhileOpen, func(ctx context.Context, in workspace.Input[*noise.Report]) (*noise.Report, error) {
		return in.Recording.NoiseFloor(ctx)
	})
	alongTime := controls.NewMenu(func(bool) { s.Open() }, controls.Option[bool]{Label: "Spectrum"}, controls.Option[bool]{Label: "Over time", Value: true})
	keep := button(s, "Keep as print", func() { keepPrint(s) })
	forget := button(s, "Forget print", func() {
		s.Edit("Forget the noise print", func(e *workspace.Edit) { e.Set(printKey, e.Recipe().Default(printKey)) })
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
		hidden: []string{printKey}, // thousands of characters
		tools:  []fyne.CanvasObject{controls.Width(104, alongTime.Select), button(s, "Mark selection as noise", markSelection), keep, forget},
		show:   func(workspace.Change) { controls.SetEnabled(forget, hasPrint(s)) },
		tapped: func(seconds, _ float64) {
			if alongTime.Value() {
				s.Jump(seconds)
			}
		},
		plot: func(p *paint.Palette) chart.Chart {
			if alongTime.Value() {
				return floorChart(s, floor.Get(), p)
			}
			ch := spectrumChart(s.Source(), p)
			if learned.Get() != nil {
				binHz, db := learned.Get().Spectrum()
				curve, _ := spectrumSeries("Noise, from "+learnedFrom(s, len(regions.Get())), wave.Spectrum{BinHz: binHz, DB: db}, ch.X.Min)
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
