package chart

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// An Axis is a range of values and the way to label it.
type Axis struct {
	Min, Max float64
	Log      bool
	Title    string
	Label    func(float64) string // nil prints the number
}

// Share returns where v lies, from 0 at Min to 1 at Max.
func (a Axis) Share(v float64) float64 {
	if a.Log {
		return math.Log(max(v, 1e-30)/a.Min) / math.Log(a.Max/a.Min)
	}
	return (v - a.Min) / (a.Max - a.Min)
}

// Value is the inverse of Share.
func (a Axis) Value(share float64) float64 {
	if a.Log {
		return a.Min * math.Pow(a.Max/a.Min, share)
	}
	return a.Min + share*(a.Max-a.Min)
}

// Ticks returns round values on the axis, at most about count of them.
func (a Axis) Ticks(count int) (ticks []float64) {
	if count = max(count, 1); !(a.Max > a.Min) {
		return nil
	}
	if !a.Log {
		step := RoundStep((a.Max - a.Min) / float64(count))
		for i := math.Ceil(a.Min / step); i*step <= a.Max+step/1e6; i++ {
			ticks = append(ticks, i*step)
		}
		return ticks
	}
	decades, digits := math.Log10(a.Max/a.Min), []float64{1}
	if float64(count) >= 3*decades {
		digits = []float64{1, 2, 5}
	}
	for power := math.Floor(math.Log10(a.Min)); power <= math.Log10(a.Max); power += math.Ceil(decades / float64(count)) {
		for _, digit := range digits {
			if v := digit * math.Pow(10, power); a.Min <= v && v <= a.Max {
				ticks = append(ticks, v)
			}
		}
	}
	return ticks
}

func (a Axis) label(v float64) string {
	if a.Label != nil {
		return a.Label(v)
	}
	return Number(v)
}

// RoundStep returns the smallest of 1, 2 and 5 times a power of ten that is at least step.
func RoundStep(step float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, digit := range []float64{1, 2, 5} {
		if digit*power >= step {
			return digit * power
		}
	}
	return 10 * power
}

// Number prints v briefly, with k and M for thousands and millions.
func Number(v float64) string {
	suffix := ""
	for _, next := range []string{"k", "M", "G"} {
		if math.Abs(v) >= 1000 {
			v, suffix = v/1000, next
		}
	}
	if math.Abs(v) < 1e-12 {
		return "0"
	}
	return strings.Replace(strconv.FormatFloat(v, 'g', 4, 64), "-", "−", 1) + suffix
}

// Clock prints seconds as m:ss or h:mm:ss, with some decimals.
func Clock(seconds float64, decimals int) string {
	unit := int(math.Pow10(decimals))
	ticks := int(math.Round(max(seconds, 0) * float64(unit)))
	whole := ticks / unit
	text := fmt.Sprintf("%d:%02d", whole/60, whole%60)
	if whole >= 3600 {
		text = fmt.Sprintf("%d:%02d:%02d", whole/3600, whole/60%60, whole%60)
	}
	if decimals > 0 {
		text += fmt.Sprintf(".%0*d", decimals, ticks%unit)
	}
	return text
}
