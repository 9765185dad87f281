package audio

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

var lossyNames = []string{"a.mp3", "a.m4a", "a.opus"}

func needFFmpeg(t testing.TB) {
	if !haveFFmpeg() {
		t.Skip("needs ffmpeg")
	}
}

// likeness returns the correlation of two signals over the first one's length: 1 if they are the same and in step.
func likeness(want, got []float32) float64 {
	var ww, wg, gg float64
	for i := range min(len(want), len(got)) {
		w, g := float64(want[i]), float64(got[i])
		ww, wg, gg = ww+w*w, wg+w*g, gg+g*g
	}
	return wg / math.Sqrt(ww*gg)
}

func hiss(rateHz, channels, frames int) dsp.Buffer {
	b := dsp.Buffer{RateHz: rateHz}
	for c := range channels {
		b.Samples = append(b.Samples, dsptest.Noise(uint64(c+1), frames, 0.05))
	}
	return b
}

func TestLossyFilesDecodeInStepAndToTheirLength(t *testing.T) {
	needFFmpeg(t)
	for _, c := range []struct {
		name                           string
		rateHz, channels, frames, kbps int
	}{
		{"a.mp3", 44100, 2, 10*1152 + 3, 320}, // ffmpeg's own header would add 44 frames
		{"a.mp3", 22050, 1, 5000, 160},
		{"a.m4a", 44100, 2, 9001, 320},
		{"a.opus", 48000, 1, 9001, 256},
	} {
		want := hiss(c.rateHz, c.channels, c.frames)
		path, result := export(t, c.name, want, ExportOptions{BitRateKbps: c.kbps})
		if result.BitRateKbps != c.kbps || result.Depth != "" || result.Frames != c.frames || result.Decoded == nil || len(result.Notices) > 0 {
			t.Errorf("%+v: the result is %+v", c, result)
		}
		got := decodeWithFFmpeg(t, path, c.channels)
		if alike := likeness(want.Samples[c.channels-1], got[c.channels-1]); alike < 0.75 { // a frame out of step would give 0
			t.Errorf("%+v: the likeness is %.2f", c, alike)
		}
		length := len(got[0])
		if c.name == "a.m4a" { // ffmpeg 5 decodes past the end that the file states
			_, err := fmt.Sscan(string(tool(t, "ffprobe", "-v", "error", "-show_entries", "stream=duration_ts", "-of", "csv=p=0", path)), &length)
			must(t, err)
		} else if ours := open(t, path).Frames(); ours != c.frames {
			t.Errorf("%+v: it opens with %d frames", c, ours)
		}
		if length != c.frames {
			t.Errorf("%+v: ffmpeg finds %d frames", c, length)
		}
	}
}

func TestTheBitRateSetsTheSizeAndTheBytesRepeat(t *testing.T) {
	needFFmpeg(t)
	track := hiss(48000, 2, 2*48000)
	for _, name := range lossyNames {
		path, _ := export(t, name, track, ExportOptions{BitRateKbps: 64})
		again, _ := export(t, name, track, ExportOptions{BitRateKbps: 64})
		if kbps := len(load(t, path)) * 8 / 2000; kbps < 48 || kbps > 80 || !bytes.Equal(load(t, path), load(t, again)) {
			t.Errorf("%s has %d kbit/s, or differs the second time", name, kbps)
		}
	}
}

func TestMP3KeepsTheLevelAtEveryBitRate(t *testing.T) {
	needFFmpeg(t)
	tone := dsp.Buffer{RateHz: 44100, Samples: [][]float32{dsptest.Sine(44100, 44100, 997, 0.1)}}
	for _, kbps := range []int{160, 192, 224, 256} {
		// BS.1770 puts such a tone at -23.01 LUFS.
		if _, result := export(t, "a.mp3", tone, ExportOptions{BitRateKbps: kbps}); math.Abs(result.Decoded.IntegratedLUFS+23.01) > 0.05 {
			t.Errorf("at %d kbit/s it decodes to %.2f LUFS", kbps, result.Decoded.IntegratedLUFS)
		}
	}
}

