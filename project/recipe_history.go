package project

// A History holds a recipe and every earlier one, for undo and redo. Recipes
// share their regions, so a step costs little. It is not safe for concurrent use.
type History struct {
	steps   []step // steps[0] is the start
	at      int
	current Recipe // differs from steps[at] in the middle of a gesture
}

type step struct {
	name   string
	recipe Recipe
}

// NewHistory returns a history with nothing to undo.
func NewHistory(start Recipe) *History {
	return &History{steps: []step{{recipe: start}}, current: start}
}

// Recipe returns the current recipe.
func (h *History) Recipe() Recipe { return h.current }

// Try makes r current without making a step, as in the middle of a drag.
func (h *History) Try(r Recipe) { h.current = r }

// Commit makes r current as one named step, unless it equals the last step.
func (h *History) Commit(name string, r Recipe) {
	if h.current = r; !r.Equal(h.steps[h.at].recipe) {
		h.at++
		h.steps = append(h.steps[:h.at], step{name, r})
	}
}

// Resolve applies [Recipe.Resolve] to every step: what analysis finds is no edit.
func (h *History) Resolve(findings []Finding) {
	for i := range h.steps {
		h.steps[i].recipe = h.steps[i].recipe.Resolve(findings)
	}
	h.current = h.current.Resolve(findings)
}

// Undo goes back a step, if there is one.
func (h *History) Undo() { h.GoTo(h.at - 1) }

// Redo goes forward a step, if there is one.
func (h *History) Redo() { h.GoTo(h.at + 1) }

// Names returns the names of the steps that Undo and Redo would take, or "".
func (h *History) Names() (undo, redo string) {
	if h.at+1 < len(h.steps) {
		redo = h.steps[h.at+1].name
	}
	return h.steps[h.at].name, redo
}

// Steps returns the name of every step, and the place of the current one.
// The first is the start, whose name is "".
func (h *History) Steps() (names []string, at int) {
	for _, s := range h.steps {
		names = append(names, s.name)
	}
	return names, h.at
}

// GoTo makes a step current, or the nearest that exists. Later steps stay until the next commit.
func (h *History) GoTo(step int) {
	h.at = min(max(step, 0), len(h.steps)-1)
	h.current = h.steps[h.at].recipe
}
