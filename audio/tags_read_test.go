package audio

import (
	"bytes"
	"slices"
	"testing"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/id3"
	"burnish/audio/internal/iff"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
	"burnish/dsp"
)

// apeTag returns a tag with a header and a footer.
func apeTag(picture []byte, pairs ...string) []byte {
	var items []byte
	add := func(key string, flags uint32, value []byte) {
		items = slices.Concat(le.AppendUint32(le.AppendUint32(items, uint32(len(value))), flags), []byte(key+"\x00"), value)
	}
	for pair := range slices.Chunk(pairs, 2) {
		add(pair[0], 0, []byte(pair[1]))
	}
	add("Cover Art (Front)", 2, append([]byte("a.png\x00"), picture...))
	end := func(flags uint32) []byte {
		b := le.AppendUint32(le.AppendUint32([]byte("APETAGEX"), 2000), uint32(len(items)+32))
		return le.AppendUint64(le.AppendUint32(le.AppendUint32(b, uint32(len(pairs)/2+1)), flags), 0)
	}
	return slices.Concat(end(0xA000_0000), items, end(0x8000_0000))
}

func TestAPETags(t *testing.T) {
	withoutFFmpeg(t)
	tone := toneMP3(40, 180)
	picture := append([]byte("\x89PNG"), tone...) // which must not be taken for audio
	v1 := slices.Concat([]byte("TAGShort"), make([]byte, 119), []byte{83})
	f := open(t, save(t, "a.mp3", slices.Concat(
		id3.Build([]meta.Tag{{Key: "ALBUM", Value: "First"}}, nil), tone,
		apeTag(picture, "Title", "Größe", "Artist", "One\x00Two", "Album", "Second", "Year", "1928", "MP3GAIN_UNDO", "+003,+003,N"), v1)))
	checkMetadata(t, f.meta, meta.Metadata{
		Tags: []meta.Tag{
			{Key: "ALBUM", Value: "First"}, {Key: "TITLE", Value: "Größe"}, {Key: "ARTIST", Value: "One"}, {Key: "ARTIST", Value: "Two"},
			{Key: "DATE", Value: "1928"}, {Key: "GENRE", Value: "Swing"},
		},
		Pictures: []meta.Picture{{Kind: 3, MIME: "image/png", Data: picture}},
	})
	if wantNotice(t, f.Notices(), ""); f.Frames() != 40*1152-1576 {
		t.Errorf("got %d frames", f.Frames())
	}
}

func TestALocationIsNotCopiedInSilence(t *testing.T) {
	f := open(t, made(t, "a.mp4", "-f lavfi -i sine=d=0.2 -metadata location=+48.8577+002.2950/"))
	_, result := export(t, "a.flac", f, ExportOptions{Source: f})
	wantNotice(t, result.Notices, "GPS position")
}

// withLayout returns an AIFF file of the planes, with a CHAN chunk of the words.
func withLayout(t testing.TB, planes [][]float32, words ...uint32) []byte {
	file := load(t, write(t, "a.aiff", codec.Header{Rate: 8000, Sample: pcm.Int16}, planes))
	var body []byte
	for _, word := range words {
		body = be.AppendUint32(body, word)
	}
	at := bytes.Index(file, []byte("SSND"))
	return iff.Append(nil, be, "FORM", slices.Concat(file[8:at], iff.Append(nil, be, "CHAN", body), file[at:]))
}

func TestAIFFChannelsAreReadInTheUsualOrder(t *testing.T) {
	described := func(labels ...uint32) []uint32 {
		words := []uint32{0, 0, uint32(len(labels))}
		for _, label := range labels {
			words = append(words, label, 0, 0, 0, 0)
		}
		return words
	}
	for name, c := range map[string]struct {
		words []uint32
		holds []int // the usual channel in each of the file's
		mask  uint32
	}{
		"film":            {[]uint32{123<<16 | 6, 0, 0}, []int{0, 2, 1, 4, 5, 3}, 0x3F},
		"film, described": {described(1, 3, 2, 5, 6, 4), []int{0, 2, 1, 4, 5, 3}, 0x3F},
		"7.1":             {[]uint32{128<<16 | 8, 0, 0}, []int{0, 1, 2, 3, 6, 7, 4, 5}, 0x63F},
	} {
		t.Run(name, func(t *testing.T) {
			want := music(8000, len(c.holds), 500, 16)
			var planes [][]float32
			for _, channel := range c.holds {
				planes = append(planes, want.Samples[channel])
			}
			path := save(t, "a.aiff", withLayout(t, planes, c.words...))
			f := open(t, path)
			wantNotice(t, f.Notices(), "usual order")
			s, err := OpenStream(t.Context(), path)
			must(t, err)
			if !slices.EqualFunc(drain(t, s, 77), want.Samples, slices.Equal) {
				t.Error("a stream gives other channels")
			}
			must(t, s.Close())
			path, _ = export(t, "a.wav", f, ExportOptions{Source: f})
			if checkDecoder(t, path, want, exact); open(t, path).Info().ChannelMask != c.mask {
				t.Errorf("the mask is %#x", f.Info().ChannelMask)
			}
		})
	}
}

func TestFilmOrderThroughFFmpeg(t *testing.T) {
	want := music(8000, 3, 500, 16)
	aiff := save(t, "a.aiff", withLayout(t, [][]float32{want.Samples[2], want.Samples[0], want.Samples[1]}, 114<<16|3, 0, 0))
	path := made(t, "a.mov", "-i "+aiff+" -c copy")
	if !bytes.Contains(tool(t, "ffprobe", "-v", "error", "-show_streams", path), []byte("(FC+FL+FR)")) {
		t.Skip("this ffmpeg does not tell the order")
	}
	if f := open(t, path); f.Info().ChannelMask != 7 || !slices.EqualFunc(samples(t, f), want.Samples, slices.Equal) {
		t.Errorf("got %+v, or other channels", f.Info())
	}
}

func TestLoops(t *testing.T) {
	if got := richSource(t).Loops(); !slices.Equal(got, []dsp.Span{{Start: 1200, End: 2400}}) {
		t.Errorf("got %v", got)
	}
}
