package project

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
)

// A BuiltIn is the recipe for a medium. It switches on what that medium always
// needs, leaves what it may need to analysis, and keeps off what would only harm it.
type BuiltIn struct {
	Name   string // as --recipe takes it
	Label  string
	Help   string
	Recipe Recipe
}

// BuiltIns returns the recipes that come with Burnish.
func BuiltIns() []BuiltIn {
	return []BuiltIn{
		{
			"shellac", "78 or cylinder", "Takes out rumble, clicks, dense crackle and surface noise.",
			builtIn("rumble,declick,decrackle,denoise", "", "decrackle.amount=0.6", "decrackle.where=everywhere"),
		},
		{
			"vinyl", "Vinyl record", "Takes out rumble and clicks, and gently whatever crackle and noise are found.",
			builtIn("rumble,declick", "", "decrackle.amount=0.4", "denoise.reduction=8"),
		},
		{
			"tape", "Tape", "Lowers hiss, and mends hum and a tilted head if they are found, and looks for wow.",
			builtIn("denoise", "decrackle", "denoise.reduction=10"),
		},
		{
			"voice", "Voice", "Takes out rumble and the noise behind speech, and hum if it is found.",
			builtIn("rumble,denoise", "decrackle,wow", "denoise.reduction=15"),
		},
		{
			"concert", "Concert on a phone", "Redraws overloaded peaks and takes out rumble. The audience and the hall stay.",
			builtIn("declip,rumble", "decrackle,denoise,channels,wow"),
		},
	}
}

// builtIn panics on a key or value that is not valid, which is a bug.
func builtIn(on, off string, assignments ...string) Recipe {
	r, err := Recipe{}.WithModules("auto," + on)
	if err == nil {
		r, err = r.Set(assignments...)
	}
	if err != nil {
		panic(err)
	}
	for module := range strings.FieldsFuncSeq(off, func(c rune) bool { return c == ',' }) {
		r = r.WithSwitch(module, Off)
	}
	return r
}

// LoadRecipe is [Load], or where there is no such file, the built-in recipe of that name.
func LoadRecipe(name string) (Document, error) {
	if info, err := os.Stat(name); err == nil && !info.IsDir() {
		return Load(name)
	}
	var names []string
	for _, b := range BuiltIns() {
		if sameKey(b.Name, name) {
			return Document{Recipe: b.Recipe}, nil
		}
		names = append(names, b.Name)
	}
	d, err := Load(name)
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(name, `./\`) {
		err = fmt.Errorf("%w; the built-in recipes are %s", err, strings.Join(names, ", "))
	}
	return d, err
}
