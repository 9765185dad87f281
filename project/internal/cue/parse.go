package cue

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// The limits of [Parse].
const (
	MaxBytes   = 1 << 20
	MaxNumber  = 999
	MaxMinutes = 24 * 60
)

// passed are the commands that say nothing of where a track lies or what it is called.
var passed = strings.Fields("CATALOG CDTEXTFILE FLAGS PREGAP POSTGAP SONGWRITER COMPOSER ARRANGER MESSAGE DISC_ID UPC_EAN SIZE_INFO TOC_INFO1 TOC_INFO2")

// Is reports whether text has a cue sheet's TRACK or INDEX lines.
func Is(text string) bool {
	for line := range strings.Lines(text) {
		if command, _ := word(line); command == "TRACK" || command == "INDEX" {
			return true
		}
	}
	return false
}

// Parse reads a cue sheet with LF line ends, in any letter case and spacing.
// Every error starts with its line.
func Parse(text string) (Sheet, error) {
	var p parser
	size := 0
	for line := range strings.Lines(text) {
		p.line++
		if size += len(line); size > MaxBytes {
			return Sheet{}, fmt.Errorf("line %d: a cue sheet may have up to %d MiB", p.line, MaxBytes>>20)
		}
		if err := p.take(line); err != nil {
			return Sheet{}, fmt.Errorf("line %d: %w", p.line, err)
		}
	}
	if err := p.finish(); err != nil {
		return Sheet{}, fmt.Errorf("line %d: %w", max(p.line, 1), err)
	}
	return p.Sheet, nil
}

type parser struct {
	Sheet
	line   int
	file   string
	opened int // the line of the last TRACK
}

func (p *parser) track() *Track {
	if len(p.Tracks) == 0 {
		return nil
	}
	return &p.Tracks[len(p.Tracks)-1]
}

// finish checks the last track.
func (p *parser) finish() error {
	switch t := p.track(); {
	case t == nil:
		return errors.New("the cue sheet ends without a TRACK")
	case t.Line == 0:
		p.line = p.opened
		return fmt.Errorf("track %d has no INDEX 01, which says where it starts", t.Number)
	}
	return nil
}

func (p *parser) take(line string) error {
	command, rest := word(line)
	if command == "REM" {
		if command, rest = word(rest); command != "DATE" && command != "GENRE" {
			return nil
		}
	}
	t := p.track()
	switch {
	case command == "", command[0] == ';', command[0] == '#', strings.HasPrefix(command, "//"), slices.Contains(passed, command):
	case command == "FILE":
		p.file = fileName(rest)
	case command == "TRACK":
		return p.open(rest)
	case command == "TITLE" && t == nil:
		p.Title = unquoted(rest)
	case command == "PERFORMER" && t == nil:
		p.Performer = unquoted(rest)
	case command == "DATE" && t == nil:
		p.Date = unquoted(rest)
	case command == "GENRE" && t == nil:
		p.Genre = unquoted(rest)
	case command == "DATE", command == "GENRE":
	case command == "TITLE":
		t.Title = unquoted(rest)
	case command == "PERFORMER":
		t.Performer = unquoted(rest)
	case t == nil && (command == "ISRC" || command == "INDEX"):
		return fmt.Errorf("%s comes before any TRACK", command)
	case command == "ISRC":
		if code := strings.ToUpper(strings.ReplaceAll(unquoted(rest), "-", "")); isISRC(code) && strings.Trim(code, "0") != "" {
			t.ISRC = code
		}
	case command == "INDEX":
		return p.index(rest)
	default:
		return fmt.Errorf("expected a command such as FILE, TRACK, TITLE or INDEX, not %.60q", strings.TrimSpace(line))
	}
	return nil
}

func (p *parser) open(arguments string) error {
	digits, rest := word(arguments)
	kind, _ := word(rest)
	number, ok := count(digits, MaxNumber)
	switch last := p.track(); {
	case !ok:
		return fmt.Errorf("expected a track's number up to %d, as in TRACK 01 AUDIO, not %.60q", MaxNumber, arguments)
	case kind != "AUDIO" && kind != "":
		return fmt.Errorf("track %d holds %.60q, and only AUDIO can be read", number, kind)
	case last == nil:
	case number <= last.Number:
		return fmt.Errorf("track %d follows track %d, and the numbers must rise", number, last.Number)
	default:
		if err := p.finish(); err != nil {
			return err
		}
	}
	p.Tracks, p.opened = append(p.Tracks, Track{Number: number}), p.line
	return nil
}

func (p *parser) index(arguments string) error {
	digits, time := word(arguments)
	number, okNumber := count(digits, 99)
	start, okTime := sectors(unquoted(time))
	t, before := p.track(), len(p.Tracks)-2
	switch {
	case !okNumber || !okTime:
		return fmt.Errorf("expected a number and minutes:seconds:75ths, as in INDEX 01 03:59:74, not %.60q", arguments)
	case number != 1:
	case t.Line != 0:
		return fmt.Errorf("track %d has a second INDEX 01", t.Number)
	case before >= 0 && p.Tracks[before].File == p.file && start <= p.Tracks[before].Start:
		return fmt.Errorf("track %d does not start after track %d", t.Number, p.Tracks[before].Number)
	default:
		// The file is the index's: a track's gap may lie at the end of the file before.
		t.File, t.Start, t.Line = p.file, start, p.line
	}
	return nil
}

// sectors reads mm:ss:ff, or mm:ss as people type it. mm:ss.ff might be hundredths, and is refused.
func sectors(time string) (total int, ok bool) {
	parts := strings.Split(time, ":")
	if len(parts) == 2 {
		parts = append(parts, "0")
	}
	if len(parts) != 3 {
		return 0, false
	}
	for i, base := range []int{MaxMinutes, 60, SectorsASecond} {
		n, ok := count(strings.TrimSpace(parts[i]), base-1)
		if !ok {
			return 0, false
		}
		total = total*base + n
	}
	return total, true
}

func count(digits string, most int) (int, bool) {
	n, err := strconv.Atoi(digits)
	return n, err == nil && 0 <= n && n <= most
}

// word cuts the first word off a text, and returns it in upper case.
func word(text string) (first, rest string) {
	// Files that were joined have a byte-order mark in their midst, and DOS ended one with Ctrl+Z.
	text = strings.TrimFunc(text, func(c rune) bool { return unicode.IsSpace(c) || c == '\uFEFF' || c == '\x1a' })
	end := strings.IndexFunc(text, func(c rune) bool { return unicode.IsSpace(c) || c == '"' })
	if end <= 0 {
		return strings.ToUpper(text), ""
	}
	return strings.ToUpper(text[:end]), strings.TrimSpace(text[end:])
}

// unquoted takes the outer quotes off, also a word processor's, and leaves any within.
func unquoted(value string) string {
	for _, pair := range [][2]string{{`"`, `"`}, {"“", "”"}} {
		if inner, ok := strings.CutPrefix(value, pair[0]); ok {
			if end := strings.LastIndex(inner, pair[1]); end >= 0 && end+len(pair[1]) < len(inner) {
				return value // such as "Heroes" (live), with no quotes around it
			}
			return strings.TrimSpace(strings.TrimSuffix(inner, pair[1]))
		}
	}
	return value
}

// fileName takes the type off the arguments of FILE.
func fileName(arguments string) string {
	if i := strings.LastIndexFunc(arguments, unicode.IsSpace); i >= 0 && !strings.ContainsAny(arguments[i:], `".”`) {
		arguments = strings.TrimSpace(arguments[:i])
	}
	return unquoted(arguments)
}
