package dialogs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/syschooser"
	"burnish/ui/internal/workspace"
)

// A mixRow is one recording of a mix.
type mixRow struct{ path, gain *controls.Entry }

// Mix asks what to sum, starting from a recording that may be "".
func (s *Stack) Mix(first string, write func([]project.MixInput, string, project.MixOptions)) {
	var rows []mixRow
	list := container.NewVBox()
	add := func(path string) {
		row := mixRow{controls.NewEntry(fmt.Sprint("Recording ", len(rows)+1), path), controls.NewEntry(fmt.Sprint("Gain ", len(rows)+1), "0")}
		rows = append(rows, row)
		list.Add(container.NewBorder(nil, nil, nil, container.NewHBox(controls.Width(56, row.gain), widget.NewLabel("dB")), s.browsable(row.path, syschooser.Request{})))
	}
	add(first)
	add("")
	scroll := container.NewVScroll(list)
	scroll.SetMinSize(fyne.NewSize(0, 130))
	more := widget.NewButtonWithIcon("Add a recording", theme.ContentAddIcon(), func() { add(""); scroll.ScrollToBottom() })

	p, method := s.newAudioPlace(s.around.Folder(), "mix.wav", isLossless, nil), controls.NewSelect(project.MixMethods(), nil)
	method.Display(method.Options[0])
	p.items = slices.Insert(p.items, 0, widget.NewFormItem("Recordings", container.NewVBox(scroll, more)), widget.NewFormItem("Method", method))
	var inputs []project.MixInput
	s.askPlace("Mix recordings", "Mix", p.place, func() (err error) {
		if inputs, err = mixInputs(rows); err != nil {
			return err
		}
		return p.check()
	}, func() { write(inputs, p.path(), project.MixOptions{Method: method.Selected}) })
}

// mixInputs reads the rows that name a file.
func mixInputs(rows []mixRow) (inputs []project.MixInput, err error) {
	for i, row := range rows {
		path := workspace.TypedPath(row.path.Text)
		if path == "" {
			continue
		}
		gainDB, err := strconv.ParseFloat(strings.NewReplacer(",", ".", "−", "-", " ", "", "db", "").Replace(strings.ToLower(row.gain.Text)), 64)
		if err != nil || math.IsNaN(gainDB) || math.IsInf(gainDB, 0) {
			return nil, fmt.Errorf("the gain of recording %d, %q, is not a number of decibels", i+1, row.gain.Text)
		}
		inputs = append(inputs, project.MixInput{Path: path, GainDB: gainDB})
	}
	if len(inputs) < 2 {
		return nil, errors.New("a mix takes at least two recordings")
	}
	return inputs, nil
}
