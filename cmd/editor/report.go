package main

import (
	"context"
	"math"

	"burnish/dsp/loudness"
	"burnish/project"
)

// The JSON fields here are part of the interface: add to them, but never
// rename or remove one. A list is never null.

type analysisReport struct {
	File     string          `json:"file"`
	Format   string          `json:"format"`
	Encoding string          `json:"encoding"`
	RateHz   int             `json:"rate_hz"`
	Channels int             `json:"channels"`
	Frames   int             `json:"frames"`
	Seconds  figure          `json:"seconds"`
	Stream   int             `json:"stream"` // the audio stream that was read, from 1
	Loudness loudnessReport  `json:"loudness"`
	Clipping clippingReport  `json:"clipping"`
	Clicks   clicksReport    `json:"clicks"`
	Crackle  crackleReport   `json:"crackle"`
	Hum      humReport       `json:"hum"`
	Noise    noiseReport     `json:"noise"`
	Findings []findingReport `json:"findings"`
	Advised  []string        `json:"advised"`
	Possible []string        `json:"possible"`
	Notices  []string        `json:"notices"`
}

type loudnessReport struct {
	IntegratedLUFS   figure `json:"integrated_lufs"`
	RangeLU          figure `json:"range_lu"`
	TruePeakDBTP     figure `json:"true_peak_dbtp"`
	SamplePeakDBFS   figure `json:"sample_peak_dbfs"`
	MaxShortTermLUFS figure `json:"max_short_term_lufs"`
	MaxMomentaryLUFS figure `json:"max_momentary_lufs"`
}

type clippingReport struct {
	Kind      string         `json:"kind"`
	Share     float64        `json:"share"`
	Levels    []levelsReport `json:"levels"`
	Intervals []struct{}     `json:"intervals"` // empty: printAnalysis streams them
}

type levelsReport struct {
	Channel int      `json:"channel"`
	Upper   *float32 `json:"upper"`
	Lower   *float32 `json:"lower"`
}

type clicksReport struct {
	PerMinute figure `json:"per_minute"`
}

type crackleReport struct {
	PerSecond figure `json:"per_second"`
}

type humReport struct {
	FrequencyHz figure `json:"frequency_hz"`
	LevelDBFS   figure `json:"level_dbfs"`
}

type noiseReport struct {
	FloorDBFS figure   `json:"floor_dbfs"`
	Regions   []string `json:"regions"`
}

func reportLoudness(l *loudness.Result) loudnessReport {
	return loudnessReport{
		figure(l.IntegratedLUFS), figure(l.RangeLU), figure(l.TruePeakDBTP), figure(l.SamplePeakDB),
		figure(l.MaxShortTermLUFS), figure(l.MaxMomentaryLUFS),
	}
}

func analyze(ctx context.Context, r *project.Recording) (analysisReport, error) {
	info := r.Info()
	a := analysisReport{
		File: r.Path(), Format: info.Format, Encoding: info.Encoding, RateHz: r.Rate(), Channels: r.Channels(),
		Frames: r.Frames(), Seconds: figure(r.Frames()) / figure(r.Rate()),
		Stream: r.Stream(), Advised: []string{}, Possible: []string{},
	}
	findings, err := r.Examine(ctx, project.AutoRecipe())
	if err != nil {
		return a, err
	}
	a.Findings = reportFindings(findings)
	for _, f := range findings {
		if f.Advised {
			a.Advised = append(a.Advised, f.Module)
		} else if f.Verdict == project.Possible {
			a.Possible = append(a.Possible, f.Module)
		}
	}
	measured, err := r.Loudness(ctx)
	if err != nil {
		return a, err
	}
	a.Loudness = reportLoudness(measured)
	clicks, err := r.ClickRate(ctx)
	if err != nil {
		return a, err
	}
	a.Clicks.PerMinute = figure(clicks.PerMinute)
	crackle, err := r.Crackle(ctx)
	if err != nil {
		return a, err
	}
	a.Crackle.PerSecond = figure(crackle.PerSecond)
	if a.Hum, err = reportHum(ctx, r); err != nil {
		return a, err
	}
	if a.Noise, err = reportNoise(ctx, r, project.AutoRecipe().Resolve(findings)); err != nil {
		return a, err
	}
	a.Clipping, err = reportClipping(ctx, r)
	a.Notices = append([]string{}, r.Notices()...)
	return a, err
}

func reportHum(ctx context.Context, r *project.Recording) (humReport, error) {
	hum, err := r.Hum(ctx, project.Recipe{})
	if err != nil || hum.FrequencyHz == 0 {
		return humReport{figure(math.NaN()), figure(math.NaN())}, err
	}
	return humReport{figure(hum.FrequencyHz), figure(hum.LevelDB)}, nil
}

func reportNoise(ctx context.Context, r *project.Recording, advised project.Recipe) (noiseReport, error) {
	floor, err := r.NoiseFloor(ctx)
	if err != nil {
		return noiseReport{}, err
	}
	report := noiseReport{figure(floor.FloorDB), []string{}}
	spans, err := r.NoiseRegions(ctx, advised)
	for _, region := range project.RegionsOf(spans, r.Rate()) {
		report.Regions = append(report.Regions, region.String())
	}
	return report, err
}

func reportClipping(ctx context.Context, r *project.Recording) (clippingReport, error) {
	found, err := r.Clipping(ctx, project.Recipe{})
	if err != nil {
		return clippingReport{}, err
	}
	report := clippingReport{Kind: string(found.Kind), Share: found.Share, Levels: []levelsReport{}, Intervals: []struct{}{}}
	level := func(v float32) *float32 {
		if v == 0 {
			return nil
		}
		return &v
	}
	for c, channel := range found.Channels {
		report.Levels = append(report.Levels, levelsReport{c, level(channel.Upper), level(channel.Lower)})
	}
	return report, nil
}
