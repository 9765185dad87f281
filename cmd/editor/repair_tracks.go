package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"burnish/audio"
	"burnish/internal/drawing/chart"
	"burnish/project"
)

// trackFlags say how repair splits a recording, and tags what it writes.
type trackFlags struct {
	tracks             string
	titles             []string
	album              project.Album
	cueSheet, ownGains bool
}

// The words that --tracks takes in place of a file.
const foundTracks, markedTracks = "auto", "regions"

func (f *trackFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.tracks, "tracks", "", "write a file for each track of this `list`: auto (between the gaps), regions (the input's own), a label file or a cue sheet")
	flags.StringArrayVar(&f.titles, "title", nil, "the next track's `title`; repeat it for each")
	flags.StringVar(&f.album.Title, "album", "", "the album's `title`, as a tag")
	flags.StringVar(&f.album.Artist, "artist", "", "the artist's `name`, as a tag")
	flags.StringVar(&f.album.Date, "date", "", "the `year` or date, as a tag")
	flags.StringVar(&f.album.Genre, "genre", "", "the `genre`, as a tag")
	flags.IntVar(&f.album.FirstTrack, "first-track", 0, "the first track's `number`, as on a second side (default 1)")
	flags.IntVar(&f.album.TotalTracks, "total-tracks", 0, "the `number` of tracks on all sides (default: this side's, if it starts at 1)")
	flags.BoolVar(&f.cueSheet, "cue", false, "also write a cue sheet of the tracks; if OUT is a file, it holds them all")
	flags.BoolVar(&f.ownGains, "track-gain", false, "level each track by itself, in place of one gain for all")
	// This fails only for a flag that is not declared above.
	_ = cmd.RegisterFlagCompletionFunc("tracks", cobra.FixedCompletions([]string{foundTracks, markedTracks}, cobra.ShellCompDirectiveDefault))
}

func (f *repairFlags) checkTracks(cmd *cobra.Command, inputs []string) error {
	for name, number := range map[string]int{"first-track": f.album.FirstTrack, "total-tracks": f.album.TotalTracks} {
		if cmd.Flags().Changed(name) && (number < 1 || number > project.MostTracks) {
			return fmt.Errorf("--%s takes 1 to %d, not %d", name, project.MostTracks, number)
		}
	}
	if !cmd.Flags().Changed("tracks") {
		for _, name := range []string{"title", "first-track", "total-tracks", "cue", "track-gain"} {
			if cmd.Flags().Changed(name) {
				return fmt.Errorf("--%s needs --tracks", name)
			}
		}
		return nil
	}
	switch info, err := os.Stat(inputs[0]); {
	case f.tracks == "":
		return errors.New("--tracks takes auto, regions, a label file or a cue sheet")
	case len(inputs) > 1 || err == nil && info.IsDir():
		return errors.New("--tracks takes one input at a time; --first-track numbers a second side on from the first")
	case f.only != "" || f.removed != "":
		return errors.New("--tracks goes with neither --region nor --removed")
	case f.oneFile() && !f.cueSheet:
		return fmt.Errorf("--tracks needs a folder as its output, not %s; or add --cue, for one file with a cue sheet", f.out)
	case f.oneFile() && f.format != "" && !sameFormat(strings.ToLower(filepath.Ext(f.out)), "."+f.format):
		return fmt.Errorf("--format %s does not fit the output %s, whose extension picks the format", f.format, f.out)
	case f.oneFile() && f.ownGains:
		return fmt.Errorf("--track-gain needs a folder as its output, not %s", f.out)
	}
	return nil
}

// oneFile reports whether the output names a file and no folder.
func (f *repairFlags) oneFile() bool {
	_, errFormat := audio.FormatOf(f.out)
	info, err := os.Stat(f.out)
	return (errFormat == nil || audio.HasAudioExtension(f.out)) && (err != nil || !info.IsDir())
}

// tagged returns adjust with the album's flags on top, and then the tags of a cue sheet.
func (f *trackFlags) tagged(adjust func(project.Recipe) project.Recipe, listed project.Album) func(project.Recipe) project.Recipe {
	return func(r project.Recipe) project.Recipe {
		r = adjust(r)
		r, _ = r.WithAlbum(f.album.Or(listed).Or(r.Album())) // its numbers were checked
		return r
	}
}

