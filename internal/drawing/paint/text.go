package paint

import (
	"image"
	"image/color"
	"image/draw"
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// textPt is the size of all lettering.
const textPt = 11

// An Anchor says which point of a text lies at x. Its middle lies at y.
type Anchor int

// The anchors, which count half widths from the left.
const (
	Left Anchor = iota
	Centre
	Right
)

// Text draws a line of text and returns its bounds.
func (c Canvas) Text(x, y int, anchor Anchor, text string, ink color.NRGBA) image.Rectangle {
	mask := lettering(text, c.Px(textPt))
	r := mask.Rect.Add(image.Pt(x-int(anchor)*mask.Rect.Dx()/2, y-mask.Rect.Dy()/2))
	draw.DrawMask(c.RGBA, r, image.NewUniform(ink), image.Point{}, mask, image.Point{}, draw.Over)
	return r
}

// Tag draws text on a patch of the background, to be read over a picture.
func (c Canvas) Tag(x, y int, anchor Anchor, text string, ink color.NRGBA) image.Rectangle {
	size := c.TextSize(text)
	patch := image.Rect(-c.Px(3), 0, size.X+c.Px(3), size.Y).Add(image.Pt(x-int(anchor)*size.X/2, y-size.Y/2))
	c.Fill(patch, Fade(c.Palette.Background, 0.8))
	c.Text(x, y, anchor, text, ink)
	return patch
}

// TextSize returns the pixels that Text would cover.
func (c Canvas) TextSize(text string) image.Point { return lettering(text, c.Px(textPt)).Rect.Size() }

type lettersKey struct {
	text   string
	sizePx int
}

// letters keeps drawn texts: the same axis labels come back on every frame.
var letters = struct {
	sync.Mutex
	masks map[lettersKey]*image.Alpha
}{masks: map[lettersKey]*image.Alpha{}}

var typeface = sync.OnceValue(func() *opentype.Font {
	f, err := opentype.Parse(goregular.TTF)
	if err != nil {
		panic(err) // the font is built in
	}
	return f
})

func lettering(text string, sizePx int) *image.Alpha {
	letters.Lock()
	defer letters.Unlock()
	key := lettersKey{text, sizePx}
	if mask := letters.masks[key]; mask != nil {
		return mask
	}
	if len(letters.masks) > 2000 {
		clear(letters.masks)
	}
	face, err := opentype.NewFace(typeface(), &opentype.FaceOptions{Size: float64(sizePx), DPI: 72, Hinting: font.HintingFull})
	if err != nil {
		panic(err) // the font is built in
	}
	metrics := face.Metrics()
	mask := image.NewAlpha(image.Rect(0, 0, font.MeasureString(face, text).Ceil(), (metrics.Ascent + metrics.Descent).Ceil()))
	(&font.Drawer{Dst: mask, Src: image.Opaque, Face: face, Dot: fixed.P(0, metrics.Ascent.Ceil())}).DrawString(text)
	letters.masks[key] = mask
	return mask
}
