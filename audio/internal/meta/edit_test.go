package meta

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"burnish/dsp"
	"burnish/dsp/edit"
)

// cutTwice loses frames 0 to 1000 and 4000 to 6000 of 10000.
func cutTwice(speed float64, toHz, start int) Edit {
	m := edit.NewMap(10000, 48000, []dsp.Span{{End: 1000}, {Start: 4000, End: 6000}}, speed, toHz)
	return Edit{FromRate: 48000, ToRate: toHz, Start: start, End: m.Frames(), ToEnd: true, Bits: 24, Processed: true, Times: m}
}

func TestMarkersAndLoopsFollowCutsSpeedAndRate(t *testing.T) {
	source := Metadata{
		Markers: []Marker{
			{ID: 1, Start: 500}, {ID: 2, Start: 1000}, {ID: 3, Start: 3000, Length: 4000}, {ID: 4, Start: 4000},
			{ID: 5, Start: 4500, Length: 1500}, {ID: 6, Start: 5000, Length: 2000}, {ID: 7, Start: 10000},
		},
		Sampler: &Sampler{Note: 60, Loops: []Loop{{ID: 1, Start: 2000, End: 8000}, {ID: 2, Start: 2000, End: 5000}, {ID: 3, Start: 6000, End: 7000}}},
		Opaque:  []Chunk{{ID: "levl"}},
	}
	for _, c := range []struct {
		speed float64
		toHz  int
	}{{1, 48000}, {1.25, 48000}, {2, 96000}, {0.5, 12000}} {
		at := func(kept int) int { return int(float64(kept*c.toHz) / 48000 / c.speed) }
		m, notices := source.Apply(cutTwice(c.speed, c.toHz, 0))
		want := []Marker{{ID: 2}, {ID: 3, Start: at(2000), Length: at(2000)}, {ID: 4, Start: at(3000)}, {ID: 6, Start: at(3000), Length: at(1000)}, {ID: 7, Start: at(7000)}}
		loops := []Loop{{ID: 1, Start: at(1000), End: at(5000)}, {ID: 3, Start: at(3000), End: at(4000)}}
		if !slices.Equal(m.Markers, want) || !slices.Equal(m.Sampler.Loops, loops) || m.Opaque != nil {
			t.Errorf("%v: markers %v, loops %v", c, m.Markers, m.Sampler.Loops)
		}
		if pitch := float64(m.Sampler.Note) + float64(m.Sampler.Fraction)/(1<<32); math.Abs(pitch-60-12*math.Log2(c.speed)) > 1e-6 {
			t.Errorf("%v: the sampler's note is %g", c, pitch)
		}
		if len(notices) != 3 || !strings.Contains(notices[0], "(2)") {
			t.Errorf("%v: %q", c, notices)
		}
	}
	if source.Sampler.Note != 60 || source.Sampler.Loops[0].End != 8000 || source.Markers[1].Start != 1000 {
		t.Error("the source's metadata changed")
	}
}

func TestTheTimeIsThatOfTheFirstFrameWritten(t *testing.T) {
	source := Metadata{
		Bext: Bext{}.WithTimeReference(100000),
		IXML: []byte("<BWF_TIME_REFERENCE_LOW>100000</BWF_TIME_REFERENCE_LOW>"),
	}
	for _, c := range []struct {
		edit Edit
		want uint64
	}{
		{cutTwice(1, 48000, 0), 101000}, {cutTwice(1, 48000, 3000), 106000}, {cutTwice(2, 48000, 2000), 107000}, {cutTwice(1, 96000, 1), 202001},
	} {
		m, _ := source.Apply(c.edit)
		if got, _ := m.Bext.TimeReference(); got != c.want || !strings.Contains(string(m.IXML), fmt.Sprint(">", c.want, "<")) {
			t.Errorf("got %d and %s, want %d", got, m.IXML, c.want)
		}
	}
}

func TestTrackNamesFollowTheirChannels(t *testing.T) {
	track := func(index int, name string) string {
		return fmt.Sprintf("<TRACK><INTERLEAVE_INDEX>%d</INTERLEAVE_INDEX><NAME>%s</NAME></TRACK>", index, name)
	}
	list := func(tracks ...string) string {
		return fmt.Sprintf("<X><TRACK_LIST><TRACK_COUNT>%d</TRACK_COUNT>%s</TRACK_LIST></X>", len(tracks), strings.Join(tracks, ""))
	}
	for want, channels := range map[string][]int{
		list(track(1, "Lav")): {2}, list(track(2, "Boom"), track(1, "Lav")): {2, 1}, "<X></X>": {0},
	} {
		m, _ := Metadata{IXML: []byte(list(track(1, "Boom"), track(2, "Lav")))}.Apply(Edit{FromRate: 1, ToRate: 1, ToEnd: true, Channels: channels})
		if string(m.IXML) != want {
			t.Errorf("%v: got %s", channels, m.IXML)
		}
	}
}
