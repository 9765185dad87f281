package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// measureTracks finds the gaps of a crackling side, and writes a file for each track.
func measureTracks(ctx context.Context, b bench) (rows []row, err error) {
	var used [2]usage
	album := filepath.Join(b.folder, "album")
	for i, length := range []time.Duration{10 * time.Minute, time.Hour} {
		if length, err = b.record(ctx, length, hiss|crackle|clicks); err != nil {
			return rows, err
		}
		if used[i], err = b.usageOf(ctx, []string{b.binary, "repair", b.input(), "-o", album, "--modules", "none", "--tracks", "auto"}); err != nil {
			return rows, err
		}
		tracks, _ := os.ReadDir(album) // for the row's words alone
		if err := os.RemoveAll(album); err != nil {
			return rows, err
		}
		r := row{what: fmt.Sprintf("find and write %d tracks, %v", len(tracks), length), ours: fmt.Sprintf("%s, %.0f MB", seconds(used[i].took), used[i].peakMB)}
		rows = append(rows, r.atLeast(ratio(length, used[i].took), 200, "× real time"))
	}
	return append(rows, row{what: "tracks, six times the length: peak memory"}.atMost(used[1].peakMB/used[0].peakMB, 1.5, "× as much")), nil
}
