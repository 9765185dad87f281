package project

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
)

// encodeDocument writes every setting, not only the changed ones, so that a
// file keeps its meaning if a default changes. What merely follows a preset is
// left out, so that a preset changed by hand takes effect.
func encodeDocument(w *bytes.Buffer, d Document) {
	fmt.Fprintf(w, "version = %d\n", formatVersion)
	encodeSource(w, d)
	encodeView(w, d.View)
	encodeAlbum(w, d.Recipe.Album())
	for _, m := range modules {
		fmt.Fprintf(w, "\n[%s]\n", m.Key)
		if !m.AlwaysOn() {
			fmt.Fprintf(w, "enabled = %s\n", [...]string{Off: "false", On: "true", Auto: `"auto"`}[d.Recipe.Switch(m.Key)])
		}
		for _, s := range m.Settings {
			if v := d.Recipe.Get(s.Key); s.follows == nil || !v.Equal(s.follows(d.Recipe)) {
				encodeValue(w, s, v)
			}
		}
	}
	encodeEdits(w, d.Recipe.edits)
	encodeMarkers(w, d.Recipe.markers)
}

func encodeValue(w *bytes.Buffer, s *Setting, v Value) {
	_, isDigits := parseNumber(v.Word)
	switch {
	case len(v.Regions) > 0:
		fmt.Fprintf(w, "%s = [\n", s.name())
		for _, r := range v.Regions {
			fmt.Fprintf(w, "  %q,\n", r)
		}
		w.WriteString("]\n")
	case v.Word == noRegions && s.Regions:
	case v.Word == "" || isDigits && s.Text == "":
		fmt.Fprintf(w, "%s = %s\n", s.name(), v)
	default:
		fmt.Fprintf(w, "%s = %s\n", s.name(), quote(v.Word))
	}
}

// A tomlText is any TOML value but a table, as the text that --set would take.
type tomlText string

func (t *tomlText) UnmarshalTOML(value any) error {
	switch v := value.(type) {
	case string:
		*t = tomlText(v)
	case bool:
		*t = tomlText(strconv.FormatBool(v))
	case int64:
		*t = tomlText(strconv.FormatInt(v, 10))
	case float64:
		*t = tomlText(formatNumber(v))
	case []any:
		parts := make([]string, len(v))
		for i, item := range v {
			text, ok := item.(string)
			if !ok {
				return errors.New(`a list holds regions in quotes, such as ["0-1.5"]`)
			}
			// Within one item, a comma can only be a decimal comma.
			parts[i] = strings.ReplaceAll(text, ",", ".")
		}
		*t = tomlText(strings.Join(parts, ","))
	default:
		return errors.New("expected a number, a word in quotes or a list of regions")
	}
	return nil
}

// A documentReader gathers a document from the keys of a TOML file.
type documentReader struct {
	doc    Document
	values map[*Setting]Value
	seen   map[string]bool
}

func decodeDocument(text string) (Document, error) {
	if err := cmp.Or(checkNotNewer(text), checkTOMLLimits(text)); err != nil {
		return Document{}, err
	}
	var top map[string]toml.Primitive
	meta, err := toml.Decode(text, &top)
	if err != nil {
		return Document{}, tomlError(err)
	}
	version, err := readVersion(text, meta, top)
	if err != nil {
		return Document{}, err
	}
	r := documentReader{values: map[*Setting]Value{}, seen: map[string]bool{}}
	if r.doc.Recipe, err = migrated(version); err != nil {
		return Document{}, err
	}
	for _, table := range slices.Sorted(maps.Keys(top)) {
		if strings.EqualFold(table, "version") {
			continue
		}
		lists := map[string]func(toml.MetaData, toml.Primitive) error{markerTable: r.takeMarkers, editTable: r.takeEdits}
		if take := lists[strings.ToLower(table)]; take != nil {
			if err := take(meta, top[table]); err != nil {
				return Document{}, atLine(text, table, "", err)
			}
			continue
		}
		if kind := meta.Type(table); kind != "Hash" && kind != "" {
			return Document{}, atLine(text, table, "", fmt.Errorf("%q belongs under a heading such as [declip]", table))
		}
		switch m, err := FindModule(table); {
		case err != nil && !slices.Contains([]string{sourceTable, viewTable, albumTable}, strings.ToLower(table)):
			return Document{}, atLine(text, table, "", err)
		case err == nil && !r.seen[m.Key+".enabled"]:
			r.doc.Recipe = r.doc.Recipe.WithSwitch(m.Key, On) // unless the table says otherwise
		}
		var keys map[string]tomlText
		if err := meta.PrimitiveDecode(top[table], &keys); err != nil {
			return Document{}, tomlError(err)
		}
		for _, key := range slices.Sorted(maps.Keys(keys)) {
			if err := r.take(strings.ToLower(strings.TrimSpace(table)), strings.ToLower(strings.TrimSpace(key)), string(keys[key])); err != nil {
				return Document{}, atLine(text, table, key, err)
			}
		}
	}
	if version == 1 && r.doc.Source != "" { // which knew no stream but the first
		r.doc.Stream = cmp.Or(r.doc.Stream, 1)
	}
	r.doc.Recipe, err = r.doc.Recipe.withAll(r.values)
	return r.doc, err
}

