package workspace

import (
	"encoding/binary"
	"os"
	"testing"

	"burnish/dsp"
	"burnish/project"
)

func TestASamplersLoopShowsAndMovesWithACut(t *testing.T) {
	b := newBench(t)
	path := b.openNoise(3).Path
	b.Files.closeDocument()
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	// One loop, over the second second.
	file, _ = binary.Append(append(file, "smpl"...), binary.LittleEndian, []uint32{60, 0, 0, 0, 60, 0, 0, 0, 1, 0, 1, 0, rateHz, 2*rateHz - 1, 0, 0})
	binary.LittleEndian.PutUint32(file[4:], uint32(len(file)-8))
	shown := func(path string, want dsp.Span) {
		t.Helper()
		b.Files.load(path, nil, func(*Document) {})
		b.settle()
		if l, _ := b.Marks.layerOf(looped); len(l.Marks) != 1 || l.Marks[0].Span != want || l.Marks[0].Text != "Loop 1" {
			t.Fatalf("%s shows %+v, want %v", path, l.Marks, want)
		}
	}
	if err := os.WriteFile(path+".loop.wav", file, 0o666); err != nil {
		t.Fatal(err)
	}
	shown(path+".loop.wav", dsp.Span{Start: rateHz, End: 2 * rateHz})

	b.doc.Edit("All off", project.Recipe{})
	b.set("edit.cut", "0-0.5")
	if _, err := b.doc.rec.Export(t.Context(), b.doc.Recipe(), path+".cut.wav", project.ExportOptions{}); err != nil {
		t.Fatal(err)
	}
	shown(path+".cut.wav", dsp.Span{Start: rateHz / 2, End: 3 * rateHz / 2})
}
