package main

import (
	"context"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"

	"burnish/audio"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/internal/files/atomicfile"
	"burnish/project"
)

// The plot's layout, in pixels.
const (
	plotWidth, plotHeight = 1400, 960
	plotLeft, plotRight   = 70, plotWidth - 16
	spectrogramBottom     = 730
)

// writePlot draws the waveform with its clipped runs, the spectrogram with its faults, and the
// histogram of the first channel that is clipped.
func writePlot(ctx context.Context, r *project.Recording, path string, overwrite bool) error {
	if existing, err := os.Stat(path); err == nil {
		if source, err := os.Stat(r.Path()); err == nil && os.SameFile(existing, source) {
			return fmt.Errorf("%s: %w", path, audio.ErrIsSource)
		}
		if !overwrite {
			return fmt.Errorf("%s: %w", path, audio.ErrExists)
		}
	}
	if err := atomicfile.Probe(path); err != nil {
		return err
	}
	c, err := drawPlot(ctx, r)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, overwrite, func(f *os.File) error { return png.Encode(f, c.RGBA) })
}

func drawPlot(ctx context.Context, r *project.Recording) (paint.Canvas, error) {
	findings, err := r.Examine(ctx, project.AutoRecipe())
	if err != nil {
		return paint.Canvas{}, err
	}
	faults := faultsOf(findings)
	listed := faultRow * len(faults)
	c, view := paint.New(nil, plotWidth, plotHeight+listed, 1, paint.Dark), wave.Fit(r.Frames())
	rows := func(top, bottom int) (gutter, lanes paint.Canvas) {
		return c.Within(image.Rect(0, top, plotLeft, bottom)), c.Within(image.Rect(plotLeft, top, plotRight, bottom))
	}
	c.Text(plotLeft, 14, paint.Left, filepath.Base(r.Path()), c.Palette.Text)
	_, ruler := rows(28, 48)
	wave.DrawRuler(ruler, view, r.Rate())

	found, err := r.Clipping(ctx, project.Recipe{})
	if err != nil {
		return c, err
	}
	w := wave.Waveform{Overview: wave.NewOverview(r.Channels(), r.Frames()), Clipped: wave.NewFlags(r.Channels(), r.Frames()), Ink: c.Palette.Input}
	if err := w.Overview.Fill(ctx, r); err != nil {
		return c, err
	}
	if err := forClippedRuns(ctx, r, w.Clipped.Set); err != nil {
		return c, err
	}
	w.Reach = 1.08 * max(w.Overview.Reach(r.Whole()), 1)
	gutter, lanes := rows(48, 300)
	w.Draw(lanes, view)
	w.DrawScale(gutter)

	gutter, lanes = rows(324, spectrogramBottom)
	g, err := wave.NewSpectrogram(ctx, r, view, lanes.Rect.Dx(), max(lanes.Rect.Dy()/r.Channels(), 1), w.Overview.Fresh)
	if err != nil {
		return c, err
	}
	g.Draw(lanes, view, w.Overview.Fresh)
	wave.DrawFrequencies(gutter, r.Channels(), r.Rate())
	wave.DrawLegend(c, plotRight, 312)

	_, list := rows(spectrogramBottom+2, spectrogramBottom+2+listed)
	drawFaults(list, lanes, r, faults)

	channel, _ := chart.FirstClipped(found)
	histogram := chart.Histogram(found.Channels[channel], c.Palette)
	histogram.Y.Title = fmt.Sprintf("Count, channel %d", channel+1)
	histogram.Draw(c.Within(image.Rect(28, 740+listed, plotWidth, plotHeight+listed)))
	return c, nil
}
