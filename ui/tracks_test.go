package ui

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/ui/internal/controls"
)

// side holds three songs of 3 s, from 2, 7 and 12 s.
func side() dsp.Buffer {
	b := dsp.Buffer{RateHz: rateHz, Samples: dsp.Planes(1, 18*rateHz)}
	for song := range 3 {
		copy(b.Samples[0][(2+5*song)*rateHz:], music(1, 3).Samples[0])
	}
	return withNoise(b, 0.002)
}

func (u *user) onStrip(frame int) *desktop.MouseEvent {
	return mouseAt(u.timeline.Views[0], frame) // the strip is as wide as a view
}

func (u *user) dragOnStrip(from, to int) {
	strip := u.timeline.Markers
	strip.MouseDown(u.onStrip(from))
	dragAcross(strip, u.onStrip(from).Position.X, u.onStrip(to).Position.X)
	u.settle()
}

func (u *user) clickOnStrip(frame int) {
	u.timeline.Markers.MouseDown(u.onStrip(frame))
	u.timeline.Markers.MouseUp(u.onStrip(frame))
	u.settle()
}

// wantMarkers takes each as its seconds, rounded, and its name.
func (u *user) wantMarkers(want string) {
	u.t.Helper()
	var got []string
	for _, m := range u.doc().Recipe().Markers() {
		got = append(got, fmt.Sprintf("%.0f-%.0f%s", m.Start, m.End, m.Text))
	}
	if strings.Join(got, " ") != want {
		u.t.Errorf("the markers are %q, want %s", got, want)
	}
}

func (u *user) box(words string) *controls.Check {
	return find(u, words, func(c *controls.Check) bool { return strings.Contains(c.Text, words) })
}

func TestMarkersAreAddedMovedRenamedAndDeletedOnTheStrip(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 6))
	u.dragOnStrip(rateHz, 2*rateHz)
	u.key(fyne.KeyF2)
	u.fill("Name", "verse")
	u.tap("Rename")
	u.click(5 * rateHz)
	u.menu("Add Marker or Region…")
	u.tap("Name it")
	u.wantMarkers("1-2verse 5-5")
	u.dragOnStrip(2*rateHz, 3*rateHz)
	u.dragOnStrip(2*rateHz, rateHz)
	u.dragOnStrip(5*rateHz, 4*rateHz)
	u.wantMarkers("0-2verse 4-4")
	u.clickOnStrip(rateHz)
	if selected := u.sight().Selection; selected.Span != u.sight().Strip.Marks[0].Span {
		t.Errorf("a click on a region selected %v", selected)
	}
	u.key(fyne.KeyDelete)
	u.key(fyne.KeyDelete)
	if u.wantMarkers("4-4"); u.exported().Frames() != 6*rateHz {
		t.Error("Delete took audio")
	}
	u.menu("Undo")
	u.wantMarkers("0-2verse 4-4")

	exports, err := filepath.Glob(u.path("export-*"))
	u.must(err)
	other := newUser(t)
	other.drop(exports[0])
	if other.wantMarkers("4-4"); other.doc().Unsaved() {
		t.Error("a file's own markers count as unsaved work")
	}
}

func TestASideBecomesTaggedTracks(t *testing.T) {
	u, in := newUser(t), side()
	u.restore(in)
	u.menu("Find Tracks")
	u.sees("Found 3 tracks")
	u.dragOnStrip(u.sight().Strip.Marks[1].Start, 6*rateHz)
	u.menu("Titles and Album Tags…")
	for field, text := range map[string]string{"Album": "Live/Dead", "Artist": "Us", "Title 1": `AC/DC: "Live"`, "Title 3": "..", "First track: 1": "six"} {
		u.fill(field, text)
	}
	u.tap("OK")
	u.sees(`not "six"`)
	u.fill("First track: 1", "6")
	u.tap("OK")
	u.tap("Export…")
	u.pick("FLAC")
	u.box("cue sheet").SetChecked(true)
	u.tap("Export")
	u.tap("OK") // FLAC holds no float
	u.sees("Exported 3 tracks")
	var joined []float32
	for _, name := range []string{"06 AC-DC - 'Live'.flac", "07 take.flac", "08 take.flac"} {
		joined = append(joined, u.read("Us - Live-Dead/" + name).Samples[0]...)
	}
	marks := u.sight().Strip.Marks
	if want := part(in, marks[0].Start, marks[2].End); len(joined) != len(want[0]) || dsptest.SDR(want, [][]float32{joined}) < 90 {
		t.Errorf("the tracks hold %d frames of %d, or others", len(joined), len(want[0]))
	}
	if sheet := string(u.bytesOf("Us - Live-Dead/take.cue")); !strings.Contains(sheet, `TITLE "Live/Dead"`) || !strings.Contains(sheet, "TRACK 08") {
		t.Errorf("the cue sheet is %s", sheet)
	}
	u.tap("Export…") // which remembers
	u.sees("3 .flac files into the folder Us - Live-Dead, and a cue sheet")
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("the rest needs ffmpeg")
	}
	u.pick("MP3")
	u.pick("128 kbit/s")
	u.box("cue sheet").SetChecked(false)
	u.tap("Export")
	f, err := audio.Open(t.Context(), u.path("Us - Live-Dead/08 take.mp3"), audio.OpenOptions{})
	u.must(err)
	if tags := f.Tags(); tags[audio.TagTitle] != ".." || tags[audio.TagArtist] != "Us" || len(u.bytesOf("Us - Live-Dead/08 take.mp3")) < 5*16000 {
		t.Errorf("the MP3 has the tags %v, or a lower bit rate", tags)
	}
	u.must(f.Close())
}

func TestACueSheetIsImportedAsTracks(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 4))
	u.must(os.WriteFile(u.path("a.cue"), []byte("TITLE Aurora\nTRACK 5 AUDIO\nTITLE a\nINDEX 1 0:0:0\nTRACK 6 AUDIO\nTITLE b\nINDEX 1 0:3:0\n"), 0o666))
	u.work.Files.ImportLabels(u.path("a.cue"))
	u.settle()
	if u.wantMarkers("0-3a 3-4b"); u.doc().Recipe().Album().Title != "Aurora" || !slices.Equal(u.sight().Strip.Numbers, []int{5, 6}) {
		t.Errorf("the album is %+v", u.doc().Recipe().Album())
	}
}

func TestAVideoIsOfferedWithItsSoundReplaced(t *testing.T) {
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("needs ffmpeg")
	}
	u := newUser(t)
	u.must(exec.CommandContext(t.Context(), "ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc=d=1:s=32x32:r=5",
		"-i", u.write("sound.wav", music(1, 1)), "-c:v", "mpeg4", "-c:a", "pcm_s16le", u.path("phone.mov")).Run())
	u.drop(u.path("phone.mov"))
	u.drag(rateHz/4, rateHz/2)
	u.tap("Export…")
	u.pick("The selection")
	u.tap("Export")
	u.sees("video keeps its length")
	u.pick("The whole recording")
	u.tap("Export")
	f, err := audio.Open(t.Context(), u.path("phone-restored.mov"), audio.OpenOptions{})
	if u.must(err); !f.HasVideo() || f.Frames() != rateHz {
		t.Errorf("wrote %+v, with a picture: %v", f.Info(), f.HasVideo())
	}
	u.must(f.Close())
}
