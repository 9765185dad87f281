package meta

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A Process is one step in a recording's coding history (EBU R 98).
type Process struct {
	RateHz, Bits, Channels int
	Work                   string // what was done, in a few words; may be empty
}

// line is ASCII, and has no comma in its free text.
func (p Process) line() string {
	mode := "multichannel"
	if p.Channels <= 2 {
		mode = []string{"mono", "stereo"}[p.Channels-1]
	}
	text := strings.Map(func(c rune) rune {
		if c == ',' {
			return ';'
		} else if c < ' ' || c > '~' || strings.ContainsRune("<>&", c) { // iXML quotes the line
			return '?'
		}
		return c
	}, strings.TrimSuffix("Burnish: "+p.Work, ": "))
	return fmt.Sprintf("A=PCM,F=%d,W=%d,M=%s,T=%s\r\n", p.RateHz, p.Bits, mode, text)
}

func appendLine(history []byte, line string) []byte {
	history, _, _ = bytes.Cut(history, []byte{0})
	if history = bytes.TrimRight(history, " \r\n"); len(history) == 0 {
		return []byte(line)
	}
	return slices.Concat(history, []byte("\r\n"+line))
}

// After returns m as it holds for audio that p has made from m's own: the coding
// history gains a line, as EBU Tech 3285 asks, and what identified the old audio goes.
func (m Metadata) After(p Process) Metadata {
	if len(m.Bext) > 0 {
		fields := make(Bext, bextHistory)
		copy(fields, m.Bext)
		clear(fields[bextUMID:bextLoudness])
		m.Bext = append(fields, appendLine(m.Bext[min(len(m.Bext), bextHistory):], p.line())...)
	}
	x := ixml(m.IXML).without("BWF_UMID", "FILE_UID")
	if start, end, ok := x.element("BWF_CODING_HISTORY"); ok {
		x = slices.Concat(x[:start], appendLine(x[start:end], p.line()), x[end:])
	}
	m.IXML = x
	// ffmpeg turns those fields into tags, when it converts a Broadcast Wave file.
	m.Tags = slices.DeleteFunc(slices.Clone(m.Tags), func(t Tag) bool { return t.Key == "UMID" })
	if i := slices.IndexFunc(m.Tags, func(t Tag) bool { return t.Key == "CODING_HISTORY" }); i >= 0 {
		m.Tags[i].Value = strings.TrimSpace(string(appendLine([]byte(m.Tags[i].Value), p.line())))
	}
	return m
}

// without returns x less the first element of each name.
func (x ixml) without(names ...string) ixml {
	for _, name := range names {
		if start, end, ok := x.element(name); ok {
			x = slices.Concat(x[:start-len("<"+name+">")], x[end+len("</"+name+">"):])
		}
	}
	return x
}

func (x ixml) withoutLoudness() ixml {
	return x.without("LOUDNESS", "BWF_LOUDNESS_VALUE", "BWF_LOUDNESS_RANGE", "BWF_MAX_TRUE_PEAK_LEVEL", "BWF_MAX_MOMENTARY_LOUDNESS", "BWF_MAX_SHORT_TERM_LOUDNESS")
}

// coordinates is ISO 6709, as phones write it: "+48.8577+002.2950/".
var coordinates = regexp.MustCompile(`^[+-]\d+\.\d+[+-]\d+\.\d+`)

// LocationNotice returns a notice if a tag holds a GPS position, which the user may not mean to publish.
func (m *Metadata) LocationNotice() []string {
	for _, t := range m.Tags {
		if strings.Contains(t.Key, "LOCATION") && coordinates.MatchString(t.Value) {
			return []string{fmt.Sprintf("the tag %s carries the GPS position of the recording over: %s", t.Key, t.Value)}
		}
	}
	return nil
}
