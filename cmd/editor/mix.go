package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"burnish/audio"
	"burnish/dsp/limiter"
	"burnish/project"
)

type mixFlags struct {
	project.MixOptions
	out, depth string
	gainsDB    []float64
	ceilingDB  float64
	asJSON     bool
}

func mixCommand() *cobra.Command {
	var f mixFlags
	cmd := &cobra.Command{
		Use:   "mix IN... -o OUT",
		Short: "Sum recordings without clipping",
		Long: "Mix sums its inputs from their starts. Shorter ones are padded, mono is spread over\n" +
			"all channels, and rates are converted to the highest.",
		Example: "  burnish mix voice.wav bed.flac -o show.wav --gain 0,-12\n" +
			"  burnish mix a.wav b.wav c.wav -o sum.wav --method headroom --headroom 0.3",
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	methods := project.MixMethods()
	flags := cmd.Flags()
	flags.StringVarP(&f.out, "output", "o", "", "the `file` to write")
	flags.StringVar(&f.Method, "method", methods[0], "the `way` to keep the sum from clipping: "+strings.Join(methods, ", "))
	flags.Float64SliceVar(&f.gainsDB, "gain", nil, "a gain in `dB` for each input, such as 0,-6, or one for all")
	flags.Lookup("gain").DefValue = "" // or the help ends in "(default [])"
	flags.Float64Var(&f.ceilingDB, "ceiling", limiter.DefaultSettings().CeilingDB, "the highest peak, -9 to 0 `dBTP`")
	flags.Float64Var(&f.Headroom, "headroom", 0, "the headroom method's gain as a `factor`, such as 0.3 (default: the most that fits)")
	flags.StringVar(&f.depth, "depth", "", "sample `depth`: 16, 24 or 32f (default: the deepest input's)")
	flags.BoolVar(&f.asJSON, "json", false, "print the result as JSON")
	flags.BoolVar(&f.Overwrite, "force", false, "replace the output if it exists")
	// This fails only for a flag that is not declared above.
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(methods, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

// parse completes the options from the flags, and pairs each path with its gain.
func (f *mixFlags) parse(cmd *cobra.Command, paths []string) (inputs []project.MixInput, err error) {
	if f.out == "" {
		return nil, errors.New("name the output with -o")
	}
	if len(f.gainsDB) > 1 && len(f.gainsDB) != len(paths) {
		return nil, fmt.Errorf("--gain has %d values for %d inputs", len(f.gainsDB), len(paths))
	}
	for i, path := range paths {
		inputs = append(inputs, project.MixInput{Path: path})
		if len(f.gainsDB) > 0 {
			inputs[i].GainDB = f.gainsDB[i%len(f.gainsDB)]
		}
	}
	if cmd.Flags().Changed("ceiling") {
		f.CeilingDB = &f.ceilingDB
	}
	if f.Depth, err = audio.ParseDepth(f.depth); err != nil {
		return nil, err
	}
	return inputs, f.Validate(inputs)
}

type mixReport struct {
	Files    []string    `json:"files"`
	Output   string      `json:"output"`
	Method   string      `json:"method"`
	Depth    audio.Depth `json:"depth"`
	RateHz   int         `json:"rate_hz"`
	Frames   int         `json:"frames"`
	Dithered bool        `json:"dithered"`
	Notices  []string    `json:"notices"`
}

func (f *mixFlags) run(cmd *cobra.Command, paths []string) error {
	inputs, err := f.parse(cmd, paths)
	if err != nil {
		return usageError(err)
	}
	var done func()
	f.Progress, done = progressBar(cmd, filepath.Base(f.out))
	result, err := project.Mix(cmd.Context(), inputs, f.out, f.MixOptions)
	done()
	if err != nil {
		return err
	}
	for _, notice := range result.Notices {
		notify(cmd, "%s", notice)
	}
	if f.asJSON {
		return printJSON(cmd, mixReport{
			paths, f.out, f.Method, result.Depth, result.Rate, result.Frames, result.Dithered, append([]string{}, result.Notices...),
		})
	}
	return printText(cmd, fmt.Sprintf("%s -> %s\n  %s, %.3f s at %d Hz, depth %s\n",
		plain(strings.Join(paths, " + ")), plain(f.out), f.Method, float64(result.Frames)/float64(result.Rate), result.Rate, result.Depth))
}
