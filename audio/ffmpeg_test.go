package audio

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"burnish/audio/internal/id3"
	"burnish/audio/internal/meta"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func TestMP3HasItsTrueShape(t *testing.T) {
	for _, c := range []struct{ rate, channels, frames int }{{44100, 1, 30001}, {48000, 2, 23040}, {8000, 2, 9000}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			want := music(c.rate, c.channels, c.frames, 16)
			checkDecoder(t, transcode(t, "a.mp3", want, "-q:a 0"), want, 25) // one frame late gives less
		})
	}
}

func TestBuiltInMP3(t *testing.T) {
	withoutFFmpeg(t)
	const frames = 40*1152 - 576 - 1000
	tone := toneMP3(40, 180)
	want := samples(t, open(t, save(t, "a.mp3", tone)))
	if len(want) != 1 || len(want[0]) != frames || dsptest.Peak(want) == 0 {
		t.Fatalf("got %d channels of %d frames, with peak %v", len(want), len(want[0]), dsptest.Peak(want))
	}
	v1 := slices.Concat([]byte("TAGA title that was cut off at th"), make([]byte, 94), []byte{32})
	v2 := id3.Build([]meta.Tag{{Key: "TITLE", Value: "The whole title"}}, nil)
	for name, c := range map[string]struct {
		file   []byte
		frames int
		notice string
	}{
		"tags and zeros":  {slices.Concat(v2, make([]byte, 2000), tone, v1), frames, ""},
		"rubbish within":  {slices.Concat(tone[:20*417], []byte("\xFF\xFB\x00 lost"), tone[20*417:]), frames, "damaged"},
		"bad side info":   {patched(tone, "\xFF\xFB", 20*417+6, 0xFF, 0xFF, 0xFF, 0xFF), frames, "damaged"},
		"cut short":       {tone[:21*417+100], 20*1152 - 1105, "cut short"},
		"in mid-frame":    {tone[600:], 39 * 1152, ""},
		"then 48 kHz":     {append(tone[:len(tone):len(tone)], bytes.Repeat(append([]byte("\xFF\xFB\x94\xC0"), make([]byte, 380)...), 9)...), frames, "another sample rate"},
		"past full scale": {toneMP3(40, 225), frames, "clipped"},
	} {
		t.Run(name, func(t *testing.T) {
			f := open(t, save(t, "a.wav", c.file))
			if f.Frames() != c.frames {
				t.Errorf("got %d frames, want %d", f.Frames(), c.frames)
			}
			wantNotice(t, f.Notices(), c.notice)
			if c.frames == frames && c.notice != "clipped" && !dsptest.Equal(part(samples(t, f), frames-5000, frames), part(want, frames-5000, frames)) {
				t.Error("the end has moved")
			}
			if bytes.HasPrefix(c.file, v2) {
				checkMetadata(t, f.meta, meta.Metadata{Tags: []meta.Tag{{Key: "TITLE", Value: "The whole title"}, {Key: "GENRE", Value: "Classical"}}})
			}
		})
	}
}

func TestJoinedMP3sAreReadToTheEnd(t *testing.T) {
	s, err := NewStream(t.Context(), bytes.NewReader(bytes.Repeat(toneMP3(40, 180), 2)), "pipe")
	must(t, err)
	if frames := len(drain(t, s, 5000)[0]); frames < 78*1152 {
		t.Errorf("got %d frames", frames)
	}
	must(t, s.Close())
}

func TestLoudMP3IsNotClamped(t *testing.T) {
	loud := music(44100, 2, 100_000, 16)
	for i, v := range loud.Samples[0][80_000:] { // after some blocks have been shown
		loud.Samples[0][80_000+i] = min(max(20*v, -0.999), 0.999)
	}
	path := transcode(t, "a.mp3", loud, "")
	want := dsp.Buffer{RateHz: 44100, Samples: decodeWithFFmpeg(t, path, 2)}
	checkDecoder(t, path, want, 70)
	if peak := dsptest.Peak(samples(t, open(t, path))); peak <= 1 {
		t.Errorf("the peak is %v", peak)
	}
}

func TestFFmpegGivesDepthAndTags(t *testing.T) {
	want := music(44100, 2, 20000, 16)
	f := open(t, transcode(t, "a.m4a", want, "-c:a alac -sample_fmt s16p -metadata title=Memo -metadata track=3 -fflags bitexact"))
	if info := f.Info(); info.Format != "MP4" || info.Lossy || f.depth() != "16" || !dsptest.Equal(samples(t, f), want.Samples) {
		t.Errorf("got %+v at depth %s, or other samples", info, f.depth())
	}
	checkMetadata(t, f.meta, meta.Metadata{Tags: []meta.Tag{{Key: "TITLE", Value: "Memo"}, {Key: "TRACKNUMBER", Value: "3"}}})
	if f = open(t, transcode(t, "a.m4a", want, "-c:a aac")); !f.Info().Lossy || f.depth() != "24" {
		t.Errorf("AAC gives %+v at depth %s", f.Info(), f.depth())
	}
}

func TestNameIsNeverAnOptionOrURL(t *testing.T) {
	want := music(8000, 1, 1000, 16)
	file := load(t, transcode(t, "a.au", want, ""))
	t.Chdir(t.TempDir())
	for _, name := range []string{"-version", "concat:a|b", "pipe:0"} {
		if os.WriteFile(name, file, 0o666) != nil {
			continue // Windows allows no such name
		}
		if !dsptest.Equal(samples(t, open(t, name)), want.Samples) {
			t.Errorf("%q gives other samples", name)
		}
	}
}

func TestFFmpegRefusals(t *testing.T) {
	other := transcode(t, "other.au", music(8000, 1, 1000, 16), "")
	for name, content := range map[string]string{
		"letter.mp3":   strings.Repeat("Dear all, here is the tape.", 100),
		"letter.flac":  strings.Repeat("Dear all, here is the tape.", 100),
		"playlist.wav": "ffconcat version 1.0\nfile other.au\n",
	} {
		path := filepath.Join(filepath.Dir(other), name)
		must(t, os.WriteFile(path, []byte(content), 0o666))
		if _, err := Open(t.Context(), path, OpenOptions{}); !errors.Is(err, ErrNotAudio) || strings.Count(err.Error(), name) != 1 {
			t.Errorf("%s gives %v", name, err)
		}
		if _, err := NewStream(t.Context(), strings.NewReader(content), "pipe"); !errors.Is(err, ErrNotAudio) {
			t.Errorf("%s on a pipe gives %v", name, err)
		}
	}
}

func TestAbandonedStreamStopsFFmpeg(t *testing.T) {
	s, err := OpenStream(t.Context(), transcode(t, "a.au", music(44100, 2, 200_000, 16), ""))
	must(t, err)
	_, err = s.Next(dsp.Planes(2, 100))
	must(t, errors.Join(err, s.Close()))
	if s.source.PCM.(*ffmpegDecoder).run.cmd.ProcessState == nil {
		t.Error("ffmpeg still runs")
	}
}
