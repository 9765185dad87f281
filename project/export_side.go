package project

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"burnish/audio"
	"burnish/dsp"
	"burnish/project/internal/cue"
)

// A side is a recording's tracks, numbered and ready to write.
type side struct {
	recording *Recording
	recipe    Recipe
	tracks    []Track
	notices   []string
}

// unlistedS is the longest stretch that may be in no track without a notice: a lead-in, a gap or a run-out.
const unlistedS = 20

const unlisted = "is in no track, and was left out"

// planSide numbers the tracks, and leaves out those that are all cut.
func (r *Recording) planSide(recipe Recipe, tracks []Track, cueSheet bool) (*side, error) {
	s := &side{recording: r, recipe: recipe}
	times, whole := r.TimeMap(recipe), RegionOf(r.Whole(), r.Rate())
	number, listed := max(recipe.Album().FirstTrack, 1)-1, slices.Clone(times.Cuts())
	for _, t := range tracks {
		t.Title, t.Artist = oneLine(t.Title), oneLine(t.Artist)
		span, called := t.Span(r.Rate()).Intersect(r.Whole()), strings.TrimSpace(fmt.Sprintf("the track at %s %s", clock(t.Start), t.Title))
		switch next := cmp.Or(t.Number, number+1); {
		case span.Empty():
			return nil, fmt.Errorf("%s: ends at %s, and has no audio for %s", r.Path(), clock(whole.End), called)
		case !times.Keeps(span):
			s.notices = append(s.notices, called+" is all cut, and was left out")
		case next <= number && len(s.tracks) > 0 || next < 1 || next > MostTracks:
			return nil, fmt.Errorf("%s: %s would be number %d, and the numbers must rise from 1 to at most %d", r.Path(), called, next, MostTracks)
		default:
			t.Number, t.Region, number = next, RegionOf(span, r.Rate()), next
			s.tracks, listed = append(s.tracks, t), append(listed, span)
		}
	}
	switch {
	case len(s.tracks) == 0:
		return nil, fmt.Errorf("%s: has no track to write", r.Path())
	case cueSheet && number > cue.MostWritten:
		return nil, fmt.Errorf("%s: a cue sheet numbers up to %d tracks, not %d", r.Path(), cue.MostWritten, number)
	}
	for _, rest := range RegionsOf(dsp.Subtract([]dsp.Span{r.Whole()}, dsp.Merge(listed)), r.Rate()) {
		if rest.End-rest.Start > unlistedS {
			s.notices = append(s.notices, fmt.Sprintf("%s-%s %s", clock(rest.Start), clock(rest.End), unlisted))
		}
	}
	return s, nil
}

// planFiles names and tags each track's file, and refuses whatever can be refused before any rendering.
func (s *side) planFiles(ctx context.Context, folder string, opts TrackOptions) (outputs []*output, plan exportPlan, err error) {
	source, places, markers := s.recording.Path(), map[string]string{}, s.markers()
	for i, t := range s.tracks {
		path := filepath.Join(folder, trackName(t, s.lastNumber(), source, opts.extensionFor(source)))
		if format, err := audio.FormatOf(path); err == nil && format.Video {
			return nil, plan, fileError(folder, fmt.Errorf("a track is sound alone, and %s is for video", format.Name))
		}
		if err := audio.CheckOutput(path, opts.Overwrite, source); err != nil {
			return nil, plan, err
		}
		if other, taken := places[placeOf(path)]; taken {
			return nil, plan, fmt.Errorf("%s: leads to the same file as %s", path, other)
		}
		if places[placeOf(path)] = path; i == 0 {
			if plan, err = s.recording.planFile(ctx, s.recipe, path, opts.ExportOptions); err != nil {
				return nil, plan, err
			}
		}
		o := &output{path: path, file: plan.file}
		o.file.Tags, o.file.Markers = s.tags(t), markers
		outputs = append(outputs, o)
	}
	return outputs, plan, nil
}

func (o TrackOptions) extensionFor(source string) string {
	return cmp.Or(o.Extension, writableExtension(source))
}

func (s *side) lastNumber() int { return s.tracks[len(s.tracks)-1].Number }

func (s *side) tags(t Track) audio.Tags {
	album := s.recipe.Album()
	tags, total := album.tags(), album.TotalTracks
	if total == 0 && s.tracks[0].Number == 1 {
		total = s.lastNumber()
	}
	if tags[audio.TagTrack] = fmt.Sprint(t.Number); total >= s.lastNumber() {
		tags[audio.TagTrack] += fmt.Sprint("/", total)
	}
	if t.Artist != "" {
		tags[audio.TagArtist] = t.Artist
	}
	// What the source says of itself is not true of one track.
	tags[audio.TagTitle], tags["ISRC"], tags["CUESHEET"] = t.Title, t.ISRC, ""
	return tags
}

// markers returns those that go into the files: all but the ones that made the tracks.
func (s *side) markers() []audio.Marker {
	r, made := s.recording, map[dsp.Span]bool{}
	for _, t := range s.tracks {
		span := t.Span(r.Rate())
		made[span], made[dsp.Span{Start: span.Start, End: span.Start}] = true, true
	}
	return slices.DeleteFunc(r.fileMarkers(r.WithOwnMarkers(s.recipe)), func(k audio.Marker) bool { return made[k.Intersect(r.Whole())] })
}

// sheet returns the cue sheet. place gives each track's file, and its start there in sectors.
func (s *side) sheet(place func(track int) (file string, start int)) []byte {
	album := s.recipe.Album().Or(s.recording.Album())
	sheet := cue.Sheet{Title: album.Title, Performer: album.Artist, Date: album.Date, Genre: album.Genre}
	for i, t := range s.tracks {
		file, start := place(i)
		sheet.Tracks = append(sheet.Tracks, cue.Track{
			Number: t.Number, Title: t.Title, Performer: cmp.Or(t.Artist, album.Artist), ISRC: t.ISRC, File: file, Start: start,
		})
	}
	return sheet.Bytes()
}
