package project

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
)

// formatVersion rises only with a migration, and a saved file in testdata.
const formatVersion = 1

// encodeDocument writes every setting, not only the changed ones, so that a
// file keeps its meaning if a default changes. What merely follows a preset is
// left out, so that a preset changed by hand takes effect.
func encodeDocument(w *bytes.Buffer, d Document) error {
	fmt.Fprintf(w, "version = %d\n", formatVersion)
	if d.Source != "" {
		type source struct {
			Path   string `toml:"path"`
			Bytes  int64  `toml:"bytes,omitzero"`
			SHA256 string `toml:"sha256,omitempty"`
		}
		w.WriteString("\n[source]\n")
		// TOML is UTF-8. A name that is not is found again by its fingerprint.
		path := strings.ToValidUTF8(d.Source, "\uFFFD")
		table, err := toml.Marshal(source{path, d.Fingerprint.Bytes, d.Fingerprint.SHA256})
		if err != nil {
			return err
		}
		// A bare no-break space would be read back as a plain one.
		w.Write(bytes.ReplaceAll(table, []byte("\u00a0"), []byte(`\u00A0`)))
	}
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
	return nil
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
	case v.Word == noRegions:
	case v.Word == "" || isDigits && s.Text == "":
		fmt.Fprintf(w, "%s = %s\n", s.name(), v)
	default:
		fmt.Fprintf(w, "%s = %q\n", s.name(), v.Word)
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
	var top map[string]toml.Primitive
	meta, err := toml.Decode(text, &top)
	if err != nil {
		return Document{}, tomlError(err)
	}
	if err := checkVersion(text, meta, top); err != nil {
		return Document{}, err
	}
	r := documentReader{values: map[*Setting]Value{}, seen: map[string]bool{}}
	for _, table := range slices.Sorted(maps.Keys(top)) {
		if strings.EqualFold(table, "version") {
			continue
		}
		if kind := meta.Type(table); kind != "Hash" && kind != "" {
			return Document{}, atLine(text, table, "", fmt.Errorf("%q belongs under a heading such as [declip]", table))
		}
		switch m, err := FindModule(table); {
		case err != nil && !strings.EqualFold(table, "source"):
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
	r.doc.Recipe, err = r.doc.Recipe.withAll(r.values)
	return r.doc, err
}

func checkVersion(text string, meta toml.MetaData, top map[string]toml.Primitive) error {
	for key, value := range top {
		if !strings.EqualFold(key, "version") {
			continue
		}
		var written tomlText
		if err := meta.PrimitiveDecode(value, &written); err != nil {
			return tomlError(err)
		}
		switch version, _ := parseNumber(string(written)); {
		case version > formatVersion:
			return atLine(text, key, "", fmt.Errorf("format version %s needs a newer Burnish; this one reads version %d", written, formatVersion))
		case version != formatVersion:
			return atLine(text, key, "", fmt.Errorf("there is no format version %q", written))
		}
		return nil
	}
	return fmt.Errorf("line 1: not a Burnish project or recipe, which starts with version = %d", formatVersion)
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
	case full == "source.bytes":
		if r.doc.Fingerprint.Bytes, err = strconv.ParseInt(text, 10, 64); err != nil {
			return fmt.Errorf("source.bytes takes a whole number, not %q", text)
		}
	case table == "source":
		return fmt.Errorf("there is no key %q; source has path, bytes, sha256", full)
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
