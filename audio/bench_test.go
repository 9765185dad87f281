package audio

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"testing"

	goaudio "github.com/go-audio/audio"
	gowav "github.com/go-audio/wav"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

const benchSeconds = 20

var benchFormats = []struct {
	name  string
	depth Depth
}{{"a.wav", "16"}, {"a.wav", "24"}, {"a.wav", "32f"}, {"a.aiff", "24"}, {"a.flac", "16"}}

func benchTrack() Track { return dsptest.Music(1, 44100, 2, benchSeconds*44100) }

func reportSpeed(b *testing.B) {
	b.ReportMetric(benchSeconds*float64(b.N)/b.Elapsed().Seconds(), "×real-time")
}

func BenchmarkStream(b *testing.B) {
	for _, c := range benchFormats {
		b.Run(extension(c.name)[1:]+"-"+string(c.depth), func(b *testing.B) {
			path, _ := export(b, c.name, benchTrack(), ExportOptions{Depth: c.depth})
			block := dsp.Planes(2, 1<<14)
			for b.Loop() {
				s, err := OpenStream(b.Context(), path)
				for err == nil {
					_, err = s.Next(block)
				}
				if !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
				must(b, s.Close())
			}
			reportSpeed(b)
		})
	}
}

func BenchmarkExport(b *testing.B) {
	for _, c := range benchFormats {
		b.Run(extension(c.name)[1:]+"-"+string(c.depth), func(b *testing.B) {
			track, path := benchTrack(), filepath.Join(b.TempDir(), c.name)
			for b.Loop() {
				_, err := Export(b.Context(), path, track, ExportOptions{Depth: c.depth, Overwrite: true})
				must(b, err)
			}
			reportSpeed(b)
		})
	}
}

// readWithGoAudio converts an integer stereo WAV file as go-audio/wav reads it.
func readWithGoAudio(t testing.TB, file []byte, dst [][]float32) *gowav.Decoder {
	d, buffer := gowav.NewDecoder(bytes.NewReader(file)), &goaudio.IntBuffer{Data: make([]int, 1<<15)}
	for at := 0; at < 2*len(dst[0]); {
		n, err := d.PCMBuffer(buffer)
		if err != nil || n == 0 {
			t.Fatalf("go-audio stops after %d samples: %v", at, err)
		}
		scale := 1 / float32(int(1)<<(d.BitDepth-1))
		for _, v := range buffer.Data[:n] {
			dst[at&1][at>>1] = float32(v) * scale
			at++
		}
	}
	return d
}

func TestGoAudioAgrees(t *testing.T) {
	for _, depth := range []Depth{"16", "24", "32"} {
		path, _ := export(t, "a.wav", dsptest.Music(1, 44100, 2, 5000), ExportOptions{Depth: depth})
		got := dsp.Planes(2, 5000)
		if d := readWithGoAudio(t, load(t, path), got); d.SampleRate != 44100 || !dsptest.Equal(got, samples(t, open(t, path))) {
			t.Errorf("go-audio reads other samples at depth %s", depth)
		}
	}
}

// BenchmarkGoAudio is the yardstick for BenchmarkStream/wav-16.
func BenchmarkGoAudio(b *testing.B) {
	path, _ := export(b, "a.wav", benchTrack(), ExportOptions{Depth: "16"})
	file, dst := load(b, path), dsp.Planes(2, benchSeconds*44100)
	for b.Loop() {
		readWithGoAudio(b, file, dst)
	}
	reportSpeed(b)
}
