package audio

import (
	"os"
	"path/filepath"
	"testing"
)

func TestTagsStayTextInEveryFormat(t *testing.T) {
	track := music(44100, 2, 9000, 16)
	first, _ := export(t, "source.flac", track, ExportOptions{Tags: Tags{TagTitle: "Side A", TagGenre: "Jazz", TagDate: "1958"}})
	source := open(t, first)
	set := Tags{TagTitle: `AC/DC: "Live"`, TagArtist: "-y", TagAlbum: "Björk = #1; a\\b\nc", TagTrack: "3/12", "genre": ""}
	for _, format := range Formats() {
		if format.Video || format.Lossy() && !haveFFmpeg() {
			continue
		}
		path, _ := export(t, "a"+format.Extensions[0], source, ExportOptions{Source: source, Tags: set})
		got := open(t, path).Tags()
		for key, want := range (Tags{TagTitle: set[TagTitle], TagArtist: "-y", TagAlbum: set[TagAlbum], TagTrack: "3/12", TagGenre: "", TagDate: "1958"}) {
			if got[key] != want {
				t.Errorf("%s: %s is %q, want %q", format.Name, key, got[key], want)
			}
		}
	}
	if got := source.Tags()[TagTitle]; got != "Side A" {
		t.Errorf("the source's title became %q", got)
	}
	if _, err := Export(t.Context(), filepath.Join(t.TempDir(), "a.flac"), track, ExportOptions{Tags: Tags{"a=b": "c"}}); err == nil {
		t.Error("a key with = in it was taken")
	}
}

func TestStagedExportsAppearTogether(t *testing.T) {
	folder, track := t.TempDir(), music(8000, 1, 100, 16)
	var stage Stage
	defer stage.Discard()
	_, err := Export(t.Context(), filepath.Join(folder, "1.wav"), track, ExportOptions{Stage: &stage})
	must(t, err)
	must(t, stage.WriteFile(filepath.Join(folder, "a.cue"), []byte("REM"), false))
	if _, err := os.Stat(filepath.Join(folder, "1.wav")); err == nil {
		t.Error("a file appeared before the commit")
	}
	must(t, stage.Commit())
	if open(t, filepath.Join(folder, "1.wav")).Frames() != 100 || string(load(t, filepath.Join(folder, "a.cue"))) != "REM" {
		t.Error("the files are not whole")
	}
}
