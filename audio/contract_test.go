package audio

import (
	"bytes"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/iotest"

	"go.uber.org/goleak"

	"burnish/audio/internal/pcm"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// checkTrack checks the contract of [Track] against the track's own full read.
func checkTrack(t *testing.T, track Track) {
	t.Helper()
	whole := dsp.Buffer{Samples: samples(t, track)}
	var readers sync.WaitGroup
	for seed := range uint64(3) {
		readers.Go(func() {
			rng := rand.New(rand.NewPCG(seed, 0))
			for range 20 {
				start, frames := rng.IntN(track.Frames()+4000)-2000, rng.IntN(3000)
				got, want := dsp.Planes(track.Channels(), frames), dsp.Planes(track.Channels(), frames)
				copy(got[0], slices.Repeat([]float32{9}, frames))
				if err := errors.Join(track.Read(got, start), whole.Read(want, start)); err != nil || !dsptest.Equal(got, want) {
					t.Errorf("reading %d frames at %d gives other samples (error %v)", frames, start, err)
				}
			}
		})
	}
	readers.Wait()
}

// checkDecoder is the contract of every format: a file, a stream and a pipe
// give the same audio, and say the same about it.
func checkDecoder(t *testing.T, path string, want dsp.Buffer, minSDR float64) {
	t.Helper()
	shown := make([][]float32, want.Channels())
	f, err := Open(t.Context(), path, OpenOptions{OnBlock: func(info Info, start int, block [][]float32) {
		if start != len(shown[0]) || start+len(block[0]) > info.Frames {
			t.Errorf("OnBlock got frames %d to %d of %d, after %d", start, start+len(block[0]), info.Frames, len(shown[0]))
		}
		for c := range shown {
			shown[c] = append(shown[c], block[c]...)
		}
	}})
	must(t, err)
	check := func(how string, info Info, notices []string, got [][]float32) {
		t.Helper()
		if info.Rate != want.Rate() || info.Channels != want.Channels() || info.Frames != want.Frames() || len(got[0]) != want.Frames() {
			t.Fatalf("%s: %d frames of %+v, want %d of %d channels", how, len(got[0]), info, want.Frames(), want.Channels())
		}
		if sdr := dsptest.SDR(want.Samples, got); sdr < minSDR {
			t.Errorf("%s: SDR is %.1f dB, want %.0f", how, sdr, minSDR)
		}
		wantNotice(t, notices, "")
	}
	check("file", f.Info(), f.Notices(), samples(t, f))
	if len(shown[0]) > 0 || f.store.file == nil {
		check("OnBlock", f.Info(), nil, shown)
	}
	checkTrack(t, f)
	must(t, f.Close())
	if err := f.Read(dsp.Planes(f.Channels(), 1), 0); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("a read after Close gives %v", err)
	}

	s, err := OpenStream(t.Context(), path)
	must(t, err)
	got := drain(t, s, 777)
	check("stream", s.Info(), s.Notices(), got)
	must(t, s.Close())

	s, err = NewStream(t.Context(), iotest.HalfReader(bytes.NewReader(load(t, path))), "pipe")
	must(t, err)
	got = drain(t, s, 1<<17)
	check("pipe", s.Info(), s.Notices(), got)
	must(t, s.Close())
}

const exact = 999 // dB

func TestOurOwnFiles(t *testing.T) {
	for _, c := range containers {
		for i, depth := range c.Depths {
			t.Run(c.Name+"/"+string(depth), func(t *testing.T) {
				want := music([]int{4000, 176400, 24000, 768000, 44100, 96001}[i], []int{1, 2, 3, 8}[i%4], 9001, min(depthFormats[depth].Bits(), 24))
				path, result := export(t, "a"+c.Extensions[0], want, ExportOptions{Depth: depth})
				if result.Dithered || result.Frames != want.Frames() || result.Depth != depth {
					t.Errorf("result is %+v", result)
				}
				checkDecoder(t, path, want, exact)
			})
		}
	}
}

func TestFilesFromFFmpeg(t *testing.T) {
	for _, c := range []struct {
		name, options string
		minSDR        float64
		builtIn       bool
	}{
		{"rf64.wav", "-c:a pcm_s24le -rf64 always", exact, true},
		{"alaw.wav", "-c:a pcm_alaw", 30, true},
		{"mulaw.aifc", "-c:a pcm_mulaw -f aiff", 30, true},
		{"sowt.aifc", "-c:a pcm_s16le -f aiff", exact, true},
		{"lpc.flac", "-compression_level 12", exact, true},
		{"stereo.mp3", "-b:a 256k", 20, true},
		{"s64.wav", "-c:a pcm_s64le", exact, false},
		{"pcm.caf", "-c:a pcm_s16be", exact, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			want := music(44100, 2, 30000, 16)
			path := transcode(t, c.name, want, c.options)
			if c.builtIn {
				withoutFFmpeg(t)
			}
			checkDecoder(t, path, want, c.minSDR)
		})
	}
}

