package audio

import (
	"bytes"
	"cmp"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"burnish/audio/internal/meta"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

// checkMetadata ignores the order of keys, and what AIFF cannot store of a
// marker: its number, and a region's purpose.
func checkMetadata(t *testing.T, got, want meta.Metadata) {
	t.Helper()
	for _, m := range []*meta.Metadata{&got, &want} {
		m.Tags = slices.SortedStableFunc(slices.Values(m.Tags), func(a, b meta.Tag) int { return cmp.Compare(a.Key, b.Key) })
		m.Markers = slices.Clone(m.Markers)
		for i := range m.Markers {
			m.Markers[i].ID, m.Markers[i].Purpose = 0, ""
		}
	}
	g, w := reflect.ValueOf(got), reflect.ValueOf(want)
	for i := range g.NumField() {
		if a, b := g.Field(i).Interface(), w.Field(i).Interface(); !reflect.DeepEqual(a, b) {
			t.Errorf("%s:\n got %+v\nwant %+v", g.Type().Field(i).Name, a, b)
		}
	}
}

func richSource(t *testing.T) *File {
	return open(t, write(t, "source.wav", richHeader(), music(48000, 2, 4800, 16).Samples))
}

func TestMetadataCrossesEveryContainer(t *testing.T) {
	f := richSource(t)
	for _, name := range []string{"a.wav", "b.flac", "c.flac", "d.aiff", "e.aiff", "f.wav"} {
		path, result := export(t, name, f, ExportOptions{Source: f})
		wantNotice(t, result.Notices, "")
		f = open(t, path)
		checkMetadata(t, f.meta, richHeader().Meta)
		if f.Info().ChannelMask != richHeader().ChannelMask {
			t.Errorf("%s has the mask %#x", name, f.Info().ChannelMask)
		}
	}
}

func TestMetadataFollowsSelectionAndRate(t *testing.T) {
	source := richSource(t)
	want := richHeader().Meta
	want.Tags = want.Tags[:len(want.Tags)-1] // the replay gain
	want.Markers = []meta.Marker{{Start: 0, Length: 1200, Label: "Verse", Note: "Noisy"}, {Start: 2002, Label: "Pop"}}
	want.Sampler.Loops[0].Start, want.Sampler.Loops[0].End = 400, 2800
	want.Bext = append(want.Bext.WithTimeReference(2*(midnightFrames+1000)), "A=PCM,F=96000,W=24,M=stereo,T=Burnish\r\n"...)
	want.IXML = ixmlFor("96000", "24", "2", "1410067408", syncPointList("1", "4000"))
	for _, name := range []string{"a.wav", "a.flac", "a.aiff"} {
		path, result := export(t, name, source, ExportOptions{Source: source, Start: 1000, End: 4000, Rate: 96000, Depth: "24"})
		if result.Frames != 6000 {
			t.Errorf("%s has %d frames", name, result.Frames)
		}
		checkMetadata(t, open(t, path).meta, want)
	}
	checkMetadata(t, source.meta, richHeader().Meta)

	_, result := export(t, "a.wav", source, ExportOptions{Source: source, End: 2000})
	wantNotice(t, result.Notices, "loops")
}

func TestProcessingDropsWhatIsStaleAndAddsToTheHistory(t *testing.T) {
	h := richHeader()
	copy(h.Meta.Bext[348:], "a UMID")
	h.Meta.Bext = append(h.Meta.Bext, make([]byte, 40)...) // room that a recorder left
	h.Meta.IXML = []byte("<BWFXML><LOUDNESS><LOUDNESS_VALUE>-23</LOUDNESS_VALUE></LOUDNESS><BEXT><BWF_UMID>06</BWF_UMID>" +
		"<BWF_LOUDNESS_VALUE>-23</BWF_LOUDNESS_VALUE><BWF_CODING_HISTORY>A=ANALOGUE</BWF_CODING_HISTORY></BEXT></BWFXML>")
	h.Meta.Bext[346] = 2 // the version with loudness
	source := open(t, write(t, "source.wav", h, music(48000, 2, 4800, 16).Samples))
	path, _ := export(t, "a.wav", dsp.Buffer{RateHz: 48000, Samples: samples(t, source)}, ExportOptions{Source: source, Work: "declick, eq"})
	const line = "A=PCM,F=48000,W=16,M=stereo,T=Burnish: declick; eq\r\n"
	h.Meta.Tags = h.Meta.Tags[:len(h.Meta.Tags)-1]
	h.Meta.Bext = append(richHeader().Meta.Bext, line...)
	h.Meta.Bext[346] = 2
	h.Meta.IXML = []byte("<BWFXML><BEXT><BWF_CODING_HISTORY>A=ANALOGUE\r\n" + line + "</BWF_CODING_HISTORY></BEXT></BWFXML>")
	copy(h.Meta.Bext[412:], bytes.Repeat([]byte{0xFF, 0x7F}, 5))
	checkMetadata(t, open(t, path).meta, h.Meta)
}

func TestOpaqueChunks(t *testing.T) {
	h := richHeader()
	h.Meta = meta.Metadata{Opaque: []meta.Chunk{{ID: "axml", Body: []byte("<adm/>")}}}
	source := open(t, write(t, "source.wav", h, music(48000, 2, 4800, 16).Samples))
	path, _ := export(t, "a.flac", source, ExportOptions{Source: source})
	checkMetadata(t, open(t, path).meta, h.Meta)
	for name, start := range map[string]int{"a.wav": 10, "a.aiff": 0} {
		path, result := export(t, name, source, ExportOptions{Source: source, Start: start})
		wantNotice(t, result.Notices, "axml")
		checkMetadata(t, open(t, path).meta, meta.Metadata{})
	}
}

func TestOtherProgramsSeeOurMetadata(t *testing.T) {
	h := richHeader()
	h.Meta.Pictures, h.ChannelMask = nil, 3
	source := open(t, write(t, "source.wav", h, music(48000, 2, 4800, 16).Samples))
	for _, name := range []string{"a.wav", "a.aiff", "a.flac"} {
		path, _ := export(t, name, source, ExportOptions{Source: source})
		report := strings.ToLower(string(tool(t, "ffprobe", "-v", "error", "-show_format", "-show_chapters", path)))
		wants := []string{"title=größe 東京", "time_reference=5000000000", "title=verse"}
		if name == "a.aiff" {
			wants = wants[:2] // ffmpeg reads no MARK chunk
		}
		for _, want := range wants {
			if !strings.Contains(report, want) {
				t.Errorf("ffprobe does not find %q in %s:\n%s", want, name, report)
			}
		}
		if name == "a.flac" {
			restored := filepath.Join(t.TempDir(), "restored.wav")
			tool(t, "flac", "--totally-silent", "--decode", "--keep-foreign-metadata", path, "-o", restored)
			f, want := open(t, restored), h.Meta
			want.Tags = nil
			if checkMetadata(t, f.meta, want); !dsptest.Equal(samples(t, f), samples(t, source)) {
				t.Error("flac restores other samples")
			}
		}
	}
}

func TestRecordersMetadata(t *testing.T) {
	f := open(t, dsptest.Corpus(t, "formats/wavinfo_A101_3.WAV"))
	path, _ := export(t, "a.wav", f, ExportOptions{Source: f, Start: 24})
	m := open(t, path).meta
	if frames, _ := m.Bext.TimeReference(); frames != 2191661500 || !bytes.Contains(m.IXML, []byte("_LO>2191661500<")) {
		t.Errorf("the time reference is %d, or iXML disagrees", frames)
	}
	for name, count := range map[string]int{"wavinfo_izotoperx_cues_test.wav": 3, "goaudio_flloop.wav": 16, "wavefile_16bit-8kHz-1c-reaper-utf8cue.wav": 1} {
		if markers := open(t, dsptest.Corpus(t, "formats/"+name)).meta.Markers; len(markers) != count || markers[0].Label == "" {
			t.Errorf("%s has the markers %+v", name, markers)
		}
	}
}
