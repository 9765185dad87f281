package denoise

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"burnish/internal/numeric/vec"
)

// fineTopHz ends the part of the spectrum in which notes are looked for.
const fineTopHz = 2500

// firstFine is the first bin of it that is clear of rumble: about 65 Hz.
const firstFine = 6

// lastingLines returns how far each fine bin stands over its neighbours even
// at its weakest, as hum and whines do and no note does; 1 for most bins.
func lastingLines(moments []moment) (lines []float32) {
	var weakest, column []float32
	for k := 0; ; k++ {
		column = column[:0]
		for i := range moments {
			if k < len(moments[i].fine) {
				column = append(column, moments[i].fine[k])
			}
		}
		if len(column) == 0 {
			break
		}
		sortLowest(column, len(column)/10+1)
		weakest = append(weakest, column[len(column)/10]+1e-37)
	}
	for k, v := range weakest {
		near := slices.Sorted(slices.Values(weakest[max(k-4, 0):min(k+5, len(weakest))]))
		lines = append(lines, max(v/(1.3*near[len(near)/3]), 1))
	}
	return lines
}

// peakinessDB returns how far the notes in a moment stand out of its fine
// spectrum: the mean over the valleys, a few hundred hertz at a time and less
// the slope there. Noise reads about 0.7.
func peakinessDB(m *moment, lines []float32) float64 {
	const width = 24 // bins
	var sum, weights float64
	var logs [width]float32
	for from := firstFine; from+width <= len(m.fine); from += width {
		var level, slope, plain float32
		for i := range logs {
			logs[i] = roughLog2(m.fine[from+i]/lines[from+i] + 1e-37)
			level, slope = level+logs[i]/width, slope+logs[i]*(float32(i)-(width-1)/2.0)*12/(width*(width*width-1))
		}
		for i, v := range logs {
			plain += roughExp2(v-level-slope*(float32(i)-(width-1)/2.0)) / width
		}
		weight := math.Exp2(float64(level) / 4) // the loud bass counts most
		sum, weights = sum+weight*decibels(float64(plain)), weights+weight
	}
	return sum / (weights + 1e-60)
}

// smoothDB is the most peakiness of a moment that holds no note. Babble passes.
const smoothDB = 1.5

// bareDB is what true gaps often come down to, and soft notes under loud noise do not.
const bareDB = 1.15

// holdsNotes reports whether a tenth of the moments hold a note or a vowel.
func holdsNotes(moments []moment, lines []float32) bool {
	tiled, peaky := 0, 0
	for i := range moments {
		if moments[i].fine == nil {
			continue
		}
		if tiled++; peakinessDB(&moments[i], lines) > smoothDB {
			peaky++
		}
	}
	return 10*peaky > tiled
}

// sameness returns the share of the fine spectrum's ripple that all moments
// have in common: near 1 for one held note, and near 0 for a tune.
func sameness(moments []moment) float64 {
	var common, ripple []float32
	var each, count float64
	for i := range moments {
		fine := moments[i].fine
		if len(fine) < firstFine+4 {
			continue
		}
		ripple = ripple[:0]
		for k := firstFine; k+2 < len(fine); k++ {
			ripple = append(ripple, 2*roughLog2(fine[k])-roughLog2(fine[k-2])-roughLog2(fine[k+2]))
		}
		if common == nil {
			common = make([]float32, len(ripple))
		}
		vec.AddScaled(common, ripple, 1)
		each, count = each+float64(vec.Dot(ripple, ripple)), count+1
	}
	return float64(vec.Dot(common, common)) / (count*each + 1e-9)
}

