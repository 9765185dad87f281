package audio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/iff"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

var le, be = binary.LittleEndian, binary.BigEndian

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// music returns notes on the grid of the given number of bits.
func music(rateHz, channels, frames, bits int) dsp.Buffer {
	scale := math.Exp2(float64(bits - 1))
	return dsptest.Map(dsptest.Music(1, rateHz, channels, frames), func(v float32) float32 {
		return float32(math.Round(float64(v)*scale) / scale)
	})
}

func save(t testing.TB, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, content, 0o666))
	return path
}

func load(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return content
}

func open(t testing.TB, path string) *File {
	t.Helper()
	f, err := Open(t.Context(), path, OpenOptions{})
	must(t, err)
	t.Cleanup(func() { must(t, f.Close()) })
	return f
}

func export(t testing.TB, name string, track Track, opts ExportOptions) (string, ExportResult) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	result, err := Export(t.Context(), path, track, opts)
	must(t, err)
	return path, result
}

func samples(t testing.TB, track Track) [][]float32 {
	t.Helper()
	all := dsp.Planes(track.Channels(), track.Frames())
	must(t, track.Read(all, 0))
	return all
}

// drain reads s to its end, some frames at a time.
func drain(t testing.TB, s *Stream, frames int) [][]float32 {
	t.Helper()
	all, block := make([][]float32, s.Info().Channels), dsp.Planes(s.Info().Channels, frames)
	for {
		n, err := s.Next(block)
		if errors.Is(err, io.EOF) {
			return all
		}
		must(t, err)
		for c := range all {
			all[c] = append(all[c], block[c][:n]...)
		}
	}
}

func part(planes [][]float32, start, end int) (cut [][]float32) {
	for _, p := range planes {
		cut = append(cut, p[start:end])
	}
	return cut
}

// wantNotice checks for exactly one notice with the text, or for none if it is empty.
func wantNotice(t testing.TB, notices []string, text string) {
	t.Helper()
	if text == "" && len(notices) > 0 || text != "" && (len(notices) != 1 || !strings.Contains(notices[0], text)) {
		t.Errorf("notices are %q, want %q", notices, text)
	}
}

// tool runs another program and returns what it prints. It skips the test where
// the program is missing.
func tool(t testing.TB, name string, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		t.Skipf("needs %s", name)
	}
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil || stderr.Len() > 0 {
		t.Fatalf("%s %q: %v: %s%s", name, args, err, &stderr, out[:min(len(out), 200)])
	}
	return out
}

// transcode has ffmpeg write the track with the given options.
func transcode(t testing.TB, name string, track Track, options string) string {
	t.Helper()
	from, _ := export(t, "from.wav", track, ExportOptions{})
	to := filepath.Join(t.TempDir(), name)
	tool(t, "ffmpeg", slices.Concat([]string{"-v", "error", "-i", from}, strings.Fields(options), []string{"file:" + to})...)
	return to
}

func decodeWithFFmpeg(t testing.TB, path string, channels int) [][]float32 {
	t.Helper()
	raw := tool(t, "ffmpeg", "-v", "error", "-i", path, "-map", "0:a", "-f", "f32le", "-")
	planes := dsp.Planes(channels, len(raw)/4/channels)
	pcm.Decode(planes, 0, raw, pcm.Float32)
	return planes
}

func withoutFFmpeg(t testing.TB) { t.Setenv("PATH", "") }

func interleaved(planes [][]float32, f pcm.Format) []byte {
	b := make([]byte, len(planes)*len(planes[0])*f.Bytes)
	pcm.Encode(b, planes, 0, f)
	return b
}

// write makes a file with a format's own writer, so that it can have any header.
func write(t testing.TB, name string, h codec.Header, planes [][]float32) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	c, err := containerFor(path)
	must(t, err)
	file, err := os.Create(path)
	must(t, err)
	h.Channels, h.Frames = len(planes), len(planes[0])
	sink, err := c.write(file, h)
	must(t, err)
	_, err = sink.Write(interleaved(planes, sink.Sample))
	must(t, errors.Join(err, sink.Close(), file.Close()))
	return path
}

func chunk(id string, body []byte) []byte { return iff.Append(nil, le, id, body) }

// sized returns a chunk that claims any size and has no pad byte.
func sized(id string, size int, body []byte) []byte {
	return append(le.AppendUint32([]byte(id), uint32(size)), body...)
}

func wave(chunks ...[]byte) []byte {
	return chunk("RIFF", append([]byte("WAVE"), slices.Concat(chunks...)...))
}

