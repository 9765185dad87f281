package controls

import (
	"image"

	"fyne.io/fyne/v2"

	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/numeric/level"
)

const (
	meterFloorDB, meterTopDB = -60.0, 6.0
	meterFallDB              = 0.8 // at each update, so about 24 dB a second
)

// A Meter shows the peak levels of the two channels being heard, in dBFS.
type Meter struct {
	Picture
	levelsDB [2]float64
}

// NewMeter returns a meter at rest.
func NewMeter() *Meter {
	m := &Meter{levelsDB: [2]float64{meterFloorDB, meterFloorDB}}
	m.Init(m, fyne.NewSize(190, 28), m.draw)
	return m
}

// Update takes the latest peaks, on which full scale is 1. The bars rise at once and fall slowly.
func (m *Meter) Update(peaks []float32) {
	before := m.levelsDB
	for i := range m.levelsDB {
		m.levelsDB[i] = max(m.levelsDB[i]-meterFallDB, meterFloorDB)
		if i < len(peaks) {
			m.levelsDB[i] = max(m.levelsDB[i], level.ToDB(float64(peaks[i])))
		}
	}
	if m.levelsDB != before {
		m.Refresh()
	}
}

// LevelsDB returns what the bars show.
func (m *Meter) LevelsDB() [2]float64 { return m.levelsDB }

func (m *Meter) draw(c paint.Canvas) {
	p := c.Palette
	c.Fill(c.Rect, p.Panel)
	axis, left, right := chart.Axis{Min: meterFloorDB, Max: meterTopDB}, c.Px(34), c.Rect.Max.X-c.Px(4)
	x := func(db float64) int { return left + int(min(axis.Share(db), 1)*float64(right-left)) }
	c.Text(left-c.Px(5), c.Px(8), paint.Right, "Peak", p.Faint)
	c.Text(left-c.Px(5), c.Px(21), paint.Right, "dBFS", p.Faint)
	for i, db := range m.levelsDB {
		top, bottom := c.Px(float64(2+7*i)), c.Px(float64(7+7*i))
		c.Fill(image.Rect(left, top, right, bottom), p.Control)
		c.Fill(image.Rect(left, top, x(db), bottom), p.Clipped)
		c.Fill(image.Rect(left, top, x(min(db, 0)), bottom), p.Click)
		c.Fill(image.Rect(left, top, x(min(db, -9)), bottom), p.On)
	}
	for db := -48.0; db <= 0; db += 12 {
		c.Column(x(db), c.Px(2), c.Px(14), p.Panel)
		c.Text(x(db), c.Px(21), paint.Centre, chart.Number(db), p.Faint)
	}
}
