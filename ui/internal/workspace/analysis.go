package workspace

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"burnish/internal/drawing/wave"
	"burnish/project"
)

// analyze draws the input, and then measures it, quickest results first.
func (d *Document) analyze(file project.Document) {
	w := d.w
	derive(d, &d.analysis, func(ctx context.Context) (string, error) {
		if err := d.Render.overviews[project.Input].Fill(ctx, d.rec); err != nil {
			return "", err
		}
		measured, err := d.rec.Loudness(ctx)
		if err != nil {
			return "", err
		}
		spectrum, err := wave.MeanSpectrum(ctx, d.rec)
		if err != nil {
			return "", err
		}
		w.Runner.publish(d.ctx, func() {
			d.Loudness, d.Spectrum = measured, spectrum
			w.Scene.suit(wave.ShadingFor(measured.MaxMomentaryLUFS, spectrum))
			w.Playback.feed()
			d.refresh()
			if notices := d.rec.Notices(); len(notices) > 0 {
				if len(d.Streams) > 1 && file.Stream == 0 {
					notices = append(notices, "Choose another under File, Audio Stream.")
				}
				w.inform(filepath.Base(d.Path), strings.Join(notices, "\n"))
			}
		})
		findings, err := d.rec.Examine(ctx, project.AutoRecipe())
		if err != nil {
			return "", err
		}
		w.Runner.publish(d.ctx, func() { d.takeAdvice(findings, file.View.Panel == "") })
		return d.rec.Changed(ctx, file)
	}, func(warning string) {
		if warning != "" {
			w.inform("The recording has changed", d.Path+": "+warning+".")
		}
	})
}

// takeAdvice switches on the repairs that are needed and still undecided.
func (d *Document) takeAdvice(findings []project.Finding, mayOpenPanel bool) {
	w, edited := d.w, d.Unsaved()
	d.findings, d.saved = findings, d.saved.Resolve(findings)
	d.history.Resolve(findings)
	named := map[project.Advice][]string{}
	for _, f := range findings {
		if f.Verdict != project.Possible || slices.ContainsFunc(f.Faults(), func(f project.Fault) bool { return !f.Incurable }) {
			named[f.Verdict] = append(named[f.Verdict], f.Module)
		}
	}
	advised, possible := named[project.Advised], named[project.Possible]
	if mayOpenPanel && len(advised) > 0 && !edited && !w.open.On() && w.open.module.Examined() {
		w.open = w.Scope(advised[0])
	}
	message := "Analysis advises " + strings.Join(advised, ", ") + "."
	switch {
	case len(advised)+len(possible) == 0:
		message = d.Describe() + ". Nothing to repair was found."
	case len(advised) == 0:
		message = "Analysis is sure of no damage. Worth a try: " + strings.Join(possible, ", ") + "."
	case len(possible) > 0:
		message += " Worth a try: " + strings.Join(possible, ", ") + "."
	default:
		message += " Space plays; 1 and 2 compare."
	}
	d.recipeChanged()
	d.Render.follow() // which waits for the findings before it renders to the end
	w.Status.Say(message)
}
