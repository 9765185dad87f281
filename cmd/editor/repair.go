package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"burnish/audio"
	"burnish/project"
)

type repairFlags struct {
	recipeFlags
	trackFlags
	stream                            streamFlag
	out, depth, format, only, removed string
	rateHz, kbps                      int
	asJSON, force                     bool
}

func repairCommand() *cobra.Command {
	var f repairFlags
	cmd := &cobra.Command{
		Use:   "repair IN... -o OUT",
		Short: "Repair recordings, projects or folders of recordings",
		Long: "Repair applies the modules to each input and writes the result. The source is never changed.\n" +
			"OUT is a file, whose extension picks the format, or a folder for several inputs.",
		Example: "  burnish repair take.wav -o take-restored.wav\n" +
			"  burnish repair side-a.flac -o out.flac --modules declick,denoise --set denoise.reduction=9\n" +
			"  burnish repair side-a.wav -o album/ --tracks auto --format flac --album Aurora --cue\n" +
			"  burnish repair tapes/ -o restored/ --recipe tape.burnish",
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.recipeFlags.register(cmd)
	f.trackFlags.register(cmd)
	f.stream.register(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&f.out, "output", "o", "", "the `file` or folder to write")
	flags.StringVar(&f.depth, "depth", "", "sample `depth`: 16, 24 or 32f (default: the source's)")
	flags.IntVar(&f.rateHz, "rate", 0, "sample rate in `Hz` (default: the source's)")
	flags.IntVar(&f.kbps, "bitrate", 0, "bit rate of MP3, AAC or Opus in `kbit/s` (default: 256 for stereo, and 160 for Opus)")
	flags.StringVar(&f.format, "format", "", "`format` of the files in an output folder: "+formatNames()+" (default: each source's)")
	flags.StringVar(&f.only, "region", "", "write only this `region`, such as 1:02-1:30")
	flags.StringVar(&f.removed, "removed", "", "also write what the repairs took out to this `file`")
	flags.BoolVar(&f.asJSON, "json", false, "print a line of JSON for each input")
	flags.BoolVar(&f.force, "force", false, "replace outputs that exist")
	return cmd
}

func (f *repairFlags) options() (opts project.ExportOptions, err error) {
	opts = project.ExportOptions{RateHz: f.rateHz, BitRateKbps: f.kbps, Removed: f.removed, Overwrite: f.force}
	if f.format = strings.ToLower(strings.TrimPrefix(f.format, ".")); f.format == "aac" {
		f.format = "m4a"
	}
	switch {
	case f.out == "":
		return opts, errors.New("name the output with -o")
	case f.rateHz != 0 && (f.rateHz < 4000 || f.rateHz > 768000):
		return opts, fmt.Errorf("--rate takes 4000 to 768000 Hz, not %d", f.rateHz)
	case f.kbps != 0 && (f.kbps < 6 || f.kbps > 4096):
		return opts, fmt.Errorf("--bitrate takes 6 to 4096 kbit/s, not %d", f.kbps)
	case f.format != "" && formatName("."+f.format) == "":
		return opts, fmt.Errorf("--format takes %s, not %q", formatNames(), f.format)
	case f.only != "":
		if opts.Only, err = project.ParseRegion(f.only); err != nil {
			return opts, err
		}
		if opts.Only != (project.Region{Start: opts.Only.Start, End: opts.Only.End}) {
			return opts, fmt.Errorf("--region takes times alone, and has no use for the band or channel in %s", f.only)
		}
	}
	opts.Depth, err = audio.ParseDepth(f.depth)
	return opts, err
}

func (f *repairFlags) run(cmd *cobra.Command, inputs []string) error {
	opts, err := f.options()
	if err = cmp.Or(err, f.checkTracks(cmd, inputs)); err != nil {
		return usageError(err)
	}
	adjust, err := f.adjuster(cmd)
	if err != nil {
		return err
	}
	if f.tracks != "" {
		return f.runTracks(cmd, inputs[0], adjust, opts)
	}
	adjust, extension := f.tagged(adjust, project.Album{}), ""
	if f.format != "" {
		extension = "." + f.format
	}
	jobs, err := project.PlanJobs(inputs, f.out, extension)
	if err != nil {
		return err
	}
	if written := strings.ToLower(filepath.Ext(f.out)); jobs[0].Output == f.out && !sameFormat(written, extension) {
		return usageError(fmt.Errorf("--format %s does not fit the output %s, whose extension picks the format", f.format, f.out))
	}
	if len(jobs) > 1 && extension != "" { // once, and not for each file
		if err := audio.CheckFormat(filepath.Join(f.out, "*"+extension)); err != nil {
			return err
		}
	}
	if len(jobs) > 1 && f.removed != "" {
		return usageError(errors.New("--removed takes one input at a time"))
	}
	notifySkipped(cmd, inputs)
	failed := 0
	for _, job := range jobs {
		var done func()
		job.Stream = int(f.stream)
		opts.Progress, done = progressBar(cmd, filepath.Base(job.Input))
		result, err := job.Run(cmd.Context(), adjust, opts)
		done()
		if stopped := cmd.Context().Err(); stopped != nil && err != nil {
			return stopped
		}
		if err != nil {
			failed++
		} else {
			result.Notices = append(result.Notices, f.idleSettings(result.Modules)...)
		}
		if err := printRepair(cmd, job, project.ExportedTracks{Exported: result}, err, f.asJSON); err != nil {
			return err
		}
	}
	switch {
	case failed == 0:
		return nil
	case len(jobs) == 1:
		return exitError{code: exitFailed}
	}
	return fmt.Errorf("%d of %d files failed", failed, len(jobs))
}

type repairReport struct {
	File     string          `json:"file"`
	Output   string          `json:"output"`
	Depth    audio.Depth     `json:"depth"`
	RateHz   int             `json:"rate_hz"`
	Frames   int             `json:"frames"`
	Dithered bool            `json:"dithered"`
	Codec    string          `json:"codec"`
	Kbps     int             `json:"bitrate_kbps"`
	Modules  []string        `json:"modules"`
	Findings []findingReport `json:"findings"`
	GainDB   figure          `json:"gain_db"`
	Loudness loudnessReport  `json:"loudness"`
	Written  loudnessReport  `json:"written"`
	Tracks   []trackReport   `json:"tracks,omitempty"`
	CueSheet string          `json:"cue_sheet,omitempty"`
	Notices  []string        `json:"notices"`
}

type failureReport struct {
	File  string `json:"file"`
	Error string `json:"error"`
}

func printRepair(cmd *cobra.Command, job project.Job, result project.ExportedTracks, failure error, asJSON bool) error {
	if failure != nil {
		failure = withRemedy(failure)
		if notify(cmd, "%v", failure); asJSON {
			return printJSON(cmd, failureReport{job.Input, failure.Error()})
		}
		return nil
	}
	for _, notice := range result.Notices {
		notify(cmd, "%s: %s", job.Input, notice)
	}
	r := repairReport{
		File: job.Input, Output: job.Output, Depth: result.Depth, RateHz: result.Rate, Frames: result.Frames, Dithered: result.Dithered,
		Codec: result.Codec, Kbps: result.BitRateKbps,
		Modules: append([]string{}, result.Modules...), Findings: reportFindings(result.Findings),
		GainDB: figure(result.GainDB), Loudness: reportLoudness(result.Loudness), Written: reportLoudness(cmp.Or(result.Written, result.Loudness)),
		Tracks: reportTracks(result.Tracks), CueSheet: result.CueSheet, Notices: append([]string{}, result.Notices...),
	}
	if asJSON {
		return printJSON(cmd, r)
	}
	return printText(cmd, r.text())
}

func (r repairReport) text() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s -> %s\n", plain(r.File), plain(r.Output))
	for _, f := range r.Findings {
		f.write(&b, func(verdict project.Advice) string {
			return map[project.Advice]string{project.Advised: "on:", project.Possible: "possible", project.NotFound: "off:"}[verdict]
		})
	}
	fmt.Fprintf(&b, "  modules   %s\n", listText(r.Modules, "none"))
	fmt.Fprintf(&b, "  result    %s, true peak %s, gain %+.1f dB, %s", r.Written.IntegratedLUFS.text("LUFS"), r.Written.TruePeakDBTP.text("dBTP"), r.GainDB, r.coding())
	if r.Dithered {
		b.WriteString(" (dithered)")
	}
	b.WriteString("\n")
	for _, t := range r.Tracks {
		b.WriteString(t.text())
	}
	if r.CueSheet != "" {
		fmt.Fprintf(&b, "  cue sheet %s\n", plain(filepath.Base(r.CueSheet)))
	}
	return b.String()
}
