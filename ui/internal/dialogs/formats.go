package dialogs

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/audio"
	"burnish/ui/internal/controls"
)

// formatsWhere lists some of the formats by their usual extensions.
func formatsWhere(offered func(audio.Format) bool) (options []controls.Option[string]) {
	for _, f := range audio.Formats() {
		if label := f.Name; offered(f) {
			if f.Video {
				label += " (the video, with this sound)"
			}
			options = append(options, controls.Option[string]{Label: label, Value: f.Extensions[0]})
		}
	}
	return options
}

func isSound(f audio.Format) bool    { return !f.Video }
func isLossless(f audio.Format) bool { return !f.Video && !f.Lossy() }

// formatOf returns the usual extension of the format that a name's stands for, or "".
func formatOf(name string) string {
	f, err := audio.FormatOf(strings.TrimSpace(name))
	if err != nil {
		return ""
	}
	return f.Extensions[0]
}

// bareName returns a name without the extension of any audio file.
func bareName(name string) string {
	if name = strings.TrimSpace(name); audio.HasAudioExtension(name) || formatOf(name) != "" {
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

func newDepthMenu() *controls.Menu[audio.Depth] {
	return controls.NewMenu(nil, depthsOf(audio.Formats()[0])...)
}

func depthsOf(f audio.Format) []controls.Option[audio.Depth] {
	return slices.DeleteFunc([]controls.Option[audio.Depth]{
		{Label: "As the source"}, {Label: "16-bit", Value: "16"}, {Label: "24-bit", Value: "24"}, {Label: "32-bit float", Value: "32f"},
	}, func(o controls.Option[audio.Depth]) bool { return o.Value != "" && !slices.Contains(f.Depths, o.Value) })
}

func newRateMenu() *controls.Menu[int] {
	options := []controls.Option[int]{{Label: "As the source"}}
	for _, hz := range []int{22050, 32000, 44100, 48000, 88200, 96000, 176400, 192000} {
		options = append(options, controls.Option[int]{Label: fmt.Sprintf("%g kHz", float64(hz)/1000), Value: hz})
	}
	return controls.NewMenu(nil, options...)
}

// A quality is the choice of a depth or of a bit rate, whichever a format has.
type quality struct {
	depth   *controls.Menu[audio.Depth]
	bitRate *controls.Menu[int]
	object  *fyne.Container
}

func newQuality(depth audio.Depth, kbps int) quality {
	q := quality{depth: newDepthMenu(), bitRate: controls.NewMenu(nil, controls.Option[int]{Label: " ", Value: kbps})}
	q.depth.Set(depth)
	q.object = container.NewStack(q.depth.Select, q.bitRate.Select)
	return q
}

// suit offers what a format has, and keeps the choice if it can. An extension of "" stands for each source's own.
func (q quality) suit(extension string) {
	f, _ := audio.FormatOf(cmp.Or(extension, ".wav")) // the menus hold only what is written
	if depth := q.depth.Value(); !f.Lossy() {
		q.depth.Offer(depthsOf(f)...)
		q.depth.Set(depth)
	} else {
		options, kbps := []controls.Option[int]{{Label: "The usual bit rate"}}, q.bitRate.Value()
		if f.DefaultKbps > 0 {
			options[0].Label = fmt.Sprintf("The usual bit rate (%d kbit/s in stereo)", f.DefaultKbps)
		}
		for _, kbps := range f.BitRatesKbps {
			options = append(options, controls.Option[int]{Label: fmt.Sprintf("%d kbit/s", kbps), Value: kbps})
		}
		q.bitRate.Offer(options...)
		q.bitRate.Set(kbps)
	}
	controls.SetVisible(q.depth.Select, !f.Lossy())
	controls.SetVisible(q.bitRate.Select, f.Lossy())
}

// values returns the one that the format has, and zero for the other.
func (q quality) values() (depth audio.Depth, kbps int) {
	if q.bitRate.Visible() {
		return "", q.bitRate.Value()
	}
	return q.depth.Value(), 0
}

// An audioPlace is a place with a format menu. Each follows the other's extension.
type audioPlace struct {
	place
	format  *controls.Menu[string]
	offered []controls.Option[string]
}

// newAudioPlace calls changed, which may be nil, after each change to the name or the format.
func (s *Stack) newAudioPlace(folder, name string, offered func(audio.Format) bool, changed func()) audioPlace {
	p := audioPlace{place: s.newPlace(folder, name), offered: formatsWhere(offered)}
	p.format = controls.NewMenu(func(extension string) {
		if name := strings.TrimSpace(p.name.Text); bareName(name) != name {
			p.name.SetText(bareName(name) + extension)
		} else if changed != nil {
			changed()
		}
	}, p.offered...)
	p.format.Set(formatOf(name))
	p.name.OnChanged = func(name string) {
		if p.offers(name) {
			p.format.Set(formatOf(name))
		}
		if changed != nil {
			changed()
		}
	}
	p.items = append(p.items, widget.NewFormItem("Format", p.format.Select))
	return p
}

func (p audioPlace) offers(name string) bool {
	return slices.ContainsFunc(p.offered, func(o controls.Option[string]) bool { return o.Value == formatOf(name) })
}

func (p audioPlace) path() string {
	if name := strings.TrimSpace(p.name.Text); p.offers(name) {
		return p.place.path(filepath.Ext(name))
	}
	return p.place.path(p.format.Value())
}

// check refuses a name that promises another format than the file would have.
func (p audioPlace) check() error {
	if name := strings.TrimSpace(p.name.Text); !p.offers(name) && bareName(name) != name {
		var extensions []string
		for _, o := range p.offered {
			extensions = append(extensions, o.Value)
		}
		return fmt.Errorf("the name picks the format, and %s files cannot be written here: end it in one of %s", filepath.Ext(name), strings.Join(extensions, ", "))
	}
	return p.place.check()
}
