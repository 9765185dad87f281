package project

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

func titled(titles ...string) (tracks []Track) {
	for i, title := range titles {
		tracks = append(tracks, Track{Region: Region{Start: 0.1 * float64(i), End: 0.1 * float64(i+1)}, Title: title})
	}
	return tracks
}

func namesIn(t *testing.T, folder string) (names []string) {
	for _, entry := range must(os.ReadDir(folder))(t) {
		names = append(names, entry.Name())
	}
	return names
}

func TestTracksThatTouchJoinToOneExport(t *testing.T) {
	r := openBuffer(t, dsptest.Music(1, testRate, 2, 3*testRate))
	tracks := r.TracksOf([]Label{{}, {Region: Region{Start: 0.70003, End: 0.70003}}, {Region: Region{Start: 1.9, End: 1.9}}})
	for recipe, opts := range map[*Recipe]ExportOptions{
		{}: {},
		new(recipeOf(t, "edit,speed", "edit.cut=0.6-0.8", "speed.ratio=1.037", "loudness.target=-9", "loudness.limiter=lookahead")): {RateHz: 22050, Depth: "16"},
	} {
		path, whole := export(t, r, *recipe, opts)
		result := must(r.ExportTracks(t.Context(), *recipe, tracks, t.TempDir(), TrackOptions{ExportOptions: opts}))(t)
		joined := dsp.Planes(2, 0)
		for _, track := range result.Tracks {
			for c, x := range readAll(t, openPath(t, track.Path)) {
				joined[c] = append(joined[c], x...)
			}
		}
		if len(result.Tracks) != 3 || result.Frames != whole.Frames || !dsptest.Equal(joined, readAll(t, openPath(t, path))) {
			t.Errorf("%+v: %d tracks with %d frames differ from the whole, with %d", opts, len(result.Tracks), result.Frames, whole.Frames)
		}
	}
}

func TestOneGainServesTheSideUnlessEachIsAskedFor(t *testing.T) {
	in := dsp.Buffer{RateHz: testRate, Samples: [][]float32{dsptest.Sine(testRate, 4*testRate, 1000, 0.2)}}
	vec.Scale(in.Samples[0][2*testRate:], in.Samples[0][2*testRate:], 0.5)
	r, tracks := openBuffer(t, in), []Track{{Region: Region{End: 2}}, {Region: Region{Start: 2, End: 4}}}
	for own, apartDB := range map[bool]float64{false: 6.02, true: 0} {
		got := must(r.ExportTracks(t.Context(), recipeOf(t, "none", "loudness.target=-23"), tracks, t.TempDir(), TrackOptions{OwnGains: own}))(t).Tracks
		lufs := func(i int) float64 { return must(openPath(t, got[i].Path).Loudness(t.Context()))(t).IntegratedLUFS }
		if math.Abs(lufs(0)-lufs(1)-apartDB) > 0.1 || own && math.Abs(lufs(0)+23) > 0.1 || math.Abs(got[1].Written.IntegratedLUFS-lufs(1)) > 0.1 {
			t.Errorf("own gains %v: %.2f and %.2f LUFS", own, lufs(0), lufs(1))
		}
	}
}

func TestWhatIsInNoTrackHoldsNoGainDown(t *testing.T) {
	in := dsp.Buffer{RateHz: testRate, Samples: [][]float32{dsptest.Sine(testRate, 5*testRate, 1000, 0.01)}}
	for _, needle := range []int{testRate / 2, 5 * testRate / 2} {
		copy(in.Samples[0][needle:], dsptest.Sine(testRate, testRate/4, 200, 0.9))
	}
	r, tracks := openBuffer(t, in), []Track{{Region: Region{Start: 1, End: 2}}, {Region: Region{Start: 3, End: 5}}}
	for _, tracks := range [][]Track{tracks, tracks[:1]} {
		for _, got := range must(r.ExportTracks(t.Context(), recipeOf(t, "none", "loudness.target=-16"), tracks, t.TempDir(), TrackOptions{}))(t).Tracks {
			if math.Abs(got.Written.IntegratedLUFS+16) > 0.1 {
				t.Errorf("track %d of %d has %.1f LUFS", got.Number, len(tracks), got.Written.IntegratedLUFS)
			}
		}
	}
}

