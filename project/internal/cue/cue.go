// Package cue reads and writes cue sheets: CDRWIN's format, with the REM lines
// that Exact Audio Copy added to it.
package cue

import (
	"fmt"
	"strings"
	"unicode"
)

// SectorsASecond is the unit of a cue sheet's times, the CD's.
const SectorsASecond = 75

// MostWritten is how many tracks a CD holds, and other programs read.
const MostWritten = 99

// A Sheet lists the tracks of one or more audio files.
type Sheet struct {
	Title, Performer, Date, Genre string
	Tracks                        []Track
}

// A Track runs to the start of the next one in its file, or to the file's end.
type Track struct {
	Number                 int
	Title, Performer, ISRC string
	File                   string
	Start                  int // INDEX 01, in sectors
	Line                   int // where Parse found that index
}

// Bytes returns s as a file: UTF-8 with CRLF. Unless it is all ASCII it starts
// with a byte-order mark, without which players on Windows take it for their code page.
func (s Sheet) Bytes() []byte {
	var b strings.Builder
	text := func(command, value string) {
		if value != "" {
			fmt.Fprintf(&b, "%s %s\r\n", command, quoted(value))
		}
	}
	text("REM GENRE", s.Genre)
	if strings.Trim(s.Date, "0123456789-") == "" && s.Date != "" {
		fmt.Fprintf(&b, "REM DATE %s\r\n", s.Date)
	} else {
		text("REM DATE", s.Date)
	}
	text("PERFORMER", s.Performer)
	text("TITLE", s.Title)
	for i, t := range s.Tracks {
		if i == 0 || t.File != s.Tracks[i-1].File {
			fmt.Fprintf(&b, "FILE %s %s\r\n", quoted(t.File), fileType(t.File))
		}
		fmt.Fprintf(&b, "  TRACK %02d AUDIO\r\n", t.Number)
		text("    TITLE", t.Title)
		text("    PERFORMER", t.Performer)
		if isISRC(t.ISRC) {
			fmt.Fprintf(&b, "    ISRC %s\r\n", t.ISRC)
		}
		seconds := t.Start / SectorsASecond
		fmt.Fprintf(&b, "    INDEX 01 %02d:%02d:%02d\r\n", seconds/60, seconds%60, t.Start%SectorsASecond)
	}
	if strings.ContainsFunc(b.String(), func(c rune) bool { return c > unicode.MaxASCII }) {
		return []byte("\uFEFF" + b.String())
	}
	return []byte(b.String())
}

// quoted returns text as one value. The format has no escape, so a quote becomes two apostrophes.
func quoted(text string) string {
	return `"` + strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, strings.ReplaceAll(text, `"`, "''")) + `"`
}

// fileType returns WAVE for whatever the format has no word for, as players expect.
func fileType(name string) string {
	switch strings.ToLower(name[strings.LastIndex(name, ".")+1:]) {
	case "mp3":
		return "MP3"
	case "aif", "aiff", "aifc":
		return "AIFF"
	}
	return "WAVE"
}

func isISRC(text string) bool {
	return len(text) == 12 && strings.Trim(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789") == ""
}
