//go:build !windows

package atomicfile

// checkNotHeld has nothing to do: here an open file can be replaced.
func checkNotHeld(string) error { return nil }
