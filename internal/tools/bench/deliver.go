package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// measureDelivery times each kind of export beside ffmpeg alone on the same coding, which is the least that a lossy one can take.
func measureDelivery(ctx context.Context, b bench) (rows []row, err error) {
	ffmpeg := []string{"ffmpeg", "-nostdin", "-v", "error", "-y"}
	video := filepath.Join(b.folder, "in.mov")
	cases := []struct{ what, input, output, coding string }{
		{"FLAC", b.input(), "out.flac", "-c:a flac"},
		{"MP3", b.input(), "out.mp3", "-c:a libmp3lame -b:a 256k"},
		{"AAC", b.input(), "out.m4a", "-c:a aac -aac_pns 0 -b:a 256k"},
		{"Opus", b.input(), "out.opus", "-c:a libopus -b:a 160k"},
		{"a video with PCM sound", video, "out.mov", "-c:v copy -c:a pcm_s16le"},
	}
	shortMB := make([]float64, len(cases))
	for _, length := range []time.Duration{3 * time.Minute, 9 * time.Minute} {
		long := shortMB[0] > 0
		if length, err = b.record(ctx, length, 0); err != nil {
			return rows, err
		}
		film := strings.Fields("-f lavfi -i testsrc=s=320x240:r=10 -c:v mpeg4 -c:a pcm_s16le -shortest")
		if _, _, err := execute(ctx, slices.Concat(ffmpeg, []string{"-i", b.input()}, film, []string{video})); err != nil {
			return rows, err
		}
		for i, c := range cases {
			output := filepath.Join(b.folder, c.output)
			used, err := b.usageOf(ctx, []string{b.binary, "repair", c.input, "-o", output, "--force", "--modules", "none"})
			if err != nil {
				return rows, err
			}
			if !long {
				shortMB[i] = used.peakMB
				continue
			}
			_, alone, err := execute(ctx, slices.Concat(ffmpeg, []string{"-i", c.input}, strings.Fields(c.coding), []string{output}))
			if err != nil {
				return rows, err
			}
			r := row{
				what: fmt.Sprintf("export %s, %v", c.what, length), ours: fmt.Sprintf("%s, %.0f MB", seconds(used.took), used.peakMB),
				theirs: fmt.Sprintf("%s, %.0f %% of ours", seconds(alone), 100*ratio(alone, used.took)),
			}
			rows = append(rows, r.atLeast(ratio(length, used.took), 200, "× real time"),
				row{what: "export " + c.what + ", three times the length: peak memory"}.atMost(used.peakMB/shortMB[i], 1.5, "× as much"))
			if err := os.Remove(output); err != nil {
				return rows, err
			}
		}
	}
	return rows, nil
}
