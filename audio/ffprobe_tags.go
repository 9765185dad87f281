package audio

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"burnish/audio/internal/meta"
)

// probeTags are a container's or a stream's, under names in any case.
type probeTags map[string]string

var (
	ffmpegTagNames = meta.Names{
		{"TRACK", "TRACKNUMBER"}, {"DISC", "DISCNUMBER"}, {"ALBUM_ARTIST", "ALBUMARTIST"}, {"ENCODED_BY", "ENCODEDBY"},
	}
	// containerTags say nothing about the recording. A timecode becomes its time reference.
	containerTags = strings.Fields("MAJOR_BRAND MINOR_VERSION COMPATIBLE_BRANDS HANDLER_NAME VENDOR_ID DURATION ITUNSMPB TIMECODE")
)

func (tags probeTags) get(key string) string {
	for _, name := range slices.Sorted(maps.Keys(tags)) {
		if strings.EqualFold(name, key) {
			return tags[name]
		}
	}
	return ""
}

func (tags probeTags) metadata() (m meta.Metadata) {
	for _, name := range slices.Sorted(maps.Keys(tags)) {
		if key := strings.ToUpper(name); !slices.Contains(containerTags, key) && tags[name] != "und" {
			m.AddTag(cmp.Or(ffmpegTagNames.Key(key), key), tags[name])
		}
	}
	return m
}

// timecode returns the time of day at the container's start, from its picture's timecode.
func (r probeReport) timecode() (seconds float64, ok bool) {
	code := r.Format.Tags.get("timecode")
	for _, stream := range r.Streams {
		code = cmp.Or(code, stream.Tags.get("timecode"))
	}
	// A timecode track states the rate at which it counts. A picture's is only a mean.
	for _, kind := range []string{"data", "video"} {
		for _, stream := range r.Streams {
			var count, per float64
			if n, _ := fmt.Sscanf(stream.FrameRate, "%f/%f", &count, &per); n == 2 && stream.Kind == kind {
				if seconds, ok := timecodeSeconds(code, count/per); ok {
					return max(seconds-r.since(stream.Start), 0), true
				}
			}
		}
	}
	return 0, false
}

var timecodeFields = regexp.MustCompile(`^(\d\d):(\d\d):(\d\d)([:;.])(\d{2,3})$`)

// timecodeSeconds converts SMPTE timecode to the time that its pictures have
// taken since 00:00:00:00, which is how Broadcast Wave counts.
func timecodeSeconds(code string, picturesPerS float64) (seconds float64, ok bool) {
	fields := timecodeFields.FindStringSubmatch(code)
	if known := 1 <= picturesPerS && picturesPerS < 1000; !known || fields == nil {
		return 0, false
	}
	field := func(i int) int { n, _ := strconv.Atoi(fields[i]); return n }
	nominal, minutes := int(math.Round(picturesPerS)), 60*field(1)+field(2)
	pictures := (60*minutes+field(3))*nominal + field(5)
	rate := float64(nominal)
	if ntsc := rate / 1.001; fields[4] != ":" || math.Abs(picturesPerS-ntsc) < math.Abs(picturesPerS-rate) {
		rate = ntsc
	}
	if dropFrame := fields[4] != ":"; dropFrame {
		pictures -= nominal / 15 * (minutes - minutes/10)
	}
	return float64(pictures) / rate, true
}