func fmtChunk(tag, channels, rateHz, blockBytes, bits int) []byte {
	b := le.AppendUint32(le.AppendUint16(le.AppendUint16(nil, uint16(tag)), uint16(channels)), uint32(rateHz))
	return chunk("fmt ", le.AppendUint16(le.AppendUint16(le.AppendUint32(b, uint32(rateHz*blockBytes)), uint16(blockBytes)), uint16(bits)))
}

// patched returns a copy of file with other bytes at an offset from a landmark.
func patched(file []byte, landmark string, offset int, with ...byte) []byte {
	file = slices.Clone(file)
	copy(file[bytes.Index(file, []byte(landmark))+offset:], with)
	return file
}

// toneMP3 returns a mono MP3 of 128 kbit/s at 44.1 kHz in which one spectral
// line sounds. gain is the granules' global_gain, and 210 gives about full
// scale. Its LAME frame trims 576+529 frames at the start and 471 at the end.
func toneMP3(count int, gain uint64) []byte {
	const frameBytes, header = 417, "\xFF\xFB\x90\xC0"
	frame := func(body ...[]byte) []byte {
		b := append([]byte(header), slices.Concat(body...)...)
		return append(b, make([]byte, frameBytes-len(b))...)
	}
	side := make([]byte, 17)
	for granule := range 2 {
		// Five bits of main data, no big values, the gain, and count1 table B.
		fields := 5<<47 | gain<<30 | 1
		for bit := range 59 {
			at := 18 + 59*granule + bit
			side[at/8] |= byte(fields>>(58-bit)&1) << (7 - at%8)
		}
	}
	info := frame(make([]byte, 17), be.AppendUint32([]byte("Info\x00\x00\x00\x01"), uint32(count)),
		[]byte("LAME3.100"), make([]byte, 12), []byte{576 >> 4, 1000 >> 8, 1000 & 0xFF})
	return append(info, bytes.Repeat(frame(side, []byte{0b11100_111, 0}), count)...)
}

const midnightFrames = 5_000_000_000 // needs both halves of the field

func ixmlFor(rateHz, bits, high, low, syncPoints string) []byte {
	return []byte("<BWFXML><NOTE>a < b</NOTE><SPEED><FILE_SAMPLE_RATE>" + rateHz + "</FILE_SAMPLE_RATE>" +
		"<AUDIO_BIT_DEPTH>" + bits + "</AUDIO_BIT_DEPTH><TIMESTAMP_SAMPLE_RATE>" + rateHz + "</TIMESTAMP_SAMPLE_RATE>" +
		"<TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>" + high + "</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>" +
		"<TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>" + low + "</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO></SPEED>" + syncPoints + "</BWFXML>")
}

func syncPointList(count string, frames ...string) string {
	list := "<SYNC_POINT_COUNT>" + count + "</SYNC_POINT_COUNT>"
	for _, frame := range frames {
		list += "<SYNC_POINT><SYNC_POINT_TYPE>RELATIVE</SYNC_POINT_TYPE><SYNC_POINT_LOW>" + frame + "</SYNC_POINT_LOW></SYNC_POINT>"
	}
	return list
}

// richHeader has metadata of every kind, for 16 bits and 4,800 frames or more at 48 kHz.
func richHeader() codec.Header {
	return codec.Header{Rate: 48000, Sample: pcm.Int16, ChannelMask: 0x30, Meta: meta.Metadata{
		Tags: []meta.Tag{
			{Key: "TITLE", Value: "Größe 東京"}, {Key: "ARTIST", Value: "One"}, {Key: "ARTIST", Value: "Two"},
			{Key: "COMMENT", Value: "Side A"}, {Key: "MATRIX", Value: "B-1234"}, {Key: "REPLAYGAIN_TRACK_GAIN", Value: "-3 dB"},
		},
		Pictures: []meta.Picture{{Kind: 3, MIME: "image/png", Description: "Label", Data: []byte("\x89PNG\xFF\x00")}},
		Markers: []meta.Marker{
			{ID: 1, Start: 100, Label: "Début"},
			{ID: 2, Start: 600, Length: 1000, Label: "Verse", Note: "Noisy", Purpose: "rgn "},
			{ID: 3, Start: 2001, Label: "Pop"},
			{ID: 4, Start: 4500},
		},
		Sampler: &meta.Sampler{Note: 57, Loops: []meta.Loop{{ID: 1, Mode: 1, Start: 1200, End: 2400}}},
		Bext:    append(meta.Bext("Reel 7").WithTimeReference(midnightFrames), "A=ANALOGUE\r\n"...),
		IXML:    ixmlFor("48000", "16", "1", "705032704", syncPointList("2", "10", "3000")),
	}}
}
