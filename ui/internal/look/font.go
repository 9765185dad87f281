package look

import (
	"bytes"
	"encoding/binary"

	"fyne.io/fyne/v2"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/goregular"
)

// The plots' typeface has every sign that the window prints. Fyne's own lacks the
// minus sign, and would borrow it from a system that may have none.
var (
	regular = roomy("Go-Regular.ttf", goregular.TTF)
	bold    = roomy("Go-Bold.ttf", gobold.TTF)
	mono    = roomy("Go-Mono.ttf", gomono.TTF)
)

// Font implements fyne.Theme.
func (t Theme) Font(style fyne.TextStyle) fyne.Resource {
	switch {
	case style.Symbol:
		return t.Theme.Font(style)
	case style.Monospace:
		return mono
	case style.Bold:
		return bold
	}
	return regular
}

// roomy returns a font with more room under its baseline. Fyne rounds the baseline
// down and not the line's foot, and would cut the last pixel off g, y and _.
func roomy(name string, ttf []byte) fyne.Resource {
	const extraUnits, descenderAt = 160, 6 // of 2048 to the em; within the table hhea
	ttf = bytes.Clone(ttf)
	record := ttf[bytes.Index(ttf, []byte("hhea")):] // in the directory: tag, checksum, offset
	descender := ttf[binary.BigEndian.Uint32(record[8:])+descenderAt:]
	binary.BigEndian.PutUint16(descender, binary.BigEndian.Uint16(descender)-extraUnits)
	return fyne.NewStaticResource(name, ttf)
}