func TestWhatACodecLacksIsConvertedOrRefused(t *testing.T) {
	needFFmpeg(t)
	for _, c := range []struct {
		name                 string
		rateHz, channels     int
		mask                 uint32
		opts                 ExportOptions
		wantHz, wantKbps     int
		wantNotice, wantFail string
	}{
		{name: "a.mp3", rateHz: 44100, channels: 2, wantHz: 44100, wantKbps: 256},
		{name: "a.mp3", rateHz: 176400, channels: 1, wantHz: 44100, wantKbps: 128, wantNotice: "converted to 44100 Hz"},
		{name: "a.mp3", rateHz: 4000, channels: 1, wantHz: 8000, wantKbps: 32, wantNotice: "converted to 8000 Hz"},
		{name: "a.mp3", rateHz: 22050, channels: 2, opts: ExportOptions{BitRateKbps: 320}, wantHz: 22050, wantKbps: 160, wantNotice: "coded at 160"},
		{name: "a.m4a", rateHz: 192000, channels: 2, wantHz: 48000, wantKbps: 256, wantNotice: "converted to 48000 Hz"},
		{name: "a.opus", rateHz: 44100, channels: 2, wantHz: 48000, wantKbps: 160, wantNotice: "converted to 48000 Hz"},
		{name: "a.opus", rateHz: 48000, channels: 6, wantHz: 48000, wantKbps: 480, wantNotice: "names no speakers"},
		{name: "a.mp3", rateHz: 48000, channels: 6, wantFail: "at most 2 channels"},
		{name: "a.m4a", rateHz: 48000, channels: 3, mask: 0xB, wantFail: "no layout"},
		{name: "a.mp3", rateHz: 48000, channels: 2, opts: ExportOptions{Rate: 96000}, wantFail: "no sample rate of 96000"},
		{name: "a.mp3", rateHz: 48000, channels: 2, opts: ExportOptions{Depth: "16"}, wantFail: "in place of a depth"},
		{name: "a.mp3", rateHz: 48000, channels: 2, opts: ExportOptions{BitRateKbps: 192000}, wantFail: "from 6 to 4096"},
		{name: "a.flac", rateHz: 48000, channels: 2, opts: ExportOptions{BitRateKbps: 192}, wantFail: "lossless"},
		{name: "a.mov", rateHz: 48000, channels: 2, opts: ExportOptions{BitRateKbps: 192, Depth: "24"}, wantFail: "not both"},
	} {
		if c.mask != 0 {
			c.opts.Source = &File{info: Info{Channels: c.channels, ChannelMask: c.mask, Lossy: true}}
		}
		out, err := PlanOutput(t.Context(), c.name, c.rateHz, c.channels, c.opts)
		if c.wantFail != "" {
			if err == nil || !strings.Contains(err.Error(), c.wantFail) || !strings.HasPrefix(err.Error(), c.name) {
				t.Errorf("%+v gives %v", c, err)
			}
			continue
		}
		if must(t, err); out.Rate != c.wantHz || out.BitRateKbps != c.wantKbps {
			t.Errorf("%+v gives %d Hz at %d kbit/s", c, out.Rate, out.BitRateKbps)
		}
		wantNotice(t, out.Notices, c.wantNotice)
	}
}

func TestSurroundKeepsEachSpeakersSound(t *testing.T) {
	needFFmpeg(t)
	var planes [][]float32
	for _, hz := range []float64{300, 500, 700, 60, 1100, 1300} {
		planes = append(planes, dsptest.Sine(48000, 24000, hz, 0.2))
	}
	source := open(t, write(t, "side.wav", codec.Header{Rate: 48000, ChannelMask: 0x60F, Sample: pcm.Float32}, planes))
	for _, name := range lossyNames[1:] {
		path, result := export(t, name, source, ExportOptions{Source: source})
		wantNotice(t, result.Notices, "")
		for c, got := range decodeWithFFmpeg(t, path, 6) {
			if alike := likeness(planes[c], got); alike < 0.95 {
				t.Errorf("%s: channel %d has a likeness of %.2f", name, c+1, alike)
			}
		}
	}
}

