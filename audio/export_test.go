package audio

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func TestEveryDepthComesBackBitForBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, depth := range allDepths {
		sample, tag := depthFormats[depth], 1
		var body []byte
		for range 6000 {
			switch depth {
			case "32f":
				body, tag = le.AppendUint32(body, math.Float32bits(float32(rng.NormFloat64()))), 3
			case "64f":
				body, tag = le.AppendUint64(body, math.Float64bits(rng.NormFloat64())), 3
			default:
				body = append(body, le.AppendUint64(nil, rng.Uint64())[:sample.Bytes]...)
			}
		}
		f := open(t, save(t, "source.wav", wave(fmtChunk(tag, 2, 8000, 2*sample.Bytes, sample.Bits()), chunk("data", body))))
		names := []string{"a.flac", "a.aiff", "a.wav"}
		if sample.Bytes > 3 {
			names = names[1:]
		}
		for _, name := range names {
			path, result := export(t, name, f, ExportOptions{Source: f})
			if f = open(t, path); result.Dithered || result.Depth != depth || len(result.Notices) > 0 {
				t.Errorf("%s at depth %s: %+v", name, depth, result)
			}
		}
		if !bytes.HasSuffix(load(t, f.Path()), body) {
			t.Errorf("depth %s changed on the way", depth)
		}
	}
}

func TestRepairKeepsTheBitsOfAWideSource(t *testing.T) {
	body := le.AppendUint32(le.AppendUint32(nil, 0x12345679), 0x7FFFFFFF)
	source := open(t, save(t, "source.wav", wave(fmtChunk(1, 1, 8000, 4, 32), chunk("data", body))))
	repaired := dsp.Buffer{RateHz: 8000, Samples: samples(t, source)}
	repaired.Samples[0][1] = 0.5
	path, _ := export(t, "a.wav", repaired, ExportOptions{Source: source})
	if file := load(t, path); !bytes.HasSuffix(file, le.AppendUint32(body[:4], 0x40000000)) {
		t.Errorf("the file ends in % x", file[len(file)-8:])
	}
}

func TestOnlyChangedSamplesAreDithered(t *testing.T) {
	track := music(44100, 2, 300_000, 16)
	clear(track.Samples[1])
	copy(track.Samples[0][200_000:], dsptest.Noise(1, 1000, 0.1))
	path, result := export(t, "a.wav", track, ExportOptions{Depth: "16"})
	got := samples(t, open(t, path))
	copy(got[0][200_000:201_000], track.Samples[0][200_000:])
	if !result.Dithered || !dsptest.Equal(got, track.Samples) {
		t.Errorf("untouched samples or silence changed, or %+v", result)
	}
}

// counting counts the frames that are read, and fails from a frame on.
type counting struct {
	Track
	frames atomic.Int64
	failAt int
}

var errRender = errors.New("the render failed")

func (c *counting) Read(dst [][]float32, start int) error {
	if c.frames.Add(int64(len(dst[0]))); start >= c.failAt {
		return errRender
	}
	return c.Track.Read(dst, start)
}

func TestExportIsDeterministic(t *testing.T) {
	source := dsptest.Music(1, 44100, 2, 400_000)
	var files [][]byte
	for _, threads := range []int{1, 4} {
		track, done := &counting{Track: source, failAt: math.MaxInt}, 0
		before := runtime.GOMAXPROCS(threads)
		path, _ := export(t, "a.wav", track, ExportOptions{Depth: "16", Progress: func(now, total int) {
			if now <= done || total != source.Frames() {
				t.Errorf("progress went from %d to %d of %d", done, now, total)
			}
			done = now
		}})
		runtime.GOMAXPROCS(before)
		if files = append(files, load(t, path)); done != source.Frames() || track.frames.Load() != int64(done) {
			t.Errorf("%d frames were read and %d reported", track.frames.Load(), done)
		}
	}
	if !bytes.Equal(files[0], files[1]) {
		t.Error("the bytes depend on the thread count")
	}
	path, _ := export(t, "a.wav", source, ExportOptions{Depth: "16", Start: 100_001, End: 300_000})
	if !bytes.Equal(load(t, path)[44:], files[0][44+4*100_001:44+4*300_000]) {
		t.Error("a selection is not that part of the whole")
	}
}

func TestExportClampsAndSaysSo(t *testing.T) {
	track := dsp.Buffer{RateHz: 8000, Samples: [][]float32{{1.5, -1e30, 1, -1}}}
	path, result := export(t, "a.wav", track, ExportOptions{Depth: "16"})
	if got := samples(t, open(t, path))[0]; !slices.Equal(got, []float32{1 - 0x1p-15, -1, 1 - 0x1p-15, -1}) {
		t.Errorf("got %v", got)
	}
	wantNotice(t, result.Notices, "clamped (2)")
}

func TestRateChangeKeepsTime(t *testing.T) {
	track := dsp.Buffer{RateHz: 44100, Samples: [][]float32{dsptest.Sine(44100, 44100, 997, 0.5)}}
	path, _ := export(t, "a.wav", track, ExportOptions{Depth: "32f", Rate: 48000, Start: 4410, End: 22050})
	f, want := open(t, path), [][]float32{dsptest.Sine(48000, 24000, 997, 0.5)[4800:]}
	if f.Rate() != 48000 || f.Frames() != 19200 || dsptest.SDR(want, samples(t, f)) < 90 {
		t.Errorf("got %+v, or a tone that has moved", f.Info())
	}
}

