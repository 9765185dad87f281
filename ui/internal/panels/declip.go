package panels

import (
	"context"
	"fmt"
	"math"
	"slices"

	"fyne.io/fyne/v2"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// sections cuts a recording into pieces of about 45 s at 44.1 kHz, so that a
// long one shows its marks as they come.
var sections = dsp.Grid{Chunk: 32 * wave.TileFrames}

// clipped is the clip levels in use, and the runs that they catch.
type clipped struct {
	*clipping.Report
	runs *workspace.Runs // nil where there is no level
}

// findClipping flags the clipped runs, from the view on.
func findClipping(ctx context.Context, in workspace.Input[clipped]) (clipped, error) {
	rec := in.Recording
	found, err := rec.Clipping(ctx, in.Recipe)
	if err != nil {
		return clipped{}, err
	}
	if _, ok := chart.FirstClipped(found); !ok {
		return clipped{Report: found}, nil
	}
	runs := &workspace.Runs{Within: func(ctx context.Context, span dsp.Span) ([][]dsp.Span, error) {
		all, err := rec.ClippedRuns(ctx, found, span)
		byChannel := make([][]dsp.Span, rec.Channels())
		for _, run := range all {
			byChannel[run.Channel] = append(byChannel[run.Channel], run.Span)
		}
		return byChannel, err
	}}
	if in.Last.runs != nil { // so that the marks do not blink while a level is dragged
		runs.Flags = in.Last.runs.Flags
	} else {
		runs.Flags = wave.NewFlags(rec.Channels(), rec.Frames())
	}
	in.Publish(clipped{found, runs})
	first, count := in.InView.Start/sections.Chunk, sections.Count(rec.Frames())
	for i := range count {
		span := sections.Core((first+i)%count, rec.Frames())
		all, err := rec.ClippedRuns(ctx, found, span)
		if err != nil || ctx.Err() != nil {
			return clipped{}, err
		}
		runs.Flags.Set(span, all)
	}
	return clipped{found, runs}, nil
}

func declip(s *workspace.Scope) declaration {
	levels := []string{"declip.lower", "declip.upper"} // in the order of the histogram's rules
	found := workspace.Derive(s, workspace.Always, findClipping, "declip", "declip.quality", "declip.method", "declip.only", "declip.skip")
	picker := controls.NewMenu(func(int) { s.Open() }, controls.Option[int]{Label: "Channel"})
	var offeredFor string
	channel := func() clipping.Channel { return found.Get().Channels[picker.Value()] }
	return declaration{
		Part: workspace.Part{
			Runs: func() *workspace.Runs { return found.Get().runs },
			Figure: func() string {
				if byHand := s.Recipe().Get(levels[0]).Word == "" || s.Recipe().Get(levels[1]).Word == ""; byHand && found.Known() {
					return fmt.Sprintf("%.2f %%", 100*found.Get().Share)
				}
				return ""
			},
		},
		tools: []fyne.CanvasObject{controls.Width(110, picker.Select)},
		show: func(workspace.Change) {
			if source := s.Source(); found.Known() && offeredFor != fmt.Sprint(source.Path, source.Channels) {
				offeredFor = fmt.Sprint(source.Path, source.Channels)
				var options []controls.Option[int]
				for c := range source.Channels {
					options = append(options, controls.Option[int]{Label: fmt.Sprint("Channel ", c+1), Value: c})
				}
				first, _ := chart.FirstClipped(found.Get().Report)
				picker.Offer(options...)
				picker.Set(first)
			}
		},
		summary: func() string {
			switch {
			case !found.Known():
				return ""
			case found.Get().Runs == 0:
				return "No clipping found. Drag a line to set a level."
			}
			return fmt.Sprintf("%.2f %% clipped. Drag a line to change its level.", 100*found.Get().Share)
		},
		plot: func(p *paint.Palette) chart.Chart {
			if !found.Known() {
				return analyzing
			}
			return chart.Histogram(channel(), p)
		},
		rules: levels,
		standsFor: func(key string) float64 {
			if side := slices.Index(levels, key); side >= 0 && found.Known() {
				if level := [2]float32{channel().Lower, channel().Upper}[side]; level != 0 {
					return float64(level)
				}
			}
			return math.NaN()
		},
	}
}
