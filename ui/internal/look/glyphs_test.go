package look

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/image/font/sfnt"
)

// Messages from every package reach the window, so all their text counts.
func TestEverySignInTheProgramIsInTheBundledFonts(t *testing.T) {
	const root = "../../.."
	places := map[rune]string{}
	for _, folder := range []string{"ui", "project", "audio", "dsp", "internal/drawing"} {
		err := filepath.WalkDir(filepath.Join(root, folder), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			source, err := os.ReadFile(path)
			var s scanner.Scanner
			s.Init(token.NewFileSet().AddFile(path, -1, len(source)), source, nil, 0)
			for _, kind, text := s.Scan(); kind != token.EOF; _, kind, text = s.Scan() {
				for _, r := range text {
					if kind == token.STRING && r > '~' {
						places[r] = path
					}
				}
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if places['−'] == "" {
		t.Fatal("the search missed the minus sign")
	}
	for _, resource := range [][]byte{regular.Content(), bold.Content(), mono.Content()} {
		font, err := sfnt.Parse(resource)
		if err != nil {
			t.Fatal(err)
		}
		for r, path := range places {
			if glyph, err := font.GlyphIndex(nil, r); err != nil || glyph == 0 {
				t.Errorf("%s uses %q (%U), which the font lacks", path, r, r)
			}
		}
	}
}
