//go:build e2e && linux

package e2e

import (
	"bytes"
	"image"
	"math"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/drawing/paint"
	"burnish/internal/testrig/dsptest"
)

func TestASideIsSplitTitledAndExported(t *testing.T) {
	const rateHz, seconds = 16000, 20
	d, side := newDesktop(t), dsptest.Noise(1, seconds*rateHz, 0.003)
	for song := range 3 { // 3 s each, from 2, 8 and 14 s
		for i, v := range dsptest.Music(uint64(song), rateHz, 1, 3*rateHz).Samples[0] {
			side[(2+6*song)*rateHz+i] += v
		}
	}
	_, err := audio.Export(t.Context(), d.path("side.wav"), dsp.Buffer{RateHz: rateHz, Samples: [][]float32{side}}, audio.ExportOptions{Depth: "16"})
	must(t, err)
	w := d.open("side.wav")
	w.awaitTitle("side.wav")
	w.await("the waveform", func() bool { s := w.look(); return s.plain() && !s.busy() })
	w.press("ctrl+g")
	w.awaitTitle("*side.wav")

	var tracks image.Rectangle // from 1.5 to 19 s
	w.await("the tracks on the strip", func() bool {
		s := w.look()
		tracks = s.extent(paint.Mix(paint.Dark.Panel, paint.Dark.Accent, 0.22), image.Rect(0, 0, s.Rect.Dx(), s.Rect.Dy()/4))
		return tracks.Dx() > s.Rect.Dx()/2
	})
	found := w.saved("found.burnish").Recipe.Markers()
	if len(found) != 3 {
		t.Fatalf("found %v", found)
	}
	at := func(seconds float64) image.Point {
		return image.Pt(tracks.Min.X+int(float64(tracks.Dx())*(seconds-found[0].Start)/(found[2].End-found[0].Start)), tracks.Min.Y+tracks.Dy()/2)
	}
	w.hold(at(found[1].Start), at(6))
	w.run("xdotool", "mouseup", "1")
	w.awaitTitle("*found.burnish")

	w.press("ctrl+i")
	w.awaitDialog("the titles")
	w.run("xdotool", "type", "Aurora\tUs\t\t\t\t\tAC/DC: \"Live\"\t..\t-y")
	w.press("Return")
	w.await("the dialog to close", func() bool { return w.look().plain() })
	if markers := w.saved("side.burnish").Recipe.Markers(); len(markers) != 3 || math.Abs(markers[0].End-6) > 0.2 || markers[1].Start != markers[0].End {
		t.Errorf("after the drag, the markers are %v", markers)
	}

	w.press("ctrl+e")
	w.awaitDialog("the export dialog")
	w.run("xdotool", "type", "album.flac")
	w.press("Return")
	names := []string{"01 AC-DC - 'Live'.flac", "02 side.flac", "03 -y.flac"}
	w.await("the tracks", func() bool { return w.exists("album/" + names[2]) })
	d.run(burnish(t), "repair", "side.burnish", "-o", "verb/", "--tracks", "regions", "--format", "flac")
	for _, name := range names {
		if got := w.read("album/" + name); !bytes.Equal(got, w.read("verb/"+name)) || !bytes.Contains(got, []byte("ALBUM=Aurora")) {
			t.Errorf("%s differs from that of burnish repair, or lacks its album", name)
		}
	}
}
