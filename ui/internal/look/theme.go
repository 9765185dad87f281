// Package look gives the window's widgets the colours of a paint.Palette, and
// the compact sizes of a studio tool.
package look

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"burnish/internal/drawing/paint"
)

// A Theme is a fyne.Theme that ignores the system's light or dark preference.
type Theme struct {
	fyne.Theme
	palette *paint.Palette
}

// New returns the theme of a palette.
func New(p *paint.Palette) Theme { return Theme{theme.DefaultTheme(), p} }

// Palette returns the palette of the running application.
func Palette() *paint.Palette {
	if t, ok := fyne.CurrentApp().Settings().Theme().(Theme); ok {
		return t.palette
	}
	return paint.Dark
}

// Color implements fyne.Theme.
func (t Theme) Color(name fyne.ThemeColorName, _ fyne.ThemeVariant) color.Color {
	switch p := t.palette; name {
	case theme.ColorNameBackground, theme.ColorNameOverlayBackground, theme.ColorNameMenuBackground:
		return p.Panel
	case theme.ColorNameButton, theme.ColorNameSeparator:
		return p.Control
	case theme.ColorNameInputBorder:
		return paint.Mix(p.Control, p.Faint, 0.4)
	case theme.ColorNameDisabledButton:
		return paint.Mix(p.Panel, p.Control, 0.4)
	case theme.ColorNameInputBackground, theme.ColorNameForegroundOnPrimary:
		return p.Background
	case theme.ColorNameForeground:
		// Fyne draws a menu's keys with the low byte of 0.95 times this alpha. For
		// an opaque colour that is 20 %; for this one, a hair short of it, 98 %.
		r, g, b, _ := p.Text.RGBA()
		return color.RGBA64{R: uint16(r), G: uint16(g), B: uint16(b), A: 65477}
	case theme.ColorNamePlaceHolder, theme.ColorNameDisabled:
		return p.Faint
	case theme.ColorNamePrimary, theme.ColorNameHyperlink:
		return p.Accent
	case theme.ColorNameWarning:
		return p.Possible
	case theme.ColorNameError:
		return p.Off
	case theme.ColorNameFocus, theme.ColorNameSelection:
		return paint.Fade(p.Accent, 0.3)
	}
	if t.palette == paint.Light {
		return t.Theme.Color(name, theme.VariantLight)
	}
	return t.Theme.Color(name, theme.VariantDark)
}

// Size implements fyne.Theme.
func (t Theme) Size(name fyne.ThemeSizeName) float32 {
	switch name {
	case theme.SizeNameText:
		return 13
	case theme.SizeNamePadding, theme.SizeNameInputRadius, theme.SizeNameSelectionRadius:
		return 3
	case theme.SizeNameInnerPadding:
		return 5
	case theme.SizeNameInlineIcon:
		return 17
	case theme.SizeNameScrollBarSmall:
		return 5
	}
	return t.Theme.Size(name)
}
