package project

import (
	"context"

	"burnish/dsp/limiter"
	"burnish/dsp/loudness"
)

const loudnessKey = "loudness"

// loudnessModule has no build function: its gain depends on the whole result,
// so Preview and Repair add its stage themselves.
func loudnessModule() *Module {
	d := limiter.DefaultSettings()
	return &Module{
		Key: loudnessKey, Label: "Loudness", Group: GroupFinish,
		Help: "Brings the result to a target loudness (ITU-R BS.1770) under a true-peak ceiling.",
		Settings: []*Setting{
			{
				Key: "loudness.target", Label: "Target", Unit: "LUFS", initial: word("keep"),
				Choices: []Choice{{"keep", "Keep"}, {"broadcast", "Broadcast (−23)"}, {"podcast", "Podcast (−16)"}, {"streaming", "Streaming (−14)"}},
				Range:   Range{Min: -50, Step: 0.5, Start: -18},
				Help:    "Integrated loudness. Keep applies no gain; broadcast is -23, podcast -16 and streaming -14.",
			},
			{
				Key: "loudness.ceiling", Label: "Ceiling", Unit: "dBTP", initial: number(d.CeilingDB),
				Range: Range{Min: -9, Step: 0.1}, Help: "The highest true peak that gain may lead to.",
			},
			{
				Key: "loudness.limiter", Label: "Limiter", initial: word("off"),
				Choices: []Choice{{"off", "Off"}, {"lookahead", "Lookahead"}, {"envelope", "Envelope"}, {"instant", "Instant"}},
				Help:    "Without one, the gain stops where peaks reach the ceiling. Lookahead never overshoots.",
			},
			{
				Key: "loudness.lookahead_ms", Label: "Lookahead", Unit: "ms", initial: number(d.LookaheadMs), Expert: true,
				Range: Range{Min: 0.5, Max: 20, Step: 0.1, Log: true}, Help: "For the lookahead limiter. Longer distorts less.",
			},
			{
				Key: "loudness.attack_ms", Label: "Attack", Unit: "ms", initial: number(d.AttackMs), Expert: true,
				Range: Range{Min: 0.1, Max: 50, Step: 0.1, Log: true}, Help: "For the envelope limiter. Longer lets more of each peak past the ceiling.",
			},
			{
				Key: "loudness.release_ms", Label: "Release", Unit: "ms", initial: number(d.ReleaseMs), Expert: true,
				Range: Range{Min: 10, Max: 1000, Step: 1, Log: true}, Help: "The time for nine tenths of the gain to come back after a peak. Shorter is louder, longer is cleaner.",
			},
		},
	}
}

// Loudness returns the settings of the loudness stage.
func (r Recipe) Loudness() loudness.Settings {
	target := r.Get("loudness.target")
	if lufs, ok := map[string]float64{"broadcast": -23, "podcast": -16, "streaming": -14}[target.Word]; ok {
		target.Number = lufs
	}
	return loudness.Settings{
		Keep: target.Word == "keep", TargetLUFS: target.Number,
		Limiter: limiter.Settings{
			Kind: limiter.Kind(r.word("loudness.limiter")), CeilingDB: r.number("loudness.ceiling"),
			LookaheadMs: r.number("loudness.lookahead_ms"), AttackMs: r.number("loudness.attack_ms"), ReleaseMs: r.number("loudness.release_ms"),
		},
	}
}

// Loudness returns the loudness of the source.
func (r *Recording) Loudness(ctx context.Context) (*loudness.Result, error) {
	return remember(ctx, r, "loudness", func(ctx context.Context) (*loudness.Result, error) {
		return loudness.Measure(ctx, r, r.Info().ChannelMask)
	})
}
