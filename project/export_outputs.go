package project

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"burnish/audio"
	"burnish/dsp/loudness"
)

// An output is one file to be made of a master.
type output struct {
	part part
	path string
	file audio.ExportOptions // with a Stage, since it may be written again

	result  audio.ExportResult
	written *loudness.Result // of what the file holds; for a lossy one, as it decodes
}

const (
	// mostCodings is how often a lossy file is coded in search of a level that meets the ceiling.
	mostCodings = 7
	// limitedCodings of them hold the loudness and lower the limiter's ceiling. Harder limiting
	// can itself raise the decoded peaks, so the later ones turn everything down.
	limitedCodings = 3
	// firstMarginDB is taken off beyond the overshoot, since each coding has peaks of its own. It doubles each time.
	firstMarginDB = 0.15
)

// writeAll writes the outputs. Lossy coding raises peaks by an amount that only decoding shows, so a
// file that then passes the ceiling is coded again, lower. Parts that share a gain go on sharing it.
func (m *master) writeAll(ctx context.Context, outputs []*output, plan exportPlan, opts ExportOptions) error {
	var shared []*output
	var sets [][]*output
	for _, o := range outputs {
		if o.part.own {
			sets = append(sets, []*output{o})
		} else {
			shared = append(shared, o)
		}
	}
	sets = append(sets, shared)
	held := map[*output]bool{} // to the ceiling, because it passed a limit once
	done, pending := plan.renderShare(), outputs
	for coding := 1; len(pending) > 0; coding++ {
		from, share := done, 1-done
		if plan.BitRateKbps > 0 {
			share *= 0.7 // there may be another
		}
		if err := m.writeEach(ctx, pending, func(x float64) { opts.report(min(from+share*x, 1)) }); err != nil {
			return err
		}
		done, pending = from+share, nil
		for _, set := range sets {
			worst, overDB := m.overshoot(set, held)
			if overDB <= 0 {
				continue
			}
			if coding == mostCodings {
				return fmt.Errorf("%s: still passes the ceiling by %.1f dB when decoded, after %d codings: raise the bit rate", worst.path, overDB, coding)
			}
			if err := m.lower(ctx, set, overDB+math.Ldexp(firstMarginDB, coding-1), coding < limitedCodings); err != nil {
				return err
			}
			for _, o := range set {
				held[o], pending = true, append(pending, o)
			}
		}
	}
	for _, o := range outputs {
		planned := slices.DeleteFunc(slices.Clone(plan.Notices), func(n string) bool { return slices.Contains(o.result.Notices, n) })
		if o.result.Notices = append(planned, o.result.Notices...); held[o] {
			o.result.Notices = append(o.result.Notices, o.ceilingNotice(m.limiter.CeilingDB))
		}
	}
	opts.report(1)
	return nil
}

// writeEach writes several files at a time, since each lossy encoder uses one core.
func (m *master) writeEach(ctx context.Context, outputs []*output, progress func(share float64)) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.NumCPU(), 8))
	var mutex sync.Mutex
	var frames, total int
	for _, o := range outputs {
		total += o.part.span.Len()
	}
	for _, o := range outputs {
		file, before := o.file, 0
		file.Progress = func(done, _ int) {
			mutex.Lock()
			defer mutex.Unlock()
			frames, before = frames+done-before, done
			progress(float64(frames) / float64(total))
		}
		group.Go(func() (err error) {
			if o.result, o.written, err = m.write(ctx, o.part, o.path, file); o.result.Decoded != nil {
				o.written = o.result.Decoded
			}
			return err
		})
	}
	return group.Wait()
}

// overshoot returns how far the worst of a set passes the ceiling when decoded. As with an
// integer file, a level that is to be kept without a limiter is changed only if it would clip.
func (m *master) overshoot(set []*output, held map[*output]bool) (worst *output, overDB float64) {
	bound := !m.recipe.Loudness().Keep || m.limiter.Active()
	for _, o := range set {
		if decoded := o.result.Decoded; decoded != nil {
			bound = bound || held[o] || o.part.gainDB() != 0 || decoded.SamplePeakDB > 0
			if over := decoded.TruePeakDBTP - m.limiter.CeilingDB; over > overDB {
				worst, overDB = o, over
			}
		}
	}
	if !bound {
		return nil, 0
	}
	return worst, overDB
}

// lower brings the peaks of a set of outputs with one gain down. With limit, it keeps their loudness if a limiter can.
func (m *master) lower(ctx context.Context, set []*output, byDB float64, limit bool) (err error) {
	p, settings := set[0].part, m.recipe.Loudness()
	if limit && (!settings.Keep || m.limiter.Active()) {
		settings.Limiter.CeilingDB = min(m.limiter.CeilingDB-p.marginDB, p.plan.Output.TruePeakDBTP) - byDB
		p.marginDB = m.limiter.CeilingDB - settings.Limiter.CeilingDB
		if p.own {
			p.plan, err = m.solve(ctx, p.span, settings, m.integer)
		} else {
			p.plan, err = m.solveShared(ctx, settings)
		}
		if err != nil {
			return err
		}
	} else {
		p.trimDB -= byDB
	}
	for _, o := range set {
		p.span = o.part.span
		o.part = p
	}
	return nil
}

func (o *output) ceilingNotice(ceilingDB float64) string {
	var what string
	if o.part.marginDB > 0 {
		what = fmt.Sprintf("they were held to %.1f dBTP before it", ceilingDB-o.part.marginDB+o.part.trimDB)
	}
	if o.part.trimDB < 0 && what != "" {
		what += ", and "
	}
	if o.part.trimDB < 0 {
		what += fmt.Sprintf("the level was turned down by %.1f dB", -o.part.trimDB)
	}
	return fmt.Sprintf("Coding as %s raises the peaks, so %s, to meet the ceiling of %.1f dBTP when decoded.", o.result.Codec, what, ceilingDB)
}
