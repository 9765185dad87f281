package engine

import (
	"context"
	"sync"
)

// A priority says what work gives way to. It starts no chunk while work of an
// earlier priority, on the same recording, is waiting for one.
type priority int

const (
	urgent priority = iota // playback, and whatever is not marked
	soon
	background
)

type priorityKey struct{}

// Soon marks ctx as work that gives way to playback, but comes before the background.
func Soon(ctx context.Context) context.Context { return context.WithValue(ctx, priorityKey{}, soon) }

// Background marks ctx as work that gives way to all other.
func Background(ctx context.Context) context.Context {
	return context.WithValue(ctx, priorityKey{}, background)
}

func priorityOf(ctx context.Context) priority {
	p, _ := ctx.Value(priorityKey{}).(priority)
	return p
}

// gates holds the gate at which each priority waits.
type gates [background + 1]gate

// shutAfter holds back the priorities after p.
func (g *gates) shutAfter(p priority) (open func()) {
	if p == background {
		return func() {}
	}
	next, rest := g[p+1].shut(), g.shutAfter(p+1)
	return func() {
		next()
		rest()
	}
}

// A gate is shut while any more urgent read is under way.
type gate struct {
	mu     sync.Mutex
	urgent int
	opened chan struct{} // nil while open
}

func (g *gate) shut() (open func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.urgent++; g.urgent == 1 {
		g.opened = make(chan struct{})
	}
	return func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		if g.urgent--; g.urgent == 0 {
			close(g.opened)
			g.opened = nil
		}
	}
}

// wait returns when the gate is open, or ctx has ended.
func (g *gate) wait(ctx context.Context) {
	g.mu.Lock()
	opened := g.opened
	g.mu.Unlock()
	if opened != nil {
		select {
		case <-opened:
		case <-ctx.Done():
		}
	}
}
