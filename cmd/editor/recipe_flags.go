package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"burnish/project"
)

// recipeFlags are the flags that say what to do to a recording.
type recipeFlags struct {
	file, modules string
	assignments   []string
}

func (f *recipeFlags) register(cmd *cobra.Command) {
	var media []string
	for _, b := range project.BuiltIns() {
		media = append(media, b.Name)
	}
	flags := cmd.Flags()
	flags.StringVar(&f.modules, "modules", "auto", "`list` of modules: auto, none, or names such as declip,eq")
	flags.StringArrayVar(&f.assignments, "set", nil, "change a setting, as `module.key=value`; 'burnish settings' lists them")
	flags.StringVar(&f.file, "recipe", "", "take the modules and settings from this `file`, or from a built-in recipe: "+strings.Join(media, ", "))

	names := []string{"auto", "none"}
	var settings []string
	for _, m := range project.Modules() {
		names = append(names, m.Key)
		for _, s := range m.Settings {
			settings = append(settings, s.Key+"=\t"+s.Valid())
		}
	}
	// These fail only for a flag that is not declared above.
	_ = cmd.RegisterFlagCompletionFunc("modules", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("recipe", cobra.FixedCompletions(media, cobra.ShellCompDirectiveDefault))
	_ = cmd.RegisterFlagCompletionFunc("set", cobra.FixedCompletions(settings, cobra.ShellCompDirectiveNoFileComp|cobra.ShellCompDirectiveNoSpace))
}

// adjuster checks the flags, and returns the function that applies them to an
// input's own recipe: first --recipe, then --modules, then --set.
func (f *recipeFlags) adjuster(cmd *cobra.Command) (func(project.Recipe) project.Recipe, error) {
	var saved project.Document
	if f.file != "" {
		var err error
		if saved, err = project.LoadRecipe(f.file); err != nil {
			return nil, err
		}
	}
	album := saved.Recipe.Album()
	saved.Recipe = saved.Recipe.WithNamesOf(project.Recipe{}) // they are another recording's
	if saved.Source != "" {
		album = project.Album{}
	}
	if saved.Source != "" && !saved.Recipe.Equal(saved.Recipe.WithRegionsOf(project.Recipe{})) {
		notify(cmd, "%s: is a project, and the regions marked on %s apply to every input", f.file, filepath.Base(saved.Source))
	}
	apply := func(r project.Recipe) (_ project.Recipe, err error) {
		if f.file != "" {
			r, _ = withOwnRegions(saved.Recipe, r).WithNamesOf(r).WithAlbum(album.Or(r.Album())) // both are valid
		}
		listed := cmd.Flags().Changed("modules")
		if listed {
			if r, err = r.WithModules(f.modules); err != nil {
				return r, err
			}
		}
		// Analysis cannot call for EQ, the clipper, wow or retouch, so under auto a setting does.
		for _, m := range f.adjusted() {
			if (!m.Examined() || m.Key == project.RetouchKey || m.Key == "wow") && (!listed || strings.Contains(strings.ToLower(f.modules), "auto")) {
				r = r.WithSwitch(m.Key, project.On)
			}
		}
		const output = "channels.output"
		before := r.Get(output)
		if r, err = r.Set(f.assignments...); !listed && !r.Get(output).Equal(before) && r.Switch("channels") == project.Off {
			r = r.WithSwitch("channels", project.Auto) // which writes the output, and corrects only what is advised
		}
		return r, err
	}
	if _, err := apply(project.Recipe{}); err != nil {
		return nil, usageError(err)
	}
	return func(r project.Recipe) project.Recipe {
		r, _ = apply(r) // the flags passed above, and no value's validity depends on r
		return r
	}, nil
}

// withOwnRegions returns recipe with an input's own regions wherever it names
// none, so that a recipe does not undo a project's work by hand.
func withOwnRegions(recipe, own project.Recipe) project.Recipe {
	if edits := own.Edits(); len(edits) > 0 && len(recipe.Edits()) == 0 {
		recipe, _ = recipe.WithEdits(edits) // they are valid in own
		recipe = recipe.WithSwitch(project.RetouchKey, own.Switch(project.RetouchKey))
		own, _ = own.WithEdits(nil) // or its lists would come again below
	}
	if own.Marked(project.EditKey) && !recipe.Marked(project.EditKey) {
		recipe = recipe.WithSwitch(project.EditKey, own.Switch(project.EditKey))
	}
	for _, m := range project.Modules() {
		for _, s := range m.Settings {
			if v := own.Get(s.Key); len(v.Regions) > 0 && len(recipe.Get(s.Key).Regions) == 0 {
				recipe, _ = recipe.With(s.Key, v) // it is valid in own
			}
		}
	}
	return recipe
}

// adjusted returns the modules that --set names.
func (f *recipeFlags) adjusted() []*project.Module {
	return slices.DeleteFunc(project.Modules(), func(m *project.Module) bool {
		return m.AlwaysOn() || !slices.ContainsFunc(f.assignments, func(a string) bool {
			return strings.HasPrefix(strings.ToLower(strings.TrimSpace(a)), m.Key+".")
		})
	})
}

// idleSettings returns a notice for each module that was set but did not run.
func (f *recipeFlags) idleSettings(ran []string) (notices []string) {
	for _, m := range f.adjusted() {
		if !slices.Contains(ran, m.Key) {
			notices = append(notices, fmt.Sprintf("%s did not run, so its settings had no effect; name it in --modules", m.Key))
		}
	}
	return notices
}
