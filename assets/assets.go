// Package assets holds what Burnish ships beside its code: the icon and the
// desktop entry. The demo recording is in package demo.
package assets

import _ "embed"

//go:generate rsvg-convert --width 256 --height 256 --output icon.png icon.svg
//go:generate convert icon.png -define icon:auto-resize=256,48,32,24,16 icon.ico

// Icon is the program's icon, a PNG of 256 by 256 pixels.
//
//go:embed icon.png
var Icon []byte
