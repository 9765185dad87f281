package paint

import "image/color"

// A Palette gives each thing on screen its colour.
type Palette struct {
	Background, Panel, Control color.NRGBA
	Grid, Text, Faint          color.NRGBA
	Accent                     color.NRGBA
	Input, Output, Removed     color.NRGBA
	Clipped, Click, Marked     color.NRGBA
	Noise                      color.NRGBA
	On, Off, Possible          color.NRGBA
}

// Dark is the studio palette.
var Dark = &Palette{
	Background: rgb(0x121519), Panel: rgb(0x1d2127), Control: rgb(0x2d333c),
	Grid: rgb(0x2a3038), Text: rgb(0xdfe3e8), Faint: rgb(0x939ca8),
	Accent: rgb(0xe8a04c),
	Input:  rgb(0x6fa8dc), Output: rgb(0x5fd0b0), Removed: rgb(0xd9a0c0),
	Clipped: rgb(0xff5252), Click: rgb(0xffd54a), Marked: rgb(0xff8ad8),
	Noise: rgb(0xa98bff),
	On:    rgb(0x4cd471), Off: rgb(0xe5534b), Possible: rgb(0xffc233),
}

// Light is for bright rooms.
var Light = &Palette{
	Background: rgb(0xfcfcfb), Panel: rgb(0xeceef0), Control: rgb(0xd8dce1),
	Grid: rgb(0xdde0e4), Text: rgb(0x1f242b), Faint: rgb(0x5b6470),
	Accent: rgb(0xb5620a),
	Input:  rgb(0x2466a8), Output: rgb(0x12806a), Removed: rgb(0x9c4a78),
	Clipped: rgb(0xd91e1e), Click: rgb(0xc78a00), Marked: rgb(0xc2259a),
	Noise: rgb(0x6d45d6),
	On:    rgb(0x1a9641), Off: rgb(0xcf2e26), Possible: rgb(0x9a6700),
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

// Fade returns ink with an opacity from 0 to 1.
func Fade(ink color.NRGBA, opacity float64) color.NRGBA {
	ink.A = uint8(255 * opacity)
	return ink
}

// Mix returns the opaque colour that lies a share of the way from a to b.
func Mix(a, b color.NRGBA, share float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a)) + 0.5) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// Heat maps a level to a colour whose lightness rises steadily, from black
// through violet and orange to white.
var Heat = func() (ramp [256]color.NRGBA) {
	stops := []uint32{0x040408, 0x171446, 0x4b1a78, 0x932a73, 0xd84a4c, 0xf68c25, 0xfbd25a, 0xfffde8}
	for i := range ramp {
		at := float64(i) / 256 * float64(len(stops)-1)
		ramp[i] = Mix(rgb(stops[int(at)]), rgb(stops[int(at)+1]), at-float64(int(at)))
	}
	return ramp
}()
