package project

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// An Advice is a verdict that says how sure analysis is of damage.
type Advice string

// The verdicts.
const (
	Advised  Advice = "advised"  // it is damage, and Auto repairs it
	Possible Advice = "possible" // it may be damage or the programme, and Auto leaves it
	NotFound Advice = "none"     // analysis looked, and found nothing
)

// A Finding is what analysis says of the damage that one module repairs.
type Finding struct {
	Module  string // the repair for it
	Advised bool   // whether Verdict is Advised
	Figure  string // a few characters, such as "4.1 %"
	Reason  string // a phrase with the measurements
	Verdict Advice

	faults *[]Fault // a pointer, so that findings stay comparable
}

// Faults returns each thing that was found, the advised ones first.
// They are shared, and must not be changed.
func (f Finding) Faults() []Fault {
	if f.faults == nil {
		return nil
	}
	return *f.faults
}

// A Fault is one thing wrong with a recording, such as one series of tones.
type Fault struct {
	Kind    string // in the engineer's word, such as "whine"
	Verdict Advice // never NotFound
	Figure  string // a few characters
	Text    string // what and how much, such as "whine at 8.0 kHz, -41 dBFS"
	Doubt   string // why it is not advised
	// Setting is an assignment that its repair needs besides the module's switch, or "".
	Setting string
	// Incurable is set if no module mends it, as with a dead channel.
	Incurable bool

	Regions       []Region // in order; none if it is everywhere
	LowHz, HighHz float64  // equal for a tone; both 0 if it has no band
	Channel       int      // from 1; 0 if it is in all
}

// String says what, how much, where and, unless it is advised, why not.
func (f Fault) String() string {
	const mostListed = 3
	parts := []string{f.Text}
	if f.Channel > 0 {
		parts = append(parts, fmt.Sprint("channel ", f.Channel))
	}
	for _, r := range f.Regions[:min(len(f.Regions), mostListed)] {
		parts = append(parts, r.inWords())
	}
	text := strings.Join(parts, ", ")
	if more := len(f.Regions) - mostListed; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	if f.Doubt != "" {
		text += " (" + f.Doubt + ")"
	}
	return text
}

// inWords returns "0:12 to 0:48", or "at 0:12.3" for less than a second.
func (r Region) inWords() string {
	clock := func(seconds int) string {
		if seconds >= 3600 {
			return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
		}
		return fmt.Sprintf("%d:%02d", seconds/60, seconds%60)
	}
	if tenths := int(10 * r.Start); r.End-r.Start < 1 {
		return fmt.Sprintf("at %s.%d", clock(tenths/10), tenths%10)
	}
	return clock(int(math.Round(r.Start))) + " to " + clock(int(math.Round(r.End)))
}

// judged returns f, advised unless there is a doubt.
func (f Fault) judged(doubt string) Fault {
	if f.Verdict, f.Doubt = Advised, doubt; doubt != "" {
		f.Verdict = Possible
	}
	return f
}

// nothingFound is the finding of a search that came to nothing.
func nothingFound(reason string) Finding {
	return Finding{Verdict: NotFound, Figure: "none", Reason: reason}
}

// findingOf sums up at least one fault. The first of the surest gives the figure.
func findingOf(faults ...Fault) Finding {
	slices.SortStableFunc(faults, func(a, b Fault) int { return cmp.Compare(a.Verdict, b.Verdict) }) // "advised" sorts first
	texts := make([]string, len(faults))
	for i, f := range faults {
		texts[i] = f.String()
	}
	first := faults[0]
	return Finding{
		Advised: first.Verdict == Advised, Verdict: first.Verdict, Figure: first.Figure,
		Reason: strings.Join(texts, "; "), faults: &faults,
	}
}
