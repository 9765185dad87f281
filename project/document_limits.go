package project

import (
	"fmt"
	"regexp"
	"strings"
)

// The TOML library recurses into each level, and keeps every key's whole path.
// So these are checked before it sees a file. Ours go two levels deep.
const (
	maxNesting  = 8 // of brackets, and of dots in a key
	maxKeyBytes = 256
	maxEntries  = 500_000 // parts of keys, headings and lists
)

var leadingVersion = regexp.MustCompile(`^(?:[ \t]*(?:#.*)?\n)*[ \t]*(?i:version)[ \t]*=[ \t]*"?([0-9]{1,30})"?[ \t]*(?:#.*)?(?:\n|$)`)

// checkNotNewer reads the version from the top of the text, since the rest of a
// newer file may be nothing that we can parse.
func checkNotNewer(text string) error {
	if found := leadingVersion.FindStringSubmatch(text[:min(len(text), 4096)]); found != nil {
		if version, _ := parseNumber(found[1]); version > formatVersion {
			return atLine(text[:len(found[0])], "version", "", errNewer(found[1]))
		}
	}
	return nil
}

func errNewer(version string) error {
	return fmt.Errorf("format version %s needs a newer Burnish; this one reads up to version %d", version, formatVersion)
}

// checkTOMLLimits scans text once. Whatever else is wrong with it is left to the parser.
func checkTOMLLimits(text string) error {
	var depth, dots, entries int
	start, inValue := 0, false // of the key or value at hand
	for i := 0; i < len(text); i++ {
		c, problem := text[i], ""
		switch c {
		case '"', '\'':
			i += stringBytes(text[i:]) - 1
		case '#':
			line, _, _ := strings.Cut(text[i:], "\n")
			i += len(line) - 1
		case '.':
			dots++
		case '[', '{':
			depth, entries = depth+1, entries+1
		case ']', '}':
			depth = max(depth-1, 0)
		case '=':
			entries, inValue = entries+1, true
		case '\n':
			inValue = inValue && depth > 0
		}
		endsKey := c == '=' || c == ']' && !inValue
		if endsKey {
			entries += dots // each makes a table
		}
		switch {
		case depth > maxNesting || dots >= maxNesting:
			problem = fmt.Sprintf("nested deeper than the limit of %d levels", maxNesting)
		case entries > maxEntries:
			problem = fmt.Sprintf("more keys than the limit of %d", maxEntries)
		case endsKey && len(strings.TrimSpace(text[start:i])) > maxKeyBytes:
			problem = fmt.Sprintf("a key is longer than the limit of %d bytes", maxKeyBytes)
		}
		if problem != "" {
			return fmt.Errorf("line %d: %s", 1+strings.Count(text[:i], "\n"), problem)
		}
		if strings.IndexByte("=,[]{}\n", c) >= 0 {
			start, dots = i+1, 0
		}
	}
	return nil
}

// stringBytes returns the length of the TOML string that text starts with.
func stringBytes(text string) int {
	mark := text[:1]
	if triple := strings.Repeat(mark, 3); strings.HasPrefix(text, triple) {
		mark = triple
	}
	for i := len(mark); i < len(text); i++ {
		switch {
		case text[i] == '\\' && mark[0] == '"':
			i++
		case text[i] == '\n' && len(mark) == 1:
			return i
		case strings.HasPrefix(text[i:], mark) && len(mark) == 1:
			return i + 1
		case strings.HasPrefix(text[i:], mark): // its content may end in quotes too
			return len(text) - len(strings.TrimLeft(text[i:], mark[:1]))
		}
	}
	return len(text)
}
