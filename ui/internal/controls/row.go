package controls

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/project"
)

// Choices that stand for a value other than a word.
const (
	byHand        = "By hand"
	markedRegions = "Marked regions"
)

// RowEvents receive what is done to a setting's row.
type RowEvents struct {
	// OnChange is told each new value. done is false in the middle of a drag.
	OnChange func(s *project.Setting, v project.Value, done bool)
	OnHint   func(string) // the setting's help while it is pointed at, then ""
	// OnProblem is told that a row has grown or shrunk by the reason why its text was refused. It may be nil.
	OnProblem func(*Row)
}

// A Row is the controls for one setting, built from its declaration. A part
// that the setting has no use for is nil.
type Row struct {
	Object fyne.CanvasObject
	Choice *Select
	Slider *Slider
	Field  *Field
	Reset  *widget.Button

	setting        *project.Setting
	events         RowEvents
	count, problem *widget.Label
	value, initial project.Value
	resting        float64 // what the slider shows while the value is a word
	shown          bool
}

// NewRow returns the row for a setting.
func NewRow(s *project.Setting, events RowEvents) *Row {
	r := &Row{setting: s, events: events, problem: &widget.Label{Importance: widget.DangerImportance, Wrapping: fyne.TextWrapWord}}
	r.Reset = widget.NewButton("Reset", func() { events.OnChange(s, r.initial, true) })
	left := container.NewHBox(Width(112, NewCaption(s.Label, s.Help, events.OnHint)))
	right := container.NewHBox()
	var middle []fyne.CanvasObject
	switch {
	case s.Text != "":
		r.Field = NewField(r.submit, r.showProblem)
		r.Field.PlaceHolder = s.Text
		r.Field.Scroll, r.Field.Wrapping = fyne.ScrollHorizontalOnly, fyne.TextWrap(fyne.TextTruncateClip) // or a long list would widen the window
		middle = append(middle, r.Field.Object)
	case len(s.Choices) > 1 || len(s.Choices) == 1 && s.Numeric():
		r.Choice = NewSelect(nil, r.choose)
		for _, c := range s.Choices {
			r.Choice.Options = append(r.Choice.Options, c.Label)
		}
		if s.Numeric() {
			r.Choice.Options = append(r.Choice.Options, byHand)
		}
		left.Add(Width(148, r.Choice))
	case s.Regions:
		r.count = widget.NewLabel("")
		left.Add(r.count)
	}
	if s.Numeric() && s.Text == "" {
		unit := s.Unit
		if s.Level() {
			unit = "dB"
		}
		r.Slider, r.Field = r.newSlider(), NewField(r.submit, r.showProblem)
		middle = append(middle, r.Slider)
		right.Add(Width(70, r.Field.Object))
		right.Add(Width(46, widget.NewLabel(unit)))
	}
	right.Add(r.Reset)
	r.problem.Hide()
	r.Object = Rows(container.NewBorder(nil, nil, left, right, middle...), r.problem)
	return r
}

// sliderSteps is the most that a slider with ratios has. Others have one for each Step.
const sliderSteps = 400

func (r *Row) newSlider() *Slider {
	limits := r.setting.Range
	s := NewSlider(0, math.Round((limits.Max-limits.Min)/limits.Step))
	if limits.Log {
		s.Max = min(s.Max, sliderSteps)
	}
	slid := func(done bool) func(float64) {
		return func(step float64) {
			r.events.OnChange(r.setting, project.Value{Number: numberAt(limits, step/s.Max)}, done)
		}
	}
	s.OnChanged, s.OnChangeEnded = slid(false), slid(true)
	return s
}

// numberAt returns the number at a share of a slider's travel.
func numberAt(limits project.Range, share float64) float64 {
	if limits.Reversed {
		share = 1 - share
	}
	n := limits.Min + share*(limits.Max-limits.Min)
	if limits.Log {
		n = limits.Min * math.Pow(limits.Max/limits.Min, share)
	}
	return Snap(limits, n)
}

