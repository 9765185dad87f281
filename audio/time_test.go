package audio

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"burnish/audio/internal/meta"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

// made has ffmpeg write a file from its own sources.
func made(t testing.TB, name, options string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	tool(t, "ffmpeg", slices.Concat([]string{"-v", "error"}, strings.Fields(options), []string{path})...)
	return path
}

const (
	tinyPicture = "-f lavfi -i color=s=16x16:r=25:d=3 "
	// beepAt2 lasts 3 s, and is quiet but for 0.1 s from 2 s on.
	beepAt2 = "-f lavfi -i aevalsrc='sin(6000*t)*(0.01+0.5*between(t,2,2.1))':d=3:s=48000 "
)

// onsetS returns the time of the first loud sample.
func onsetS(planes [][]float32, rateHz int) float64 {
	return float64(slices.IndexFunc(planes[0], func(v float32) bool { return v > 0.25 })) / float64(rateHz)
}

func TestSoundKeepsItsTime(t *testing.T) {
	const gap = "-af aselect='not(between(t,1,1.5))' "
	for _, c := range []struct {
		name, options string
		beepS         float64
		notice        string
	}{
		{"gap.mp4", beepAt2 + gap, 2, "sound is missing, first at 1"},
		{"gap.mkv", tinyPicture + beepAt2 + gap + "-c:v mpeg4 -c:a flac", 2, "sound is missing, first at 1"},
		{"gap.webm", beepAt2 + gap + "-c:a libopus", 2, "sound is missing, first at"},
		{"one frame.mka", beepAt2 + "-af aselect='not(eq(n,40))' -c:a pcm_s16le", 2, "ms of sound is missing, first at 85"},
		{"late.mov", tinyPicture + "-itsoffset 0.4 " + beepAt2 + "-c:v mpeg4 -c:a pcm_s16le", 2.4, ""},
		{"late.mkv", tinyPicture + "-itsoffset 0.4 " + beepAt2 + "-c:v mpeg4 -c:a flac", 2.4, ""},
		{"late.ts", tinyPicture + "-itsoffset 0.4 " + beepAt2 + "-c:v mpeg2video -c:a mp2", 2.4, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := open(t, made(t, c.name, c.options))
			if at := onsetS(samples(t, f), f.Rate()); math.Abs(at-c.beepS) > 0.002 {
				t.Errorf("the beep is at %.4f s, want %v", at, c.beepS)
			}
			wantNotice(t, f.Notices(), c.notice)
		})
	}
}

func TestWholeSoundGetsNoHoles(t *testing.T) {
	const bursts = "-f lavfi -i aevalsrc='0.5*sin(2000*t)*lt(mod(t,0.37),0.05)':d=3:s=44100 "
	for name, options := range map[string]string{
		"transients.ogg": bursts + "-c:a libvorbis",
		"jitter.mka":     bursts + "-af asetpts='PTS+220*mod(N/1024,2)' -c:a pcm_s16le",
		"drift.mka":      bursts + "-af asetpts=PTS*1.02 -c:a pcm_s16le",
		"overlap.mka":    bursts + "-af asetpts='PTS-900*gt(T,1)' -c:a pcm_s16le",
	} {
		t.Run(name, func(t *testing.T) {
			path := made(t, name, options)
			f := open(t, path)
			if !dsptest.Equal(samples(t, f), decodeWithFFmpeg(t, path, 1)) {
				t.Error("samples were put in or dropped")
			}
			wantNotice(t, f.Notices(), "")
		})
	}
}

// bothDecoders runs a test with the built-in MP3 decoder, and with ffmpeg's.
func bothDecoders(t *testing.T, path string, test func(t *testing.T, got [][]float32, info Info, notices []string)) {
	for _, name := range []string{"ffmpeg", "built-in"} {
		t.Run(name, func(t *testing.T) {
			if name == "built-in" {
				withoutFFmpeg(t)
			}
			s, err := OpenStream(t.Context(), path)
			must(t, err)
			got := drain(t, s, 5000)
			test(t, got, s.Info(), s.Notices())
			must(t, s.Close())
		})
	}
}

func TestLostMP3FramesKeepTheTime(t *testing.T) {
	for _, options := range []string{"-b:a 128k", "-b:a 64k -write_xing 0", "-q:a 2"} {
		t.Run(options, func(t *testing.T) {
			whole := transcode(t, "a.mp3", music(44100, 2, 120_000, 16), options)
			want, file := decodeWithFFmpeg(t, whole, 2), load(t, whole)
			clear(file[len(file)/3:][:2048])
			bothDecoders(t, save(t, "a.mp3", file), func(t *testing.T, got [][]float32, _ Info, notices []string) {
				if end := len(want[0]); len(got[0]) != end {
					t.Errorf("got %d frames, want %d", len(got[0]), end)
				} else if sdr := dsptest.SDR(part(want, 80_000, end), part(got, 80_000, end)); sdr < 50 {
					t.Errorf("after the damage the SDR is %.1f dB", sdr)
				}
				if !slices.ContainsFunc(notices, func(n string) bool { return strings.Contains(n, "replaced with silence") }) {
					t.Errorf("notices are %q", notices)
				}
			})
		})
	}
}

