package denoise

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Print is a noise spectrum apart from its recording, for others from the same machine.
type Print struct {
	channels int
	curves   [][]knot // one for each view
}

// A knot is a point of a spectrum. Between two, its level runs straight.
type knot struct {
	hz float64
	db float64 // one-sided power spectral density, relative to full scale² per Hz
}

const (
	printErrorDB             = 1.5 // the most that a print departs from what was learned
	leastPrintDB, topPrintDB = -250, 100
	mostKnots                = 20000 // in a curve; the longest window at 96 kHz has 8193 bins
)

// Print returns p's spectrum. It reports false if p holds no noise.
func (p *Profile) Print() (Print, bool) {
	taken := Print{channels: p.channels}
	for _, density := range p.density {
		all := make([]knot, len(density))
		for k, d := range density {
			db := decibels(2 * max(d, leastDensity*p.rms*p.rms) / float64(p.rateHz))
			all[k] = knot{float64(k*p.rateHz) / float64(2*(len(density)-1)), min(max(db, leastPrintDB), topPrintDB)}
		}
		all = all[:min(len(all), mostKnots)]
		taken.curves = append(taken.curves, simplify(all[:1:1], all))
	}
	return taken, p.rms > 0
}

// simplify appends the knots after the first that draw all to within printErrorDB (Douglas and Peucker).
func simplify(kept, all []knot) []knot {
	first, last := all[0], all[len(all)-1]
	worst, worstDB := 0, printErrorDB
	for i, k := range all {
		if off := math.Abs(k.db - between(first, last, k.hz)); off > worstDB {
			worst, worstDB = i, off
		}
	}
	if worst == 0 {
		return append(kept, last)
	}
	return simplify(simplify(kept, all[:worst+1]), all[worst:])
}

func between(a, b knot, hz float64) float64 {
	return a.db + (b.db-a.db)*min(max((hz-a.hz)/(b.hz-a.hz), 0), 1)
}

// String returns p as "2ch HZ:DB HZ:DB … / HZ:DB …", with a curve for each
// channel and then, for a pair, for their sum and their difference.
func (p Print) String() string {
	text := fmt.Appendf(nil, "%dch", p.channels)
	for i, curve := range p.curves {
		if i > 0 {
			text = append(text, " /"...)
		}
		for _, k := range curve {
			text = fmt.Appendf(text, " %s:%.1f", strconv.FormatFloat(tenth(k.hz), 'f', -1, 64), k.db)
		}
	}
	return string(text)
}

func tenth(x float64) float64 { return math.Round(10*x) / 10 }

// ParsePrint reads what [Print.String] writes.
func ParsePrint(text string) (p Print, err error) {
	count, curves, _ := strings.Cut(strings.TrimSpace(text), "ch")
	if p.channels, err = strconv.Atoi(count); err != nil || p.channels < 1 || p.channels > 64 {
		return Print{}, errors.New(`it does not start with a count of 1 to 64 channels, such as "2ch"`)
	}
	for part := range strings.SplitSeq(curves, "/") {
		var curve []knot
		for field := range strings.FieldsSeq(part) {
			hzText, dbText, _ := strings.Cut(field, ":")
			hz, errHz := strconv.ParseFloat(hzText, 64)
			db, errDB := strconv.ParseFloat(dbText, 64)
			rises := hz >= 0 && hz <= 1e6 && (len(curve) == 0 || tenth(hz) > curve[len(curve)-1].hz)
			if errHz != nil || errDB != nil || !rises || !(db >= leastPrintDB && db <= topPrintDB) {
				return Print{}, fmt.Errorf("%.30q is not HZ:DB, at a higher frequency than the last and from %d to %d dB", field, leastPrintDB, topPrintDB)
			}
			curve = append(curve, knot{tenth(hz), db})
		}
		if len(curve) < 2 || len(curve) > mostKnots {
			return Print{}, fmt.Errorf("a curve has 2 to %d points, not %d", mostKnots, len(curve))
		}
		p.curves = append(p.curves, curve)
	}
	if want := viewCount(p.channels); len(p.curves) != want {
		return Print{}, fmt.Errorf("%dch takes %d curves, not %d", p.channels, want, len(p.curves))
	}
	return p, nil
}

// Profile returns the print as the noise of the recording that r describes, at
// its usual level. Above the print's top frequency the last level holds. With
// another count of channels, each gets the mean of the print's.
func (r *Report) Profile(p Print, rateHz, channels int) *Profile {
	bins := windowSizes(rateHz)[2]/2 + 1
	density := make([][]float64, viewCount(channels))
	for v := range density {
		density[v] = make([]float64, bins)
		switch {
		case p.channels == channels:
			addCurve(density[v], p.curves[v], rateHz, 1)
		case channels == 2 && v >= mid: // of two unrelated noises
			for k := range density[v] {
				density[v][k] = 2 * density[left][k]
			}
		default:
			for _, curve := range p.curves[:p.channels] {
				addCurve(density[v], curve, rateHz, 1/float64(p.channels))
			}
		}
	}
	profile := newProfile(rateHz, channels, density)
	profile.habits = r.habits
	return profile
}

// addCurve adds a share of a curve to a density on evenly spaced bins.
func addCurve(density []float64, curve []knot, rateHz int, share float64) {
	for k := range density {
		hz := float64(k*rateHz) / float64(2*(len(density)-1))
		for len(curve) > 2 && curve[1].hz < hz {
			curve = curve[1:]
		}
		density[k] += share * powerOf(between(curve[0], curve[1], hz)) * float64(rateHz) / 2
	}
}
