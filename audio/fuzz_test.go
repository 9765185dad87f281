package audio

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/id3"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
	"burnish/dsp"
)

// A seekBuffer is a file in memory.
type seekBuffer struct {
	content []byte
	at      int
}

func (b *seekBuffer) Write(p []byte) (int, error) {
	n := copy(b.content[b.at:], p)
	b.content, b.at = append(b.content, p[n:]...), b.at+len(p)
	return len(p), nil
}

func (b *seekBuffer) Seek(offset int64, whence int) (int64, error) {
	if whence != io.SeekStart {
		return 0, errors.ErrUnsupported
	}
	b.at = int(offset)
	return offset, nil
}

// fuzzReader checks that any input is refused or gives audio within the limits,
// and that the metadata found in it can be edited and written to a file that
// opens. Nothing catches a panic in our own parsers here.
func fuzzReader(f *testing.F, r reader, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if id3.Size(file) > 0 {
			checkWritable(t, id3.Parse(file, 44100))
		}
		for _, in := range []*codec.Input{codec.NewFile(bytes.NewReader(file), int64(len(file))), codec.NewPipe(bytes.NewReader(file))} {
			if !r.sniff(in.Peek(r.sniffBytes)) {
				return
			}
			s, err := r.read(in)
			if err != nil {
				if !errors.Is(err, ErrMalformed) && !errors.Is(err, ErrUnsupported) && !errors.Is(err, ErrLimit) {
					t.Fatalf("an error of no known kind: %v", err)
				}
				continue
			}
			must(t, codec.CheckLimits(s.Rate, s.Channels, 0))
			if s.Frames < 0 || s.InPlace && s.Frames > 0 && s.Offset+s.DataBytes() > int64(len(file)) {
				t.Fatalf("%d frames at %d do not lie in %d bytes", s.Frames, s.Offset, len(file))
			}
			raw, _ := io.ReadAll(io.LimitReader(s.PCM, 1<<16))
			pcm.Decode(inFileOrder(dsp.Planes(s.Channels, len(raw)/s.FrameBytes()), s.Places), 0, raw, s.Sample)
			if in.Seekable() {
				checkWritable(t, s.Meta)
			}
		}
	})
}

func checkWritable(t *testing.T, m meta.Metadata) {
	m, _ = m.Apply(meta.Edit{FromRate: 44100, ToRate: 48000, Start: 5, ToEnd: true, Bits: 16, Processed: true})
	m = m.After(meta.Process{RateHz: 48000, Bits: 16, Channels: 1})
	const audio = "\x01\x01\x02\x02\x03\x03" // the same in either byte order
	for _, c := range containers {
		var file seekBuffer
		sink, err := c.write(&file, codec.Header{Rate: 48000, Channels: 1, Frames: 3, Sample: pcm.Int16, Meta: m})
		must(t, err)
		_, err = io.WriteString(sink, audio)
		must(t, errors.Join(err, sink.Close()))
		s, err := decodeBuiltIn(codec.NewFile(bytes.NewReader(file.content), int64(len(file.content))))
		must(t, err)
		if got, err := io.ReadAll(s.PCM); err != nil || string(got) != audio {
			t.Fatalf("%s with this metadata gives %q and %v", c.Name, got, err)
		}
	}
}

// seedFiles returns small files with and without metadata, at each depth.
func seedFiles(f *testing.F, name string, depths ...Depth) [][]byte {
	planes := music(24000, 2, 40, 8).Samples
	seeds := [][]byte{load(f, write(f, name, richHeader(), planes))}
	for _, depth := range depths {
		seeds = append(seeds, load(f, write(f, name, codec.Header{Rate: 24000, Sample: depthFormats[depth]}, planes)))
	}
	return seeds
}

func FuzzWAV(f *testing.F) {
	noise := bytes.Repeat([]byte("\x01\x7F\x10\x00\x99\xF3"), 20)
	fuzzReader(f, readers[0], append(seedFiles(f, "a.wav", allDepths...),
		wave(fmtChunk(0x11, 2, 8000, 32, 4), chunk("data", noise)),
		wave(fmtChunk(6, 1, 8000, 1, 8), sized("data", 0, noise), chunk("LIST", []byte("INFO"))),
		wave(chunk("ds64", noise[:28]), fmtChunk(7, 1, 8000, 1, 8), sized("data", 1<<32-1, noise)))...)
}

func FuzzAIFF(f *testing.F) {
	film := withLayout(f, music(8000, 3, 4, 8).Samples, 0, 0, 3, 1, 0, 0, 0, 0, 3, 0, 0, 0, 0, 2, 0, 0, 0, 0)
	fuzzReader(f, readers[1], append(seedFiles(f, "a.aiff", allDepths...), film)...)
}

func FuzzFLAC(f *testing.F) {
	seeds := seedFiles(f, "a.flac", "8", "16", "24")
	for i, seed := range seeds { // without the padding, which is not worth mutating
		seeds[i] = bytes.Replace(seed, append([]byte("\x81\x00\x04\x00"), make([]byte, 1024)...), []byte("\x81\x00\x00\x00"), 1)
	}
	fuzzReader(f, readers[2], seeds...)
}

// FuzzMP3 covers the ID3 parser too.
func FuzzMP3(f *testing.F) {
	m := richHeader().Meta
	fuzzReader(f, readers[3], toneMP3(3, 180), slices.Concat(toneMP3(3, 225)[417:], []byte("TAG"), make([]byte, 125)),
		slices.Concat(toneMP3(3, 180), make([]byte, 417), toneMP3(3, 180)[417:], apeTag(nil, "Title", "a")),
		id3.Build(m.Tags, m.Pictures),
		[]byte("ID3\x02\x00\x00\x00\x00\x00\x17TT2\x00\x00\x05\x01\xFF\xFEa\x00PIC\x00\x00\x06\x00JPG\x03\x00"),
		[]byte("ID3\x03\x00\x80\x00\x00\x00\x28CHAP\x00\x00\x00\x1E\x00\x00c\x00aaaabbbbccccddddTIT2\x00\x00\x00\x02\x00\x00\x00a"))
}
