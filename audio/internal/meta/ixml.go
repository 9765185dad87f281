package meta

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// An ixml is a document or a part of one. It is edited as text, because a
// parser would not give the rest back byte for byte, and recorders' XML is not
// always well formed.
type ixml []byte

// element returns the bounds of the first such element's content.
func (x ixml) element(name string) (start, end int, ok bool) {
	open := []byte("<" + name + ">")
	if start = bytes.Index(x, open); start < 0 {
		return 0, 0, false
	}
	start += len(open)
	length := bytes.Index(x[start:], []byte("</"+name+">"))
	return start, start + length, length >= 0
}

func (x ixml) number(name string) (uint64, bool) {
	start, end, ok := x.element(name)
	if !ok {
		return 0, false
	}
	n, err := strconv.ParseUint(string(bytes.TrimSpace(x[start:end])), 10, 64)
	return n, err == nil
}

// with returns x with another number in an element that already has one.
func (x ixml) with(name string, n uint64) ixml {
	if old, ok := x.number(name); !ok || old == n {
		return x
	}
	start, end, _ := x.element(name)
	return slices.Concat(x[:start], fmt.Append(nil, n), x[end:])
}

// A pair names the two elements that hold the halves of a 64-bit number.
type pair struct{ high, low string }

func (x ixml) wide(p pair) uint64 {
	high, _ := x.number(p.high)
	low, _ := x.number(p.low)
	return high<<32 + low
}

func (x ixml) withWide(p pair, n uint64) ixml {
	return x.with(p.high, n>>32).with(p.low, n&math.MaxUint32)
}

func editIXML(x ixml, e Edit) []byte {
	x = x.with("AUDIO_BIT_DEPTH", uint64(e.Bits))
	if e.Channels != nil {
		x = editTracks(x, e.Channels)
	}
	if !e.retimes() {
		return x
	}
	// A pulled-up recording counts its time stamp at a rate of its own.
	stamp := pair{"TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO"}
	for _, name := range []string{"FILE_SAMPLE_RATE", "TIMESTAMP_SAMPLE_RATE"} {
		rate, _ := x.number(name)
		x = x.with(name, Rescale(rate, e.FromRate, e.ToRate))
	}
	for _, p := range []pair{stamp, {"BWF_TIME_REFERENCE_HIGH", "BWF_TIME_REFERENCE_LOW"}} {
		x = x.withWide(p, Rescale(x.wide(p), e.FromRate, e.ToRate)+e.startTime())
	}
	return editSyncPoints(x, e)
}

// outer returns the bounds of the first such element, with its tags.
func (x ixml) outer(name string) (start, end int, ok bool) {
	start, end, ok = x.element(name)
	return start - len("<"+name+">"), end + len("</"+name+">"), ok
}

// editTracks moves each track's name with its channel. A mix has none.
func editTracks(x ixml, channels []int) ixml {
	const position = "INTERLEAVE_INDEX"
	first, last, ok := x.outer("TRACK_LIST")
	if !ok {
		return x
	}
	var list ixml
	var count uint64
	rest := x[first:last]
	for start, end, ok := rest.outer("TRACK"); ok; start, end, ok = rest.outer("TRACK") {
		track := rest[start:end]
		list, rest = append(list, rest[:start]...), rest[end:]
		from, _ := track.number(position)
		if to := slices.Index(channels, int(from)); to >= 0 && from > 0 {
			list = append(list, track.with(position, uint64(to+1))...)
			count++
		}
	}
	if count == 0 {
		return slices.Concat(x[:first], x[last:])
	}
	return slices.Concat(x[:first], append(list, rest...).with("TRACK_COUNT", count), x[last:])
}

// editSyncPoints treats points relative to the file as markers, and converts
// those relative to midnight to the new rate.
func editSyncPoints(rest ixml, e Edit) ixml {
	const name, duration = "SYNC_POINT", "SYNC_POINT_EVENT_DURATION"
	position := pair{"SYNC_POINT_HIGH", "SYNC_POINT_LOW"}
	var edited ixml
	var count uint64
	for {
		start, end, ok := rest.outer(name)
		if !ok {
			return append(edited, rest...).with("SYNC_POINT_COUNT", count)
		}
		point, cut := rest[start:end], e
		edited, rest = append(edited, rest[:start]...), rest[end:]
		if bytes.Contains(point, []byte(">ABSOLUTE<")) {
			cut.Start, cut.ToEnd, cut.Times = 0, true, nil
		}
		length, _ := point.number(duration)
		if at, length, kept := cut.keep(int(point.wide(position)), int(length)); kept {
			edited = append(edited, point.withWide(position, uint64(at)).with(duration, uint64(length))...)
			count++
		}
	}
}
