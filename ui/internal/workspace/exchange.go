package workspace

import (
	"context"
	"fmt"
	"strings"

	"burnish/project"
)

// Settings returns the recipe without its regions, which belong to this recording alone.
func (d *Document) Settings() project.Recipe { return d.Recipe().WithRegionsOf(project.Recipe{}) }

// Media returns the built-in recipes, and last the one that a recording opens with.
func Media() []project.BuiltIn {
	return append(project.BuiltIns(), project.BuiltIn{Label: "Any", Help: "Repairs what analysis is sure of, at the default settings.", Recipe: project.AutoRecipe()})
}

// ApplyMedium takes the recipe for a medium.
func (d *Document) ApplyMedium(b project.BuiltIn) {
	d.medium = b
	d.Apply("Recipe: "+b.Label, b.Recipe)
	d.w.Status.Say(b.Label + ": " + b.Help)
}

// Medium returns the label of the medium last chosen, while the settings are still its own, or "".
func (d *Document) Medium() string {
	if d.medium.Label == "" || !d.medium.Recipe.WithRegionsOf(d.Recipe()).Resolve(d.findings).Equal(d.Recipe()) {
		return ""
	}
	return d.medium.Label
}

// SaveRecipe asks where to write the settings.
func (f *Files) SaveRecipe() {
	w, file := f.w, project.Document{Recipe: f.w.doc.Settings()}
	f.askPlace("Save the settings as a recipe, without the regions", "recipe", project.Extension, func(path string) {
		w.Runner.Go(func(context.Context) func() {
			if err := file.Save(path); err != nil {
				return func() { w.fail("Cannot save", err) }
			}
			return func() { w.Status.Say("Saved " + path) }
		})
	})
}

// LoadRecipe takes the settings of a recipe or project.
func (f *Files) LoadRecipe(path string) {
	w, d := f.w, f.w.doc
	start(w.Runner, d.ctx, new(task), func(context.Context) (project.Document, error) { return project.Load(path) }, func(file project.Document, err error) {
		if err != nil {
			w.fail("Cannot load the recipe", err)
			return
		}
		d.Apply("Load recipe", file.Recipe)
		w.Status.Say("Loaded " + path)
	})
}

// ExportLabels asks where to write the regions and findings as Audacity labels.
func (f *Files) ExportLabels() {
	w, d, recipe := f.w, f.w.doc, f.w.doc.Recipe()
	f.askPlace("Export regions and findings as Audacity labels", d.stem()+"-labels", ".txt", func(path string) {
		runJob(w.Status, "Exporting labels", func(ctx context.Context, _ func(float64)) (int, error) {
			labels, err := d.rec.Labels(ctx, recipe)
			if err != nil {
				return 0, err
			}
			return len(labels), project.WriteLabels(path, labels)
		}, func(count int, err error) {
			if err != nil {
				w.fail("Cannot export the labels", err)
				return
			}
			w.Status.Say("Wrote " + Count(count, "label") + " to " + path)
		})
	})
}

// ImportLabels adds labels to the regions, or takes the tracks of a cue sheet. It asks what
// labels with a text of their own are, and offers only the answers that can hold them.
func (f *Files) ImportLabels(path string) {
	w, d := f.w, f.w.doc
	start(w.Runner, d.ctx, new(task), func(context.Context) (*project.TrackList, error) { return project.ReadTrackList(path) }, func(list *project.TrackList, err error) {
		if err != nil {
			w.fail("Cannot import the labels", err)
			return
		}
		if list.IsCueSheet() {
			w.Markers.takeCueSheet(list)
			return
		}
		labels := list.Labels()
		as := func(otherwise string) func() {
			return func() {
				losses := d.Recipe().LabelLosses(labels, otherwise)
				next, used, err := d.Recipe().WithLabels(labels, otherwise)
				if err != nil {
					w.fail("Cannot import the labels", fmt.Errorf("%s: %w", path, err))
					return
				}
				d.Edit("Import labels", next)
				w.Status.Say(fmt.Sprintf("Imported %d of %s. %s", used, Count(len(labels), "label"), strings.Join(losses, " ")))
			}
		}
		_, known, _ := d.Recipe().WithLabels(labels, "")
		_, all, _ := d.Recipe().WithLabels(labels, project.AsMarkers)
		if all <= known {
			as("")()
			return
		}
		answers := []Answer{{Label: "Leave them out", Action: as("")}}
		for _, s := range w.scopes {
			if key := s.part.Labels.Key; key != "" {
				if _, used, err := d.Recipe().WithLabels(labels, key); err == nil && used > known {
					answers = append(answers, Answer{Label: s.part.Labels.Name, Action: as(key)})
				}
			}
		}
		w.host.Prompter.Ask("What do these labels mark?", "No setting is named by "+Count(all-known, "label")+". Named regions change no sound, and can be exported as tracks.",
			append(answers, Answer{Label: "Named regions", Action: as(project.AsMarkers)})...)
	})
}
