package project

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// The tables of a saved file that are not a module's.
const (
	sourceTable = "source"
	viewTable   = "view"
	markerTable = "marker" // one for each
)

func encodeSource(w *bytes.Buffer, d Document) {
	if d.Source == "" {
		return
	}
	// TOML is UTF-8. A name that is not is found again by its fingerprint.
	fmt.Fprintf(w, "\n[%s]\npath = %s\n", sourceTable, quote(d.Source))
	if d.Stream > 0 {
		fmt.Fprintf(w, "stream = %d\n", d.Stream)
	}
	if d.Fingerprint.Bytes != 0 {
		fmt.Fprintf(w, "bytes = %d\n", d.Fingerprint.Bytes)
	}
	if d.Fingerprint.SHA256 != "" {
		fmt.Fprintf(w, "sha256 = %s\n", quote(d.Fingerprint.SHA256))
	}
	if d.Recipe.sleeve.markersTaken {
		w.WriteString("markers_taken = true\n")
	}
}

// encodeView leaves out whatever would not be read back: no view is worth a failure to save.
func encodeView(w *bytes.Buffer, v View) {
	if v == (View{}) {
		return
	}
	fmt.Fprintf(w, "\n[%s]\n", viewTable)
	if shown := v.Shown.rounded(); shown.check() == nil && shown.Start < shown.End {
		fmt.Fprintf(w, "shown = %q\n", shown)
	}
	if 0 < v.PlayheadS && v.PlayheadS <= maxSeconds {
		fmt.Fprintf(w, "playhead = %s\n", formatNumber(roundTime(v.PlayheadS)))
	}
	if v.Panel != "" {
		fmt.Fprintf(w, "panel = %s\n", quote(v.Panel))
	}
}

func (v *View) take(key, text string) (err error) {
	switch key {
	case "shown":
		v.Shown, err = ParseRegion(text)
	case "playhead":
		v.PlayheadS, err = ParseTime(text)
	case "panel":
		v.Panel = text
	default:
		return fmt.Errorf("there is no key %q; view has shown, playhead, panel", viewTable+"."+key)
	}
	if err != nil {
		return fmt.Errorf("view.%s: %w", key, err)
	}
	return nil
}

func encodeMarkers(w *bytes.Buffer, markers []Label) {
	for _, m := range markers {
		fmt.Fprintf(w, "\n[[%s]]\nat = %q\nname = %s\n", markerTable, m.Region, quote(m.Text))
	}
}

func decodeMarker(keys map[string]tomlText) (marker Label, err error) {
	placed := false
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		switch text := string(keys[key]); strings.ToLower(key) {
		case "name":
			marker.Text = text
		case "at":
			if marker.Region, err = parseRegionOrPoint(text); err != nil {
				return marker, err
			}
			placed = true
		default:
			return marker, fmt.Errorf("there is no key %q; marker has at, name", key)
		}
	}
	if !placed {
		return marker, errors.New(`it lacks a place, such as at = "0-1:30"`)
	}
	return marker, nil
}

// quote returns text as a TOML string. Go's %q has escapes that TOML lacks, and
// a bare no-break space would be read back as a plain one.
func quote(text string) string {
	var b strings.Builder
	for _, c := range text {
		switch {
		case c == '"' || c == '\\':
			b.WriteString(`\` + string(c))
		case c <= 0xFFFF && !unicode.IsPrint(c):
			fmt.Fprintf(&b, `\u%04X`, c)
		default:
			b.WriteRune(c)
		}
	}
	return `"` + b.String() + `"`
}
