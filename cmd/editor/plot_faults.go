package main

import (
	"image"

	"burnish/dsp"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/project"
)

// faultRow is the height of a fault's line under the spectrogram, in pixels.
const faultRow = 24

func faultsOf(findings []project.Finding) (faults []project.Fault) {
	for _, f := range findings {
		faults = append(faults, f.Faults()...)
	}
	return faults
}

// drawFaults gives each fault a row that shows where it is, and outlines on the
// spectrogram those that have a band or a place.
func drawFaults(rows, spectrogram paint.Canvas, r *project.Recording, faults []project.Fault) {
	view, band := wave.Fit(r.Frames()), wave.Log.Whole(r.Rate())
	column := func(frame int) int { return rows.Rect.Min.X + int(view.Share(frame)*float64(rows.Rect.Dx())) }
	for i, f := range faults {
		ink, spans := rows.Palette.On, project.Value{Regions: f.Regions}.Spans(r.Rate())
		if f.Verdict == project.Possible {
			ink = rows.Palette.Possible
		}
		if len(spans) == 0 {
			spans = []dsp.Span{r.Whole()}
		}
		top := rows.Rect.Min.Y + i*faultRow
		for _, span := range spans {
			left, right := column(span.Start), max(column(span.End), column(span.Start)+2)
			rows.Fill(image.Rect(left, top+faultRow-6, right, top+faultRow-2), ink)
			for lane := range r.Channels() {
				if f.Channel != 0 && f.Channel != lane+1 || f.HighHz == 0 && len(f.Regions) == 0 {
					continue
				}
				height := spectrogram.Rect.Dy() / r.Channels()
				bottom := spectrogram.Rect.Min.Y + (lane+1)*height
				row := func(hz float64) int { return bottom - int(min(max(band.Share(hz), 0), 1)*float64(height)) }
				box := image.Rect(left, bottom-height, right, bottom)
				if f.HighHz > 0 {
					box = box.Intersect(image.Rect(left, row(f.HighHz)-4, right, row(f.LowHz)+4)) // clear of the tone itself
				}
				for _, side := range outline(box) {
					spectrogram.Fill(side, ink)
				}
			}
		}
		rows.Text(rows.Rect.Min.X, top+9, paint.Left, string(f.Verdict)+": "+f.String(), ink)
	}
}

func outline(r image.Rectangle) [4]image.Rectangle {
	return [4]image.Rectangle{
		image.Rect(r.Min.X, r.Min.Y, r.Max.X, r.Min.Y+1), image.Rect(r.Min.X, r.Max.Y-1, r.Max.X, r.Max.Y),
		image.Rect(r.Min.X, r.Min.Y, r.Min.X+1, r.Max.Y), image.Rect(r.Max.X-1, r.Min.Y, r.Max.X, r.Max.Y),
	}
}