func TestADPCMMatchesLibsndfile(t *testing.T) {
	from, _ := export(t, "a.wav", music(8000, 2, 9000, 16), ExportOptions{Depth: "16"})
	coded, decoded := filepath.Join(t.TempDir(), "coded.wav"), filepath.Join(t.TempDir(), "decoded.wav")
	tool(t, "sndfile-convert", "-ima-adpcm", from, coded)
	tool(t, "sndfile-convert", "-pcm16", coded, decoded)
	withoutFFmpeg(t)
	checkDecoder(t, coded, dsp.Buffer{RateHz: 8000, Samples: samples(t, open(t, decoded))}, exact)
}

func TestRIFX(t *testing.T) {
	want := music(8000, 2, 500, 24)
	head := []byte("RIFX\x00\x00\x0B\xDCWAVEfmt \x00\x00\x00\x10\x00\x01\x00\x02\x00\x00\x1F\x40\x00\x00\xBB\x80\x00\x06\x00\x18data\x00\x00\x0B\xB8")
	checkDecoder(t, save(t, "a.wav", append(head, interleaved(want.Samples, pcm.Format{Bytes: 3, BigEndian: true})...)), want, exact)
}

func TestOtherProgramsAcceptOurFiles(t *testing.T) {
	want := music(48000, 2, 9001, 8)
	h := richHeader()
	h.Meta.Pictures = nil // ours is no real image
	source := open(t, write(t, "source.wav", h, want.Samples))
	for _, c := range containers {
		for _, depth := range c.Depths {
			t.Run(c.Name+"/"+string(depth), func(t *testing.T) {
				path, _ := export(t, "a"+c.Extensions[0], source, ExportOptions{Depth: depth, Source: source})
				if !dsptest.Equal(decodeWithFFmpeg(t, path, 2), want.Samples) {
					t.Error("ffmpeg decodes other samples")
				}
				tool(t, "sndfile-cmp", source.Path(), path)
				if c.Name == "FLAC" {
					tool(t, "flac", "--silent", "--test", "--warnings-as-errors", path)
				}
			})
		}
	}
}

func TestCorpus(t *testing.T) {
	folder := dsptest.Corpus(t, "formats")
	entries, err := os.ReadDir(folder)
	must(t, err)
	for _, entry := range entries {
		t.Run(entry.Name(), func(t *testing.T) {
			if extension(entry.Name()) == ".mp3" && !haveFFmpeg() {
				t.Skip("needs ffmpeg")
			}
			source := open(t, filepath.Join(folder, entry.Name()))
			wantNotice(t, source.Notices(), "")
			checkTrack(t, source)
			path, result := export(t, "a.wav", source, ExportOptions{Source: source})
			wantNotice(t, result.Notices, "")
			copied := open(t, path)
			if !source.Info().Lossy && !dsptest.Equal(samples(t, copied), samples(t, source)) {
				t.Error("the samples changed")
			}
			checkMetadata(t, copied.meta, source.meta)
		})
	}
}

func TestSpool(t *testing.T) {
	for name, frames := range map[string]int{"in memory": 100_000, "on disk": memoryBytes / 8} {
		t.Run(name, func(t *testing.T) {
			s, err := NewSpool(48000, 2, frames)
			must(t, err)
			if onDisk := s.store.file != nil; onDisk != (name == "on disk") {
				t.Error("it is held in the other place")
			}
			want := dsp.Planes(2, frames)
			copy(want[1][frames-90_000:], dsptest.Noise(1, 90_000, 2))
			var writers sync.WaitGroup
			for start := frames - 90_000; start < frames; start += 30_000 {
				writers.Go(func() {
					if err := s.Write(part(want, start, start+30_000), start); err != nil {
						t.Error(err)
					}
				})
			}
			writers.Wait()
			if !dsptest.Equal(samples(t, s), want) {
				t.Error("it reads back other samples")
			}
			checkTrack(t, s)
			if s.Write(dsp.Planes(2, 2), frames-1) == nil {
				t.Error("a write past the end succeeded")
			}
			must(t, s.Close())
			if err := s.Write(dsp.Planes(2, 2), 0); !errors.Is(err, fs.ErrClosed) {
				t.Errorf("a write after Close gives %v", err)
			}
		})
	}
}

func TestLongCompressedFileMovesToDisk(t *testing.T) {
	const frames = memoryBytes/2 + 5000
	want := dsp.Planes(1, frames)
	notes := music(48000, 1, 9000, 16).Samples[0]
	copy(want[0], notes)
	copy(want[0][frames-len(notes):], notes)
	path, _ := export(t, "a.flac", dsp.Buffer{RateHz: 48000, Samples: want}, ExportOptions{Depth: "16"})
	if f := open(t, path); f.store.file == nil || !dsptest.Equal(samples(t, f), want) {
		t.Error("the track is not whole in a temporary file")
	}
}

func TestCloseDuringReads(t *testing.T) {
	want := music(8000, 2, 4000, 16)
	for _, name := range []string{"a.wav", "a.flac"} {
		path, _ := export(t, name, want, ExportOptions{})
		f := open(t, path)
		var readers, started sync.WaitGroup
		for range 3 {
			started.Add(1)
			readers.Go(func() {
				started.Done()
				for got := dsp.Planes(2, 4000); f.Read(got, 0) == nil; {
					if !dsptest.Equal(got, want.Samples) {
						t.Error("a read succeeded with other samples")
					}
				}
			})
		}
		started.Wait()
		must(t, f.Close())
		readers.Wait()
	}
}
