package dialogs

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2/widget"

	"burnish/audio"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

var formats = []controls.Option[string]{{Label: "WAV", Value: ".wav"}, {Label: "FLAC", Value: ".flac"}, {Label: "AIFF", Value: ".aiff"}}

func newDepthMenu() *controls.Menu[audio.Depth] {
	return controls.NewMenu(nil, []controls.Option[audio.Depth]{
		{Label: "As the source"}, {Label: "16-bit", Value: "16"}, {Label: "24-bit", Value: "24"}, {Label: "32-bit float", Value: "32f"},
	}...)
}

func newRateMenu() *controls.Menu[int] {
	options := []controls.Option[int]{{Label: "As the source"}}
	for _, hz := range []int{22050, 32000, 44100, 48000, 88200, 96000, 176400, 192000} {
		options = append(options, controls.Option[int]{Label: fmt.Sprintf("%g kHz", float64(hz)/1000), Value: hz})
	}
	return controls.NewMenu(nil, options...)
}

// formatOf returns the format that a name's extension stands for, or "".
func formatOf(name string) string {
	extension := strings.ToLower(filepath.Ext(strings.TrimSpace(name)))
	return map[string]string{".wav": ".wav", ".flac": ".flac", ".aif": ".aiff", ".aiff": ".aiff"}[extension]
}

// An audioPlace is a place with a format menu. Each follows the other's extension.
type audioPlace struct {
	place
	format *controls.Menu[string]
}

func (s *Stack) newAudioPlace(folder, name string) audioPlace {
	p := audioPlace{place: s.newPlace(folder, name)}
	p.format = controls.NewMenu(func(extension string) {
		name := strings.TrimSpace(p.name.Text)
		if audio.HasAudioExtension(name) {
			name = strings.TrimSuffix(name, filepath.Ext(name))
		}
		p.name.SetText(name + extension)
	}, formats...)
	p.format.Set(formatOf(name))
	p.name.OnChanged = func(name string) { p.format.Set(cmp.Or(formatOf(name), p.format.Value())) }
	p.items = append(p.items, widget.NewFormItem("Format", p.format.Select))
	return p
}

func (p audioPlace) path() string {
	if name := strings.TrimSpace(p.name.Text); formatOf(name) != "" {
		return p.place.path(filepath.Ext(name))
	}
	return p.place.path(p.format.Value())
}

// check refuses a name that promises another format than the file would have.
func (p audioPlace) check() error {
	if name := strings.TrimSpace(p.name.Text); formatOf(name) == "" && audio.HasAudioExtension(name) {
		return fmt.Errorf("the name picks the format, and %s files cannot be written: end it in .wav, .flac or .aiff", filepath.Ext(name))
	}
	return p.place.check()
}

// An Export is what the export dialog starts from. It keeps the choices for the next time.
type Export struct {
	Name, Source  string // a name to suggest, and the source's format in words
	Selection     project.Region
	OnlySelection bool // starts with the selection as the range

	of     string // the Source that the choices were made for
	folder string
	depth  audio.Depth
	rateHz int
}

// Export asks how to write the result.
func (s *Stack) Export(e *Export, write func(path string, opts project.ExportOptions)) {
	if e.of != e.Source {
		e.of, e.folder, e.depth, e.rateHz = e.Source, "", "", 0
	}
	p, depth, rate := s.newAudioPlace(cmp.Or(e.folder, s.around.Folder()), e.Name), newDepthMenu(), newRateMenu()
	depth.Set(e.depth)
	rate.Set(e.rateHz)
	parts := []controls.Option[project.Region]{{Label: "The whole recording"}}
	if r := e.Selection; r.End > r.Start {
		parts = append(parts, controls.Option[project.Region]{Label: "The selection (" + workspace.Duration(r.End-r.Start) + ")", Value: r})
	}
	part, removed := controls.NewMenu(nil, parts...), controls.NewCheck("Also write what was removed, to a second file", false, nil)
	if e.OnlySelection {
		part.Set(e.Selection)
	}
	s.askPlace("Export", "Export", p.place, p.check, func() {
		e.folder, e.depth, e.rateHz = p.folder.Text, depth.Value(), rate.Value()
		opts := project.ExportOptions{Depth: e.depth, RateHz: e.rateHz, Only: part.Value()}
		if extension := filepath.Ext(p.path()); removed.Checked {
			opts.Removed = strings.TrimSuffix(p.path(), extension) + "-removed" + extension
		}
		write(p.path(), opts)
	},
		widget.NewFormItem("Depth", depth.Select), widget.NewFormItem("Rate", rate.Select),
		widget.NewFormItem("Range", part.Select), widget.NewFormItem("", removed), widget.NewFormItem("Source", controls.Faint(e.Source)))
}
