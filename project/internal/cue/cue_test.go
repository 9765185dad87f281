package cue

import (
	"reflect"
	"strings"
	"testing"

	"burnish/project/internal/textfile"
)

const sample = `REM GENRE "Hard Rock"
REM DATE 1977
REM COMMENT "ExactAudioCopy"
CATALOG 0000000000000
PERFORMER "Motörhead"
TITLE "AC/DC: "Live""
FILE "side a.wav" WAVE
  TRACK 01 AUDIO
    TITLE No quotes at all
    ISRC GB-AAA-77-00001
    INDEX 01 00:00:33
  TRACK 02 AUDIO
    TITLE "-y"
    PERFORMER "A guest"
    FLAGS DCP
    INDEX 00 103:58:00
FILE b.flac WAVE
    INDEX 01 00:00:00
  TRACK 03 AUDIO
    INDEX 01 103:59:74
`

var sampled = Sheet{`AC/DC: "Live"`, "Motörhead", "1977", "Hard Rock", []Track{
	{1, "No quotes at all", "", "GBAAA7700001", "side a.wav", 33, 11},
	{2, "-y", "A guest", "", "b.flac", 0, 18},
	{3, "", "", "", "b.flac", 104*60*75 - 1, 20},
}}

func TestASheetReadsTheSameHoweverItWasTyped(t *testing.T) {
	for _, text := range []string{
		sample, strings.TrimSpace(sample), sample + "\n\n\x1a",
		strings.NewReplacer("TRACK", "track", "AUDIO", "Audio", "INDEX", "Index", "TITLE", "title", "REM DATE", "rem date", "WAVE", "wave").Replace(sample),
		strings.NewReplacer("    ", "\t", "INDEX 01 ", "INDEX\t1   ", "\n", " \n", "PERFORMER ", "PERFORMER").Replace(sample),
		strings.NewReplacer(`"-y"`, "“-y”", `"A guest"`, `"A guest`, `"side a.wav"`, "side a.wav", "01 00:00:00", "01 0:00").Replace(sample),
	} {
		if got, err := Parse(text); err != nil || !reflect.DeepEqual(got, sampled) {
			t.Errorf("%q gave %+v, %v", text, got, err)
		}
	}
}

func TestAMistakeIsNamedWithItsLine(t *testing.T) {
	const first = "TRACK 01 AUDIO\nINDEX 01 00:10:00\n"
	for text, want := range map[string]string{
		"":                                     "line 1: the cue sheet ends without a TRACK",
		"INDEX 01 00:00:00":                    "line 1: INDEX comes before",
		"TRACK 01 MODE1/2352":                  "line 1: track 1 holds",
		"TRACK 1000 AUDIO":                     "line 1: expected a track's number",
		"TRACK 01 AUDIO\nTRACK 02 AUDIO":       "line 1: track 1 has no INDEX 01",
		first + "TRACK 02\nINDEX 00 1:00:00":   "line 3: track 2 has no INDEX 01",
		first + "TRACK 01 AUDIO":               "line 3: track 1 follows track 1",
		first + "INDEX 01 00:20:00":            "line 3: track 1 has a second",
		first + "TRAK 02 AUDIO":                "line 3: expected a command",
		first + "TRACK 02\nINDEX 01 00:10:00":  "line 4: track 2 does not start after",
		first + "TRACK 02\nINDEX 01 01:00:75":  "line 4: expected a number and",
		first + "TRACK 02\nINDEX 01 01:60:00":  "line 4: expected a number and",
		first + "TRACK 02\nINDEX 01 01:00.50":  "line 4: expected a number and",
		first + "TRACK 02\nINDEX 01 -1:00:00":  "line 4: expected a number and",
		first + "TRACK 02\nINDEX 1 1440:00:00": "line 4: expected a number and",
		first + strings.Repeat(" ", MaxBytes):  "line 3: a cue sheet may have up to 1 MiB",
	} {
		if _, err := Parse(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.80q: got %v, want %s", text, err, want)
		}
	}
}

func TestATitleStaysOneValue(t *testing.T) {
	s := Sheet{Title: "a\"\nFILE \"x", Date: "1977", Tracks: []Track{{Number: 6, Title: "..", File: "06 x.mp3", Start: 4576}}}
	const want = "REM DATE 1977\r\nTITLE \"a'' FILE ''x\"\r\nFILE \"06 x.mp3\" MP3\r\n  TRACK 06 AUDIO\r\n    TITLE \"..\"\r\n    INDEX 01 01:01:01\r\n"
	if got := string(s.Bytes()); got != want {
		t.Errorf("wrote %q", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sample))
	f.Add(sampled.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		text, _ := textfile.Decode(data)
		sheet, err := Parse(text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "line ") {
				t.Errorf("no line in %v", err)
			}
			return
		}
		text, _ = textfile.Decode(sheet.Bytes())
		again, err := Parse(text)
		if len(text) > MaxBytes {
			return
		}
		if err != nil && !strings.Contains(err.Error(), "does not start after") { // two names may have become one
			t.Fatalf("what was written is refused: %v", err)
		}
		for i, track := range again.Tracks {
			if was := sheet.Tracks[i]; track.Number != was.Number || track.Start != was.Start {
				t.Errorf("%+v came back as %+v", was, track)
			}
		}
	})
}
