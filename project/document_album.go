package project

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
)

const albumTable = "album"

func encodeAlbum(w *bytes.Buffer, a Album) {
	if a == (Album{}) {
		return
	}
	fmt.Fprintf(w, "\n[%s]\n", albumTable)
	for _, f := range a.texts() {
		if *f.value != "" {
			fmt.Fprintf(w, "%s = %s\n", f.key, quote(*f.value))
		}
	}
	for _, f := range a.numbers() {
		if *f.value != 0 {
			fmt.Fprintf(w, "%s = %d\n", f.key, *f.value)
		}
	}
}

func (r *documentReader) takeAlbum(key, text string) (err error) {
	a, known := r.doc.Recipe.Album(), false
	var keys []string
	for _, f := range a.texts() {
		if keys = append(keys, f.key); f.key == key {
			*f.value, known = text, true
		}
	}
	for _, f := range a.numbers() {
		if keys = append(keys, f.key); f.key == key {
			known = true
			if *f.value, err = strconv.Atoi(text); err != nil {
				return fmt.Errorf("%s.%s takes 1 to %d, not %q", albumTable, key, MostTracks, text)
			}
		}
	}
	if !known {
		return fmt.Errorf("there is no key %q; %s has %s", albumTable+"."+key, albumTable, strings.Join(keys, ", "))
	}
	r.doc.Recipe, err = r.doc.Recipe.WithAlbum(a)
	return err
}