func joined(t *testing.T, name string, paths ...string) string {
	var file []byte
	for _, path := range paths {
		file = append(file, load(t, path)...)
	}
	return save(t, name, file)
}

func TestMP3ThatTurnsToStereo(t *testing.T) {
	mono, stereo := music(44100, 1, 30000, 16), music(44100, 2, 30000, 16)
	path := joined(t, "a.mp3", transcode(t, "1.mp3", mono, "-q:a 0"), transcode(t, "2.mp3", stereo, "-q:a 0"))
	bothDecoders(t, path, func(t *testing.T, got [][]float32, info Info, notices []string) {
		if info.Channels != 2 {
			t.Fatalf("got %+v", info)
		}
		if sdr := dsptest.SDR([][]float32{mono.Samples[0], mono.Samples[0]}, part(got, 0, 30000)); sdr < 25 {
			t.Errorf("the mono part has an SDR of %.1f dB", sdr)
		}
		if slices.Equal(got[0][40000:], got[1][40000:]) {
			t.Error("the stereo part is mono")
		}
		wantNotice(t, notices, "from 1 ch at 44100 Hz to 2 ch at 44100 Hz")
	})
}

func TestAudioThatWidensOpensWide(t *testing.T) {
	for _, c := range []struct {
		extension, options string
		rates, channels    [2]int
	}{
		{".ac3", "", [2]int{48000, 48000}, [2]int{2, 6}},
		{".aac", "", [2]int{32000, 44100}, [2]int{1, 2}},
		{".mp3", "", [2]int{32000, 48000}, [2]int{2, 2}},
		{".ogg", "-c:a libvorbis", [2]int{22050, 44100}, [2]int{1, 2}},
		{".opus", "-c:a libopus", [2]int{48000, 48000}, [2]int{1, 2}},
	} {
		t.Run(c.extension, func(t *testing.T) {
			second := func(i int) string {
				return transcode(t, "a"+c.extension, music(c.rates[i], c.channels[i], c.rates[i], 16), c.options)
			}
			channels := 0
			f, err := Open(t.Context(), joined(t, "a"+c.extension, second(0), second(1)), OpenOptions{OnBlock: func(_ Info, _ int, block [][]float32) {
				if channels != 0 && len(block) != channels {
					t.Errorf("OnBlock got %d channels after %d", len(block), channels)
				}
				channels = len(block)
			}})
			must(t, err)
			defer func() { must(t, f.Close()) }()
			if seconds := float64(f.Frames()) / float64(f.Rate()); f.Rate() != c.rates[1] || f.Channels() != c.channels[1] || math.Abs(seconds-2) > 0.15 {
				t.Fatalf("got %+v", f.Info())
			}
			if last := samples(t, f)[f.Channels()-1:]; dsptest.Peak(part(last, f.Frames()*3/4, f.Frames())) < 0.01 {
				t.Error("the last channel is silent")
			}
			wantNotice(t, f.Notices(), fmt.Sprintf("to %d ch at %d Hz; all of it is read as %[1]d ch", c.channels[1], c.rates[1]))
		})
	}
}

func TestChainedOggIsReadToItsEnd(t *testing.T) {
	first, second := music(44100, 2, 20000, 16), music(44100, 2, 30000, 16)
	path := joined(t, "a.oga", transcode(t, "1.oga", first, "-c:a flac"), transcode(t, "2.oga", second, "-c:a flac"))
	want := dsp.Buffer{RateHz: 44100, Samples: [][]float32{
		slices.Concat(first.Samples[0], second.Samples[0]), slices.Concat(first.Samples[1], second.Samples[1]),
	}}
	checkDecoder(t, path, want, exact)

	link := load(t, transcode(t, "1.ogg", music(8000, 1, 100, 16), "-c:a libvorbis"))
	if _, err := Open(t.Context(), save(t, "a.ogg", bytes.Repeat(link, maxLinks+1)), OpenOptions{}); !errors.Is(err, ErrLimit) {
		t.Errorf("an endless chain gives %v", err)
	}
}

