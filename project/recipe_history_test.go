package project

import (
	"fmt"
	"slices"
	"testing"
)

func TestHistory(t *testing.T) {
	boom := func(n float64) Recipe { return must(Recipe{}.With("eq.boom", number(n)))(t) }
	h := NewHistory(Recipe{})
	for i, step := range []struct {
		do   func()
		want string // the value, and the names for undo and redo
	}{
		{h.Undo, "0,,"},
		{func() { h.Try(boom(1)); h.Try(boom(2)) }, "2,,"},
		{func() { h.Commit("drag", boom(3)) }, "3,drag,"},
		{func() { h.Commit("no change", boom(3)) }, "3,drag,"},
		{func() { h.Commit("type", boom(4)) }, "4,type,"},
		{h.Redo, "4,type,"},
		{h.Undo, "3,drag,type"},
		{h.Undo, "0,,drag"},
		{h.Redo, "3,drag,type"},
		{func() { h.Commit("branch", boom(5)) }, "5,branch,"},
		{h.Undo, "3,drag,branch"},
		{func() { h.GoTo(0) }, "0,,drag"},
		{func() { h.GoTo(99) }, "5,branch,"},
	} {
		step.do()
		undo, redo := h.Names()
		if got := fmt.Sprintf("%v,%s,%s", h.Recipe().Get("eq.boom"), undo, redo); got != step.want {
			t.Fatalf("step %d: got %s, want %s", i, got, step.want)
		}
	}
	if names, at := h.Steps(); fmt.Sprintf("%q %d", names, at) != `["" "drag" "branch"] 2` {
		t.Errorf("at %d of %q", at, names)
	}
}

func TestMarkersAreAStepAndOutlastOtherEdits(t *testing.T) {
	h, markers := NewHistory(Recipe{}), []Label{{Region{End: 1}, "Track 1"}}
	h.Commit("name", must(h.Recipe().WithMarkers(markers))(t))
	edited := must(must(h.Recipe().WithSwitch("eq", On).WithModules("auto"))(t).Set("eq.boom=1"))(t)
	if h.Undo(); len(h.Recipe().Markers()) != 0 || !slices.Equal(edited.Markers(), markers) || len(edited.WithRegionsOf(Recipe{}).Markers()) != 0 {
		t.Errorf("%v after undo, %v after edits", h.Recipe(), edited)
	}
}

func TestFindingsAreNoStepAndOverrideNoChoice(t *testing.T) {
	var start Recipe
	for _, module := range []string{"declip", "declick", "dehum", "denoise"} {
		start = start.WithSwitch(module, Auto)
	}
	h := NewHistory(start)
	h.Commit("switch off", h.Recipe().WithSwitch("dehum", Off))
	h.Resolve([]Finding{{Module: "declip", Advised: true}, {Module: "dehum", Advised: true}, {Module: "declick"}, {Module: "denoise"}})
	if !h.Recipe().Equal(recipeOf(t, "declip")) {
		t.Errorf("now: %v", h.Recipe())
	}
	if h.Undo(); !h.Recipe().Equal(recipeOf(t, "declip,dehum")) {
		t.Errorf("after undo: %v", h.Recipe())
	}
}
