package project

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/loudness"
)

// A master is a recipe rendered and measured once, from which any number of
// files are written. It is safe for concurrent use, and must be closed.
type master struct {
	*Render // its Plan is for the whole, or for all that is counted

	recipe   Recipe // with no switch at Auto
	findings []Finding
	integer  bool       // samples past full scale would clip the files
	counted  []dsp.Span // merged, in written frames: what the shared gain is measured on; nil for the whole
	releases []func()
}

// masterOptions say what a master must know of the files to come.
type masterOptions struct {
	rateHz  int  // 0 keeps the source's
	integer bool // samples past full scale would clip
	removed bool // what the repairs took out will be written too
	// counted, unless nil, is all of the source that will be written. A needle that drops elsewhere holds no gain down.
	counted  []dsp.Span
	progress func(share float64)
}

// prepare examines r, renders recipe, and settles the gain of the whole.
func (r *Recording) prepare(ctx context.Context, recipe Recipe, opts masterOptions) (_ *master, err error) {
	if err := r.checkCuts(recipe); err != nil {
		return nil, err
	}
	m := &master{integer: opts.integer}
	if m.findings, err = r.Examine(ctx, recipe); err != nil {
		return nil, err
	}
	m.recipe = recipe.Resolve(m.findings)
	render, stop, err := r.underWay(ctx, m.recipe, opts.rateHz)
	if err != nil {
		return nil, err
	}
	defer stop()
	m.Render = render
	m.releases = append(m.releases, r.engine.Pin(m.shaped.Node))
	if opts.removed {
		m.releases = append(m.releases, r.engine.Pin(m.taps[Removed].Node))
	}
	for _, span := range opts.counted {
		m.counted = append(m.counted, m.form.times.WrittenSpan(span))
	}
	m.counted = dsp.Merge(m.counted)
	if err := m.level(ctx, opts.progress); err != nil {
		m.close()
		return nil, err
	}
	return m, nil
}

// level renders m, and settles the gain that its parts share.
func (m *master) level(ctx context.Context, progress func(share float64)) (err error) {
	if err := m.recording.engine.RenderAll(ctx, m.shaped.Node, progress); err != nil {
		return err
	}
	settings := m.recipe.Loudness()
	if m.Plan, err = m.solveShared(ctx, settings); err == nil {
		m.withGain(m.Plan.GainDB, settings.Limiter)
	}
	return err
}

func (m *master) solveShared(ctx context.Context, settings loudness.Settings) (*loudness.Plan, error) {
	switch len(m.counted) {
	case 0:
		return m.solve(ctx, m.form.whole(), settings, m.integer)
	case 1:
		return m.solve(ctx, m.counted[0], settings, m.integer)
	}
	all := joinedOf(m.unlevelledSignal(Background(ctx)), m.counted)
	measured, err := loudness.Measure(ctx, all, m.form.channelMask)
	if err != nil {
		return nil, err
	}
	return loudness.Solve(ctx, all, m.form.channelMask, measured, settings, m.integer)
}

// close lets the rendered audio go.
func (m *master) close() {
	for _, release := range m.releases {
		release()
	}
}

// summary returns what is true of every file: the findings, the modules that ran, the
// gain and loudness of the whole, and the modules' notices. Those of loudness are a part's.
func (m *master) summary() Exported {
	r := m.recording
	result := Exported{Findings: m.findings, Modules: m.modules(), GainDB: m.GainDB, Loudness: m.Plan.Output}
	result.Notices = slices.Concat(m.idleNotices(m.recipe), r.strayNotices(m.recipe), r.editNotices(m.recipe), r.cutNotices(m.recipe))
	return result
}

// modules returns those that ran, besides loudness.
func (m *master) modules() (keys []string) {
	for _, module := range modules {
		if m.recipe.Switch(module.Key) == On && !module.AlwaysOn() {
			keys = append(keys, module.Key)
		}
	}
	return keys
}

// A part is a stretch of a master, with its gain: one file's worth.
type part struct {
	span dsp.Span       // in written frames
	plan *loudness.Plan // for the whole master, or for this part alone
	own  bool           // plan is for this part alone
	// trimDB lowers the part after its limiter, and so all its peaks by just as much.
	trimDB float64
	// marginDB is how far under the ceiling plan holds the peaks, to leave room for lossy coding.
	marginDB float64
}

// part returns what is written of a span of the source, at the gain of the whole.
// Spans that touch give parts that touch. A span that is all cut gives an empty one.
func (m *master) part(source dsp.Span) part {
	return part{span: m.form.times.WrittenSpan(source), plan: m.Plan}
}

// alone returns p with the gain that it would get as a recording of its own.
func (m *master) alone(ctx context.Context, p part) (_ part, err error) {
	p.own = true
	p.plan, err = m.solve(ctx, p.span, m.recipe.Loudness(), m.integer)
	return p, err
}

// gainDB returns all the gain that p gets.
func (p part) gainDB() float64 { return p.plan.GainDB + p.trimDB }

// track returns the whole master at p's gain, so that the limiter sees past p's ends.
func (m *master) track(ctx context.Context, p part) dsp.Signal {
	limiter := m.limiter
	limiter.CeilingDB -= p.marginDB
	return scaledBy(m.written(Background(ctx), p.plan.GainDB, limiter), p.trimDB)
}

// write writes p, which is not empty, to a file, and returns the loudness of what
// that holds. It fills in the fields of file that say what the track is and which part.
func (m *master) write(ctx context.Context, p part, path string, file audio.ExportOptions) (audio.ExportResult, *loudness.Result, error) {
	track := m.track(ctx, p)
	written, err := m.measureWritten(ctx, track, p)
	if err != nil {
		return audio.ExportResult{}, nil, err
	}
	if m.untouched() && p.gainDB() == 0 && !m.limiter.Active() {
		track = m.recording.File // which the writer copies exactly, at any depth
	}
	file.Channels, file.Work = m.form.sources, m.work(p)
	result, err := audio.Export(ctx, path, track, m.placed(file, p))
	return result, written, err
}

// work lists what was done to p, for a coding history.
func (m *master) work(p part) string {
	steps := m.modules()
	if gainDB := p.gainDB(); gainDB != 0 {
		steps = append(steps, fmt.Sprintf("gain %+.1f dB", gainDB))
	}
	if m.limiter.Active() {
		steps = append(steps, "limiter")
	}
	return strings.Join(steps, "; ")
}

// writeRemoved writes what the repairs took out of p. It has the same cuts,
// speed and rate, so that the two files line up, and all the source's channels.
func (m *master) writeRemoved(ctx context.Context, p part, path string, file audio.ExportOptions) (audio.ExportResult, error) {
	file.Depth, file.BitRateKbps, file.Work = removedDepth(path), 0, "only what the repairs removed"
	return audio.Export(ctx, path, m.form.times.Apply(m.Signal(Background(ctx), Removed)), m.placed(file, p))
}

// removedDepth is float where the format has it, since what declip adds can pass full scale.
func removedDepth(path string) audio.Depth {
	format, _ := audio.FormatOf(path) // the export will refuse a bad name
	for _, depth := range []audio.Depth{"32f", "24"} {
		if slices.Contains(format.Depths, depth) {
			return depth
		}
	}
	return ""
}

// placed returns file with where p lies in its track, and that in the source.
func (m *master) placed(file audio.ExportOptions, p part) audio.ExportOptions {
	file.Source, file.Times, file.Rate = m.recording.File, m.form.times, 0
	file.Start, file.End = p.span.Start, p.span.End
	return file
}
