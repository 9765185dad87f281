package main

import (
	"slices"
	"testing"

	"burnish/internal/testrig/dsptest"
)

func TestASettingAloneCutsFoldsOrChangesTheSpeed(t *testing.T) {
	t.Chdir(t.TempDir())
	savePlanes(t, "in.wav", 8000, "32f", dsptest.Music(1, 8000, 2, 16000).Samples...)
	saveText(t, "cut.burnish", "version = 2\n[source]\npath = 'in.wav'\n[edit]\ncut = ['0-1']\n")
	saveText(t, "warm.burnish", "version = 2\n[eq]\nwarmth = 5\n")
	for line, want := range map[string][2]int{ // channels and frames
		"in.wav --set edit.cut=0.5-1":                             {2, 12000},
		"in.wav --set speed.ratio=45:33rpm":                       {2, 21600},
		"in.wav --set channels.output=mono":                       {1, 16000},
		"in.wav --recipe warm.burnish --set channels.output=left": {1, 16000},
		"cut.burnish --recipe warm.burnish":                       {2, 8000},
		"cut.burnish --modules auto":                              {2, 8000},
		"cut.burnish --modules none":                              {2, 16000},
	} {
		runLine(t, exitDone, nil, "repair -o out.wav --force "+line)
		if x := samplesOf(t, "out.wav"); !slices.Equal([]int{len(x), len(x[0])}, want[:]) {
			t.Errorf("%s wrote %d channels of %d frames, want %v", line, len(x), len(x[0]), want)
		}
	}
}
