package workspace

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"burnish/dsp"
	"burnish/project"
)

// Tracks returns those that the markers make.
func (d *Document) Tracks() []project.Track { return d.rec.TracksOf(d.Recipe().Markers()) }

// IsAlbum reports whether the markers are meant as tracks, and not just as notes.
func (d *Document) IsAlbum() bool {
	return len(d.Tracks()) > 1 && (d.tracked || d.Recipe().Album() != project.Album{})
}

// OwnAlbum returns the tags of the source itself, which stay unless others are given.
func (d *Document) OwnAlbum() project.Album { return d.rec.Album() }

// TrackMarks returns the markers that make tracks, in order.
func (k *Markers) TrackMarks() (marks []Mark) {
	strip := k.w.Scene.sight.Strip
	for i, m := range strip.Marks {
		if strip.Numbers[i] > 0 {
			marks = append(marks, m)
		}
	}
	return marks
}

func (k *Markers) regions() []Mark { return slices.DeleteFunc(k.TrackMarks(), Mark.Empty) }

// FindTracks puts a region on each piece of a side, in place of those there are.
func (k *Markers) FindTracks() {
	w, d := k.w, k.w.doc
	runJob(w.Status, "Finding the tracks", func(ctx context.Context, _ func(float64)) ([]project.Track, error) {
		return d.rec.FindTracks(ctx)
	}, func(tracks []project.Track, err error) {
		switch {
		case w.doc != d:
		case err != nil:
			w.fail("Cannot find the tracks", err)
		default:
			k.propose(tracks)
		}
	})
}

func (k *Markers) propose(tracks []project.Track) {
	w, old := k.w, k.regions()
	if len(tracks) < 2 && len(old) > 0 {
		w.Status.Say("Found no gap, so the regions stay as they are.")
		return
	}
	var found []Mark
	for _, t := range tracks {
		m := markOf(t.Region, w.doc.Rate, named)
		// A title that was typed stays with its music.
		if i := slices.IndexFunc(old, func(o Mark) bool { return 2*o.Intersect(m.Span).Len() > max(o.Len(), m.Len()) }); i >= 0 {
			m.Text = old[i].Text
		}
		found = append(found, m)
	}
	if !edit(w, nil, "Find tracks", func(e *Edit) { e.replaceMarkers(old, found...) }) {
		return
	}
	w.doc.tracked = true
	message := "Found " + Count(len(found), "track")
	if len(old) > 0 {
		message += ", in place of " + Count(len(old), "region")
	}
	if message += ". Drag the borders on the strip; Ctrl+I asks for the titles."; len(found) == 1 {
		message = "Found no gap. Click between two pieces, and split the track there with Ctrl+K."
	}
	w.Status.Say(message)
}

// Split starts a new track at the playhead. Where there are none, the recording becomes two.
func (k *Markers) Split() {
	d, at, regions := k.w.doc, k.w.Scene.sight.Playhead, k.regions()
	if len(regions) == 0 {
		regions = []Mark{{Span: d.Whole(), Kind: named}}
	}
	i := slices.IndexFunc(regions, func(m Mark) bool { return m.Start < at && at < m.End })
	if i < 0 {
		k.w.Status.Say("Click inside a track first, where the next one is to start.")
		return
	}
	first := regions[i]
	first.End, d.tracked = at, true
	k.replace("Split a track", regions[i:i+1], Mark{Span: dsp.Span{Start: at, End: regions[i].End}, Kind: named}, first)
}

// joinable returns the chosen track, or else the one at the playhead, and the next. It is nil if there are no such two.
func (k *Markers) joinable() []Mark {
	sight, regions := k.w.Scene.sight, k.regions()
	i := slices.Index(regions, sight.Chosen)
	if i < 0 {
		i = slices.IndexFunc(regions, func(m Mark) bool { return m.Contains(sight.Playhead) })
	}
	if i < 0 || i+1 == len(regions) {
		return nil
	}
	return regions[i : i+2]
}

// CanJoin reports whether Join would do anything.
func (k *Markers) CanJoin() bool { return k.joinable() != nil }

// Join makes one track of the chosen one and the next, with all that lies between.
func (k *Markers) Join() {
	pair := k.joinable()
	if pair == nil {
		k.w.Status.Say("Click a track on the strip first, which has another after it.")
		return
	}
	joined := pair[0]
	joined.End, joined.Text = max(pair[0].End, pair[1].End), cmp.Or(pair[0].Text, pair[1].Text)
	k.replace("Join two tracks", pair, joined)
}

// Tag sets the album, and the titles of some of the TrackMarks, as one step.
func (k *Markers) Tag(album project.Album, tracks []Mark, titles []string) {
	titled := slices.Clone(tracks)
	for i := range titled {
		titled[i].Text = titles[i]
	}
	if edit(k.w, nil, "Titles and tags", func(e *Edit) {
		e.recipe, e.err = e.recipe.WithAlbum(album)
		e.replaceMarkers(tracks, titled...)
	}) {
		k.w.doc.tracked = true
		k.w.Status.Say("Export writes the titles and tags into the files.")
	}
}

// takeCueSheet puts a sheet's tracks in place of the regions.
func (k *Markers) takeCueSheet(list *project.TrackList) {
	w, d := k.w, k.w.doc
	tracks, err := list.Tracks(d.rec)
	if err != nil {
		w.fail("Cannot import the cue sheet", err)
		return
	}
	album, guests := list.Album(), 0
	if first := tracks[0].Number; first > 1 {
		album.FirstTrack = first
	}
	var marks []Mark
	for _, t := range tracks {
		marks = append(marks, namedMark(project.Label{Region: t.Region, Text: t.Title}, d.Rate))
		if t.Artist != "" && t.Artist != album.Artist || t.ISRC != "" {
			guests++
		}
	}
	if edit(w, nil, "Import a cue sheet", func(e *Edit) {
		e.recipe, e.err = e.recipe.WithAlbum(album.Or(e.recipe.Album()))
		e.replaceMarkers(k.regions(), marks...)
	}) {
		message := "Imported " + Count(len(marks), "track") + "."
		if d.tracked = true; guests > 0 {
			message += fmt.Sprintf(" The artist or ISRC of %s was left out: only repair --tracks writes those.", Count(guests, "track"))
		}
		w.Status.Say(message)
	}
}
