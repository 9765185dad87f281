// Package level converts between decibels and linear amplitudes.
package level

import "math"

// ToDB returns an amplitude in decibels: -Inf for 0.
func ToDB(amplitude float64) float64 { return 20 * math.Log10(amplitude) }

// FromDB returns the amplitude of a level in decibels.
func FromDB(db float64) float64 { return math.Pow(10, db/20) }