// shareOf is the inverse of numberAt.
func shareOf(limits project.Range, n float64) float64 {
	share := (n - limits.Min) / (limits.Max - limits.Min)
	if limits.Log {
		share = math.Log(n/limits.Min) / math.Log(limits.Max/limits.Min)
	}
	if limits.Reversed {
		return 1 - share
	}
	return share
}

// Snap returns the nearest step within limits, free of binary fractions such as 0.30000000000000004.
func Snap(limits project.Range, n float64) float64 {
	n = math.Round(math.Round(n/limits.Step)*limits.Step*1e6) / 1e6
	return min(max(n, limits.Min), limits.Max)
}

func (r *Row) choose(label string) {
	switch i := slices.IndexFunc(r.setting.Choices, func(c project.Choice) bool { return c.Label == label }); {
	case i >= 0:
		r.events.OnChange(r.setting, project.Value{Word: r.setting.Choices[i].Word}, true)
	case label == byHand && r.value.Word != "":
		r.events.OnChange(r.setting, project.Value{Number: r.resting}, true)
	}
}

func (r *Row) submit(text string) error {
	v, err := r.initial, error(nil)
	if strings.TrimSpace(text) != "" || r.initial.Word == "" { // emptied, a field returns to a default such as "auto"
		v, err = r.setting.ParseTyped(text)
	}
	if s := r.setting; err != nil && s.Level() { // whose own words are for --set, where a bare number is linear
		low, high := s.ToDB(s.Range.Min), s.ToDB(s.Range.Max)
		if math.IsInf(low, -1) {
			return fmt.Errorf("%s takes a level up to %.0f dB, not %q", s.Label, high, text)
		}
		return fmt.Errorf("%s takes %.0f to %.0f dB, not %q", s.Label, min(low, high), max(low, high), text)
	}
	if err == nil {
		r.events.OnChange(r.setting, v, true)
	}
	return err
}

func (r *Row) showProblem(reason string) {
	r.problem.SetText(strings.Replace(reason, r.setting.Key, r.setting.Label, 1))
	SetVisible(r.problem, reason != "")
	if r.events.OnProblem != nil {
		r.events.OnProblem(r)
	}
}

// format returns a value as its field shows it, with the unit left to the label beside it.
func (r *Row) format(v project.Value) string {
	switch {
	case r.setting.Text != "" && !v.Equal(r.initial):
		return v.Word
	case v.Word != "":
		return ""
	}
	return strings.TrimSuffix(r.setting.Format(v), " dB")
}

// Display shows a value and its default. standsFor is the number that a word
// such as "auto" means just now, or NaN.
func (r *Row) Display(value, initial project.Value, standsFor float64) {
	resting, hint := r.setting.Range.Start, "–"
	if r.Slider != nil && !math.IsNaN(standsFor) {
		resting = Snap(r.setting.Range, standsFor)
		hint = r.format(project.Value{Number: resting})
	}
	if r.shown && value.Equal(r.value) && initial.Equal(r.initial) && resting == r.resting && (r.Slider == nil || hint == r.Field.PlaceHolder) {
		return
	}
	r.value, r.initial, r.resting, r.shown = value, initial, resting, true
	SetEnabled(r.Reset, !value.Equal(initial))
	if r.Choice != nil {
		label := byHand
		if r.setting.Regions {
			label = markedRegions
		}
		for _, c := range r.setting.Choices {
			if c.Word == value.Word {
				label = c.Label
			}
		}
		r.Choice.Display(label)
	}
	if r.count != nil {
		r.count.SetText(fmt.Sprint(len(value.Regions)))
	}
	if r.Slider != nil {
		number := value.Number
		if value.Word != "" {
			number = resting
		}
		if numberAt(r.setting.Range, r.Slider.Value/r.Slider.Max) != number {
			r.Slider.Value = math.Round(shareOf(r.setting.Range, number) * r.Slider.Max)
			r.Slider.Refresh()
		}
		r.Field.PlaceHolder = hint
		r.Field.Refresh()
	}
	if r.Field != nil {
		r.Field.Display(r.format(value))
	}
}
