package printable

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestLine(t *testing.T) {
	for text, want := range map[string]string{
		`C:\Côté "A" 東京.wav`: `C:\Côté "A" 東京.wav`,
		"a\nb\x1b[2J\u009b":  `a\nb\x1b[2J\u009b`,
		"caf\xe9\u202evaw":   `caf\xe9\u202evaw`,
	} {
		if got := Line(text); got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func FuzzPrintable(f *testing.F) {
	f.Add("a\n\x7f\u0085\xff\u2028é")
	f.Fuzz(func(t *testing.T, text string) {
		if line := Line(text); !utf8.ValidString(line) || strings.ContainsFunc(line, steers) || Line(line) != line {
			t.Errorf("%q gives %q", text, line)
		}
		encoded, _ := json.Marshal(text)
		var before, after string
		escaped := JSON(string(encoded))
		if json.Unmarshal(encoded, &before) != nil || json.Unmarshal([]byte(escaped), &after) != nil || before != after || strings.ContainsFunc(escaped, steers) {
			t.Errorf("%s gives %s", encoded, escaped)
		}
	})
}