func TestLossyFilesKeepCoversChaptersAndLongTags(t *testing.T) {
	needFFmpeg(t)
	noise := image.NewGray(image.Rect(0, 0, 400, 400)) // too large for a command line
	for i, v := range dsptest.Noise(1, len(noise.Pix), 1000) {
		noise.Pix[i] = byte(int(v))
	}
	var cover bytes.Buffer
	must(t, png.Encode(&cover, noise))
	lyrics := strings.Repeat("la\n[CHAPTER]\n", 100) + "end"
	h := codec.Header{Rate: 48000, Sample: pcm.Int16, Meta: meta.Metadata{
		Tags:     []meta.Tag{{Key: TagTrack, Value: "3"}, {Key: trackTotalKey, Value: "12"}, {Key: "LYRICS", Value: lyrics}, {Key: "ISRC", Value: "X"}, {Key: TagTitle, Value: `a\`}},
		Pictures: []meta.Picture{{Kind: 3, MIME: "image/png", Data: cover.Bytes()}},
		Markers:  []meta.Marker{{ID: 1, Start: 4800, Label: "a=b;#"}, {ID: 2, Start: 76800, Label: "-y"}},
	}}
	source := open(t, write(t, "source.flac", h, hiss(48000, 1, 96000).Samples))
	for _, name := range lossyNames {
		path, result := export(t, name, source, ExportOptions{Source: source, BitRateKbps: 32})
		wantNotice(t, result.Notices, map[string]string{"a.m4a": "the tag ISRC"}[name])
		got := open(t, path)
		tags, markers := got.Tags(), got.meta.Markers
		if track := strings.TrimSuffix(tags[TagTrack]+"/"+tags[trackTotalKey], "/"); track != "3/12" || tags["LYRICS"] != lyrics || tags[TagTitle] != `a\` {
			t.Errorf("%s has the tags %.40q", name, tags)
		}
		if name == "a.m4a" && len(markers) > 0 { // whose chapters cover all the time
			markers = markers[1:]
		}
		if len(markers) != 2 || markers[0].Start != 4800 || markers[0].Label != "a=b;#" || markers[1].Label != "-y" || markers[1].Start != 76800 {
			t.Errorf("%s has the markers %+v", name, markers)
		}
		if !bytes.Equal(tool(t, "ffmpeg", "-v", "error", "-i", path, "-map", "0:v", "-c", "copy", "-f", "image2pipe", "-"), cover.Bytes()) {
			t.Errorf("%s lost its cover", name)
		}
	}
}

func TestNamesAreNeverOptionsOrProtocols(t *testing.T) {
	needFFmpeg(t)
	t.Chdir(t.TempDir())
	for _, name := range []string{"-y.m4a", "a:b.opus", "%d 'x'.m4a"} {
		if !filepath.IsLocal(name) { // as on Windows
			continue
		}
		_, err := Export(t.Context(), name, hiss(48000, 1, 2048), ExportOptions{})
		if must(t, err); open(t, name).Frames() != 2048 {
			t.Errorf("%s is not whole", name)
		}
	}
}

func TestWithoutFFmpegTheErrorSaysHowToInstallIt(t *testing.T) {
	withoutFFmpeg(t)
	for _, name := range append([]string{"a.mov"}, lossyNames...) {
		if err := CheckOutput(filepath.Join(t.TempDir(), name), false); !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), "install ffmpeg`") {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

type failsLate struct{ dsp.Buffer }

var errLate = errors.New("a late fault")

func (f failsLate) Read(dst [][]float32, start int) error {
	if start > 0 {
		return errLate
	}
	return f.Buffer.Read(dst, start)
}

func TestAFailedOrCancelledCodingLeavesNothing(t *testing.T) {
	needFFmpeg(t)
	track := hiss(48000, 2, 150_000)
	for _, name := range lossyNames {
		path := save(t, name, []byte("earlier"))
		if _, err := Export(t.Context(), path, failsLate{track}, ExportOptions{Overwrite: true}); !errors.Is(err, errLate) {
			t.Errorf("%s: a track that fails gives %v", name, err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		if _, err := Export(ctx, path, track, ExportOptions{Overwrite: true, Progress: func(int, int) { cancel() }}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: a cancellation gives %v", name, err)
		}
		cancel()
		wantUntouched(t, path)
	}
}
