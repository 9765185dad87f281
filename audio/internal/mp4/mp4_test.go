package mp4

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"burnish/audio/internal/codec"
)

func leaf(kind string, values ...uint32) *box {
	return &box{kind: kind, body: appendUint32s(nil, values...)}
}

func parent(kind string, boxes ...*box) *box { return &box{kind: kind, boxes: boxes} }

// trak has a sample of 4 bytes and one second at each offset.
func trak(id uint32, handler string, offsets ...uint32) *box {
	n := uint32(len(offsets))
	return parent("trak", leaf("tkhd", 3, 0, 0, id, 0, 600*n), parent("mdia",
		leaf("mdhd", 0, 0, 0, 10, 10*n), leaf("hdlr", 0, 0, be.Uint32([]byte(handler))),
		parent("minf", parent("stbl",
			leaf("stts", 0, 1, n, 10), leaf("stsc", 0, 1, 1, 1, 1), leaf("stsz", 0, 4, n), leaf("stco", append([]uint32{0, n}, offsets...)...)))))
}

func file(media string, more ...*box) []byte {
	moov := parent("moov", append([]*box{leaf("mvhd", 0, 0, 0, 600, 1200)}, more...)...)
	return moov.appendTo((&box{kind: "mdat", body: []byte(media)}).appendTo(nil))
}

var film = file("old0pic0pic1metaold1", trak(1, "vide", 12, 16), trak(2, "soun", 8, 24), trak(3, "meta", 20))

func read(b []byte) (*Movie, error) { return Read(bytes.NewReader(b), int64(len(b))) }

func replace(t *testing.T, source []byte) ([]byte, error) {
	m, err := read(source)
	if err != nil {
		return nil, err
	}
	fresh, err := read(file("new0new1new2", trak(1, "soun", 8, 12, 16)))
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	err = m.ReplaceSound(t.Context(), &out, 2, fresh, 0.5, 3)
	return out.Bytes(), err
}

func contents(t *testing.T, m *Movie) (tracks []string) {
	for _, track := range m.tracks {
		var text []byte
		for _, c := range track.chunks {
			b, err := io.ReadAll(io.NewSectionReader(c.file, c.start, c.end-c.start))
			if err != nil {
				t.Fatal(err)
			}
			text = append(text, b...)
		}
		tracks = append(tracks, string(text))
	}
	return tracks
}

func TestTheNewSoundLiesBetweenThePictures(t *testing.T) {
	out, err := replace(t, film)
	if err != nil || !bytes.Contains(out, []byte("mdatnew0pic0new1pic1metanew2")) {
		t.Fatalf("got %q and %v", out, err)
	}
	m, err := read(out)
	if err != nil {
		t.Fatal(err)
	}
	if got := contents(t, m); !slices.Equal(got, []string{"pic0pic1", "new0new1new2", "meta"}) {
		t.Errorf("the tracks hold %q", got)
	}
	edits := leaf("elst", 0, 2, 300, 1<<32-1, 1<<16, 1800, 0, 1<<16).appendTo(nil)
	if !bytes.Equal(m.tracks[1].find("edts").body, edits) || m.header.duration != 2100 {
		t.Errorf("the edits are %x, in a movie of %d ticks", m.tracks[1].find("edts").body, m.header.duration)
	}
}

func TestPositionsPast4GiBAreWide(t *testing.T) {
	m, err := read(film)
	if err != nil {
		t.Fatal(err)
	}
	m.chunks[1].end += 1 << 32
	pieces := m.layOut(m.chunks)
	if got := pieces[0].end; got != 16 {
		t.Errorf("the media's header has %d bytes", got)
	}
	want := be.AppendUint64(be.AppendUint64(appendUint32s(nil, 0, 2), 20), 24+1<<32)
	if got := m.tracks[0].samples().find("co64").body; !bytes.Equal(got, want) {
		t.Errorf("the pictures' positions are %x", got)
	}
}

func TestWhatCannotBeMovedIsRefused(t *testing.T) {
	encrypted := trak(1, "vide", 8)
	stbl := encrypted.find("mdia", "minf", "stbl")
	stbl.boxes = append(stbl.boxes, leaf("saio"))
	for name, c := range map[string]struct {
		file []byte
		want error
	}{
		"fragments":        {file("pic0", leaf("mvex")), codec.ErrUnsupported},
		"encrypted":        {file("pic0", encrypted), codec.ErrUnsupported},
		"shared samples":   {file("pic0", trak(1, "vide", 8), trak(2, "vide", 8)), codec.ErrUnsupported},
		"a later version":  {bytes.Replace(film, []byte("tkhd\x00"), []byte("tkhd\x03"), 1), codec.ErrUnsupported},
		"lost samples":     {file("pic0", trak(1, "vide", 12)), codec.ErrMalformed},
		"a cut-off index":  {film[:len(film)-1], codec.ErrMalformed},
		"an enormous list": {bytes.Replace(film, []byte("stco\x00\x00\x00\x00\x00"), []byte("stco\x00\x00\x00\x00\xFF"), 1), codec.ErrMalformed},
	} {
		if _, err := read(c.file); !errors.Is(err, c.want) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

// Whatever is accepted comes out with its other tracks whole.
func FuzzReplaceSound(f *testing.F) {
	f.Add(film)
	f.Fuzz(func(t *testing.T, source []byte) {
		out, err := replace(t, source)
		if err != nil {
			return
		}
		before, _ := read(source)
		after, err := read(out)
		if err != nil {
			t.Fatal(err)
		}
		want := contents(t, before)
		want[slices.Index(before.tracks, before.sound(2))] = "new0new1new2"
		if got := contents(t, after); !slices.Equal(got, want) {
			t.Errorf("the tracks hold %q, want %q", got, want)
		}
	})
}