func TestCutContainerSaysHowMuchIsLeft(t *testing.T) {
	for name, options := range map[string]string{"a.m4a": "-movflags faststart", "a.mka": "-c:a flac", "a.mov": "-c:a pcm_s16le -movflags faststart"} {
		t.Run(name, func(t *testing.T) {
			file := load(t, made(t, name, beepAt2+options))
			f := open(t, save(t, name, file[:len(file)/2]))
			wantNotice(t, f.Notices(), "cut short")
			wantNotice(t, f.Notices(), " 3s")
		})
	}
	file := load(t, made(t, "a.m4a", beepAt2))
	if _, err := Open(t.Context(), save(t, "a.m4a", file[:len(file)/2]), OpenOptions{}); !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("without its index it gives %v", err)
	}
}

func TestM4AHasNoPadding(t *testing.T) {
	f := open(t, transcode(t, "a.m4a", music(48000, 2, 30000, 16), "-c:a aac"))
	if f.Frames() != 30000 {
		t.Errorf("got %d frames", f.Frames())
	}
}

func TestProgrammeStreamIsNoMP3(t *testing.T) {
	path := made(t, "a.mpg", beepAt2+"-c:a libmp3lame -b:a 48k")
	for name, file := range map[string][]byte{"whole": load(t, path), "a piece": load(t, path)[100:]} {
		if f := open(t, save(t, "a.mpg", file)); f.Info().Format == "MP3" || dsptest.Peak(samples(t, f)) > 0.6 {
			t.Errorf("%s gives %+v, with a peak of %v", name, f.Info(), dsptest.Peak(samples(t, f)))
		}
	}
}

func TestFreeFormatMP3IsNamed(t *testing.T) {
	file := bytes.ReplaceAll(toneMP3(20, 180), []byte("\xFF\xFB\x90"), []byte("\xFF\xFB\x00"))
	if _, err := Open(t.Context(), save(t, "a.mp3", file), OpenOptions{}); !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), "free-format") {
		t.Errorf("got %v", err)
	}
}

func TestStreams(t *testing.T) {
	path := made(t, "a.mkv", tinyPicture+beepAt2+"-f lavfi -i anullsrc=r=8000:cl=stereo:d=1 -map 0 -map 1 -map 2 -c:v mpeg4 -c:a flac "+
		"-disposition:a:0 0 -disposition:a:1 default -metadata:s:a:0 language=deu -metadata:s:a:0 title=Boom")
	f := open(t, path)
	if f.Stream() != 2 || f.Rate() != 8000 || len(f.Streams()) != 2 || f.Streams()[1].Index != 2 {
		t.Errorf("got stream %d of %+v", f.Stream(), f.Streams())
	}
	wantNotice(t, f.Notices(), "also has 1: FLAC, 1 ch, deu, Boom")

	f, err := Open(t.Context(), path, OpenOptions{Stream: 1})
	must(t, err)
	if f.Stream() != 1 || math.Abs(onsetS(samples(t, f), f.Rate())-2) > 0.002 {
		t.Errorf("got stream %d: %+v", f.Stream(), f.Info())
	}
	wantNotice(t, f.Notices(), "")
	must(t, f.Close())

	wave, _ := export(t, "a.wav", music(8000, 1, 100, 16), ExportOptions{})
	for _, path := range []string{path, wave} {
		if _, err := Open(t.Context(), path, OpenOptions{Stream: 3}); err == nil || !strings.Contains(err.Error(), "no audio stream 3") {
			t.Errorf("%s gives %v", path, err)
		}
	}

	pipe, err := os.Open(path)
	must(t, err)
	s, err := NewStream(t.Context(), pipe, "pipe")
	must(t, err)
	drain(t, s, 5000)
	wantNotice(t, s.Notices(), "2 audio streams")
	must(t, errors.Join(s.Close(), pipe.Close()))
}

func TestTimecodeBecomesTheTimeReference(t *testing.T) {
	for _, c := range []struct {
		rate, code string
		frames     uint64
	}{
		{"25", "10:00:00:05", 36000*48000 + 9600},
		{"24000/1001", "01:00:00:00", 172_972_800},
		{"30000/1001", "01:00:00;00", 172_799_827}, // 107,892 pictures
	} {
		f := open(t, made(t, "a.mov", "-f lavfi -i color=s=16x16:d=0.5:r="+c.rate+" -f lavfi -i sine=d=0.5:r=48000 -c:v mpeg4 -c:a pcm_s16le -timecode "+c.code))
		if got, _ := f.meta.Bext.TimeReference(); got != c.frames || slices.ContainsFunc(f.meta.Tags, func(t meta.Tag) bool { return t.Key == "TIMECODE" }) {
			t.Errorf("%s at %s gives %d and %v, want %d", c.code, c.rate, got, f.meta.Tags, c.frames)
		}
	}
}
