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

	"burnish/dsp/retouch"
)

// editTable heads each edit. A key that it leaves out is as in [retouch.NewEdit].
const editTable = "stroke"

func encodeEdits(w *bytes.Buffer, edits []retouch.Edit) {
	for _, e := range edits {
		fmt.Fprintf(w, "\n[[%s]]\nkind = %q\nshape = %q\n", editTable, e.Kind, e.Shape)
		plain := retouch.NewEdit(e.Kind, e.Shape)
		if e.Channel != 0 {
			fmt.Fprintf(w, "channel = %d\n", e.Channel)
		}
		if e.Strength != plain.Strength {
			fmt.Fprintf(w, "strength = %s\n", strconv.FormatFloat(e.Strength, 'f', -1, 64))
		}
		if e.GainDB != plain.GainDB || e.Kind == retouch.Gain {
			fmt.Fprintf(w, "gain_db = %s\n", strconv.FormatFloat(e.GainDB, 'f', -1, 64))
		}
		if e.Reference != plain.Reference {
			fmt.Fprintf(w, "reference = %q\n", e.Reference)
		}
		if e.Off {
			w.WriteString("enabled = false\n")
		}
	}
}

func (r *documentReader) takeEdits(meta toml.MetaData, tables toml.Primitive) error {
	var all []map[string]tomlText
	if meta.PrimitiveDecode(tables, &all) != nil {
		return errors.New(`each edit stands under [[stroke]], with kind = "attenuate" and shape = "box 1@800 1.4@3000"`)
	}
	for i, keys := range all {
		e, err := decodeEdit(keys)
		if err != nil {
			return fmt.Errorf("%s %d: %w", editTable, i+1, err)
		}
		r.doc.Recipe.edits = append(r.doc.Recipe.edits, e)
	}
	if _, told := r.doc.Recipe.switches[RetouchKey]; !told && len(all) > 0 {
		r.doc.Recipe = r.doc.Recipe.WithSwitch(RetouchKey, On)
	}
	return nil
}

func decodeEdit(written map[string]tomlText) (retouch.Edit, error) {
	keys := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(written)) {
		keys[strings.ToLower(key)] = strings.ToLower(string(written[key]))
	}
	shape, err := retouch.ParseShape(keys["shape"])
	if err != nil {
		return retouch.Edit{}, err
	}
	e := retouch.NewEdit(retouch.Kind(keys["kind"]), shape)
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		text, ok := keys[key], true
		switch key {
		case "kind", "shape":
		case "channel":
			e.Channel, ok = parseChannel(text)
		case "strength":
			e.Strength, ok = parseNumber(text)
		case "gain_db":
			e.GainDB, ok = parseNumber(text)
		case "reference":
			e.Reference = retouch.Reference(text)
		case "enabled":
			e.Off, ok = text == "false", text == "false" || text == "true"
		default:
			return e, fmt.Errorf("there is no key %q; %s has kind, shape, channel, strength, gain_db, reference, enabled", key, editTable)
		}
		if !ok {
			return e, fmt.Errorf("%s cannot be %q", key, text)
		}
	}
	return e, e.Check()
}
