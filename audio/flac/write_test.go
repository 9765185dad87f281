package flac

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"unicode/utf8"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/pcm"
	"burnish/internal/testrig/dsptest"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func encode(t testing.TB, planes [][]float32, bytesEach int) (path string, raw []byte) {
	h := codec.Header{Rate: 44100, Channels: len(planes), Frames: len(planes[0]), Sample: pcm.Format{Kind: pcm.Signed, Bytes: bytesEach}}
	h.ChannelMask = defaultMasks[h.Channels]
	raw = make([]byte, h.DataBytes())
	pcm.Encode(raw, planes, 0, h.Sample)
	file, err := os.Create(filepath.Join(t.TempDir(), "a.flac"))
	must(t, err)
	sink, err := Write(file, h)
	must(t, err)
	_, err = sink.Write(raw)
	must(t, err)
	must(t, sink.Close())
	must(t, file.Close())
	return file.Name(), raw
}

func reference(t *testing.T, args ...string) []byte {
	if _, err := exec.LookPath("flac"); err != nil {
		t.Skip("needs flac")
	}
	out, err := exec.CommandContext(t.Context(), "flac", append([]string{"--silent", "--stdout"}, args...)...).Output()
	must(t, err)
	return out
}

// Each block is of another extreme kind, and so is each channel.
func TestExtremeSignalsComeBackExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct{ channels, bytes, last int }{{2, 3, 25}, {2, 2, 64}, {1, 1, 1}, {3, 3, 4095}} {
		scale := math.Ldexp(1, 8*c.bytes-1)
		kinds := []func(i int) float64{
			func(int) float64 { return 0 },
			func(int) float64 { return -1 },
			func(int) float64 { return 2*rng.Float64() - 1 },
			func(i int) float64 { return float64(i%2*2 - 1) },
			func(i int) float64 { return float64(1 - i%2*2) },
			func(i int) float64 { return float64(i/100%2) - 0.5 },
			func(i int) float64 { return math.Sin(float64(i) / 30) },
			func(i int) float64 { return math.Round(rng.NormFloat64()*4) / 32 },
			func(i int) float64 { return float64(i%1000/999) + rng.Float64()/scale },
			func(i int) float64 { return math.Sin(float64(i)/9) * float64(1-i%blockFrames/4090*2) },
		}
		planes := make([][]float32, c.channels)
		for ch := range planes {
			for i := range (len(kinds)*len(kinds)+30)*blockFrames + c.last { // past frame 127, whose number is longer
				block := i/blockFrames + 2
				v := kinds[(block+ch*(block/len(kinds)))%len(kinds)](i)
				planes[ch] = append(planes[ch], float32(min(math.Round(v*scale), scale-1)/scale))
			}
		}
		path, raw := encode(t, planes, c.bytes)
		content, err := os.ReadFile(path)
		must(t, err)
		s, err := Read(codec.NewFile(bytes.NewReader(content), int64(len(content))))
		must(t, err)
		if got, err := io.ReadAll(s.PCM); err != nil || !bytes.Equal(got, raw) || len(s.Notices) > 0 {
			t.Errorf("%+v: other samples come back: %v, %q", c, err, s.Notices)
		}
		if !bytes.Equal(reference(t, "-d", "--force-raw-format", "--endian=little", "--sign=signed", path), raw) {
			t.Errorf("%+v: flac decodes other samples", c)
		}
	}
}

func TestFilesAreAsSmallAsTheReferenceEncoders(t *testing.T) {
	for _, c := range []struct{ channels, bytes int }{{1, 2}, {2, 2}, {2, 3}, {6, 3}} {
		path, _ := encode(t, dsptest.Music(1, 44100, c.channels, 3*44100).Samples, c.bytes)
		stat, err := os.Stat(path)
		must(t, err)
		if theirs := len(reference(t, "--padding=1024", path)); float64(stat.Size()) > 1.02*float64(theirs) {
			t.Errorf("%+v: %d bytes, against %d", c, stat.Size(), theirs)
		}
	}
}

func TestFrameNumbersAreCodedAsUTF8(t *testing.T) {
	for _, n := range []int{0, 0x7F, 0x80, 0x7FF, 0x800, 0xFFFF, 0x10000, 0x10FFFF} {
		if got := appendNumber(nil, n); !bytes.Equal(got, utf8.AppendRune(nil, rune(n))) {
			t.Errorf("%#x gives %x", n, got)
		}
	}
	if got := appendNumber(nil, 1<<21); string(got) != "\xF8\x88\x80\x80\x80" {
		t.Errorf("2²¹ gives %x", got)
	}
}
