// Package syschooser shows the system's own file chooser: the desktop portal's on
// Linux and the BSDs, and the native one on Windows and macOS.
package syschooser

// A Request says what is to be chosen.
type Request struct {
	Title      string
	Start      string   // a folder
	Folders    bool     // a folder is wanted, not a file
	Extensions []string // in lower case, with the dot; nil for any
	X11Window  uintptr  // the chooser's parent, or 0
}