func TestATitleStaysText(t *testing.T) {
	r, folder := openBuffer(t, dsptest.Music(1, testRate, 1, testRate)), filepath.Join(t.TempDir(), "new", "album")
	long := strings.Repeat("é", 300)
	titles := []string{`AC/DC: "Live"`, "..", "-y", "CON", "con", `..\..\x?*. `, long, ""}
	recipe := must(Recipe{}.WithAlbum(Album{Title: "../a\nb", Artist: "Motörhead", Date: "1977"}))(t)
	result := must(r.ExportTracks(t.Context(), recipe, titled(titles...), folder, TrackOptions{Extension: ".flac", CueSheet: true}))(t)
	source := stem(r.Path())
	want := []string{
		"01 AC-DC - 'Live'.flac", "02 " + source + ".flac", "03 -y.flac", "04 CON.flac", "05 con.flac", "06 -..-x_.flac",
		"07 " + long[:200] + ".flac", "08 " + source + ".flac", source + ".cue",
	}
	if got := namesIn(t, folder); !slices.Equal(got, want) {
		t.Fatalf("wrote %q", got)
	}
	list := must(ReadTrackList(result.CueSheet))(t)
	for i, track := range result.Tracks {
		file, title := openPath(t, track.Path), strings.TrimSpace(titles[i])
		if tags := file.Tags(); tags[audio.TagTitle] != title || !strings.HasPrefix(tags[audio.TagTrack], fmt.Sprint(i+1)) || file.Album() != recipe.Album() {
			t.Errorf("%q has the tags %q", title, tags)
		}
		if listed := must(list.Tracks(file))(t); len(listed) != 1 || listed[0].Number != i+1 || listed[0].Title != strings.ReplaceAll(title, `"`, "''") {
			t.Errorf("%q is listed as %+v", title, listed)
		}
	}
}

func TestAFailedExportOfTracksLeavesNothingAndReplacesNothing(t *testing.T) {
	r, folder := openBuffer(t, dsptest.Music(1, testRate, 1, testRate)), t.TempDir()
	first, tracks := saveText(t, filepath.Join(folder, "01 a.wav"), "kept"), titled("a", "b", "c")
	_, err := r.ExportTracks(t.Context(), Recipe{}, tracks, folder, TrackOptions{})
	if !errors.Is(err, audio.ErrExists) {
		t.Errorf("got %v", err)
	}
	for _, into := range []string{folder, filepath.Join(folder, "new", "album")} {
		ctx, cancel := context.WithCancel(t.Context())
		opts := TrackOptions{CueSheet: true, ExportOptions: ExportOptions{Overwrite: true, Progress: func(share float64) {
			if share > 0.95 { // two of the three are written
				cancel()
			}
		}}}
		if _, err := r.ExportTracks(ctx, Recipe{}, tracks, into, opts); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		cancel()
	}
	_, err = r.ExportTracks(t.Context(), Recipe{}, append(tracks, Track{Region: Region{Start: 5, End: 6}, Title: "d"}), folder, TrackOptions{})
	wantError(t, err, "ends at 0:01.0, and has no audio for the track at 0:05.0 d")
	if names := namesIn(t, folder); len(names) != 1 || string(must(os.ReadFile(first))(t)) != "kept" {
		t.Errorf("the folder holds %q", names)
	}
}

func TestLabelsMakeTracks(t *testing.T) {
	r := openBuffer(t, dsptest.Music(1, testRate, 1, 4*testRate))
	labels := must(parseLabels("-1\t1\tone\n0.5\tcough\n0.6\t0.7\tclick found\n1\ttwo\n2\t2.1\tnoise\n2\t3\tband\n\\\t100\t200\n2.5\t3\tthree\n3.5\tfour\n9\tpast the end\n"))(t)
	if got := fmt.Sprintf("%#v", r.TracksOf(labels)); got != fmt.Sprintf("%#v", []Track{
		{Region: Region{End: 1}, Title: "one"}, {Region: Region{Start: 1, End: 2.5}, Title: "two"},
		{Region: Region{Start: 2.5, End: 3}, Title: "three"}, {Region: Region{Start: 3.5, End: 4}, Title: "four"},
	}) {
		t.Errorf("tracks: %s", got)
	}
}

