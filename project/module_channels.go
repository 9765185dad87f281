package project

import (
	"context"
	"fmt"
	"math"

	"burnish/dsp"
	"burnish/dsp/channels"
)

const channelsKey, outputKey = "channels", "channels.output"

func channelsModule() *Module {
	auto := []Choice{{"auto", "Auto"}}
	return &Module{
		Key: channelsKey, Label: "Channels", Group: GroupTransfer,
		Help: "Brings the two channels into step, to one level and to one polarity, each moving half of the way. Folds, picks or swaps them.",
		Settings: []*Setting{
			{
				Key: "channels.delay_us", Label: "Right is late by", Unit: "µs", initial: word("auto"),
				Choices: auto, Range: Range{Min: -2000, Max: 2000, Step: 1},
				Help: "The delay to take out, as a tilted tape head leaves it. Negative if the left is late.",
			},
			{
				Key: "channels.level_db", Label: "Right is louder by", Unit: "dB", initial: word("auto"),
				Choices: auto, Range: Range{Min: -24, Max: 24, Step: 0.1},
				Help: "The difference of level to take out. Auto does so only where both channels hold one programme.",
			},
			{
				Key: "channels.polarity", Label: "Polarity", initial: word("auto"),
				Choices: []Choice{{"auto", "Auto"}, {"keep", "Keep"}, {"invert", "Invert right"}},
				Help:    "Whether the right channel is turned upside down.",
			},
			{
				Key: outputKey, Label: "Output", initial: word(string(channels.Keep)),
				Choices: []Choice{
					{string(channels.Keep), "Keep"}, {string(channels.Mono), "Mono"}, {string(channels.Left), "Left only"},
					{string(channels.Right), "Right only"}, {string(channels.Swap), "Swap left and right"},
				},
				Help: "What is written, after those corrections. Mono, left and right give a file of one channel.",
			},
		},
		build: func(ctx context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			s, err := r.ChannelCorrection(ctx, recipe)
			if err != nil || r.Channels() < 2 {
				return nil, err
			}
			var corrector dsp.Processor
			if s != (channels.Settings{}) {
				corrector = channels.New(r.Rate(), s)
			}
			return channels.Route(corrector, recipe.channelOutput(), r.Channels(), r.Info().ChannelMask), nil
		},
		examine: examineChannels,
	}
}

// channelOutput returns which channels r writes.
func (r Recipe) channelOutput() channels.Output {
	if r.Switch(channelsKey) != On {
		return channels.Keep
	}
	return channels.Output(r.word(outputKey))
}

// withOutputAlone switches channels on for its output, and keeps it from correcting what is not advised.
func (r Recipe) withOutputAlone(f Finding) Recipe {
	for key, none := range map[string]Value{"channels.delay_us": number(0), "channels.level_db": number(0), "channels.polarity": word("keep")} {
		if f.Verdict == Possible && r.word(key) == "auto" {
			r, _ = r.With(key, none) // it is valid
		}
	}
	return r.WithSwitch(channelsKey, On)
}

// ChannelMatch returns how the source's right channel compares with its left.
func (r *Recording) ChannelMatch(ctx context.Context) (*channels.Report, error) {
	return survey(ctx, r, "channels", channels.Survey)
}

// ChannelCorrection returns what recipe corrects: what it sets by hand, and else what was measured.
func (r *Recording) ChannelCorrection(ctx context.Context, recipe Recipe) (channels.Settings, error) {
	found, err := r.ChannelMatch(ctx)
	if err != nil {
		return channels.Settings{}, err
	}
	s := found.Faults()
	if v := recipe.Get("channels.delay_us"); v.Word == "" {
		s.DelayUS = v.Number
	}
	if v := recipe.Get("channels.level_db"); v.Word == "" {
		s.LevelDB = v.Number
	}
	if polarity := recipe.word("channels.polarity"); polarity != "auto" {
		s.Invert = polarity == "invert"
	}
	return s, nil
}

func examineChannels(ctx context.Context, r *Recording) (Finding, error) {
	found, err := r.ChannelMatch(ctx)
	switch {
	case err != nil:
		return Finding{}, err
	case r.Channels() != 2:
		return nothingFound("not stereo"), nil
	case found.Dead != 0:
		fault := Fault{Kind: "dead channel", Figure: "dead", Text: "a dead channel", Channel: found.Dead, Incurable: true}
		if !math.IsInf(found.LevelDB, 0) {
			fault.Text += fmt.Sprintf(", %.0f dB under the other", math.Abs(found.LevelDB))
		}
		return findingOf(fault.judged("there is nothing in it to correct")), nil
	}
	if faults := channelFaults(found); len(faults) > 0 {
		return findingOf(faults...), nil
	}
	const alike = 0.9999 // all but dither
	if found.Identical || found.Correlation > alike {
		finding := nothingFound("mono stored as stereo")
		finding.Figure = "mono"
		return finding, nil
	}
	return nothingFound("no fault between the channels"), nil
}

func channelFaults(found *channels.Report) (faults []Fault) {
	add := func(kind, figure, text, doubt string) {
		if found.Advised() {
			doubt = ""
		}
		faults = append(faults, Fault{Kind: kind, Figure: figure, Text: text}.judged(doubt))
	}
	side := func(difference float64) string {
		if difference < 0 {
			return "left"
		}
		return "right"
	}
	s := found.Faults()
	if s.Invert {
		add("reversed channel", "reversed", fmt.Sprintf("one channel is reversed in polarity, with a correlation of %.2f", found.Correlation), "it may be an effect")
	}
	if s.DelayUS != 0 {
		figure := fmt.Sprintf("%.0f µs", math.Abs(s.DelayUS))
		add("delay", figure, fmt.Sprintf("the %s channel is %s late", side(s.DelayUS), figure), "spaced microphones differ so on purpose")
	}
	if s.LevelDB != 0 {
		figure := fmt.Sprintf("%.1f dB", math.Abs(s.LevelDB))
		add("imbalance", figure, fmt.Sprintf("the %s channel is %s louder", side(s.LevelDB), figure), "it may be panned on purpose")
	}
	return faults
}