func TestFLACHoldsAnySignal(t *testing.T) {
	folder := t.TempDir()
	dsptest.Property(t, func(r *rapid.T) {
		depth := rapid.SampledFrom([]Depth{"8", "16", "24"}).Draw(r, "depth")
		top := 1 << (depthFormats[depth].Bits() - 1)
		frames := rapid.SampledFrom([]int{1, 8, 9, 16, 33, 192, 576, 4096, 4097, 4128}).Draw(r, "frames")
		track := dsp.Buffer{RateHz: 8000, Samples: dsp.Planes(rapid.IntRange(1, 3).Draw(r, "channels"), frames)}
		for _, x := range track.Samples {
			pattern, hold := rapid.SliceOfN(rapid.IntRange(-top, top-1), 1, 40).Draw(r, "pattern"), rapid.IntRange(1, 300).Draw(r, "hold")
			for i := range x {
				x[i] = float32(pattern[i/hold%len(pattern)]) / float32(top)
			}
		}
		path := filepath.Join(folder, "a.flac")
		_, err := Export(t.Context(), path, track, ExportOptions{Depth: depth, Overwrite: true})
		must(t, err)
		if f := open(t, path); !dsptest.Equal(samples(t, f), track.Samples) || len(f.Notices()) > 0 {
			r.Fatalf("the samples changed: %q", f.Notices())
		}
	})
}

func TestResolveDepth(t *testing.T) {
	path, _ := export(t, "a.wav", music(8000, 1, 100, 16), ExportOptions{Depth: "32f"})
	float, lossy := open(t, path), open(t, save(t, "a.mp3", toneMP3(9, 180)))
	for _, c := range []struct {
		path       string
		want, gets Depth
		source     *File
	}{
		{"a.WAV", "", "32f", float}, {"a.aif", "", "32f", float}, {"a.flac", "", "24", float}, {"a.flac", "16", "16", float},
		{"a.wav", "", "24", lossy}, {"a.wav", "", "24", nil}, {"a.flac", "32f", "", float}, {"a.mp3", "16", "", float}, {"a.wav", "12", "", nil},
	} {
		if got, err := ResolveDepth(c.path, c.want, c.source); got != c.gets || (got == "") != errors.Is(err, ErrUnsupported) {
			t.Errorf("%s at %q gives %q and %v, want %q", c.path, c.want, got, err, c.gets)
		}
	}
	_, result := export(t, "a.flac", float, ExportOptions{Source: float})
	wantNotice(t, result.Notices, "cannot hold depth 32f")
	if d, err := ParseDepth("32F"); err != nil || !d.Float() {
		t.Errorf("32F gives %q and %v", d, err)
	}
	if _, err := ParseDepth("20"); err == nil || !strings.Contains(err.Error(), "16, 24") {
		t.Errorf("20 gives %v", err)
	}
}

func TestSourceIsNeverAnOutput(t *testing.T) {
	path, _ := export(t, "a.wav", music(8000, 1, 100, 16), ExportOptions{})
	source, before, folder := open(t, path), load(t, path), t.TempDir()
	if errors.Join(os.Symlink(path, folder+"/soft.wav"), os.Link(path, folder+"/hard.wav"), os.Symlink(filepath.Dir(path), folder+"/up")) != nil {
		t.Skip("needs links")
	}
	for _, alias := range []string{path, folder + "/soft.wav", folder + "/hard.wav", folder + "/up/a.wav"} {
		_, asSource := Export(t.Context(), alias, music(8000, 1, 9, 16), ExportOptions{Source: source, Overwrite: true})
		_, asTrack := Export(t.Context(), alias, source, ExportOptions{Overwrite: true})
		for _, err := range []error{asSource, asTrack, CheckOutput(alias, true, "other.wav", path), CheckOutput(path, false, alias)} {
			if !errors.Is(err, ErrIsSource) {
				t.Errorf("%s gives %v", alias, err)
			}
		}
	}
	if !bytes.Equal(load(t, path), before) {
		t.Error("the source changed")
	}
}

func TestCheckOutput(t *testing.T) {
	taken := save(t, "taken.wav", []byte("earlier"))
	folder := filepath.Dir(taken)
	for path, want := range map[string]string{
		taken: "exists", folder: "is a folder", folder + "/none/a.wav": "does not exist", folder + "/a.ogg": ".flac",
	} {
		if err := CheckOutput(path, false); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s gives %v, want %q", path, err, want)
		}
	}
	must(t, errors.Join(CheckOutput(taken, true), CheckOutput(folder+"/new.flac", false)))
	wantUntouched(t, taken)
}

// wantUntouched checks that path holds "earlier" and is alone in its folder.
func wantUntouched(t *testing.T, path string) {
	t.Helper()
	entries, err := os.ReadDir(filepath.Dir(path))
	if must(t, err); len(entries) != 1 || string(load(t, path)) != "earlier" {
		t.Errorf("the folder holds %v, or the earlier output changed", entries)
	}
}

func TestFailedExportLeavesNothing(t *testing.T) {
	long := dsp.Buffer{RateHz: 8000, Samples: dsp.Planes(8, 200_000)}
	path := save(t, "a.flac", []byte("earlier"))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		track Track
		opts  ExportOptions
		want  error
	}{
		{long, ExportOptions{}, ErrExists},
		{&counting{Track: long, failAt: 100_000}, ExportOptions{Overwrite: true}, errRender},
		{long, ExportOptions{Overwrite: true, Rate: 1_000_000}, ErrLimit},
		{dsp.Buffer{RateHz: 8000, Samples: dsp.Planes(9, 10)}, ExportOptions{Overwrite: true}, ErrLimit},
		{long, ExportOptions{Overwrite: true, Progress: func(int, int) { cancel() }}, context.Canceled},
	} {
		if _, err := Export(ctx, path, c.track, c.opts); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
		wantUntouched(t, path)
	}
}
