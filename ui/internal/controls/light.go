package controls

import (
	"image"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"burnish/internal/drawing/paint"
	"burnish/project"
)

// A Light shows a module's switch: a green disc for on, a red ring for off,
// and a grey ring while analysis has yet to decide.
type Light struct {
	Picture
	OnTapped func()

	state project.Switch
}

// NewLight returns a light that is off.
func NewLight(onTapped func()) *Light {
	l := &Light{OnTapped: onTapped}
	l.Init(l, fyne.NewSize(22, 20), l.draw)
	return l
}

// Set changes what the light shows.
func (l *Light) Set(state project.Switch) {
	if l.state != state {
		l.state = state
		l.Refresh()
	}
}

// State returns what the light shows.
func (l *Light) State() project.Switch { return l.state }

// Tapped implements fyne.Tappable.
func (l *Light) Tapped(*fyne.PointEvent) { l.OnTapped() }

// Cursor implements desktop.Cursorable.
func (l *Light) Cursor() desktop.Cursor { return desktop.PointerCursor }

func (l *Light) draw(c paint.Canvas) {
	p := c.Palette
	c.Fill(c.Rect, p.Panel)
	ink, hole := p.On, -1.0
	if l.state != project.On {
		ink, hole = p.Faint, 4.4*c.Scale
	}
	midX, midY, radius := float64(c.Rect.Dx())/2, float64(c.Rect.Dy())/2, 6*c.Scale
	if l.state == project.Off {
		ink = p.Off
	}
	for y := range c.Rect.Dy() {
		for x := range c.Rect.Dx() {
			distance := math.Hypot(float64(x)+0.5-midX, float64(y)+0.5-midY)
			if cover := min(radius+0.5-distance, distance-hole+0.5, 1); cover > 0 {
				c.Fill(image.Rect(x, y, x+1, y+1), paint.Fade(ink, cover))
			}
		}
	}
}
