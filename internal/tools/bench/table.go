package main

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// A row is one line of the table.
type row struct{ what, ours, theirs, figure, target, verdict string }

// atLeast returns r with a figure that must reach a target.
func (r row) atLeast(value, target float64, unit string) row {
	return r.judged(value, unit, fmt.Sprintf("≥ %g", target), value >= target)
}

// atMost returns r with a figure that must not pass a target.
func (r row) atMost(value, target float64, unit string) row {
	return r.judged(value, unit, fmt.Sprintf("≤ %g", target), value <= target)
}

func (r row) judged(value float64, unit, target string, holds bool) row {
	r.figure, r.target, r.verdict = number(value)+" "+unit, target, "SHORT"
	if holds {
		r.verdict = "holds"
	}
	return r
}

// number keeps three digits, or all those before the point.
func number(v float64) string {
	if v >= 100 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.3g", v)
}

// table lays rows out as Markdown that also reads well on a terminal.
func table(rows []row) string {
	lines := [][]string{{"What", "Burnish", "ffmpeg", "Figure", "Target", "Verdict"}, {"---", "---", "---", "---", "---", "---"}}
	for _, r := range rows {
		lines = append(lines, []string{r.what, r.ours, r.theirs, r.figure, r.target, r.verdict})
	}
	widths := make([]int, len(lines[0]))
	for _, cells := range lines {
		for i, cell := range cells {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, cells := range lines {
		for i, cell := range cells {
			fmt.Fprintf(&text, "| %-*s ", widths[i], cell)
		}
		text.WriteString("|\n")
	}
	return text.String()
}
