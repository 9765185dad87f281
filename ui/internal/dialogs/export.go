package dialogs

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"burnish/audio"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// A Range is what an export holds.
type Range int

// The ranges.
const (
	AsBefore Range = iota // the last one for this recording, but never a selection
	Whole
	Selected
	EachTrack
)

// An Export is what the export dialog starts from.
type Export struct {
	Path, Source string // the recording, and its format in words
	HasVideo     bool
	Name, Album  string // to suggest for one file, and for the folder of the tracks
	Selection    project.Region
	Tracks       int
	IsAlbum      bool // the tracks are the likely range
	Range        Range
}

// exportChoices are what the dialog remembers.
type exportChoices struct {
	Extension                   string
	BitRateKbps                 int
	CueSheet, OwnGains, Removed bool

	Source string // the format that the next two were chosen for
	Depth  audio.Depth
	RateHz int

	Path   string // the recording that the next three were chosen for
	Folder string
	Range  Range
	Album  bool
}

const exportKey = "export"

func rememberedFor(e Export, preferences fyne.Preferences) (c exportChoices) {
	_ = json.Unmarshal([]byte(preferences.String(exportKey)), &c) // the first time there are none
	if c.Source != e.Source {
		c.Source, c.Depth, c.RateHz = e.Source, "", 0
	}
	if c.Path != e.Path {
		c.Path, c.Folder, c.Range, c.Removed = e.Path, "", AsBefore, false
		if _, err := audio.FormatOf(e.Path); e.HasVideo && err == nil {
			c.Extension = filepath.Ext(e.Path)
		}
	}
	if e.IsAlbum && (c.Range == AsBefore || !c.Album) {
		c.Range = EachTrack
	}
	if f, err := audio.FormatOf(c.Extension); err != nil || f.Video && !e.HasVideo {
		c.Extension = filepath.Ext(e.Name)
	}
	c.Album = e.IsAlbum
	return c
}

// An exportForm is the dialog's fields.
type exportForm struct {
	Export
	audioPlace
	quality                     quality
	rate                        *controls.Menu[int]
	part                        *controls.Menu[Range]
	cueSheet, ownGains, removed *controls.Check
	outcome                     *widget.Label
	inFolder                    bool // the name is that of the tracks' folder
}

// Export asks how to write the result.
func (s *Stack) Export(e Export, preferences fyne.Preferences, write func(workspace.Export)) {
	c := rememberedFor(e, preferences)
	f := &exportForm{Export: e, quality: newQuality(c.Depth, c.BitRateKbps), rate: newRateMenu(), outcome: controls.Faint("")}
	f.audioPlace = s.newAudioPlace(cmp.Or(c.Folder, s.around.Folder()), bareName(e.Name)+c.Extension, func(f audio.Format) bool { return !f.Video || e.HasVideo }, f.sync)
	f.rate.Set(c.RateHz)
	f.part = controls.NewMenu(func(Range) { f.sync() }, e.ranges()...)
	f.part.Set(cmp.Or(e.Range, c.Range))
	f.cueSheet = controls.NewCheck("Write a cue sheet of the tracks", c.CueSheet && e.Tracks > 0, func(bool) { f.sync() })
	f.ownGains = controls.NewCheck("Level each track by itself, in place of one gain for all", c.OwnGains && e.Tracks > 0, nil)
	f.removed = controls.NewCheck("Also write what was removed, to a second file", c.Removed, func(bool) { f.sync() })
	f.outcome.Truncation = fyne.TextTruncateEllipsis
	f.sync()
	f.items = slices.Insert(f.items, 0, widget.NewFormItem("Range", f.part.Select))
	s.askPlace("Export", "Export", f.place, f.check, func() {
		c.Extension, c.Folder, c.Depth, c.BitRateKbps, c.RateHz = f.format.Value(), f.folder.Text, f.quality.depth.Value(), f.quality.bitRate.Value(), f.rate.Value()
		if c.Removed = f.removed.Checked; e.Tracks > 0 {
			c.CueSheet, c.OwnGains = f.cueSheet.Checked, f.ownGains.Checked
		}
		if f.part.Value() != Selected {
			c.Range = f.part.Value()
		}
		text, _ := json.Marshal(c) // it holds only plain values
		preferences.SetString(exportKey, string(text))
		write(f.request())
	},
		widget.NewFormItem("Quality", f.quality.object), widget.NewFormItem("Rate", f.rate.Select),
		widget.NewFormItem("", controls.Rows(f.cueSheet, f.ownGains, f.removed)),
		widget.NewFormItem("Source", controls.Faint(e.Source)), widget.NewFormItem("Writes", f.outcome))
}

