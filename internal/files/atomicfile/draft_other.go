//go:build !linux

package atomicfile

import "os"

func newDraft(target string) (*draft, error) { return newNamedDraft(target) }

// ensureName has nothing to do: here every draft is created with a name.
func (*draft) ensureName(string) error { return nil }

// StartSync is a hint that only Linux takes.
func StartSync(*os.File) {}
