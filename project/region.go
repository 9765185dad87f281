package project

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"burnish/dsp"
)

// maxSeconds is the length of the longest recording that opens.
const maxSeconds = 24 * 60 * 60

// mostChannels bounds the channel of a region: no format counts further.
const mostChannels = 1<<16 - 1

// A Region is a stretch of a recording, written START-END[@LOW-HIGH][/CHANNEL][=GAIN].
type Region struct {
	Start, End    float64 // in seconds
	LowHz, HighHz float64 // both 0 for all frequencies
	Channel       int     // from 1; 0 for all
	GainDB        float64 // only in a setting whose regions have one
}

// Covers reports whether r lies in a channel, counted from 0 as in a [dsp.Block].
func (r Region) Covers(channel int) bool { return r.Channel == 0 || r.Channel == channel+1 }

func (r Region) banded() bool { return r.LowHz != 0 || r.HighHz != 0 }

// rounded returns r as a saved file will give it back.
func (r Region) rounded() Region {
	r.Start, r.End = roundTime(r.Start), roundTime(r.End)
	return r
}

// check says why r can be neither a region nor a point of any recording.
func (r Region) check() error {
	inTime, inBand := 0 <= r.Start && r.Start <= r.End && r.End <= maxSeconds, 0 <= r.LowHz && r.LowHz < r.HighHz && r.HighHz <= math.MaxFloat64
	switch {
	case !inTime:
		return fmt.Errorf("region %s is empty or outside any recording", r)
	case r.banded() && !inBand:
		return fmt.Errorf("the band of region %s does not rise from 0 Hz or more", r)
	case r.Channel < 0 || r.Channel > mostChannels:
		return fmt.Errorf("region %s is in a channel that no recording has", r)
	case !(leastRegionGainDB <= r.GainDB && r.GainDB <= mostRegionGainDB):
		return fmt.Errorf("the gain of region %s is not from %d to %d dB", r, leastRegionGainDB, mostRegionGainDB)
	}
	return nil
}

// RegionOf returns the region that covers exactly the frames of s. Its times
// are rounded to 0.1 µs, a thirteenth of a frame at the highest rate.
func RegionOf(s dsp.Span, rateHz int) Region {
	seconds := func(frame int) float64 { return roundTime(float64(frame) / float64(rateHz)) }
	return Region{Start: seconds(s.Start), End: seconds(s.End)}
}

// roundTime rounds to the 0.1 µs in which regions are held.
func roundTime(seconds float64) float64 { return math.Round(seconds*1e7) / 1e7 }

// Span returns the frames nearest to r.
func (r Region) Span(rateHz int) dsp.Span {
	frame := func(seconds float64) int { return int(math.Round(seconds * float64(rateHz))) }
	return dsp.Span{Start: frame(r.Start), End: frame(r.End)}
}

func (r Region) String() string { return formatNumber(r.Start) + "-" + formatNumber(r.End) + r.scope() }

// scope returns what follows the times, such as "@800-3000/2".
func (r Region) scope() (text string) {
	if r.banded() {
		text = "@" + formatNumber(r.LowHz) + "-" + formatNumber(r.HighHz)
	}
	if r.Channel != 0 {
		text += "/" + strconv.Itoa(r.Channel)
	}
	return text + r.gainText()
}

func (r Region) gainText() string {
	if r.GainDB == 0 {
		return ""
	}
	return "=" + formatNumber(r.GainDB)
}

// parseGain reads a level such as "-3" or "+2 dB".
func parseGain(text string) (db float64, ok bool) {
	return parseNumber(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "db"))
}

// RegionsOf converts each of spans with [RegionOf].
func RegionsOf(spans []dsp.Span, rateHz int) []Region {
	regions := make([]Region, len(spans))
	for i, s := range spans {
		regions[i] = RegionOf(s, rateHz)
	}
	return regions
}

// ParseRegion reads a region such as "1:02-1:04.5" or "1:02-1:02.4@800-3000/2".
func ParseRegion(text string) (Region, error) {
	r, err := parseRegionOrPoint(text)
	if err == nil && r.Start == r.End {
		return Region{}, backwardsError(text)
	}
	return r, err
}

func backwardsError(text string) error {
	return fmt.Errorf("region %s does not end after it starts", strings.TrimSpace(text))
}

func parseRegionOrPoint(text string) (r Region, err error) {
	text = strings.TrimSpace(text)
	rest, gain, hasGain := strings.Cut(text, "=")
	rest, channel, hasChannel := strings.Cut(rest, "/")
	times, band, hasBand := strings.Cut(rest, "@")
	var ok bool
	if r.Start, r.End, ok = parsePair(times, parseTime); !ok {
		return Region{}, fmt.Errorf("%q is not a region such as 0-1.5 or 1:02-1:04", text)
	}
	if r.End < r.Start {
		return Region{}, backwardsError(text)
	}
	if r.LowHz, r.HighHz, ok = parsePair(band, parseHz); hasBand && (!ok || r.LowHz < 0 || r.HighHz <= r.LowHz) {
		return Region{}, fmt.Errorf("region %s has no rising band in Hz after its @, such as @800-3000", text)
	}
	if r.Channel, ok = parseChannel(channel); hasChannel && !ok {
		return Region{}, fmt.Errorf("region %s has no channel after its /; channels count from 1", text)
	}
	if r.GainDB, ok = parseGain(gain); hasGain && !ok {
		return Region{}, fmt.Errorf("region %s has no gain in dB after its =, such as =-3", text)
	}
	return r, nil
}

// parsePair reads two values with a dash between them.
func parsePair(text string, parse func(string) (float64, bool)) (from, to float64, ok bool) {
	first, second, found := strings.Cut(strings.ReplaceAll(text, "–", "-"), "-")
	from, okFrom := parse(first)
	to, okTo := parse(second)
	return from, to, found && okFrom && okTo
}

func parseChannel(text string) (int, bool) {
	channel, err := strconv.Atoi(strings.TrimSpace(text))
	return channel, err == nil && 1 <= channel && channel <= mostChannels
}

// ParseTime reads a time such as "62.5", "1:02.5" or "1:01:02", and returns it in seconds.
func ParseTime(text string) (float64, error) {
	seconds, ok := parseTime(text)
	switch {
	case seconds > maxSeconds:
		return 0, fmt.Errorf("%q is past 24 hours", strings.TrimSpace(text))
	case !ok:
		return 0, fmt.Errorf("%q is not a time such as 62.5 or 1:02.5", strings.TrimSpace(text))
	}
	return seconds, nil
}

// parseTime reads seconds, m:ss.mmm or h:mm:ss.mmm.
func parseTime(text string) (seconds float64, ok bool) {
	parts := strings.Split(strings.TrimSpace(text), ":")
	for i, part := range parts {
		n, ok := parseNumber(part)
		if !ok || n < 0 || i > 0 && n >= 60 || i < len(parts)-1 && n != math.Trunc(n) {
			return 0, false
		}
		seconds = 60*seconds + n
	}
	return roundTime(seconds), len(parts) <= 3 && seconds <= maxSeconds
}

// sortRegions puts regions in order and drops repeats, in place.
func sortRegions(regions []Region) []Region {
	slices.SortFunc(regions, compareRegions)
	return slices.Clip(slices.Compact(regions))
}

func compareRegions(a, b Region) int {
	return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End),
		cmp.Compare(a.Channel, b.Channel), cmp.Compare(a.LowHz, b.LowHz), cmp.Compare(a.HighHz, b.HighHz), cmp.Compare(a.GainDB, b.GainDB))
}