func (e Export) ranges() []controls.Option[Range] {
	options := []controls.Option[Range]{{Label: "The whole recording", Value: Whole}}
	if r := e.Selection; r.End > r.Start {
		options = append(options, controls.Option[Range]{Label: "The selection (" + workspace.Duration(r.End-r.Start) + ")", Value: Selected})
	}
	if e.Tracks > 0 {
		options = append(options, controls.Option[Range]{Label: "One file a track (" + workspace.Count(e.Tracks, "track") + ")", Value: EachTrack})
	}
	return options
}

func (f *exportForm) video() bool {
	format, _ := audio.FormatOf(f.format.Value()) // the menu holds only what is written
	return format.Video
}

// sync makes the fields fit one another.
func (f *exportForm) sync() {
	part := f.part.Value()
	if inFolder := part == EachTrack; inFolder != f.inFolder {
		f.inFolder = inFolder
		was, name := f.Album, bareName(f.Name)+f.format.Value()
		if inFolder {
			was, name = bareName(f.Name), f.Album
		}
		if bareName(f.name.Text) == bareName(was) { // it follows until it is edited
			f.name.SetText(name)
		}
	}
	f.quality.suit(f.format.Value())
	controls.SetEnabled(f.cueSheet, f.Tracks > 0 && part != Selected && !f.video())
	controls.SetEnabled(f.ownGains, part == EachTrack)
	controls.SetEnabled(f.removed, part != EachTrack && !ticked(f.cueSheet))
	r := f.request()
	outcome := filepath.Base(r.Path)
	if r.Tracks && !r.OneFile {
		outcome = fmt.Sprintf("%s into the folder %s", workspace.Count(f.Tracks, r.Extension+" file"), outcome)
	}
	if r.CueSheet {
		outcome += ", and a cue sheet"
	} else if r.Removed != "" {
		outcome += " and " + filepath.Base(r.Removed)
	}
	controls.SetText(f.outcome, outcome)
}

func ticked(c *controls.Check) bool { return c.Checked && !c.Disabled() }

func (f *exportForm) check() error {
	switch {
	case f.video() && f.part.Value() != Whole:
		return errors.New("a video keeps its length: export the whole recording, or choose another format")
	case f.inFolder && strings.TrimSpace(f.name.Text) == "": // the folder itself takes them
		return nil
	}
	return f.audioPlace.check()
}

func (f *exportForm) request() workspace.Export {
	r := workspace.Export{Path: f.path(), Tracks: f.inFolder || ticked(f.cueSheet)}
	r.Depth, r.BitRateKbps = f.quality.values()
	r.RateHz, r.CueSheet, r.OwnGains, r.OneFile = f.rate.Value(), ticked(f.cueSheet), ticked(f.ownGains), !f.inFolder
	switch extension := filepath.Ext(r.Path); {
	case f.inFolder:
		r.Path, r.Extension = f.within(bareName(f.name.Text)), f.format.Value()
	case !ticked(f.removed):
	case f.video():
		r.Removed = strings.TrimSuffix(r.Path, extension) + "-removed.wav"
	default:
		r.Removed = strings.TrimSuffix(r.Path, extension) + "-removed" + extension
	}
	if f.part.Value() == Selected {
		r.Only = f.Selection
	}
	return r
}
