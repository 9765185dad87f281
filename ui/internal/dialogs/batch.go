package dialogs

import (
	"cmp"
	"errors"
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/syschooser"
	"burnish/ui/internal/workspace"
)

// A NamedRecipe is one that a batch can apply.
type NamedRecipe struct {
	Label  string
	Recipe project.Recipe
}

// Batch asks how to repair a folder, which may be "", with one of some recipes or a file's.
func (s *Stack) Batch(folder string, recipes []NamedRecipe, run func(workspace.Batch)) {
	resultsOf := func(folder string) string { return filepath.Join(folder, "restored") }
	in, inRow := s.folderField("Folder of recordings", cmp.Or(folder, s.around.Folder()))
	proposed := resultsOf(in.Text)
	out, outRow := s.folderField("Folder for the results", proposed)
	in.OnChanged = func(folder string) {
		if out.Text == proposed { // it follows until it is edited
			proposed = resultsOf(folder)
			out.SetText(proposed)
		}
	}
	var sources []controls.Option[int]
	for i, r := range recipes {
		sources = append(sources, controls.Option[int]{Label: r.Label, Value: i})
	}
	const fromFile = -1
	source := controls.NewMenu(nil, append(sources, controls.Option[int]{Label: "A recipe file", Value: fromFile})...)
	file := controls.NewEntry("Recipe file", "")
	file.OnChanged = func(string) { source.Set(fromFile) }
	quality := newQuality("", 0)
	quality.suit("")
	format := controls.NewMenu(quality.suit, append([]controls.Option[string]{{Label: "As each source"}}, formatsWhere(isSound)...)...)
	rate, replace := newRateMenu(), controls.NewCheck("Replace results that exist", false, nil)

	var b workspace.Batch
	s.present("Repair a folder", widget.NewForm(
		widget.NewFormItem("From", inRow), widget.NewFormItem("To", outRow), widget.NewFormItem("Apply", source.Select),
		widget.NewFormItem("Recipe", s.browsable(file, syschooser.Request{Extensions: []string{project.Extension}})),
		widget.NewFormItem("Format", format.Select), widget.NewFormItem("Quality", quality.object), widget.NewFormItem("Rate", rate.Select),
		widget.NewFormItem("", replace),
	), cancel, workspace.Answer{Label: "Repair all", Action: func() { run(b) }}).check = func() error {
		b = workspace.Batch{
			From: workspace.TypedPath(in.Text), To: workspace.TypedPath(out.Text), Extension: format.Value(),
			Options: project.ExportOptions{RateHz: rate.Value(), Overwrite: replace.Checked},
		}
		b.Options.Depth, b.Options.BitRateKbps = quality.values()
		if source.Value() != fromFile {
			b.Recipe = recipes[source.Value()].Recipe
		} else if b.RecipeFile = workspace.TypedPath(file.Text); b.RecipeFile == "" {
			return errors.New("name the recipe file")
		}
		if b.From == "" || b.To == "" {
			return errors.New("name both folders")
		}
		return nil
	}
	s.focus(in)
}

// Check asks which folder to screen.
func (s *Stack) Check(run func(folder string)) {
	in, inRow := s.folderField("Folder of recordings", s.around.Folder())
	about := widget.NewLabel("Screens every recording for clipping at full scale, and for nothing else. Nothing is written.")
	s.present("Check a folder", container.NewVBox(about, inRow), cancel, workspace.Answer{Label: "Check", Action: func() { run(workspace.TypedPath(in.Text)) }})
	s.focus(in)
}

// Report lists the outcome of work on many files.
func (s *Stack) Report(r workspace.Report) {
	detail := &widget.Label{Text: "Choose a line to read all of it.", Wrapping: fyne.TextWrapWord, Importance: widget.LowImportance}
	list := newTextList(r.Lines)
	list.OnSelected = func(i widget.ListItemID) { detail.SetText(r.Lines[i]) }
	s.present(r.Title, container.NewGridWrap(fyne.NewSize(700, 320), container.NewBorder(nil, detail, nil, nil, list)), workspace.Answer{Label: "Close"})
}

func newTextList(lines []string) *controls.List {
	return controls.NewList(func() int { return len(lines) },
		func() fyne.CanvasObject { return &widget.Label{Truncation: fyne.TextTruncateEllipsis} },
		func(i int, row fyne.CanvasObject) { controls.SetText(row.(*widget.Label), lines[i]) })
}