func TestACueSheetReadsTheSameHoweverItWasSaved(t *testing.T) {
	const sheet = "TITLE \"Café\"\nFILE \"other.wav\" WAVE\n  TRACK 06 AUDIO\n    TITLE \"Déjà vu\"\n    INDEX 01 00:00:00\n  TRACK 07 AUDIO\n    INDEX 00 00:01:00\n    INDEX 01 00:01:15\n"
	r := openBuffer(t, dsptest.Music(1, testRate, 1, 2*testRate))
	want := []Track{{Region: Region{End: 1.2}, Number: 6, Title: "Déjà vu"}, {Region: Region{Start: 1.2, End: 2}, Number: 7}}
	for _, text := range asEditorsSaveIt(t, sheet) {
		list := must(ReadTrackList(saveText(t, filepath.Join(t.TempDir(), "list.txt"), text)))(t)
		got := must(list.Tracks(r))(t)
		if !slices.EqualFunc(got, want, func(a, b Track) bool {
			return a.Region == b.Region && a.Number == b.Number && strings.EqualFold(a.Title, b.Title)
		}) || !strings.EqualFold(list.Album().Title, "Café") {
			t.Errorf("%q gave %#v", text, got)
		}
	}
	for more, words := range map[string]string{
		"TRACK 08 AUDIO\nINDEX 01 00:02:00":             "a.cue: line 10: track 8 starts at 0:02.0",
		"FILE b.wav\nTRACK 08 AUDIO\nINDEX 01 00:00:00": "a.cue: line 11: the tracks lie in several files",
	} {
		_, err := must(ReadTrackList(saveText(t, filepath.Join(t.TempDir(), "a.cue"), sheet+more)))(t).Tracks(r)
		wantError(t, err, words)
	}
}

func TestTheCueSheetOfOneFileFollowsTheCuts(t *testing.T) {
	r, path := openBuffer(t, dsptest.Music(1, testRate, 1, 3*testRate)), filepath.Join(t.TempDir(), "side.flac")
	tracks := []Track{{Region: Region{End: 0.4}}, {Region: Region{Start: 0.4, End: 2}}, {Region: Region{Start: 2, End: 3}}}
	result := must(r.ExportTracks(t.Context(), recipeOf(t, "edit", "edit.cut=0-0.8"), tracks, path, TrackOptions{OneFile: true, CueSheet: true}))(t)
	const want = "FILE \"side.flac\" WAVE\r\n  TRACK 01 AUDIO\r\n    INDEX 01 00:00:00\r\n  TRACK 02 AUDIO\r\n    INDEX 01 00:01:15\r\n"
	if got := must(os.ReadFile(result.CueSheet))(t); string(got) != want || !strings.Contains(fmt.Sprint(result.Notices), "0:00.0 is all cut") {
		t.Errorf("wrote %q, and said %q", got, result.Notices)
	}
}

func TestMarkersGoIntoAFileAndComeBack(t *testing.T) {
	markers := []Label{{Region{Start: 0.25, End: 0.5}, "verse"}, {Region{Start: 0.75, End: 0.75}, "cough"}}
	path, _ := export(t, openBuffer(t, dsptest.Music(1, testRate, 1, testRate)), must(Recipe{}.WithMarkers(markers))(t), ExportOptions{})
	r := openPath(t, path)
	recipe := r.WithOwnMarkers(Recipe{})
	if again, _ := export(t, r, recipe, ExportOptions{}); !slices.Equal(recipe.Markers(), markers) || !bytes.Equal(must(os.ReadFile(again))(t), must(os.ReadFile(path))(t)) {
		t.Errorf("the file has the markers %v, or is not copied as it is", recipe.Markers())
	}
	recipe = must(must(recipe.WithMarkers(nil))(t).WithAlbum(Album{Title: `a "b"`, FirstTrack: 6}))(t)
	saved := must(Load(saveProject(t, path+".wav", filepath.Join(t.TempDir(), "work.burnish"), recipe)))(t).Recipe
	if bare, _ := export(t, r, saved, ExportOptions{}); !saved.Equal(recipe) || len(openPath(t, bare).Markers()) > 0 || openPath(t, bare).Album().Title != `a "b"` {
		t.Errorf("deleted markers came back, or the album was lost: %+v", saved)
	}
}