func readVersion(text string, meta toml.MetaData, top map[string]toml.Primitive) (int, error) {
	keys := slices.DeleteFunc(slices.Sorted(maps.Keys(top)), func(key string) bool { return !strings.EqualFold(key, "version") })
	if len(keys) == 0 {
		return 0, fmt.Errorf("line 1: not a Burnish project or recipe, which starts with version = %d", formatVersion)
	}
	newest := 0
	for _, key := range keys { // in any letter case
		var written tomlText
		if err := meta.PrimitiveDecode(top[key], &written); err != nil {
			return 0, tomlError(err)
		}
		version, _ := parseNumber(string(written))
		switch {
		case version > formatVersion:
			return 0, atLine(text, key, "", errNewer(string(written)))
		case version < 1 || version != math.Trunc(version):
			return 0, atLine(text, key, "", fmt.Errorf("there is no format version %q", written))
		}
		newest = max(newest, int(version))
	}
	return newest, nil
}

func (r *documentReader) takeMarkers(meta toml.MetaData, tables toml.Primitive) (err error) {
	var all []map[string]tomlText
	if meta.PrimitiveDecode(tables, &all) != nil {
		return errors.New(`each marker stands under [[marker]], with at = "0-1:30" and name = "Track 1"`)
	}
	markers := make([]Label, len(all))
	for i, keys := range all {
		if markers[i], err = decodeMarker(keys); err != nil {
			return fmt.Errorf("marker %d: %w", i+1, err)
		}
	}
	r.doc.Recipe, err = r.doc.Recipe.WithMarkers(append(markers, r.doc.Recipe.markers...))
	return err
}

func (r *documentReader) take(table, key, text string) (err error) {
	full := table + "." + key
	if r.seen[full] {
		return fmt.Errorf("%s is set twice", full)
	}
	r.seen[full] = true
	switch {
	case full == "source.path":
		r.doc.Source = text
	case full == "source.sha256":
		r.doc.Fingerprint.SHA256 = strings.ToLower(text)
	case full == "source.stream":
		if r.doc.Stream, err = strconv.Atoi(text); err != nil || r.doc.Stream < 1 {
			return fmt.Errorf("source.stream takes a whole number from 1, not %q", text)
		}
	case full == "source.bytes":
		if r.doc.Fingerprint.Bytes, err = strconv.ParseInt(text, 10, 64); err != nil {
			return fmt.Errorf("source.bytes takes a whole number, not %q", text)
		}
	case full == "source.markers_taken":
		if r.doc.Recipe.sleeve.markersTaken, err = strconv.ParseBool(text); err != nil {
			return fmt.Errorf("source.markers_taken takes true or false, not %q", text)
		}
	case table == albumTable:
		return r.takeAlbum(key, text)
	case table == viewTable:
		return r.doc.View.take(key, text)
	case table == sourceTable:
		return fmt.Errorf("there is no key %q; source has path, stream, bytes, sha256, markers_taken", full)
	case key == "enabled" && table != loudnessKey:
		to, ok := map[string]Switch{"true": On, "on": On, "false": Off, "off": Off, "auto": Auto}[strings.ToLower(text)]
		if !ok {
			return fmt.Errorf(`%s takes true, false or "auto", not %q`, full, text)
		}
		r.doc.Recipe = r.doc.Recipe.WithSwitch(table, to)
	default:
		s, err := FindSetting(full)
		if err != nil {
			return err
		}
		r.values[s], err = s.Parse(text)
		return err
	}
	return nil
}

func tomlError(err error) error {
	if parse, ok := errors.AsType[toml.ParseError](err); ok {
		return fmt.Errorf("line %d: %s", parse.Position.Line, parse.Message)
	}
	return err
}

// atLine prefixes err with the line of a table's key, or else of the table.
// The TOML library keeps the positions of keys to itself.
func atLine(text, table, key string, err error) error {
	found, number, heading := 1, 0, ""
	for line := range strings.Lines(text) {
		number++
		name, _, _ := strings.Cut(line, "=")
		name, _, _ = strings.Cut(name, "#")
		isHeading := strings.HasPrefix(strings.TrimSpace(name), "[")
		if name = strings.Trim(name, "[]\"' \t\n"); isHeading {
			heading = name
		}
		switch {
		case name == table && (isHeading || heading == ""):
			found = number
		case key != "" && (name == key && heading == table || name == table+"."+key):
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	return fmt.Errorf("line %d: %w", found, err)
}
