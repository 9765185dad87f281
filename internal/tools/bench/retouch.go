package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"burnish/dsp"
	"burnish/dsp/retouch"
	"burnish/project"
)

// measureRetouch works through the package project, as the window does.
func measureRetouch(ctx context.Context, b bench) (rows []row, err error) {
	length, err := b.record(ctx, time.Hour, hiss)
	if err != nil {
		return nil, err
	}
	r, err := project.Open(ctx, b.input(), project.OpenOptions{})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	s := session{r, length.Seconds() / 2, b.runs}
	for _, kind := range retouch.Kinds() {
		took, err := s.fastest(func(run int) error {
			recipe, err := project.Recipe{}.AddEdits(s.edit(kind, run))
			return errors.Join(err, s.hear(ctx, recipe))
		})
		if err != nil {
			return rows, err
		}
		rows = append(rows, row{what: fmt.Sprintf("retouch: %s a second", kind)}.atMost(took.Seconds(), 0.15, "s"))
	}
	var opened, undone [2]time.Duration
	for i, count := range []int{10, 2000} {
		if opened[i], undone[i], err = s.reopen(ctx, filepath.Join(b.folder, "edits.burnish"), count); err != nil {
			return rows, err
		}
	}
	// A person notices neither 0.1 s more in opening, nor a screen's frame more in an undo.
	rows = append(rows,
		row{what: "retouch: open and hear 2,000 edits, against ten", ours: seconds(opened[1])}.atMost((opened[1]-opened[0]).Seconds(), 0.1, "s more"),
		row{what: "retouch: undo among 2,000 edits, against ten", ours: seconds(undone[1])}.atMost((undone[1]-undone[0]).Seconds(), 0.016, "s more"),
	)
	took, err := s.fastest(func(int) error {
		_, err := retouch.Dropouts(ctx, r)
		return err
	})
	search := row{what: fmt.Sprintf("retouch: seek dropouts, %v", length), ours: seconds(took)}
	return append(rows, search.atLeast(ratio(length, took), 3600, "× real time")), err
}

// A session edits the second of a recording that starts at atS.
type session struct {
	recording *project.Recording
	atS       float64
	runs      int
}

func (s session) fastest(work func(run int) error) (time.Duration, error) {
	best := time.Duration(math.MaxInt64)
	for run := range s.runs {
		began := time.Now()
		if err := work(run); err != nil {
			return 0, err
		}
		best = min(best, time.Since(began))
	}
	return best, nil
}

// edit differs with each variant, so that none is found in the cache.
func (s session) edit(kind retouch.Kind, variant int) retouch.Edit {
	return retouch.NewEdit(kind, retouch.Rectangle(retouch.Box{StartS: s.atS, EndS: s.atS + 1, LowHz: 100 + float64(variant), HighHz: 12000}))
}

func (s session) hear(ctx context.Context, recipe project.Recipe) error {
	p, err := s.recording.Preview(ctx, recipe)
	if err != nil {
		return err
	}
	return p.Signal(ctx, project.Output).Read(dsp.Planes(s.recording.Channels(), rateHz), int(s.atS*rateHz))
}

// reopen times loading a project with count edits until its first is heard, and a change to that with its undo.
func (s session) reopen(ctx context.Context, path string, count int) (opened, undone time.Duration, err error) {
	edits := []retouch.Edit{s.edit(retouch.Attenuate, count)}
	for i := 1; i < count; i++ {
		at := 0.9 * s.atS * float64(i) / float64(count)
		ring := []retouch.Point{{S: at, Hz: 500}, {S: at + 0.1, Hz: 400}, {S: at + 0.2, Hz: 700}, {S: at + 0.3, Hz: 2000}, {S: at + 0.1, Hz: 3000}}
		edits = append(edits, retouch.NewEdit(retouch.Kinds()[i%4], retouch.Lasso(ring)))
	}
	recipe, err := project.Recipe{}.AddEdits(edits...)
	if err = errors.Join(err, project.Document{Recipe: recipe, Source: s.recording.Path()}.Save(path)); err != nil {
		return 0, 0, err
	}
	opened, errOpen := s.fastest(func(int) error {
		d, err := project.Load(path)
		return errors.Join(err, s.hear(ctx, d.Recipe))
	})
	history := project.NewHistory(recipe)
	undone, errUndo := s.fastest(func(int) error {
		history.Commit("Delete", recipe.WithoutEdit(count-1))
		history.Undo()
		return s.hear(ctx, history.Recipe())
	})
	return opened, undone, errors.Join(errOpen, errUndo)
}
