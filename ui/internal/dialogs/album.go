package dialogs

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// A Title is one track's row in the dialog of an album.
type Title struct{ Place, Text string }

// Album asks for an album's tags and its tracks' titles. own holds the source's tags, which an empty field keeps.
func (s *Stack) Album(a, own project.Album, titles []Title, given func(project.Album, []string)) {
	const rowsShown = 14
	number := func(placeholder string, n int) *controls.Entry {
		if n == 0 {
			return controls.NewEntry(placeholder, "")
		}
		return controls.NewEntry(placeholder, strconv.Itoa(n))
	}
	title, artist := controls.NewEntry(cmp.Or(own.Title, "Album"), a.Title), controls.NewEntry(cmp.Or(own.Artist, "Artist"), a.Artist)
	date, genre := controls.NewEntry(cmp.Or(own.Date, "Year"), a.Date), controls.NewEntry(cmp.Or(own.Genre, "Genre"), a.Genre)
	first, total := number("First track: 1", a.FirstTrack), number("Tracks on all sides", a.TotalTracks)
	form := widget.NewForm(
		widget.NewFormItem("Album", title), widget.NewFormItem("Artist", artist),
		widget.NewFormItem("Year, genre", container.NewGridWithColumns(2, date, genre)),
		widget.NewFormItem("Numbers", container.NewGridWithColumns(2, first, total)),
	)
	content, entries := container.NewVScroll(form), make([]*controls.Entry, len(titles))
	for i, t := range titles {
		e := controls.NewEntry(fmt.Sprintf("Title %d", i+1), t.Text)
		e.OnFocus = func() { // Tab goes on past the last row that is shown
			top := e.Position().Y
			content.ScrollToOffset(fyne.NewPos(0, min(max(content.Offset.Y, top+e.Size().Height-content.Size().Height), top)))
		}
		entries[i] = e
		form.Append(t.Place, e)
	}
	if len(titles) == 0 {
		form.Append("Titles", controls.Faint("There are no tracks yet. Ctrl+G finds them."))
	}
	content.SetMinSize(fyne.NewSize(0, form.MinSize().Height*min(rowsShown/float32(len(form.Items)), 1)))

	s.present("Titles and album tags", content, cancel, workspace.Answer{Label: "OK", Action: func() {
		texts := make([]string, len(entries))
		for i, e := range entries {
			texts[i] = e.Text
		}
		given(a, texts)
	}}).check = func() (err error) {
		a = project.Album{Title: title.Text, Artist: artist.Text, Date: date.Text, Genre: genre.Text}
		if a.FirstTrack, err = trackNumber(first.Text); err == nil {
			a.TotalTracks, err = trackNumber(total.Text)
		}
		return err
	}
	s.focus(title)
}

// trackNumber returns 0 for an empty field.
func trackNumber(text string) (int, error) {
	text = strings.TrimSpace(text)
	n, err := strconv.Atoi(text)
	if text != "" && (err != nil || n < 1 || n > project.MostTracks) {
		return 0, fmt.Errorf("a track's number is from 1 to %d, not %q", project.MostTracks, text)
	}
	return n, nil
}
