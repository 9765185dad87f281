package project

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"burnish/dsp"
	"burnish/dsp/gaps"
	"burnish/project/internal/cue"
	"burnish/project/internal/textfile"
)

// A Track is a stretch of a recording that is written as a file of its own.
type Track struct {
	Region
	Number              int    // 0 counts on from the album's first
	Title, Artist, ISRC string // each may be empty
}

// FindTracks returns the pieces of a record side or a tape, which touch unless
// the gap between them is very long. A recording with no gaps is one track.
func (r *Recording) FindTracks(ctx context.Context) ([]Track, error) {
	found, err := remember(ctx, r, "gaps", func(ctx context.Context) ([]dsp.Span, error) { return gaps.Find(ctx, r) })
	if err != nil {
		return nil, err
	}
	var tracks []Track
	for _, region := range RegionsOf(gaps.Tracks(found, r.Frames(), r.Rate()), r.Rate()) {
		tracks = append(tracks, Track{Region: region})
	}
	return tracks, nil
}

// TracksOf returns, in order, the tracks that markers or labels stand for. Each region
// is one. A point outside the regions starts one, which runs to the next or to the end.
// Labels with a band, and those of a setting or a finding, are no tracks.
func (r *Recording) TracksOf(labels []Label) (tracks []Track) {
	labels = slices.DeleteFunc(slices.Clone(labels), func(l Label) bool { return !l.marksTrack() })
	slices.SortStableFunc(labels, func(a, b Label) int { return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(b.End, a.End)) })
	var covered float64 // where the regions so far end
	for _, l := range labels {
		l.Start, l.End = max(l.Start, 0), max(l.End, 0)
		if l.Start < l.End || l.Start >= covered && l.Span(r.Rate()).Start < r.Frames() {
			tracks, covered = append(tracks, Track{Region: Region{Start: l.Start, End: l.End}, Title: oneLine(l.Text)}), max(covered, l.End)
		}
	}
	end := RegionOf(r.Whole(), r.Rate()).End
	for i, t := range slices.Backward(tracks) {
		if t.Start == t.End {
			tracks[i].End = end
		}
		end = t.Start
	}
	return slices.DeleteFunc(tracks, func(t Track) bool { return t.Start >= t.End }) // of two points in one place
}

func (l Label) marksTrack() bool {
	s, wanted := l.destination(AsMarkers)
	return wanted && s == nil && !l.banded() && (l.End > 0 || l.Start == l.End)
}

// A TrackList is a cue sheet or an Audacity label file.
type TrackList struct {
	path   string
	sheet  cue.Sheet
	labels []Label
}

// ReadTrackList reads either kind of list, which it tells by the content. An error names the file and the line.
func ReadTrackList(path string) (*TrackList, error) {
	list := &TrackList{path: path}
	text, err := textfile.Read(path)
	switch {
	case err != nil:
	case cue.Is(text) || strings.EqualFold(filepath.Ext(path), cueExtension):
		list.sheet, err = cue.Parse(text)
	default:
		list.labels, err = parseLabels(text)
	}
	if err != nil {
		return nil, fileError(path, err)
	}
	return list, nil
}

const cueExtension = ".cue"

// IsCueSheet reports which kind l is.
func (l *TrackList) IsCueSheet() bool { return len(l.sheet.Tracks) > 0 }

// Labels returns those of a label file, and none for a cue sheet.
func (l *TrackList) Labels() []Label { return l.labels }

// Album returns a cue sheet's tags.
func (l *TrackList) Album() Album {
	return Album{Title: l.sheet.Title, Artist: l.sheet.Performer, Date: l.sheet.Date, Genre: l.sheet.Genre}
}

// Tracks returns those that lie in r. Of a cue sheet for several files, that is the file with r's name.
func (l *TrackList) Tracks(r *Recording) (tracks []Track, err error) {
	if l.IsCueSheet() {
		tracks, err = l.cueTracks(r)
	} else if tracks = r.TracksOf(l.labels); len(tracks) == 0 {
		err = errors.New("has no label that marks a track")
	}
	if err != nil {
		return nil, fileError(l.path, err)
	}
	return tracks, nil
}

func (l *TrackList) cueTracks(r *Recording) (tracks []Track, err error) {
	own := l.sheet.Tracks
	if i := slices.IndexFunc(own, func(t cue.Track) bool { return t.File != own[0].File }); i >= 0 {
		second := own[i]
		own = slices.DeleteFunc(slices.Clone(own), func(t cue.Track) bool {
			return foldName(stem(t.File[strings.LastIndexAny(t.File, `/\`)+1:])) != foldName(stem(r.Path()))
		})
		if len(own) == 0 {
			return nil, fmt.Errorf("line %d: the tracks lie in several files, and none is named like %s", second.Line, filepath.Base(r.Path()))
		}
	}
	whole := RegionOf(r.Whole(), r.Rate())
	for i, t := range own {
		region := Region{Start: roundTime(float64(t.Start) / cue.SectorsASecond), End: whole.End}
		switch {
		case region.Span(r.Rate()).Empty():
			return nil, fmt.Errorf("line %d: track %d starts at %s, and %s ends at %s", t.Line, t.Number, clock(region.Start), filepath.Base(r.Path()), clock(whole.End))
		case i == 0:
		case t.Start <= own[i-1].Start:
			return nil, fmt.Errorf("line %d: track %d does not start after track %d", t.Line, t.Number, own[i-1].Number)
		default:
			tracks[i-1].End = region.Start
		}
		// A sheet that counts from 0 is moved up.
		tracks = append(tracks, Track{region, t.Number + max(1-own[0].Number, 0), oneLine(t.Title), oneLine(t.Performer), t.ISRC})
	}
	return tracks, nil
}

// clock returns a time as m:ss.s.
func clock(seconds float64) string {
	tenths := int(seconds*10 + 0.5)
	return fmt.Sprintf("%d:%02d.%d", tenths/600, tenths/10%60, tenths%10)
}
