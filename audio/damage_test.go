package audio

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"log"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/id3"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func TestOddFilesOpen(t *testing.T) {
	withoutFFmpeg(t)
	const frames = 9001
	want := music(8000, 1, frames, 16)
	body := interleaved(want.Samples, depthFormats["24"]) // an odd size
	format, data := fmtChunk(1, 1, 8000, 3, 24), chunk("data", body)
	info := chunk("LIST", slices.Concat([]byte("INFO"), sized("IART", 3, []byte("Al\x00")), chunk("INAM", []byte("Caf\xE9\x00"))))
	tag := id3.Build([]meta.Tag{{Key: "TITLE", Value: "Café"}}, nil)
	path, _ := export(t, "a.aiff", want, ExportOptions{})
	aiff := load(t, path)
	path, _ = export(t, "a.flac", want, ExportOptions{})
	flac := load(t, path)

	for name, c := range map[string]struct {
		file          []byte
		frames        int
		notice, title string
	}{
		"padded odd chunk":      {wave(chunk("abcd", []byte("xyz")), format, data, info), frames, "", "Café"},
		"unpadded odd chunks":   {wave(sized("abcd", 3, []byte("xyz")), sized("efgh", 1, []byte("x")), format, sized("data", len(body), body), info), frames, "", "Café"},
		"rubbish in the pad":    {wave(sized("abcd", 3, []byte("xyz!")), format, sized("efgh", 1, []byte("x!")), data), frames, "", ""},
		"zeros between chunks":  {wave(format, make([]byte, 30), data), frames, "", ""},
		"fmt after data":        {wave(data, format), frames, "", ""},
		"unknown chunk at end":  {wave(format, data, chunk("ovwf", bytes.Repeat([]byte{7}, 9000))), frames, "", ""},
		"cut in such a chunk":   {wave(format, data, chunk("ovwf", bytes.Repeat([]byte{7}, 9000)))[:len(data)+8000], frames, "", ""},
		"ID3 before WAV":        {append(tag, wave(format, data)...), frames, "", "Café"},
		"ID3 before FLAC":       {slices.Concat(tag, flac), frames, "", "Café"},
		"ID3v1 after FLAC":      {slices.Concat(flac, []byte("TAG"), bytes.Repeat([]byte{0xFF}, 125)), frames, "", ""},
		"rubbish after the end": {append(wave(format, data), bytes.Repeat([]byte{0xA5}, 300)...), frames, "", ""},
		"zeros after the end":   {append(wave(format, data), make([]byte, 300_000)...), frames, "", ""},
		"form size of 0":        {patched(wave(format, data), "RIFF", 4, 0, 0, 0, 0), frames, "", ""},
		"wrong block size":      {wave(fmtChunk(1, 1, 8000, 0, 24), data), frames, "", ""},
		"data size of 0":        {wave(format, sized("data", 0, body)), frames, "never filled in", ""},
		"data size of 0, tags":  {wave(format, sized("data", 0, body), []byte{0}, info), frames, "never filled in", "Café"},
		"data size of -1":       {wave(format, sized("data", math.MaxUint32, body)), frames, "never filled in", ""},
		"data size of 2 GiB":    {wave(format, sized("data", math.MaxInt32, body)), frames, "never filled in", ""},
		"data size is stale":    {wave(format, sized("data", 3000, body)), frames, "too small", ""},
		"RF64 never finished":   {patched(wave(chunk("ds64", make([]byte, 28)), format, sized("data", math.MaxUint32, body)), "RIFF", 1, 'F', '6', '4'), frames, "never filled in", ""},
		"WAV cut short":         {wave(format, data)[:44+3*1000+2], 1000, "cut short", ""},
		"tags cut short":        {wave(format, data, info)[:44+len(body)+20], frames, "", ""},
		"AIFF never finished":   {patched(patched(aiff, "SSND", 4, 0, 0, 0, 0), "COMM", 10, 0, 0, 0, 0), frames, "never filled in", ""},
		"AIFF cut short":        {aiff[:len(aiff)-3002], frames - 1001, "cut short", ""},
		"FLAC cut short":        {flac[:len(flac)-10], 8192, "cut short", ""},
		"FLAC without a length": {patched(flac, "fLaC", 22, 0, 0, 0, 0), frames, "", ""},
		"FLAC with a wrong MD5": {patched(flac, "fLaC", 26, 1, 2, 3), frames, "MD5", ""},
	} {
		t.Run(name, func(t *testing.T) {
			f := open(t, save(t, "-запись 一.mp3", c.file))
			if !dsptest.Equal(samples(t, f), part(want.Samples, 0, c.frames)) {
				t.Errorf("got %d frames, want the first %d", f.Frames(), c.frames)
			}
			wantNotice(t, f.Notices(), c.notice)
			if title := f.meta.TakeTag("TITLE"); title != c.title {
				t.Errorf("the title is %q, want %q", title, c.title)
			}
		})
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	withoutFFmpeg(t)
	format, data := fmtChunk(1, 2, 8000, 4, 16), chunk("data", make([]byte, 400))
	path, _ := export(t, "a.flac", music(8000, 1, 100, 16), ExportOptions{})
	flac := load(t, path)
	path, _ = export(t, "a.aiff", music(8000, 1, 100, 16), ExportOptions{})
	aiff := load(t, path)
	for name, c := range map[string]struct {
		file []byte
		want error
		text string
	}{
		"empty":               {nil, ErrNotAudio, "empty"},
		"text":                {[]byte("Dear all, here is the tape."), ErrNotAudio, "ffmpeg"},
		"no samples":          {wave(format, chunk("data", nil), chunk("LIST", []byte("INFO"))), ErrNotAudio, "no samples"},
		"no fmt":              {wave(data), ErrMalformed, "fmt"},
		"no data":             {wave(format), ErrMalformed, "data"},
		"short fmt":           {wave(chunk("fmt ", make([]byte, 6)), data), ErrMalformed, "short"},
		"no channels":         {wave(fmtChunk(1, 0, 8000, 4, 16), data), ErrMalformed, "0 channels"},
		"no bits":             {wave(fmtChunk(1, 1, 8000, 4, 0), data), ErrMalformed, "0 bits"},
		"GSM":                 {wave(fmtChunk(0x31, 1, 8000, 65, 0), data), ErrUnsupported, "ffmpeg"},
		"65 channels":         {wave(fmtChunk(1, 65, 8000, 130, 16), data), ErrLimit, "65 channels"},
		"low rate":            {wave(fmtChunk(1, 1, 3999, 2, 16), data), ErrLimit, "3999 Hz"},
		"high rate":           {wave(fmtChunk(1, 1, 768001, 2, 16), data), ErrLimit, "768001 Hz"},
		"vast chunk":          {wave(format, sized("LIST", math.MaxUint32-1, nil), data), ErrMalformed, "data"},
		"vast ID3":            {[]byte("ID3\x04\x00\x00\x7F\x7F\x7F\x7F and no more"), ErrNotAudio, ""},
		"AIFF infinite rate":  {patched(aiff, "COMM", 16, 0x7F, 0xFF), ErrLimit, "Hz"},
		"FLAC of 99 days":     {patched(flac, "fLaC", 21, 0x7F, 0xFF), ErrLimit, "24 hours"},
		"FLAC vast block":     {patched(flac, "fLaC", 43, 0xFF, 0xFF, 0xFF), ErrMalformed, "metadata"},
		"FLAC without frames": {flac[:len(flac)-20], ErrMalformed, "no frame"},
		"MPEG-2.5":            {bytes.Repeat(append([]byte("\xFF\xE3\x18\xC0"), make([]byte, 68)...), 9), ErrUnsupported, "ffmpeg"},
	} {
		t.Run(name, func(t *testing.T) {
			path := save(t, "bad.wav", c.file)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := Open(t.Context(), path, OpenOptions{})
			runtime.ReadMemStats(&after)
			if !errors.Is(err, c.want) || strings.Count(err.Error(), path) != 1 || !strings.Contains(strings.TrimPrefix(err.Error(), path), c.text) {
				t.Errorf("got %v, want %v with the path and %q", err, c.want, c.text)
			}
			if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
				t.Errorf("refusing it took %d bytes", used)
			}
		})
	}
	if _, err := Open(t.Context(), filepath.Join(t.TempDir(), "missing.wav"), OpenOptions{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	if _, err := Open(t.Context(), t.TempDir(), OpenOptions{}); err == nil || !strings.Contains(err.Error(), "folder") {
		t.Errorf("a folder gives %v", err)
	}
}

func TestNonFiniteSamplesBecomeZero(t *testing.T) {
	var narrow, wide []byte
	for _, v := range []float64{0.5, math.NaN(), math.Inf(1), math.Inf(-1), -4} {
		narrow, wide = le.AppendUint32(narrow, math.Float32bits(float32(v))), le.AppendUint64(wide, math.Float64bits(v))
	}
	for _, body := range [][]byte{narrow, wide} {
		size := len(body) / 5
		path := save(t, "a.wav", wave(fmtChunk(3, 1, 8000, size, 8*size), chunk("data", body)))
		f := open(t, path)
		s, err := OpenStream(t.Context(), path)
		must(t, err)
		if want := [][]float32{{0.5, 0, 0, 0, -4}}; !dsptest.Equal(samples(t, f), want) || !dsptest.Equal(drain(t, s, 2), want) {
			t.Errorf("got %v", samples(t, f))
		}
		wantNotice(t, f.Notices(), "NaN")
		wantNotice(t, s.Notices(), "NaN")
		must(t, s.Close())
	}
}

func TestDamagedFLACKeepsItsTiming(t *testing.T) {
	var logged bytes.Buffer
	log.SetOutput(&logged)
	defer log.SetOutput(os.Stderr)
	for _, rate := range []int{44100, 176400} { // the library logs each frame of the second
		want := music(rate, 2, 10*4096, 16)
		path, _ := export(t, "a.flac", want, ExportOptions{Depth: "16"})
		file := load(t, path)
		file[len(file)/2] ^= 0x55
		f := open(t, save(t, "a.flac", file))
		wantNotice(t, f.Notices(), "replaced with silence")
		got, lost := samples(t, f), 0
		for start := 0; start < want.Frames(); start += 4096 {
			if block := part(got, start, start+4096); !dsptest.Equal(block, part(want.Samples, start, start+4096)) {
				if lost++; dsptest.Peak(block) != 0 {
					t.Errorf("the block at %d is neither right nor silent", start)
				}
			}
		}
		if lost != 1 {
			t.Errorf("%d blocks were lost, want 1", lost)
		}
	}
	if logged.Len() > 0 {
		t.Errorf("decoding logged %q", &logged)
	}
}

// sparse returns a file of the given size that is head, a hole, and tail.
func sparse(t *testing.T, head []byte, size int64, tail []byte) string {
	if runtime.GOOS != "linux" {
		t.Skip("needs files with holes")
	}
	path := save(t, "long.wav", head)
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	_, err = file.WriteAt(tail, size-int64(len(tail)))
	must(t, errors.Join(err, file.Close()))
	return path
}

func TestPastFourGiB(t *testing.T) {
	const frames = 1<<30 + 5000
	end := music(48000, 2, 100, 16).Samples
	var rf64 seekBuffer
	_, err := containers[0].write(&rf64, codec.Header{Rate: 48000, Channels: 2, Frames: frames, Sample: pcm.Int16})
	must(t, err)
	wrapped := wave(fmtChunk(1, 2, 48000, 4, 16), sized("data", 4*frames%(1<<32), nil))
	for notice, head := range map[string][]byte{"": rf64.content, "too small": wrapped} {
		f := open(t, sparse(t, head, int64(len(head))+4*frames, interleaved(end, pcm.Int16)))
		got := dsp.Planes(2, 100)
		must(t, f.Read(got, frames-100))
		if f.Frames() != frames || !dsptest.Equal(got, end) {
			t.Errorf("%q: got %d frames, or another ending", head[:4], f.Frames())
		}
		wantNotice(t, f.Notices(), notice)
		if _, err := Export(t.Context(), filepath.Join(t.TempDir(), "a.aiff"), f, ExportOptions{Source: f}); !errors.Is(err, ErrLimit) {
			t.Errorf("exporting it as AIFF gives %v", err)
		}
	}
}

func TestMoreThanADayIsRefused(t *testing.T) {
	const size = 4000*codec.MaxSeconds + 2
	path := sparse(t, wave(fmtChunk(1, 1, 4000, 1, 8), sized("data", size, nil)), 44+size, []byte{1})
	if _, err := Open(t.Context(), path, OpenOptions{}); !errors.Is(err, ErrLimit) {
		t.Errorf("got %v", err)
	}
}

func TestSourceShrinksWhileOpen(t *testing.T) {
	path, _ := export(t, "a.wav", music(8000, 1, 1000, 16), ExportOptions{})
	f := open(t, path)
	must(t, os.Truncate(path, 500))
	if err := f.Read(dsp.Planes(1, 1000), 0); err == nil || !strings.Contains(err.Error(), "shorter") {
		t.Errorf("got %v", err)
	}
}

type panicky struct{}

func (panicky) Read([]byte) (int, error) { panic("index out of range") }

func TestDecoderPanicIsAnError(t *testing.T) {
	s, err := NewStream(t.Context(), bytes.NewReader(wave(fmtChunk(1, 1, 8000, 2, 16), chunk("data", make([]byte, 8)))), "pipe")
	must(t, err)
	s.source.PCM = panicky{}
	if _, err := s.Next(dsp.Planes(1, 4)); !errors.Is(err, ErrMalformed) {
		t.Errorf("got %v", err)
	}
}

func TestFailingPipeIsNotAShortFile(t *testing.T) {
	withoutFFmpeg(t)
	broken := errors.New("input/output error")
	path, _ := export(t, "a.flac", music(8000, 1, 20000, 16), ExportOptions{})
	flac := load(t, path)
	for _, start := range [][]byte{flac[:20], flac[:len(flac)/2], toneMP3(100, 180)[:30000]} {
		s, err := NewStream(t.Context(), io.MultiReader(bytes.NewReader(start), iotest.ErrReader(broken)), "pipe")
		for err == nil {
			_, err = s.Next(dsp.Planes(1, 1000))
		}
		if !errors.Is(err, broken) {
			t.Errorf("got %v", err)
		}
	}
}

func TestCancelEndsAWaitOnAPipe(t *testing.T) {
	r, w := io.Pipe()
	defer func() { must(t, w.Close()) }()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = w.Write([]byte("RIFF")) // returns once the stream is reading
		cancel()
	}()
	if _, err := NewStream(ctx, r, "pipe"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCancelEndsDecoding(t *testing.T) {
	path, _ := export(t, "a.flac", music(8000, 2, 100_000, 16), ExportOptions{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Open(ctx, path, OpenOptions{OnBlock: func(Info, int, [][]float32) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestHasAudioExtension(t *testing.T) {
	for name, want := range map[string]bool{"a/Take 1.WAV": true, "b.m4a": true, "a/._Take 1.wav": false, "notes.txt": false, "wav": false} {
		if HasAudioExtension(name) != want {
			t.Errorf("%q: want %v", name, want)
		}
	}
}
