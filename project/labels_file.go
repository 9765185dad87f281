package project

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"burnish/project/internal/textfile"
)

// WriteLabels writes an Audacity label file. A band goes on a label's second line.
// The format has no channel, so that follows the text, as in "declick.add/2".
func WriteLabels(path string, labels []Label) error {
	var text bytes.Buffer
	for _, l := range labels {
		fmt.Fprintf(&text, "%.7f\t%.7f\t%s%s\n", l.Start, l.End, l.Text, Region{Channel: l.Channel}.scope())
		if l.banded() {
			fmt.Fprintf(&text, "\\\t%s\t%s\n", formatNumber(l.LowHz), formatNumber(l.HighHz))
		}
	}
	return writeText(path, text.Bytes())
}

// ReadLabels reads an Audacity label file. An error names the file and the line.
// As in Audacity, a time may be negative, and a line with one time is a point.
func ReadLabels(path string) ([]Label, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	labels, err := parseLabels(text)
	if err != nil {
		return nil, fileError(path, err)
	}
	return labels, nil
}

func parseLabels(text string) (labels []Label, err error) {
	number := 0
	for line := range strings.Lines(text) {
		number++
		fields := labelFields(line)
		if len(fields) == 0 {
			continue
		}
		if fields[0] == `\` {
			if len(labels) == 0 || !labels[len(labels)-1].takeBand(fields[1:]) {
				return nil, fmt.Errorf("line %d: expected the low and high frequency of a label above, not %.60q", number, strings.TrimSpace(line))
			}
			continue
		}
		label, ok := labelOf(line, fields)
		if !ok {
			return nil, fmt.Errorf("line %d: expected a start and an end in seconds, then a text, with tabs between, not %.60q",
				number, strings.TrimSpace(line))
		}
		// Only after a setting's key: "Take 1/2" is a name.
		if key, suffix, _ := strings.Cut(label.Text, "/"); settingNamed(key) != nil {
			if channel, ok := parseChannel(suffix); ok {
				label.Text, label.Channel = key, channel
			}
		}
		labels = append(labels, label)
	}
	return labels, nil
}

// labelOf reads a start, an end if the label is no point, and a text.
func labelOf(line string, fields []string) (l Label, ok bool) {
	tabbed := strings.Contains(strings.TrimSpace(line), "\t")
	if l.Start, ok = parseSignedTime(fields[0]); !ok {
		return l, false
	}
	l.End, fields = l.Start, fields[1:]
	if len(fields) > 0 {
		_, isNumber := parseNumber(fields[0])
		if end, ok := parseSignedTime(fields[0]); ok {
			l.End, fields = end, fields[1:]
		} else if isNumber || tabbed && (len(fields) > 1 || line[0] == '\t') { // a mistyped end is no text, and an empty start no point
			return l, false
		}
	}
	l.Text = strings.Join(fields, " ")
	return l, l.Start <= l.End
}

func parseSignedTime(text string) (seconds float64, ok bool) {
	rest, negative := strings.CutPrefix(strings.Replace(text, "−", "-", 1), "-")
	if seconds, ok = parseTime(rest); negative && seconds != 0 {
		seconds = -seconds
	}
	return seconds, ok
}

// topHz stands for the open top of a band: half of the highest rate.
const topHz = 384000

// takeBand reads the fields of a label's second line, where Audacity writes -1
// for an open end. A single frequency is no band, and is widened to 1 Hz.
func (l *Label) takeBand(fields []string) bool {
	if len(fields) != 2 {
		return false
	}
	low, okLow := parseNumber(fields[0])
	high, okHigh := parseNumber(fields[1])
	if low >= 0 || high >= 0 {
		if high < 0 {
			high = topHz
		}
		l.LowHz = max(min(low, high), 0)
		l.HighHz = max(low, high)
		if l.LowHz == l.HighHz {
			l.LowHz, l.HighHz = max(l.LowHz-0.5, 0), l.HighHz+0.5
		}
	}
	return okLow && okHigh && Region{LowHz: l.LowHz, HighHz: l.HighHz}.check() == nil
}

// labelFields splits at tabs, and at spaces only in a line without any: a
// spreadsheet may write 1234.5 as "1 234,5", which must not pass for two times.
func labelFields(line string) (fields []string) {
	parts := strings.Fields(line)
	if i := slices.IndexFunc(parts, func(part string) bool { return strings.Contains(part, `"`) && unquoteField(part) == part }); i >= 0 {
		parts = append(parts[:i], strings.Join(parts[i:], " ")) // the text, whose quotes span several words
	}
	if strings.Contains(strings.TrimSpace(line), "\t") {
		parts = strings.Split(line, "\t")
	}
	for _, part := range parts {
		if part = unquoteField(strings.TrimSpace(part)); part != "" {
			fields = append(fields, part)
		}
	}
	return fields
}

// unquoteField undoes a spreadsheet's quoting, and leaves the quotes that belong to a text.
func unquoteField(field string) string {
	inner := strings.TrimSuffix(strings.TrimPrefix(field, `"`), `"`)
	if len(inner) != len(field)-2 || strings.Contains(strings.ReplaceAll(inner, `""`, ""), `"`) {
		return field
	}
	return strings.TrimSpace(strings.ReplaceAll(inner, `""`, `"`))
}
