package project

import (
	"cmp"
	"fmt"

	"burnish/audio"
)

// An Album holds the tags that all the tracks of a recording share. What is
// empty stays as the source has it.
type Album struct {
	Title, Artist, Date, Genre string
	FirstTrack                 int // the first track's number, as on a second side; 0 is 1
	TotalTracks                int // on all sides; 0 is this side's count if it starts at 1
}

// MostTracks is the highest number that a track can have.
const MostTracks = 999

// Album returns the tags that an export sets.
func (r Recipe) Album() Album { return r.sleeve.album }

// WithAlbum returns r with other tags. Each is kept to one line.
func (r Recipe) WithAlbum(a Album) (Recipe, error) {
	for _, f := range a.texts() {
		*f.value = oneLine(*f.value)
	}
	for _, f := range a.numbers() {
		if *f.value < 0 || *f.value > MostTracks {
			return r, fmt.Errorf("%s.%s takes 1 to %d, not %d", albumTable, f.key, MostTracks, *f.value)
		}
	}
	r.sleeve.album = a
	return r, nil
}

// Or returns a, with what it lacks from o.
func (a Album) Or(o Album) Album {
	return Album{
		cmp.Or(a.Title, o.Title), cmp.Or(a.Artist, o.Artist), cmp.Or(a.Date, o.Date), cmp.Or(a.Genre, o.Genre),
		cmp.Or(a.FirstTrack, o.FirstTrack), cmp.Or(a.TotalTracks, o.TotalTracks),
	}
}

// An albumField is one of an album's values, with its key in a saved file and its tag.
type albumField[V string | int] struct {
	key, tag string
	value    *V
}

func (a *Album) texts() []albumField[string] {
	return []albumField[string]{
		{"title", audio.TagAlbum, &a.Title}, {"artist", audio.TagArtist, &a.Artist}, {"date", audio.TagDate, &a.Date}, {"genre", audio.TagGenre, &a.Genre},
	}
}

func (a *Album) numbers() []albumField[int] {
	return []albumField[int]{{"first_track", "", &a.FirstTrack}, {"total_tracks", "", &a.TotalTracks}}
}

func (a Album) tags() audio.Tags {
	tags := audio.Tags{}
	for _, f := range a.texts() {
		if *f.value != "" {
			tags[f.tag] = *f.value
		}
	}
	if a.Artist != "" {
		tags[audio.TagAlbumArtist] = a.Artist
	}
	return tags
}

// Album returns the tags that the source itself has.
func (r *Recording) Album() (a Album) {
	tags := r.Tags()
	for _, f := range a.texts() {
		*f.value = oneLine(tags[f.tag])
	}
	return a
}
