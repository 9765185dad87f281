package project

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"burnish/dsp"
	"burnish/project/internal/engine"
)

// A Module is one stage of the chain, with its settings.
type Module struct {
	Key      string
	Label    string
	Help     string
	Settings []*Setting
	Group    Group

	// build returns the stage's processor, or nil if it has nothing to do.
	build func(context.Context, *Recording, Recipe) (dsp.Processor, error)
	// patches takes the place of build in a module that changes only marked places.
	patches func(*Recording, Recipe) []engine.Patch
	// sketch, if set, returns a quick stand-in for the stage on input, after a change that
	// comes before it. exact says that it is the stage itself.
	sketch func(ctx context.Context, before *Render, m *Module, recipe Recipe, input node) (_ node, exact bool, _ error)
	// examine looks for the damage that the module repairs. Every repair has it.
	examine func(context.Context, *Recording) (Finding, error)
}

// A Group is a stretch of the chain.
type Group string

// The groups, in the order of the chain.
const (
	GroupRepair   Group = "Repair"   // takes damage out; what it took is the Removed tap
	GroupTransfer Group = "Transfer" // corrects how the medium was played
	GroupFinish   Group = "Finish"   // shapes the result
)

// modules is the chain. Clip levels show only before anything else has moved
// the samples, rumble would mislead the models of the later repairs, clicks would
// smear in a spectral process or a shift by part of a sample, EQ would change the
// noise that was learned, and everything changes loudness.
var modules []*Module

// A module's functions read recipes, which look modules up, so the list cannot
// be a plain initializer.
func init() {
	modules = []*Module{
		declipModule(), rumbleModule(), declickModule(), decrackleModule(), dehumModule(), denoiseModule(), retouchModule(),
		channelsModule(), wowModule(), eqModule(), clipperModule(), editModule(), speedModule(), loudnessModule(),
	}
	for _, m := range modules {
		if m.Repairs() {
			only := regionList(m.Key+".only", "Only in", "Confines the repair to these regions.")
			skip := regionList(m.Key+".skip", "Not in", "Keeps the repair out of these regions.")
			only.confines, skip.confines = true, true
			m.Settings = append(m.Settings, only, skip)
		}
	}
}

// regionList declares regions that act only where they lie, in all channels or in one.
func regionList(key, label, help string) *Setting {
	return &Setting{Key: key, Label: label, Help: help, Choices: []Choice{{noRegions, "None"}}, Regions: true, PerChannel: true, initial: word(noRegions), local: true}
}

// Modules returns the modules in the order in which audio passes them.
// They are shared, and must not be changed.
func Modules() []*Module { return slices.Clone(modules) }

// Repairs reports whether m mends damage, as against shaping the result.
func (m *Module) Repairs() bool { return m.Group == GroupRepair }

// Examined reports whether analysis has a finding for m, so that its switch can be at Auto.
func (m *Module) Examined() bool { return m.examine != nil }

// AlwaysOn reports whether m cannot be switched off.
func (m *Module) AlwaysOn() bool { return m.Key == loudnessKey }

// FindModule returns the module with the key, or an error that lists the valid ones.
func FindModule(key string) (*Module, error) {
	if i := slices.IndexFunc(modules, func(m *Module) bool { return sameKey(m.Key, key) }); i >= 0 {
		return modules[i], nil
	}
	var keys []string
	for _, m := range modules {
		keys = append(keys, m.Key)
	}
	return nil, fmt.Errorf("there is no module %q; the modules are %s", key, strings.Join(keys, ", "))
}

// FindSetting returns the setting with the key, or an error that lists the valid ones.
func FindSetting(key string) (*Setting, error) {
	m, err := FindModule(moduleOf(key))
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(m.Settings, func(s *Setting) bool { return sameKey(s.Key, key) }); i >= 0 {
		return m.Settings[i], nil
	}
	var names []string
	for _, s := range m.Settings {
		names = append(names, s.name())
	}
	return nil, fmt.Errorf("there is no setting %q; %s has %s", key, m.Key, strings.Join(names, ", "))
}

func sameKey(declared, typed string) bool {
	return strings.EqualFold(declared, strings.TrimSpace(typed))
}

// declared returns a setting whose key is written in the program, where an
// unknown one is a bug.
func declared(key string) *Setting {
	s, err := FindSetting(key)
	if err != nil {
		panic(err)
	}
	return s
}

// declaredModule is [declared] for a module.
func declaredModule(key string) *Module {
	m, err := FindModule(key)
	if err != nil {
		panic(err)
	}
	return m
}

// moduleOf returns the module's part of a setting's key.
func moduleOf(key string) string {
	module, _, _ := strings.Cut(key, ".")
	return module
}
