package main

import (
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"burnish/audio"
	"burnish/internal/testrig/dsptest"
)

// makeSide writes side.wav: three songs of 4 s from 2, 8 and 14 s, in hiss.
func makeSide(t *testing.T) {
	t.Chdir(t.TempDir())
	x := dsptest.Noise(1, 21*testRate, 0.003)
	for song := range 3 {
		for i, v := range dsptest.Music(uint64(song), testRate, 1, 4*testRate).Samples[0] {
			x[(2+6*song)*testRate+i] += v
		}
	}
	savePlanes(t, "side.wav", testRate, "16", x)
}

func tagsOf(t *testing.T, path string) audio.Tags {
	t.Helper()
	f, err := audio.Open(t.Context(), path, audio.OpenOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	return f.Tags()
}

func TestRepairSplitsASideAtItsGaps(t *testing.T) {
	makeSide(t)
	stdout, _ := runLine(t, exitDone, nil, `repair side.wav -o album --modules none --tracks auto --format flac --title a/b --title .. --title=-y --album Aurora --first-track 6 --cue --json`)
	r := decodeLines[repairReport](t, stdout)[0]
	if names := slices.Sorted(maps.Keys(contents(t))); len(r.Tracks) != 3 || strings.Join(names, "|") != ".|album|album/06 a-b.flac|album/07 side.flac|album/08 -y.flac|album/side.cue|side.wav" {
		t.Fatalf("wrote %q, and printed %s", names, stdout)
	}
	for i, track := range r.Tracks {
		if song := float64(2 + 6*i); track.StartS < song-1 || track.StartS > song || track.EndS < song+4 || len(samplesOf(t, track.Output)[0]) != track.Frames {
			t.Errorf("%+v does not hold the song at %g s", track, song)
		}
		if tags := tagsOf(t, track.Output); tags[audio.TagTitle] != track.Title || tags[audio.TagAlbum] != "Aurora" || tags[audio.TagTrack] != string(rune('6'+i)) {
			t.Errorf("%s has the tags %v", track.Output, tags)
		}
	}
}

func TestTracksComeFromAProjectLabelsOrACueSheet(t *testing.T) {
	makeSide(t)
	saveText(t, "work.burnish", "version = 2\n[source]\npath = 'side.wav'\n[album]\nartist = 'Us'\n[[marker]]\nat = '0-7'\nname = 'One'\n[[marker]]\nat = '7-21'\nname = 'Two'\n")
	saveText(t, "labels.txt", "0\tOne\n7\tTwo\n")
	saveText(t, "side.cue", "performer Us\r\nfile x.wav wave\r\ntrack 1 audio\r\ntitle One\r\nindex 1 0:0:0\r\ntrack 2 audio\r\ntitle Two\r\nindex 1 0:7:0\r\n")
	saveText(t, "plain.burnish", "version = 2\n")
	for _, arguments := range []string{"work.burnish --tracks regions --recipe plain.burnish", "side.wav --tracks labels.txt --artist Us", "side.wav --tracks side.cue"} {
		runLine(t, exitDone, nil, "repair -o out/ --force --modules none "+arguments)
		if tags := tagsOf(t, "out/02 Two.wav"); len(samplesOf(t, "out/01 One.wav")[0]) != 7*testRate || tags[audio.TagArtist] != "Us" || tags[audio.TagTrack] != "2/2" {
			t.Errorf("%s: the tags are %v", arguments, tags)
		}
	}
}

func TestLossyTracksKeepTheirTitlesAndLengths(t *testing.T) {
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("needs ffmpeg")
	}
	makeSide(t)
	saveText(t, "labels.txt", "2\t3\t-y\n3\t4\tAC/DC: \"Live\"\n")
	stdout, _ := runLine(t, exitDone, nil, "repair side.wav -o=-out --modules none --tracks labels.txt --format mp3 --bitrate 64 --json")
	for i, title := range []string{"-y", `AC/DC: "Live"`} {
		track := decodeLines[repairReport](t, stdout)[0].Tracks[i]
		if tags := tagsOf(t, track.Output); tags[audio.TagTitle] != title || len(samplesOf(t, track.Output)[0]) != track.Frames {
			t.Errorf("%+v has the tags %v", track, tags)
		}
	}
}

func TestBadTracksGetOneMessageAndChangeNothing(t *testing.T) {
	makeSide(t)
	saveText(t, "bad.cue", "FILE a.wav WAVE\nTRACK 01 AUDIO\nINDEX 01 00:00:99\n")
	before := contents(t)
	for code, cases := range map[int]map[string]string{
		exitFailed: {
			"-o out/ --tracks bad.cue":           "bad.cue: line 3: ",
			"-o out/ --tracks atuo":              "--tracks takes auto",
			"-o out/ --tracks regions":           "has no regions",
			"-o out/ --tracks auto --title one":  "the tracks are 3",
			"-o out/ --tracks auto --format mov": "",
			"-o bad.cue --tracks auto":           "bad.cue: ",
		},
		exitUsage: {
			"-o out.wav --tracks auto":                 "needs a folder",
			"side.wav -o out/ --tracks auto":           "one input at a time",
			"-o out/ --tracks auto --region 1-2":       "neither --region",
			"-o out/ --tracks auto --first-track 1000": "takes 1 to 999",
			"-o out/ --cue":                            "--cue needs --tracks",
		},
	} {
		for arguments, want := range cases {
			if _, stderr := runLine(t, code, nil, "repair side.wav "+arguments); !strings.Contains(stderr, want) || !maps.Equal(contents(t), before) {
				t.Errorf("%s: printed %q, and left %v", arguments, stderr, slices.Collect(maps.Keys(contents(t))))
			}
		}
	}
}
