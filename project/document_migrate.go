package project

// formatVersion rises only with a row in migrations, and a saved file in testdata.
const formatVersion = 2

// migrations holds, for each earlier format version, the assignments that keep a file
// of that version doing what it did: they set each later setting whose default would
// change that. A later module needs none, since one that a file does not name is off.
var migrations = map[int][]string{
	1: {"denoise.track=off"},
}

// migrated returns the recipe from which a file of a version starts, before its own keys are read.
func migrated(version int) (r Recipe, err error) {
	// Backwards, so that the file's own version has the last word.
	for v := formatVersion - 1; v >= version && err == nil; v-- {
		r, err = r.Set(migrations[v]...)
	}
	return r, err
}