// gapsOf returns the moments between the words, or between the notes of a
// sparse programme: the quietest within a second to each side, well under the
// loudest, and smooth. It returns none unless they are common.
func (l *layout) gapsOf(moments []moment, lines []float32) (gaps []moment) {
	const (
		reach       = 12   // moments
		near, depth = 2, 5 // in power, over the quietest and under the loudest
	)
	loudness := make([]float32, len(moments))
	for i := range moments {
		loudness[i] = float32(moments[i].octaves.sum(2))
	}
	low := make([]bool, len(moments)+1)
	for i, here := range loudness {
		around := loudness[max(i-reach, 0):min(i+reach+1, len(moments))]
		low[i] = here <= near*slices.Min(around) && slices.Max(around) > depth*here
	}
	tiled, bare := 0, 0
	for i := range moments {
		if moments[i].fine == nil {
			continue
		}
		// The bottom of a note's decay is a point, and a gap lasts.
		if tiled++; !low[i] || !low[i+1] && (i == 0 || !low[i-1]) {
			continue
		}
		if db := peakinessDB(&moments[i], lines); db < smoothDB {
			if gaps = append(gaps, moments[i]); db < bareDB {
				bare++
			}
		}
	}
	// The nearer they lie to the programme, the more a mistake would cost, and the more it takes.
	quiet, whole := meanOf(gaps), meanOf(moments)
	if len(gaps) < 2 || 3*bare < len(gaps) || float64(len(gaps)) < 0.4*float64(tiled)*math.Sqrt(quiet.sum(2)/whole.sum(2)) {
		return nil
	}
	return gaps
}

// nearGaps returns the share of the programme that lies within 1.1 s of a gap.
// Following the gaps does only harm to the rest, as after a lead-in groove.
func (l *layout) nearGaps(moments, gaps []moment) float64 {
	reach := 12 * l.size
	var near, programme float64
	for i := range moments {
		at := moments[i].start
		next := sort.Search(len(gaps), func(g int) bool { return gaps[g].start >= at })
		if moments[i].fine == nil || next < len(gaps) && gaps[next].start == at {
			continue
		}
		if programme++; next < len(gaps) && gaps[next].start-at <= reach || next > 0 && at-gaps[next-1].start <= reach {
			near++
		}
	}
	return near / max(programme, 1)
}

// unsteadyDB returns how far the octaves of some moments usually lie from their
// medians, past what chance gives. A breath in a few of them does not count.
func (l *layout) unsteadyDB(moments []moment) float64 {
	if len(moments) == 0 {
		return 0
	}
	squares, levels := make([]float64, len(moments)), make([]float32, len(moments))
	for o := 1; o < len(l.octaves); o++ {
		for i := range moments {
			levels[i] = moments[i].octaves[o]
		}
		slices.Sort(levels)
		for i := range moments {
			db := ratioDB(moments[i].octaves[o], levels[len(levels)/2])
			squares[i] += (db*db - l.chanceDB(o)*l.chanceDB(o)/9) / float64(len(l.octaves)-1)
		}
	}
	slices.Sort(squares)
	return math.Sqrt(max(squares[len(squares)/2], 0))
}

// meanDB returns each band's mean density over some moments, or nil if none has tiles in that view.
func (l *layout) meanDB(moments []moment, view int) []float64 {
	db, values := make([]float64, len(l.bands)), []float64(nil)
	for b, band := range l.bands {
		values = values[:0]
		for i := range moments {
			if t := moments[i].tiles; t != nil && t[view] != nil {
				values = append(values, mean(t[view][band.columns.Start:band.columns.End]))
			}
		}
		if len(values) == 0 {
			return nil
		}
		slices.Sort(values) // a breath or a word's tail is in a few of them
		db[b] = decibels(mean(values[:len(values)-len(values)/5]) + 1e-60)
	}
	return db
}

// longPauses returns the moments of each smooth stretch of 0.7 s or more that lies
// far under the programme and near the quietest of them, as a lead-in groove does.
func (l *layout) longPauses(moments []moment, lines []float32) (pauses []moment) {
	const shortest = 6
	whole, run := meanOf(moments), 0
	for i := range len(moments) + 1 {
		if i < len(moments) && moments[i].octaves.sum(2) < whole.sum(2)/16 && moments[i].fine != nil && peakinessDB(&moments[i], lines) < smoothDB {
			run++
			continue
		}
		if run >= shortest {
			pauses = append(pauses, moments[i-run:i]...)
		}
		run = 0
	}
	if len(pauses) == 0 {
		return nil
	}
	slices.SortFunc(pauses, func(a, b moment) int { return cmp.Compare(a.octaves.sum(2), b.octaves.sum(2)) })
	limit := 3 * pauses[len(pauses)/4].octaves.sum(2)
	return slices.DeleteFunc(pauses, func(m moment) bool { return m.octaves.sum(2) > limit })
}
