package main

import (
	"fmt"
	"strings"

	"burnish/audio"
)

// formatName returns the name of the format that is written under an extension, or "".
func formatName(extension string) string {
	format, _ := audio.FormatOf(extension)
	return format.Name
}

// formatNames lists what --format takes.
func formatNames() string {
	var names []string
	for _, format := range audio.Formats() {
		names = append(names, format.Extensions[0][1:])
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

// sameFormat reports whether a file's extension fits that of --format, which may be "".
func sameFormat(written, asked string) bool {
	return asked == "" || formatName(written) == formatName(asked)
}

func (r repairReport) coding() string {
	if r.Kbps > 0 {
		return fmt.Sprintf("%s at %d kbit/s", r.Codec, r.Kbps)
	}
	return "depth " + string(r.Depth)
}