// find returns the tracks that the flags name, from list if that is not nil.
func (f *trackFlags) find(ctx context.Context, r *project.Recording, recipe project.Recipe, list *project.TrackList) (tracks []project.Track, err error) {
	switch {
	case list != nil:
		tracks, err = list.Tracks(r)
	case strings.EqualFold(f.tracks, foundTracks):
		tracks, err = r.FindTracks(ctx)
	default:
		if tracks = r.TracksOf(r.WithOwnMarkers(recipe).Markers()); len(tracks) == 0 {
			err = fmt.Errorf("%s: has no regions or markers; --tracks auto finds the gaps", r.Path())
		}
	}
	if err != nil {
		return nil, err
	}
	if len(f.titles) > 0 && len(f.titles) != len(tracks) { // one gap more or fewer would put every later title on the wrong music
		var starts []string
		for _, t := range tracks {
			starts = append(starts, chart.Clock(t.Start, 1))
		}
		return nil, fmt.Errorf("%s: --title was given %d times, and the tracks are %d, starting at %s", r.Path(), len(f.titles), len(tracks), strings.Join(starts, ", "))
	}
	for i := range tracks {
		if len(f.titles) > 0 {
			tracks[i].Title = cmp.Or(f.titles[i], tracks[i].Title)
		}
		if f.album.FirstTrack != 0 {
			tracks[i].Number = 0 // in place of a cue sheet's
		}
		if f.album.Artist != "" && list != nil && tracks[i].Artist == list.Album().Artist {
			tracks[i].Artist = ""
		}
	}
	return tracks, nil
}

// runTracks is repair for one input with --tracks.
func (f *repairFlags) runTracks(cmd *cobra.Command, input string, adjust func(project.Recipe) project.Recipe, opts project.ExportOptions) (err error) {
	var list *project.TrackList
	var listed project.Album
	if word := strings.ToLower(f.tracks); word != foundTracks && word != markedTracks {
		if list, err = project.ReadTrackList(f.tracks); errors.Is(err, os.ErrNotExist) {
			return fmt.Errorf("%w; --tracks takes auto, regions, a label file or a cue sheet", err)
		} else if err != nil {
			return err
		}
		listed = list.Album()
	}
	job, tracks := project.Job{Input: input, Output: f.out, Stream: int(f.stream)}, project.TrackOptions{CueSheet: f.cueSheet, OwnGains: f.ownGains, OneFile: f.oneFile()}
	if f.format != "" {
		tracks.Extension = "." + f.format
	}
	var done func()
	opts.Progress, done = progressBar(cmd, filepath.Base(input))
	tracks.ExportOptions = opts
	result, err := job.RunTracks(cmd.Context(), f.tagged(adjust, listed), func(r *project.Recording, recipe project.Recipe) ([]project.Track, error) {
		return f.find(cmd.Context(), r, recipe, list)
	}, tracks)
	done()
	if stopped := cmd.Context().Err(); stopped != nil && err != nil {
		return stopped
	}
	if len(result.Tracks) == 1 && strings.EqualFold(f.tracks, foundTracks) {
		result.Notices = append(result.Notices, "no gap was found, so there is one track; --tracks also takes a label file or a cue sheet")
	}
	result.Notices = append(result.Notices, f.idleSettings(result.Modules)...)
	if failure := printRepair(cmd, job, result, err, f.asJSON); failure != nil || err == nil {
		return failure
	}
	return exitError{code: exitFailed}
}

type trackReport struct {
	Number  int             `json:"number"`
	Title   string          `json:"title"`
	Output  string          `json:"output"`
	StartS  float64         `json:"start_s"`
	EndS    float64         `json:"end_s"`
	Frames  int             `json:"frames"`
	GainDB  figure          `json:"gain_db"`
	Written *loudnessReport `json:"written,omitempty"`
}

func reportTracks(tracks []project.ExportedTrack) (reports []trackReport) {
	for _, t := range tracks {
		r := trackReport{t.Number, t.Title, t.Path, t.Start, t.End, t.Frames, figure(t.GainDB), nil}
		if t.Written != nil {
			r.Written = new(reportLoudness(t.Written))
		}
		reports = append(reports, r)
	}
	return reports
}

func (t trackReport) text() string {
	what := t.Title
	if t.Written != nil {
		what = fmt.Sprintf("%s, true peak %s, gain %+.1f dB: %s", t.Written.IntegratedLUFS.text("LUFS"), t.Written.TruePeakDBTP.text("dBTP"), t.GainDB, filepath.Base(t.Output))
	}
	return fmt.Sprintf("  track %-3d %s-%s  %s\n", t.Number, chart.Clock(t.StartS, 1), chart.Clock(t.EndS, 1), plain(what))
}
